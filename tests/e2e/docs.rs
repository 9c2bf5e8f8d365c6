//! The generated parts of the docs are current. `UPDATE_DOCS=1` rewrites them.

use std::path::Path;

const MARK: &str = "<!-- The rest of this page is generated: see docs/development.md. -->\n";

fn assert_ends_with(page: &str, generated: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs").join(page);
    let text = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    let expected = format!("{}{MARK}{generated}", text.split_once(MARK).unwrap().0);
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(&path, &expected).unwrap();
    } else {
        assert!(text == expected, "docs/{page} is out of date; run this test with UPDATE_DOCS=1");
    }
}

#[test]
fn the_study_reference_lists_every_key() {
    assert_ends_with("study.md", &tailrace_study::reference_page());
}

#[test]
fn the_data_dictionary_lists_every_column() {
    assert_ends_with("tables.md", &tailrace_store::tables::dictionary_page());
}

#[test]
fn the_page_of_warnings_lists_every_kind() {
    assert_ends_with("warnings.md", &tailrace_study::warnings::warnings_page());
}

#[test]
fn the_upgrade_page_lists_every_correction() {
    assert_ends_with("upgrading.md", &tailrace_study::corrections::corrections_page());
}
