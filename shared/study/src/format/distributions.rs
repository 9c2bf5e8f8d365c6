//! The keys of distributions and claim counts.

use super::files::COLUMN;
use super::*;

const fn parameter(name: &'static str, bounds: Bounds, doc: &'static str) -> Key {
    required(name, Kind::ByYear(bounds), doc)
}

const MEAN: Key = parameter("mean", SIGNED, "The mean.");
const STD_DEV: Key =
    optional("std_dev", Kind::ByYear(AMOUNT), "The standard deviation. Give this or `cv`.");
const CV: Key = optional("cv", Kind::ByYear(AMOUNT), "The standard deviation over the mean.");
const SHAPE: Key = parameter("shape", SIGNED, "The shape.");
const SCALE: Key = parameter("scale", AMOUNT, "The scale.");
const MEAN_COUNT: Key = parameter("mean", AMOUNT, "The expected number in a year.");

#[rustfmt::skip]
pub(super) static DISTRIBUTION: Table = table("distribution", "The distribution of an amount or a ratio, as an inline table. A plain number or list by year in its place means no randomness. S(x) is the chance of exceeding x.", &[
    optional("limit", Kind::ByYear(SIGNED), "Draws above this are cut down to it. The other keys describe the distribution before the cut."),
]).by("distribution", &[
    variant("normal", "The normal distribution. It can go below 0.", &[MEAN, STD_DEV, CV]),
    variant("lognormal", "By the mean and deviation of the amount itself, not of its logarithm.", &[MEAN, STD_DEV, CV]),
    variant("gamma", "By mean and deviation, with a `cv` from 0.001 to 10.", &[MEAN, STD_DEV, CV]),
    variant("beta", "By mean and deviation, between two ends.", &[
        MEAN,
        STD_DEV,
        CV,
        by_year("min", SIGNED, 0.0, "The lower end."),
        by_year("max", SIGNED, 1.0, "The upper end."),
    ]),
    variant("pareto", "S(x) = (scale / x)^shape from the scale up. A shape of 1 or less needs a `limit`.", &[SHAPE, SCALE]),
    variant("generalised_pareto", "S(x) = (1 + shape (x - threshold) / scale)^(-1 / shape). A shape of 1 or more needs a `limit`.", &[
        SHAPE,
        SCALE,
        by_year("threshold", SIGNED, 0.0, "The smallest value."),
    ]),
    variant("weibull", "S(x) = exp(-(x / scale)^shape).", &[SHAPE, SCALE]),
    variant("parbull", "Christofides and Smith's Pareto with a Weibull tail. Beyond L, S(x) = (scale / L)^shape exp(1 - (x / L)^shape).", &[
        SHAPE,
        SCALE,
        parameter("tail_start", AMOUNT, "L, where the Weibull tail takes over."),
    ]),
    variant("discrete", "Given values with given probabilities.", &[
        required("values", Kind::Numbers(SIGNED), "The possible values."),
        required("probabilities", Kind::Numbers(FRACTION), "One for each value, adding up to 1."),
    ]),
    variant("empirical", "One of the observations, each as likely as the next.", &[
        key("values", Kind::Numbers(SIGNED), Need::Unless("from"), "The observations."),
        optional("from", Kind::Table(&COLUMN), "A column of a file, in place of `values`."),
    ]),
]);

#[rustfmt::skip]
pub(super) static COUNT: Table = table("count", "The distribution of a number of claims or events in a year, as an inline table. A plain whole number in its place means exactly that many. No count may be able to pass 100,000.", &[
]).by("distribution", &[
    variant("poisson", "The variance equals the mean.", &[MEAN_COUNT]),
    variant("negative_binomial", "The variance is mean + contagion × mean².", &[
        MEAN_COUNT,
        optional("contagion", Kind::ByYear(Bounds(0.0, 100.0)), "Give this or `std_dev`."),
        optional("std_dev", Kind::ByYear(AMOUNT), "The standard deviation, at least the root of the mean."),
    ]),
    variant("binomial", "Independent trials that each give one claim or none.", &[
        key("trials", Kind::Whole(0, 100_000), Need::Number(1.0), "The number of trials."),
        parameter("probability", FRACTION, "The chance that a trial gives a claim."),
    ]),
]);
