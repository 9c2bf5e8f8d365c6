//! The crate `tailrace-reserving`.

use tailrace_math::simd::Level;
use tailrace_reserving::calibration::{History, LineFit, LossRatio};
use tailrace_reserving::scheel::{AssetClasses, Limit, Line, Portfolio, Valuation};
use tailrace_reserving::*;

fn functions() {
    let _: fn(&Analysis) -> &[Figures] = Analysis::origins;
    let _: fn(&Analysis) -> &Figures = Analysis::total;
    let _: fn(Level, &[&Case], &Settings) -> Result<Analyses, Unfit> = analyse;
    let _: fn(Vec<f64>) -> Option<Uniformity> = Uniformity::of;
    let _: fn(&Triangle, Tail, u64, u64) -> Result<(Vec<f64>, Vec<String>), Unfit> = reserve_ratios;
    let _: fn(&Case, Option<&Triangle>) -> Result<History, Unfit> = History::new;
    let _: fn(&History) -> &Triangle = History::paid;
    let _: fn(&History, Tail) -> Result<LineFit, Unfit> = History::fit;
    let _: fn(&[&LossRatio]) -> Vec<Vec<f64>> = calibration::loss_ratio_correlations;
    let _: fn(&[&History]) -> Vec<Vec<f64>> = calibration::reserve_correlations;
    let _: fn(&Triangle, Tail) -> Result<Vec<(i32, f64)>, Unfit> = reserves_by_year;
    let _: fn(&Triangle, &Triangle) -> Result<Line, Unfit> = Line::new;
    let _: fn(&Line) -> Month = Line::valuation;
    let _: fn(&Line) -> Vec<(Month, i32)> = Line::doubtful_cells;
    let _: fn(&Line) -> f64 = Line::unpaid;
    let _: fn(&Triangle, usize, &[usize]) -> Option<f64> = scheel::simple_link;
    let _: fn(&Portfolio, f64) -> f64 = Portfolio::minimum_sufficiency;
    let _: fn(f64) -> Result<AssetClasses, Unfit> = AssetClasses::riskless;
    let _: fn(&AssetClasses, f64, &[&Limit]) -> Result<Portfolio, Unfit> = AssetClasses::best;
    let _: fn(&[f64], f64) -> f64 = scheel::present_value;
    let _: fn(Level, &[Line], &scheel::Settings, bool) -> Result<Valuation, Unfit> = scheel::value;
    let _: fn(i32, i32) -> Month = Month::new;
    let _: fn(Month) -> i32 = Month::year;
    let _: fn(Month) -> i32 = Month::of_year;
    let _: fn(Month, i32) -> Month = Month::plus;
    let _: fn(Calendar, usize) -> i32 = Calendar::age;
    let _: fn(Calendar, Month, usize) -> Month = Calendar::valuation;
    let _: fn(Calendar, Month) -> String = Calendar::label;
    let _: fn(&Origin) -> f64 = Origin::latest;
    let _: fn(&Origin, usize) -> Option<f64> = Origin::at;
    let _: fn(Calendar, Vec<Origin>) -> Result<Triangle, Unfit> = Triangle::new;
    let _: fn(&Triangle) -> Calendar = Triangle::calendar;
    let _: fn(&Triangle) -> &[Origin] = Triangle::origins;
    let _: fn(&Triangle) -> usize = Triangle::columns;
    let _: fn(&Triangle, Month) -> Option<&Origin> = Triangle::origin;
    let _: fn(&Triangle) -> Month = Triangle::valuation;
    let _: fn(&Triangle) -> Month = Triangle::youngest_valuation;
    let _: fn(&Triangle) -> bool = Triangle::is_rectangle;
    let _: fn(&Triangle, Month) -> Result<Triangle, Unfit> = Triangle::as_of;
    let _: fn(&Triangle) -> Result<Triangle, Unfit> = Triangle::yearly;
}

fn built_by_hand() {
    fields!(Settings: method, average, tail, as_of);
    fields!(Case: triangle, premiums);
    fields!(Bootstrap: simulations, seed, together, levels);
    fields!(Tail: factor, std_error);
    fields!(Calendar: origin_months, first_age, step);
    fields!(Origin: start, amounts);
    fields!(Limit: classes, least, most, periods);
    fields!(AssetClasses: names, means, std_devs, correlation);
    fields!(scheel::Settings: trials, seed, discount_rate, claims_confidence, sampling_confidence, asset_confidence, assets, limits, levels);
}
