//! What a user is told about a study that is wrong, and that saving it differently changes nothing.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tailrace_study::{MAX_BYTES, Study};

const STARTER: &str = include_str!("../../../examples/starter.toml");
const EVERYTHING: &str = include_str!("../../../tests/data/everything.toml");

fn parse(bytes: impl AsRef<[u8]>) -> Result<Study, String> {
    Study::parse("study.toml", bytes.as_ref()).map_err(|refusal| refusal.to_string())
}

fn changed(study: &str, from: &str, to: &str) -> String {
    assert!(study.contains(from), "{from}");
    study.replacen(from, to, 1)
}

fn line_of(text: &str, part: &str) -> usize {
    text[..text.find(part).unwrap()].matches('\n').count() + 1
}

#[test]
fn every_mistake_is_reported_at_once_with_its_line_and_a_spelling() {
    let mistakes = [
        ("volatility = 0.008", "volatilty = 0.008", "did you mean `volatility`?"),
        ("rate = 0.21", "rate = 21", "write it as a decimal"),
        (
            "kind = \"government_bond\"",
            "kind = \"goverment_bond\"",
            "did you mean `government_bond`?",
        ),
        ("[0.8, 0.2]", "[0.8, 0.3]", "add up to 1.1, not 1"),
        ("lines = [\"motor\"]", "lines = [\"moter\"]", "did you mean `motor`?"),
        (
            "shape = 2.2, scale = 500, limit = 20_000",
            "shape = 0.9, scale = 500",
            "mean is infinite",
        ),
    ];
    let text =
        mistakes.iter().fold(STARTER.to_owned(), |text, (from, to, _)| changed(&text, from, to));
    let report = parse(&text).unwrap_err();
    assert!(report.ends_with("study.toml has 6 mistakes"), "{report}");
    for (_, wrong, advice) in mistakes {
        let place = format!("study.toml:{}:", line_of(&text, wrong));
        assert!(
            report.split("\n\n").any(|one| one.contains(&place) && one.contains(advice)),
            "{report}"
        );
    }
}

