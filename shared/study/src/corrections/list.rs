//! Every correction, in the order of the upgrade page.

use super::{Correction, Reach, Release};

const RELEASE_0_4: Release = Release([0, 4, 0]);

pub static CORRECTIONS: &[&Correction] = &[
    &INFINITE_FIGURES,
    &OPTIMIZER_KEYS,
    &VALUE_INPUTS,
    &ABSENT_SCENARIOS,
    &NO_OPENING_CURVE,
    &SORTED_PILOT,
];

pub static INFINITE_FIGURES: Correction = Correction {
    name: "infinite_figures",
    since: RELEASE_0_4,
    reach: Reach::Refusal,
    fault: "A price or a measure that is infinite in theory was given as a finite figure.",
    affects: "A load or a measure on an unlimited tail that is too heavy for it.",
    bears_on: |_| false,
};

pub static OPTIMIZER_KEYS: Correction = Correction {
    name: "optimizer_keys",
    since: RELEASE_0_4,
    reach: Reach::Refusal,
    fault: "Keys of `[optimize]` that the search could not honour were ignored.",
    affects: "Bounds or durations where the asset mix is not searched.",
    bears_on: |_| false,
};

pub static VALUE_INPUTS: Correction = Correction {
    name: "value_inputs",
    since: RELEASE_0_4,
    reach: Reach::Refusal,
    fault: "A price or a value was given from inputs that cannot support one.",
    affects: "A study whose `[pricing]`, `[market]` or `[value]` is now refused.",
    bears_on: |_| false,
};

pub static ABSENT_SCENARIOS: Correction = Correction {
    name: "absent_scenarios",
    since: RELEASE_0_4,
    reach: Reach::Refusal,
    fault: "Scenarios with no loss, and so no row, were left out of a line's simulations.",
    affects: "`core.simulations` from a file with gaps in its scenarios' numbers, and no `scenarios`.",
    bears_on: |_| false,
};

pub static NO_OPENING_CURVE: Correction = Correction {
    name: "no_opening_curve",
    since: RELEASE_0_4,
    reach: Reach::Refusal,
    fault: "The study opened at yields of 0 and closed at a file's.",
    affects: "`[economy.scenarios]` with yields, and no `[economy.interest]`.",
    bears_on: |_| false,
};

pub static SORTED_PILOT: Correction = Correction {
    name: "sorted_pilot",
    since: RELEASE_0_4,
    reach: Reach::Results,
    fault: "The pilot took only the first part of a sorted file, which skewed its prices and expected flows.",
    affects: "A sorted file of scenarios, with a layer that is priced by a load or with several players.",
    bears_on: |study| study.taken_in_turn().iter().any(|file| file.has_mixed_pilot()),
};
