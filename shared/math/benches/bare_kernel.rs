//! A claim and nothing else: a uniform, its logarithm, an exponential and the layer, at the best vector
//! level. It prints the nanoseconds for each claim, their mean recovery, and how many there were.

use std::hint::black_box;
use std::time::Instant;

use tailrace_math::simd::{Kernel, Level};
use tailrace_math::{Isa, Real, StreamKey, vectorized};

const CLAIMS: usize = 1 << 28;
/// Short loops over a batch overlap better than one long loop does.
const BATCH: usize = 64;

struct Claims(u64);

impl Kernel for Claims {
    type Output = f64;

    fn run<S: Isa>(self) -> f64 {
        vectorized!(S, {
            let mut stream = StreamKey::new(self.0).stream::<S>(0);
            let (mut batch, mut total) = ([Real::<S>::zero(); BATCH], Real::zero());
            for _ in 0..CLAIMS / BATCH / S::LANES {
                for value in &mut batch {
                    *value = stream.uniform();
                }
                for value in &mut batch {
                    *value = value.ln() * (-1.0 / 1.5);
                }
                for value in &batch {
                    total += value.exp().mul_add(250.0, -500.0).clamp(0.0, 50_000.0);
                }
            }
            total.to_array().iter().sum::<f64>() / CLAIMS as f64
        })
    }
}

fn main() {
    let seed = std::env::args().find_map(|word| word.parse().ok()).unwrap_or(1);
    let start = Instant::now();
    let mean = Level::best().run(Claims(black_box(seed)));
    println!("{} {mean} {CLAIMS}", start.elapsed().as_secs_f64() * 1e9 / CLAIMS as f64);
}
