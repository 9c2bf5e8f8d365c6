use super::*;

#[test]
fn every_vector_level_gives_the_same_bits() {
    let study = study(EVERYTHING);
    let pilot = Pilot::rough(&study, 1, Level::best());
    for level in Level::available() {
        assert_eq!(Pilot::rough(&study, 1, level), pilot);
        for output in Output::COMPANY.into_iter().chain(Output::CAPITAL) {
            let [ours, best] =
                [level, Level::best()].map(|l| simulate_at(l, &study, &pilot, 0..501, output));
            assert!(ours == best, "{output:?} at {}", level.name());
        }
    }
}

#[test]
fn any_one_path_can_be_replayed_alone() {
    let study = study(EVERYTHING);
    let pilot = Pilot::rough(&study, 1, Level::best());
    let start = 9_999_999_000;
    for output in Output::COMPANY.into_iter().chain(Output::CAPITAL) {
        let all = simulate_at(Level::best(), &study, &pilot, start..start + 100, output);
        for offset in [0, 13, 99] {
            let one = simulate_at(
                Level::best(),
                &study,
                &pilot,
                start + offset..start + offset + 1,
                output,
            );
            for (name, values) in &one.columns {
                assert_eq!(
                    values[..],
                    all.columns[name][offset as usize * values.len()..][..values.len()]
                );
            }
        }
    }
}

#[test]
fn adding_a_line_or_a_year_leaves_the_other_draws_alone() {
    let before = simulate(DFAIC, 100, Output::LineResults);
    let extra = "[[entity.line]]\nname = 'new'\ncore.amount = { distribution = 'normal', mean = 9, cv = 1 }\n\
        large_claims = [{ frequency = 3, severity = { distribution = 'gamma', mean = 1, cv = 1 } }]\n\
        payment_pattern = [0.5, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0.5]\n";
    let added = DFAIC.replacen("[[entity.line]]", &format!("{extra}[[entity.line]]"), 1);
    let added = simulate(&added, 100, Output::LineResults);
    let shorter = DFAIC.replace("years = 5", "years = 2").replace("year = 5", "year = 2");
    let shorter = simulate(&shorter, 100, Output::LineResults);
    for name in before.columns.keys() {
        for line in 0..5 {
            assert_eq!(
                before.series(name, 5 * line + 4),
                added.series(name, 5 * (line + 1) + 4),
                "{name}"
            );
            assert_eq!(
                before.series(name, 5 * line + 1),
                shorter.series(name, 2 * line + 1),
                "{name}"
            );
        }
    }
}