/// Each change must give exactly one mistake, so a slip never sets off others.
#[test]
fn each_kind_of_mistake_is_named() {
    #[rustfmt::skip]
    let of_starter = [
        ("surplus = 60_000", "surplus = 60_001", "does not balance: `surplus` is 60001, but its parts give 60000"),
        ("cash = 10_000", "cash = 10_000\ntotal_assets = 1", "`total_assets` is 1, but its parts give 170000"),
        ("unearned = 32_000", "unearnd = 32_000", "did you mean `unearned`?"),
        ("[entity.line.reserves]", "[entity.line.reserve]", "did you mean `reserves`?"),
        ("amount = 15_000", "amount = \"15,000\"", "the quotes make this text"),
        ("amount = 15_000", "amount = nan", "a finite number"),
        ("rate = 0.21", "rate = 21%", "write a percentage as a decimal"),
        ("rate = 0.21", "rate = 0,21", "a decimal point and no commas"),
        ("name = \"motor\"", "name = “motor”", "straight quotes"),
        ("rate = 0.21", "rate = 0.21\nseed = 4", "`seed` belongs at the top"),
        ("format_version = 1", "format_version = 2\nnovelty = 1", "upgrade Tailrace"),
        ("format_version = 1", "", "needs `format_version`"),
        ("years = 3", "years = 51", "from 1 to 50"),
        ("written = 80_000", "written = [80, 90]", "lists 2 years, and `years` is 3"),
        ("mean = 0.66, std_dev = 0.05", "mean = 66, std_dev = 5", "0.65 for 65%"),
        ("mean = 0.66, std_dev = 0.05", "mean = 0.66", "give `std_dev` or `cv`"),
        ("mean = 0.66, std_dev = 0.05", "mean = [0.6, -1, 0.6], std_dev = 0.05", "in year 2, the mean must be above 0"),
        ("mean = 0.66, std_dev = 0.05", "mean = 0.66, std_dev = 0.05, shape = 2", "`shape` does not apply to `lognormal`"),
        ("\"gamma\", mean = 0.52, std_dev = 0.06", "\"beta\", mean = 0.5, std_dev = 0.6", "no beta distribution"),
        ("{ distribution = \"gamma\"", "{ distrbution = \"gamma\"", "did you mean `distribution`?"),
        ("\"lognormal\", mean = 8_000", "\"normal\", mean = 8_000", "severity can be negative"),
        ("{ distribution = \"poisson\", mean = 5 }", "2.5", "a fixed count must be whole"),
        ("\"poisson\", mean = 5", "\"poisson\", mean = 1e9", "more than 100000 claims"),
        ("\"poisson\", mean = 5", "\"negative_binomial\", mean = 5, std_dev = 1", "below its mean"),
        ("[0.45, 0.30, 0.15, 0.10]", "[0.45, 0.75, 0.9, 1]", "looks cumulative"),
        ("year = 2024", "year = 2027", "a year before 2027"),
        ("year = 2024", "year = 2025", "given twice"),
        ("name = \"stocks\"", "name = \"bonds\"", "already an asset class named `bonds`"),
        ("kind = \"common_stock\"", "kind = \"preferred_stock\"", "needs `[economy.preferred_stock]`"),
        ("yields = [0.035, 0.038, 0.041]", "yields = [0.035, 0.038]", "2 yields for the 3 `maturities`"),
        ("share = 0.1 }", "share = 0.2 }", "add up to 1.1"),
        ("lines = [\"motor\"]", "lines = [\"property\"]", "covers no large claims"),
        (", rate = 0.015", "", "give `premium` or `rate`"),
        ("rate = 0.015 }", "rate = 0.015 }, { excess = 19_000, rate = 0 }", "layers overlap"),
        ("limit = 60_000, ", "", "only a layer with a `limit` can be reinstated"),
        ("\"motor.core\"", "\"motor\"", "did you mean `motor.core`?"),
        ("\"motor.core\"", "\"property.core\"", "already in a copula"),
        ("correlation = 0.3", "correlation = [[1, 0.3], [0.4, 1]]", "but row 2, column 1 is 0.4"),
        ("year = 1\n", "year = 4\n", "past the end"),
        ("level = 0.99", "level = 99", "write it as a decimal"),
        ("\"tvar\"\nlevel = 0.99", "\"std_dev\"\nbasis = \"mean\"", "the choices here are `zero`"),
        ("[[measure]]", "[measure]", "double brackets"),
    ];
    #[rustfmt::skip]
    let of_everything = [
        ("lines = [\"marine\"]\nterms = \"amount\"", "lines = [\"marine\"]\nterms = \"loss_ratio\"", "above 10"),
        ("terms = \"loss_ratio\"\nlayers = [{ limit = 0.2, excess = 0.75, share = 0.75, rate = 0.03 }]", "terms = \"amount\"\nlayers = []", "at least one layer"),
        ("[[copula]]", "[[entity.treaty]]\nname = 'late'\nkind = 'quota_share'\nlines = ['property']\nshare = 0.1\n[[copula]]", "cannot follow the stop loss"),
        ("target_weight = 0.05", "target_weight = 0.06", "the target weights add up to 1.01"),
        ("theta = 2", "theta = 2\nkendall_tau = 0.5", "not both"),
        ("rate_correlation = -0.5, stock_correlation = 0.4", "rate_correlation = 0.9, stock_correlation = 0.9", "cannot all hold"),
        ("probabilities = [0.9, 0.1]", "probabilities = [0.9]", "2 values and 1 probabilities"),
    ];
    let cases = of_starter
        .map(|case| (STARTER, case))
        .into_iter()
        .chain(of_everything.map(|case| (EVERYTHING, case)));
    for (study, (from, to, expected)) in cases {
        let report = parse(changed(study, from, to)).map(drop).expect_err(to);
        assert!(report.contains(expected) && report.ends_with("has 1 mistake"), "{to}:\n{report}");
    }
}

fn five_lines(copula: &str) -> String {
    let line = |n| format!("[[entity.line]]\nname = 'l{n}'\ncore.amount = 1\n");
    let members = "['l0.core', 'l1.core', 'l2.core', 'l3.core', 'l4.core']";
    let lines: String = (0..5).map(line).collect();
    format!(
        "format_version = 1\n[[entity]]\nname = 'c'\n{lines}\
         [[copula]]\nname = 'c'\nfamily = 'gaussian'\nmembers = {members}\n{copula}"
    )
}

#[test]
fn impossible_correlations_name_their_eigenvalue_and_are_repaired_on_request() {
    assert!(parse(five_lines("correlation = 1")).unwrap().warnings.is_empty());
    assert!(
        parse(five_lines("correlation = -0.5"))
            .unwrap_err()
            .contains("smallest eigenvalue is -1.0000")
    );
    let repaired = parse(five_lines("correlation = -0.5\nrepair = true")).unwrap();
    assert!(repaired.warnings[0].contains("no entry moves by more than 0.2500"));
}

#[test]
fn a_tail_with_no_variance_is_allowed_with_a_warning() {
    assert!(parse(STARTER).unwrap().warnings.is_empty());
    let heavy = parse(changed(
        STARTER,
        "shape = 2.2, scale = 500, limit = 20_000",
        "shape = 2, scale = 500",
    ));
    assert!(heavy.unwrap().warnings[0].contains("standard errors are unreliable"));
}

#[test]
fn a_study_is_the_same_however_it_was_saved() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let (marked, windows) = (format!("\u{feff}{EVERYTHING}"), EVERYTHING.replace('\n', "\r\n"));
    for saved in [
        marked.clone().into_bytes(),
        windows.clone().into_bytes(),
        EVERYTHING.replace('\n', "\r").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&windows, u16::to_le_bytes),
        [EVERYTHING.as_bytes(), b"# caf\xe9, in a Windows code page\n"].concat(),
    ] {
        assert_eq!(parse(saved), parse(EVERYTHING));
    }
    // In a value, the code page would have to be guessed.
    let report = parse(b"format_version = 1\n[[entity]]\nname = 'caf\xe9'\n").unwrap_err();
    assert!(
        report.contains("study.toml:3:") && report.contains("save the file as UTF-8"),
        "{report}"
    );
}

