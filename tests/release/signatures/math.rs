//! The crate `tailrace-math`.

use tailrace_math::convex::{Affine, Program, Unsolved};
use tailrace_math::simd::{Level, MAX_LANES, Mask, Scalar, UnknownLevel};
use tailrace_math::*;

fn functions<S: Isa>() {
    let _: fn(f64, Vec<(usize, f64)>) -> Affine = Affine::new;
    let _: fn(&Affine, &[f64]) -> f64 = Affine::at;
    let _: fn(usize) -> Program = Program::of_weights;
    let _: fn(&mut Program, &[usize], [f64; 2]) = Program::bound;
    let _: fn(&Program, &[f64]) -> Result<Vec<f64>, Unsolved> = Program::minimise;
    let _: fn(&[Vec<f64>]) -> Vec<Vec<f64>> = convex::square_root;
    let _: fn(&[f64]) -> Vec<f64> = convex::tidy_weights;
    let _: fn(Family) -> Result<Copula, ParameterError> = Copula::new;
    let _: fn(&Copula) -> Option<usize> = Copula::size;
    let _: fn(&Copula, &mut Stream<S>, &mut [Real<S>], &mut [Real<S>]) = Copula::draw;
    let _: fn(&[Vec<f64>]) -> Result<Correlation, CorrelationError> = Correlation::new;
    let _: fn(&Correlation) -> &[Vec<f64>] = Correlation::loadings;
    let _: fn(&[Vec<f64>]) -> Result<Vec<Vec<f64>>, CorrelationError> = nearest_correlation;
    let _: fn(f64) -> Result<Count, ParameterError> = Count::poisson;
    let _: fn(f64, f64) -> Result<Count, ParameterError> = Count::negative_binomial;
    let _: fn(u32, f64) -> Result<Count, ParameterError> = Count::binomial;
    let _: fn(&Count) -> f64 = Count::mean;
    let _: fn(&Count) -> usize = Count::most;
    let _: fn(&Count, Real<S>) -> Real<S> = Count::at_survival;
    let _: fn(f64, f64, f64, f64) -> Result<Law, ParameterError> = Law::beta_with_moments;
    let _: fn(&[f64]) -> Law = Law::empirical;
    let _: fn(Law, Option<f64>) -> Result<Distribution, ParameterError> = Distribution::new;
    let _: fn(f64) -> Distribution = Distribution::constant;
    let _: fn(&Distribution) -> f64 = Distribution::mean;
    let _: fn(&Distribution) -> bool = Distribution::is_constant;
    let _: fn(&Distribution) -> bool = Distribution::has_finite_variance;
    let _: fn(&Distribution) -> f64 = Distribution::least;
    let _: fn(&Distribution, Real<S>) -> Real<S> = Distribution::at_score;
    let _: fn(&Distribution, &mut [Real<S>]) = Distribution::at_survivals;
    let _: fn(Real<S>) -> Real<S> = Real::<S>::exp;
    let _: fn(Real<S>) -> Real<S> = Real::<S>::exp_m1;
    let _: fn(Real<S>) -> Real<S> = Real::<S>::ln;
    let _: fn(Real<S>) -> Real<S> = Real::<S>::ln_1p;
    let _: fn(StreamKey, u64, [Real<S>; 2], &[Real<S>; 4], Real<S>) -> Real<S> = beta;
    let _: fn(&[f64]) -> GammaNoise = GammaNoise::new;
    let _: fn(&GammaNoise, StreamKey, u64, Real<S>) -> Real<S> = GammaNoise::draw;
    let _: fn(Real<S>) -> Real<S> = Real::<S>::inverse_normal;
    let _: fn(Real<S>) -> Real<S> = Real::<S>::normal_cdf;
    let _: fn(f64) -> f64 = normal_cdf;
    let _: fn(f64) -> f64 = normal_quantile;
    let _: fn(u64) -> StreamKey = StreamKey::new;
    let _: fn(StreamKey, &str) -> StreamKey = StreamKey::child;
    let _: fn(StreamKey, u64) -> StreamKey = StreamKey::numbered;
    let _: fn(&StreamKey, u64) -> Stream<S> = StreamKey::stream;
    let _: fn(&mut Stream<S>) -> Real<S> = Stream::<S>::uniform;
    let _: fn(&mut Stream<S>) -> Real<S> = Stream::<S>::normal;
    let _: fn() -> Vec<Level> = Level::available;
    let _: fn() -> Level = Level::best;
    let _: fn(&str) -> Result<Level, UnknownLevel> = Level::named;
    let _: fn(Level) -> &'static str = Level::name;
    let _: fn(Mask<S>, f64, f64) -> Real<S> = Mask::<S>::select;
    let _: fn(Mask<S>) -> u32 = Mask::<S>::bits;
    let _: fn(f64) -> Real<S> = Real::<S>::splat;
    let _: fn() -> Real<S> = Real::<S>::zero;
    let _: fn(&[f64]) -> Real<S> = Real::<S>::load;
    let _: fn(Real<S>) -> [f64; MAX_LANES] = Real::<S>::to_array;
    let _: fn(Real<S>, fn(f64) -> f64) -> Real<S> = Real::<S>::map;
    let _: fn(Real<S>, f64, f64) -> Real<S> = Real::<S>::mul_add;
    let _: fn(Real<S>) -> Real<S> = Real::<S>::sqrt;
    let _: fn(Real<S>) -> Real<S> = Real::<S>::abs;
    let _: fn(Real<S>, f64) -> Real<S> = Real::<S>::min;
    let _: fn(Real<S>, f64) -> Real<S> = Real::<S>::max;
    let _: fn(Real<S>, f64, f64) -> Real<S> = Real::<S>::clamp;
    let _: fn(Real<S>, f64) -> Mask<S> = Real::<S>::below;
    let _: fn(Real<S>, f64) -> Mask<S> = Real::<S>::above;
    let _: fn(Real<S>, Real<S>) -> Real<S> = Real::<S>::share_of;
    let _: fn(Real<Scalar>) -> f64 = Real::<Scalar>::get;
}

fn built_by_hand() {
    fields!(Affine: constant, terms);
    fields!(Program: zeros, floors, cones);
}
