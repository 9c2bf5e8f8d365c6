//! Groups, studies in several files, and other models' files, through whole runs.

use serde_json::json;

use crate::support::{GROUP, Place, company, number};

#[test]
fn the_example_gives_the_same_tables_however_it_is_shared_out() {
    let place = Place::new();
    place.succeed("init mine --example group");
    place.write("mine/study.toml", place.read("mine/study.toml") + "[pilot]\npaths = 1024\n");
    let about = place.succeed("check mine");
    assert!(about.contains("parent, europe, britain, re, with lines: 30"), "{about}");
    let expected = place.reference("mine --paths 600 --workers 1 --threads 1 --shard-paths 600");
    place.succeed("plan mine --paths 600 --shard-paths 77 --out run");
    // Workers have only the store.
    std::fs::remove_dir_all(place.path("mine")).unwrap();
    let wind = place.read("run/study/wind.csv");
    place.write("run/study/wind.csv", wind.replace("9096000", "9096001"));
    place.fail(
        "worker --run run --index 0 --of 2",
        2,
        "has been changed since the run was planned",
    );
    place.write("run/study/wind.csv", wind);
    let workers = ["", "TAILRACE_SIMD=portable"].iter().zip(0..).map(|(level, index)| {
        place.start(&format!("{level} worker --run run --index {index} --of 2"))
    });
    workers.collect::<Vec<_>>().into_iter().for_each(|worker| drop(worker.succeed()));
    place.succeed("run from:out --out run");
    place.fail("run from:out --out elsewhere", 2, "there is no run at");
    place.assert_same_tables("run", &expected);
}

#[test]
fn capital_adds_up_at_both_levels_and_each_entity_gets_its_shapley_value() {
    let run = |more: &str| crate::support::run(&format!("{more}\n{GROUP}"));
    let (nested, entities) = (run(""), run("allocation.players = 'entities'"));
    let (whole, measure) =
        (nested["capital"][0]["required"].as_f64().unwrap(), &nested["capital"][0]["measure"]);
    let mut total = 0.0;
    for entity in ["top", "near", "far", "re"]
        .into_iter()
        .filter(|name| entities["players"].as_array().unwrap().contains(&json!(name)))
    {
        let own = number(
            &nested,
            "entity_allocations",
            json!({ "measure": measure, "method": "owen", "entity": entity }),
            "capital",
        );
        let rows = nested["allocations"].as_array().unwrap().iter();
        let lines = rows.filter(|row| {
            row["measure"] == *measure && row["method"] == "owen" && row["entity"] == entity
        });
        let as_one = number(
            &entities,
            "allocations",
            json!({ "measure": measure, "method": "shapley", "player": entity }),
            "capital",
        );
        for other in [lines.map(|row| row["capital"].as_f64().unwrap()).sum(), as_one] {
            assert!((own - other).abs() < 1e-9 * whole, "{entity}: {own} against {other}");
        }
        total += own;
    }
    assert!((total - whole).abs() < 1e-9 * whole);

    let chance = |metric: &str| {
        number(&nested, "adequacy", json!({ "entity": "re", "metric": metric, "year": 3 }), "value")
    };
    assert!(0.0 < chance("ruin") && chance("ruin") < chance("ruin_without_support"));
}

#[test]
fn a_mistake_in_an_included_file_is_shown_there() {
    let place = Place::new();
    let (start, last) = GROUP.split_at(GROUP.rfind("[[entity]]").unwrap());
    place.write("study.toml", format!("include = ['teams/re.toml']\n{start}"));
    place.fail("check study.toml", 2, "teams/re.toml");
    place.write("teams/re.toml", "");
    place.fail("check study.toml", 2, "has no keys");
    place.write("teams/re.toml", last.replace("limit = 40 }", "limt = 40 }"));
    place.fail("check study.toml", 2, "teams/re.toml:5:");
    place.write("teams/re.toml", format!("years = 4\n{last}"));
    place.fail("check study.toml", 2, "`years` is already given");
    place.write("teams/re.toml", last);
    place.write("whole.toml", GROUP);
    place.succeed("run study.toml --out run --paths 300");
    place.assert_same_tables("run", &place.reference("whole.toml --paths 300"));
}

#[test]
fn the_economy_table_fed_back_reproduces_the_run() {
    let place = Place::new();
    let expected = place.reference("company.toml --paths 1500 --detail full");
    place.copy_in(&place.path("reference/tables/economy"), "economy");
    let fed = company().replace("[economy]\n", "[economy]\nscenarios.file = 'economy/'\n");
    place.write("fed.toml", &fed);
    place.succeed("run fed.toml --paths 1500 --detail full --out run");
    let tables = place.tables("run");
    for name in ["economy", "asset_returns", "line_results", "balance_sheets", "coalitions"] {
        assert!(tables[name] == expected[name], "{name}");
    }
    assert_eq!(tables["allocations"]["capital"], expected["allocations"]["capital"]);
    // It is the file that does it, and not the seed.
    let other = place.reference("fed.toml --paths 1500 --detail full --seed 2");
    assert!(other["economy"]["common_stock_return"] == expected["economy"]["common_stock_return"]);
    assert!(other["balance_sheets"] != expected["balance_sheets"]);
}

#[test]
fn more_paths_cannot_beat_the_error_of_a_file() {
    let place = Place::new();
    place.write(
        "model.csv",
        (0..2000).fold("loss\n".to_owned(), |file, at| format!("{file}{}\n", at * 7919 % 2000)),
    );
    place.write("study.toml", "format_version = 1\n[[entity]]\nname = 'c'\nline = [{ name = 'a', core.simulations = { file = 'model.csv', column = 'loss' } }]");
    let results = place.json("run study.toml --out run --paths 100000");
    let error = number(
        &results,
        "statistics",
        json!({ "metric": "net_losses", "statistic": "mean" }),
        "std_error",
    );
    let exact = (2000.0f64 / 12.0).sqrt();
    assert!((error / exact - 1.0).abs() < 0.1, "{error} against {exact}");
    assert!(results["notes"].to_string().contains("is used on several paths"));
    place.fail("run study.toml --out run --until-error 0.01%", 1, "has stopped falling");
}