#[test]
fn limits_of_size_and_nesting_are_refusals() {
    assert!(parse(vec![b'#'; MAX_BYTES + 1]).unwrap_err().contains("at most 4 MiB"));
    for nested in [format!("a = {}", "[".repeat(100_000)), format!("{}a = 1", "a.".repeat(100_000))]
    {
        assert!(parse(nested).unwrap_err().contains("this is not TOML"));
    }
    let keys: String = (0..200_000).map(|n| format!("key{n} = 1\n")).collect();
    assert!(parse(keys).unwrap_err().ends_with("more mistakes than the 100 shown"));
    let lines: String = (0..51).map(|n| format!("[[entity.line]]\nname = 'l{n}'\n")).collect();
    let many = format!("format_version = 1\n[[entity]]\nname = 'c'\n{lines}");
    assert!(parse(&many).unwrap_err().contains("there are 51 players"));
    assert_eq!(parse(format!("allocation.players = 'company'\n{many}")).unwrap().coalitions(), 1);
}

#[test]
fn the_capital_questions_name_their_own_mistakes() {
    let player = |players: &str| format!("[allocation]\nplayer = [{players}]\n[value]");
    for (from, to, message) in [
        ("[value]\nfriction = 0.2", "".into(), "this needs `[value]`"),
        ("[pricing]", "[pricing]\nmeasure = 'deviation'".into(), "`deviation` is none"),
        ("[pricing]", "[pricing]\nmeasure = 'tver'".into(), "did you mean `tvar`?"),
        ("premium.written = 90", "market.segment = 'marin'".into(), "there is no segment `marin`"),
        ("premium.written = 90", "market.layers = [5, 9]".into(), "layers need a `severity`"),
        ("correlation = 0.2", "correlation = -0.9".into(), "eigenvalue"),
        (
            "leverage = 3",
            "leverage = 3\nindustry = { reserves = 9, future_losses = 1, asset_capital = 3 }"
                .into(),
            "no capital",
        ),
        ("risk_premium = 0.04", "risk_premium = 0.5".into(), "deflator's weight"),
        (
            "[value]",
            player("{ name = 'a', lines = ['marine'] }, { name = 'b', lines = ['marine'] }"),
            "`a` already holds",
        ),
        (
            "[value]",
            player("{ name = 'property', lines = ['marine'] }"),
            "another player has this name",
        ),
    ] {
        let report = parse(changed(EVERYTHING, from, &to)).unwrap_err();
        assert!(report.contains(message), "{report}");
    }
    let unused =
        parse(changed(STARTER, "name = \"motor\"", "name = \"motor\"\nfactors.sp_premium = 0.1"));
    assert!(unused.unwrap().warnings[0].contains("not used without `[entity.formulas]`"));
}

fn values() -> impl Strategy<Value = &'static str> {
    prop::sample::select(vec![
        "0",
        "-1",
        "1",
        "1e18",
        "1e-300",
        "inf",
        "''",
        "'.core'",
        "'é'",
        "[]",
        "[[]]",
        "[1]",
        "[[1]]",
        "{}",
        "[{}]",
        "true",
        "2020-01-01",
        "9223372036854775807",
        "['a', 'a']",
        "{ distribution = 'discrete' }",
    ])
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 600, ..Default::default() })]

    #[test]
    fn an_odd_value_anywhere_gives_a_study_or_a_placed_mistake(place: prop::sample::Index, value in values()) {
        let starts: Vec<usize> = EVERYTHING.match_indices(" = ").map(|found| found.0 + 3).collect();
        let start = *place.get(&starts);
        let mut depth = 0;
        let length = EVERYTHING[start..].find(|c| {
            depth += i32::from(matches!(c, '[' | '{')) - i32::from(matches!(c, ']' | '}'));
            depth < 0 || depth == 0 && matches!(c, ',' | '\n')
        });
        let text = format!("{}{value}{}", &EVERYTHING[..start], &EVERYTHING[start + length.unwrap()..]);
        match parse(text) {
            Ok(study) => assert!(!format!("{study:?}").contains("NaN")),
            Err(report) => prop_assert!(report.contains("--> study.toml:"), "{report}"),
        }
    }

    #[test]
    fn damaged_bytes_give_a_study_or_a_message(damage: [(prop::sample::Index, u8); 3]) {
        let mut bytes = STARTER.as_bytes().to_vec();
        damage.iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = *byte);
        match parse(bytes) {
            Ok(study) => assert!(!format!("{study:?}").contains("NaN")),
            Err(report) => prop_assert!(report.contains("study.toml"), "{report}"),
        }
    }
}
