//! Every correction, in the order of the upgrade page.

use super::{Correction, Reach, Release};
use crate::{Quantity, Statistic, Variable};

const RELEASE_0_4: Release = Release([0, 4, 0]);

pub static CORRECTIONS: &[&Correction] = &[
    &INFINITE_FIGURES,
    &OPTIMIZER_KEYS,
    &ABSENT_SCENARIOS,
    &NO_OPENING_CURVE,
    &SORTED_PILOT,
    &ASSUMED_COVERS,
    &NET_RESERVE_TERMS,
    &RECOVERY_DISCOUNT,
    &TREATY_TERMS,
    &COMPARED_CAPITAL,
    &COMPARED_DIVIDENDS,
    &HELD_CAPITAL,
    &DRIVERS_BASIS,
    &STRESSED_COLUMNS,
    &WEIGHTS_AFTER_MIX,
    &FURTHER_ASSUMPTIONS,
    &HONEST_ERRORS,
    &FINANCING_COSTS,
    &FILE_DEFLATOR,
    &ZERO_BASIS_GAME,
    &OPTIMIZER_HOLDOUT,
    &RATIOS_TO_NOTHING,
    &ASSUMED_SHARES,
    &MISREAD_FILES,
    &HELD_MARGINS,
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

pub static ASSUMED_COVERS: Correction = Correction {
    name: "assumed_covers",
    since: RELEASE_0_4,
    reach: Reach::Paths,
    fault: "An entity's cover on totals did not see the stop losses and covers on reserves that it assumed, or the pilot's price of what it assumed.",
    affects: "A group in which a cover on totals without `lines` belongs to an entity that assumes such a treaty, or business whose premium is net of such a price.",
    bears_on: |study| {
        let is_priced =
            |treaty: &crate::Treaty| treaty.cover.layers().iter().any(|layer| layer.load.is_some());
        let all = &study.entity.treaties;
        all.iter().enumerate().any(|(at, cover)| {
            let is_on_ratio =
                matches!(cover.cover, crate::Cover::StopLoss { on_loss_ratio: true, .. });
            let later = &all[at + 1..];
            is_on_ratio
                && is_priced(cover)
                && later.iter().any(is_priced)
                && later.iter().any(|other| cover.covers_cession(other))
        })
    },
};

pub static NET_RESERVE_TERMS: Correction = Correction {
    name: "net_reserve_terms",
    since: RELEASE_0_4,
    reach: Reach::Paths,
    fault: "A cover's ratios to reserves were taken on the reserves before any earlier transfer.",
    affects: "A cover on reserves with a `rate` or with `reserve_ratio` terms, after one that takes part of the booked reserves.",
    bears_on: |study| {
        let mut covers = study.entity.treaties.iter().zip(study.covered_reserves());
        covers.any(|(treaty, booked)| {
            treaty.follows_reserves() && booked != study.reserves_of_lines(treaty)
        })
    },
};

pub static RECOVERY_DISCOUNT: Correction = Correction {
    name: "recovery_discount",
    since: RELEASE_0_4,
    reach: Reach::Paths,
    fault: "What a cover on totals owed was discounted as if it were paid as early as the company's own losses.",
    affects: "A stop loss or a cover on reserves that has an excess or a limit, with interest and a payment pattern of more than two years. Only `discounted_reserves` and the figures that use them move.",
    bears_on: |study| study.entity.treaties.iter().any(|treaty| study.times_recoveries(treaty)),
};

pub static TREATY_TERMS: Correction = Correction {
    name: "treaty_terms",
    since: RELEASE_0_4,
    reach: Reach::Refusal,
    fault: "A cover on reserves was accepted with terms that it could not have.",
    affects: "A `rate` that changes by year, or ratios to reserves that earlier covers take in full.",
    bears_on: |_| false,
};

pub static COMPARED_CAPITAL: Correction = Correction {
    name: "compared_capital",
    since: RELEASE_0_4,
    reach: Reach::Results,
    fault: "A strategy's economic value was charged for its extra capital at book value.",
    affects: "A strategy that changes the gap between the market and book values of investments, when strategies are compared on `economic_surplus`.",
    bears_on: |_| false,
};

pub static COMPARED_DIVIDENDS: Correction = Correction {
    name: "compared_dividends",
    since: RELEASE_0_4,
    reach: Reach::Results,
    fault: "A strategy's ultimate surplus had the booked dividend added back, and not its own.",
    affects: "Strategies that are compared on `ultimate_surplus`, with a dividend rule.",
    bears_on: |study| {
        study.comparison.variable.quantity == Quantity::UltimateSurplus
            && !study.strategies.is_empty()
            && study.cases().any(|case| case.1.companies().any(|one| one.dividends.may_be_paid()))
    },
};

pub static HELD_CAPITAL: Correction = Correction {
    name: "held_capital",
    since: RELEASE_0_4,
    reach: Reach::Results,
    fault: "Capital by an economic measure was set against statutory surplus.",
    affects: "A measure of `economic_surplus`. The summary and the report of a stored run now use economic surplus, and its `entity_capital.held` stays as it was.",
    bears_on: |study| {
        study.every_measure().any(|one| one.variable.quantity == Quantity::EconomicSurplus)
    },
};

pub static DRIVERS_BASIS: Correction = Correction {
    name: "drivers_basis",
    since: RELEASE_0_4,
    reach: Reach::Results,
    fault: "The drivers of the worst paths were at ultimate and at book value, whatever the measure's basis.",
    affects: "A first measure of `surplus` or `economic_surplus`, or of a year after the first; or a study with currencies or with reinsurers that can default.",
    bears_on: |study| {
        let Variable { quantity, year } = study.measures[0].variable;
        let has_currencies = !study.economy.currencies.is_empty();
        year > 1
            || quantity != Quantity::UltimateSurplus && !study.entity.assets.is_empty()
            || matches!(quantity, Quantity::Surplus | Quantity::EconomicSurplus)
            || has_currencies
            || !study.entity.reinsurers.is_empty()
    },
};

pub static STRESSED_COLUMNS: Correction = Correction {
    name: "stressed_columns",
    since: RELEASE_0_4,
    reach: Reach::Paths,
    fault: "A stress left alone any asset class that has its own column of scenarios.",
    affects: "A `[[stress]]` on the markets, with a `scenario_column` on an asset class.",
    bears_on: |study| study.stresses_columns(),
};

pub static WEIGHTS_AFTER_MIX: Correction = Correction {
    name: "weights_after_mix",
    since: RELEASE_0_4,
    reach: Reach::Paths,
    fault: "A strategy's `target_weight` was ignored if an earlier strategy had given an `asset_mix`.",
    affects: "A strategy or a grid that sets a `target_weight` on top of an `asset_mix`.",
    bears_on: |_| false,
};

pub static FURTHER_ASSUMPTIONS: Correction = Correction {
    name: "further_assumptions",
    since: RELEASE_0_4,
    reach: Reach::Results,
    fault: "The ranking of assumptions left out files of losses, currencies, yields, expenses, recovery rates and figures that are given with no distribution.",
    affects: "`[sensitivity]` without `keys`.",
    bears_on: |_| false,
};

pub static HONEST_ERRORS: Correction = Correction {
    name: "honest_errors",
    since: RELEASE_0_4,
    reach: Reach::Results,
    fault: "Some standard errors were too small: those of heavy or thin tails, of differences of VaR, of Euler's and the covariance figures under sampled orders, and of figures that rest on the pilot's prices.",
    affects: "A VaR or a distortion as a measure, sampled orders, a layer that is priced by a load, or a tail that falls off as a power. Any run's errors far out in a tail may now be wider, or withheld.",
    bears_on: |study| {
        let is_priced =
            |treaty: &crate::Treaty| treaty.cover.layers().iter().any(|layer| layer.load.is_some());
        study
            .every_measure()
            .any(|one| matches!(one.statistic, Statistic::Var(_) | Statistic::Distorted(_)))
            || study.design.orders().is_some()
            || study.entity.treaties.iter().any(is_priced)
            || study.gross_tail_index().is_finite()
    },
};

pub static FINANCING_COSTS: Correction = Correction {
    name: "financing_costs",
    since: RELEASE_0_4,
    reach: Reach::Results,
    fault: "The cost of financing left out the capital of the assets, reinsurers' defaults and the price of covers on reserves, and took later years' capital on gross losses.",
    affects: "`[pricing]`, with asset classes or with treaties.",
    bears_on: |study| {
        study.pricing.is_some()
            && !(study.entity.assets.is_empty() && study.entity.treaties.is_empty())
    },
};

pub static FILE_DEFLATOR: Correction = Correction {
    name: "file_deflator",
    since: RELEASE_0_4,
    reach: Reach::Results,
    fault: "Value under a file's deflator was discounted on the study's own curve.",
    affects: "`[value]` with `[economy.scenarios]`.",
    bears_on: |study| study.friction.is_some() && study.economy.scenarios.is_some(),
};

pub static ZERO_BASIS_GAME: Correction = Correction {
    name: "zero_basis_game",
    since: RELEASE_0_4,
    reach: Reach::Results,
    fault: "Every coalition was credited with the whole's expected result, and methods were scaled even by a number below 0.",
    affects: "A tail or distortion measure on basis `zero`, with more than one player or with `[pricing]`.",
    bears_on: |study| {
        (study.players.len() > 1 || study.pricing.is_some())
            && study.measures.iter().any(|one| one.keeps_mean())
    },
};

pub static OPTIMIZER_HOLDOUT: Correction = Correction {
    name: "optimizer_holdout",
    since: RELEASE_0_4,
    reach: Reach::Results,
    fault: "The optimiser measured its points again on the very scenarios that it had searched, so their gains were too high.",
    affects: "`tailrace optimize` on a study with a file of scenarios or a year-event table.",
    bears_on: |study| {
        study.optimization.rounds > 0
            && study.has_finite_files()
            && study.strategies.iter().any(|one| {
                one.study.scope == crate::Scope::Comparison && one.role == crate::Role::Choice
            })
    },
};

pub static RATIOS_TO_NOTHING: Correction = Correction {
    name: "ratios_to_nothing",
    since: RELEASE_0_4,
    reach: Reach::Results,
    fault: "Shares, returns on capital and trade-offs were given as ratios to figures that were within their error of 0.",
    affects: "A player that needs nearly no capital, or a strategy that leaves risk nearly as it was. Those cells are now null or left out.",
    bears_on: |study| study.players.len() > 1 && study.measures.iter().any(|one| one.keeps_mean()),
};

pub static ASSUMED_SHARES: Correction = Correction {
    name: "assumed_shares",
    since: RELEASE_0_4,
    reach: Reach::Results,
    fault: "An entity's cover on totals was shared among lines by their whole premium, however little of it the entity had assumed.",
    affects: "Returns on capital, in a group where an entity with a stop loss assumes business.",
    bears_on: |study| {
        let all = &study.entity.treaties;
        let covers =
            all.iter().filter(|one| one.parties.covers_assumed && one.parties.assumer.is_none());
        covers
            .into_iter()
            .any(|cover| all.iter().any(|one| one.parties.assumer == Some(cover.parties.buyer)))
    },
};

pub static MISREAD_FILES: Correction = Correction {
    name: "misread_files",
    since: RELEASE_0_4,
    reach: Reach::Paths,
    fault: "A data file was misread without a word: a column that changes its meaning was dropped, or its steps or units were mistaken.",
    affects: "A file that `check` now asks about, or reads in another way: dates, deviations, catalogues or subtotals in an event table; months, a year 0 or percentages in scenarios; a listing or case reserves as a triangle.",
    bears_on: |_| false,
};

pub static HELD_MARGINS: Correction = Correction {
    name: "held_margins",
    since: RELEASE_0_4,
    reach: Reach::Results,
    fault: "The capital that meets a target could be too high, where a dividend holds some paths' surplus exactly at the target's floor.",
    affects: "An `[[adequacy.target]]` with a dividend rule that can pay out all the surplus above that floor.",
    bears_on: |study| {
        study
            .cases()
            .any(|(_, own)| !own.adequacy.targets.is_empty() && own.entity.dividends.may_be_paid())
    },
};
