//! Every correction, in the order of the upgrade page.

use super::{Correction, Reach, Release};

const RELEASE_0_4: Release = Release([0, 4, 0]);

pub static CORRECTIONS: &[&Correction] = &[&INFINITE_FIGURES, &OPTIMIZER_KEYS, &VALUE_INPUTS];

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
