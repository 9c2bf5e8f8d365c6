//! The page, the exports and the command line's manners. Browsers and query engines are in `tests/python`.

use crate::support::{Place, company};

#[test]
fn a_section_with_no_data_is_left_out() {
    let place = Place::new();
    place.succeed("run example:large-claims --paths 100 --out small");
    place.succeed("run everything.toml --out large");
    let [small, large] = ["small", "large"].map(|run| place.read(&format!("{run}/report.html")));
    for (section, is_in_small) in [
        ("surplus", true),
        ("assumptions", true),
        ("allocation", false),
        ("catastrophes", false),
        ("convergence", false),
    ] {
        let tag = format!("<section id=\"{section}\">");
        assert_eq!((small.contains(&tag), large.contains(&tag)), (is_in_small, true), "{section}");
    }
    assert!(
        [small, large].iter().all(|page| !page.contains("NaN")
            && !page.contains("inf%")
            && !page.contains("<select"))
    );
    std::fs::remove_file(place.path("large/report.html")).unwrap();
    place.succeed("report large");
    place.succeed("report large --html copy.html");
    assert_eq!(place.read("copy.html"), place.read("large/report.html"));
    place.fail("report large --xlsx absent/results.xlsx", 2, "cannot write absent/results.xlsx");
}

#[test]
fn names_stay_text_in_the_page_and_in_csv() {
    let place = Place::new();
    let names = ["<script>alert(1)</script>", "=1+1", "a'; DROP TABLE x;--"];
    let lines = names.map(|name| format!("[[entity.line]]\nname = \"{name}\"\npremium.written = 9\ncore.amount = {{ distribution = 'normal', mean = 8, cv = 0.2 }}\n"));
    place.write(
        "study.toml",
        format!(
            "format_version = 1\nname = \"{}\"\npaths = 500\n[[entity]]\nname = 'c'\n{}",
            names[0],
            lines.concat()
        ),
    );
    let results = place.json("run study.toml --out run");
    let page = place.read("run/report.html");
    assert_eq!(page.matches("<script>").count(), 1);
    assert!(
        page.contains("&lt;script&gt;alert(1)&lt;/script&gt;")
            && page.contains("a&#39;; DROP TABLE x;--")
    );
    assert_eq!(place.json("report run --csv tables"), results);
    let csv = place.read("tables/allocations.csv");
    assert!(
        csv.contains(",\"'=1+1\",")
            && !csv.contains(",\"=")
            && csv.contains(&format!(",{},", results["allocations"][0]["capital"]))
    );
}

#[test]
fn every_command_has_an_example_whose_flags_exist() {
    let place = Place::new();
    let help = place.succeed("--help");
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listed
        .filter_map(|line| line.split_whitespace().next())
        .filter(|&name| name != "help")
        .collect();
    assert!(commands.len() >= 19);
    let completions = place.succeed("completions bash");
    for command in commands {
        let help = place.succeed(&format!("{command} --help"));
        let examples: Vec<&str> =
            help.lines().filter_map(|line| line.strip_prefix("  tailrace ")).collect();
        assert!(!examples.is_empty() && completions.contains(command), "{command}");
        for example in examples {
            place.succeed(&format!("{} --help", example.split(['|', '>']).next().unwrap()));
        }
    }
}

#[test]
fn off_a_terminal_a_run_says_nothing_but_its_results() {
    let finished = Place::new().start("run company.toml --out run").succeed();
    assert_eq!(finished.stderr, "");
    assert!(!finished.stdout.contains('\x1b'));
}

#[test]
fn an_interrupted_run_says_that_it_can_go_on_and_does() {
    let place = Place::new();
    place.write("study.toml", company());
    let line = "run study.toml --out run --paths 40000 --shard-paths 200 --detail summary";
    let running = place.start(line);
    crate::support::eventually("a commit", || place.files("run/commits").pop_first());
    running.signal("INT");
    running.fail(1, "the same command goes on from there");
    assert!(!place.path("run/results.json").exists());
    place.succeed(line);
    place.assert_same_tables("run", &place.reference("study.toml --paths 40000 --detail summary"));
}
