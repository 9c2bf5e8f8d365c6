//! Random streams: xoshiro256++ (Blackman and Vigna), one independent generator a lane.

use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use crate::simd::MAX_LANES;
use crate::{Isa, Real};

/// SplitMix64's increment: 2⁶⁴ over the golden ratio.
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// Names a source of randomness. With a path index it fixes that path's draws from the source.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct StreamKey([u64; 4]);

impl StreamKey {
    pub fn new(seed: u64) -> StreamKey {
        let mut words = SplitMix64::seed_from_u64(seed);
        StreamKey(std::array::from_fn(|_| words.next_u64()))
    }

    /// The key of the source called `name` within this one.
    pub fn child(self, name: &str) -> StreamKey {
        // The length goes first, so that ("ab", "c") and ("a", "bc") differ.
        let start = self.numbered(name.len() as u64);
        name.bytes().fold(start, |key, byte| key.numbered(u64::from(byte)))
    }

    /// The key of the source numbered `number` within this one, such as a year.
    pub fn numbered(self, number: u64) -> StreamKey {
        let mix = |word: u64| SplitMix64::seed_from_u64(word).next_u64();
        let mut carry = mix(number ^ self.0[3].rotate_left(32));
        StreamKey(self.0.map(|word| {
            carry = mix(word ^ carry);
            carry
        }))
    }

    /// The streams of the `S::LANES` paths from `first_path` on.
    #[inline(always)]
    pub fn stream<S: Isa>(&self, first_path: u64) -> Stream<S> {
        let mut offsets = [0.0; MAX_LANES];
        for (lane, offset) in offsets.iter_mut().enumerate() {
            *offset = f64::from_bits((lane as u64).wrapping_mul(GOLDEN));
        }
        let start = first_path.wrapping_add(1).wrapping_mul(GOLDEN);
        let position = S::wrapping_add(S::to_bits(S::load(&offsets)), S::splat_bits(start));
        let [a, b, c, d] = self.0;
        Stream([
            split_mix::<S>(a, position),
            split_mix::<S>(b, position),
            split_mix::<S>(c, position),
            split_mix::<S>(d, position),
        ])
    }
}

/// The output of a SplitMix64 generator that started at `seed` and has moved on by `position`.
#[inline(always)]
fn split_mix<S: Isa>(seed: u64, position: S::U) -> S::U {
    let mut x = S::wrapping_add(S::splat_bits(seed), position);
    x = S::wrapping_mul(S::xor(x, S::shift_right(x, 30)), S::splat_bits(0xbf58_476d_1ce4_e5b9));
    x = S::wrapping_mul(S::xor(x, S::shift_right(x, 27)), S::splat_bits(0x94d0_49bb_1331_11eb));
    S::xor(x, S::shift_right(x, 31))
}

#[inline(always)]
fn rotate_left<S: Isa>(x: S::U, by: u32) -> S::U {
    S::or(S::shift_left(x, by), S::shift_right(x, 64 - by))
}

/// The draws of one source on `S::LANES` paths.
///
/// All lanes advance together. Where the number of draws differs between paths, as with claims,
/// the stream must not be used for anything afterwards: its position depends on the other lanes.
#[derive(Clone, Copy)]
pub struct Stream<S: Isa>([S::U; 4]);

impl<S: Isa> Stream<S> {
    #[inline(always)]
    fn next_bits(&mut self) -> S::U {
        let [a, b, c, d] = self.0;
        let output = S::wrapping_add(rotate_left::<S>(S::wrapping_add(a, d), 23), a);
        let (c, d) = (S::xor(c, a), S::xor(d, b));
        self.0 =
            [S::xor(a, d), S::xor(b, c), S::xor(c, S::shift_left(b, 17)), rotate_left::<S>(d, 45)];
        output
    }

    /// One of the 2⁵² midpoints of equal cells of (0, 1): never 0 or 1, and `1 − u` is exact.
    #[inline(always)]
    pub fn uniform(&mut self) -> Real<S> {
        let bits = S::or(S::shift_right(self.next_bits(), 12), S::splat_bits(1f64.to_bits()));
        Real::<S>(S::from_bits(bits)) - (1.0 - f64::EPSILON / 2.0)
    }

    #[inline(always)]
    pub fn normal(&mut self) -> Real<S> {
        self.uniform().inverse_normal()
    }
}

#[cfg(test)]
mod tests {
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::simd::{Kernel, Level};

    struct AgainstReference;

    impl Kernel for AgainstReference {
        type Output = ();

        fn run<S: Isa>(self) {
            let key = StreamKey::new(7).child("motor");
            let mut ours = key.stream::<S>(1000);
            let draws: Vec<_> = (0..50).map(|_| ours.uniform().to_array()).collect();
            for lane in 0..S::LANES {
                let state = key.0.map(|word| {
                    let mut words = SplitMix64::seed_from_u64(word);
                    (0..=1000 + lane).map(|_| words.next_u64()).last().unwrap().to_le_bytes()
                });
                let seed = state.concat().try_into().unwrap();
                let mut reference = Xoshiro256PlusPlus::from_seed(seed);
                for draw in &draws {
                    let cell = (reference.next_u64() >> 12) as f64;
                    assert_eq!(draw[lane], (cell + 0.5) * f64::EPSILON);
                }
            }
        }
    }

    #[test]
    fn every_lane_of_every_level_is_the_reference_xoshiro() {
        Level::available().into_iter().for_each(|level| level.run(AgainstReference));
    }

    #[test]
    fn names_do_not_run_together() {
        let key = StreamKey::new(1);
        assert_ne!(key.child("ab").child("c"), key.child("a").child("bc"));
        assert_ne!(key.child("a").child("b"), key.child("b").child("a"));
        assert_ne!(key.child("a"), StreamKey::new(2).child("a"));
    }
}
