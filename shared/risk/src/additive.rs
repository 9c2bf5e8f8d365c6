//! The game in which a coalition's loss is the sum of its members'.

use tailrace_math::simd::Level;

use crate::allocation::questions;
use crate::outcomes::{Erased, Stopped, erased};
use crate::sum::CHUNK;
use crate::{Coalition, Design, Game, Measure, Outcomes, answer, games};

/// The sums that are held at once, unless one chunk of them is more.
const BATCH_CELLS: usize = 1 << 19;

/// A series for each coalition, and then any weights.
struct Sums<'a, O: ?Sized> {
    units: &'a O,
    /// For each coalition, an earlier one that it holds, if any, and its other members.
    recipes: Vec<(Option<usize>, Vec<usize>)>,
}

impl<O: Outcomes + ?Sized> Outcomes for Sums<'_, O> {
    type Error = O::Error;

    fn count(&self) -> u64 {
        self.units.count()
    }

    fn weights(&self, series: usize) -> Option<usize> {
        self.units.weights(0).map(|_| self.recipes.len()).filter(|&weights| weights != series)
    }

    fn scan(&self, visit: &mut (dyn FnMut(&[Vec<f64>]) + Send)) -> Result<(), O::Error> {
        let (recipes, weights) = (&self.recipes, self.units.weights(0));
        let mut sums = vec![Vec::new(); recipes.len() + usize::from(weights.is_some())];
        let step = (BATCH_CELLS / sums.len()).next_multiple_of(CHUNK).max(CHUNK);
        self.units.scan(&mut |units| {
            for start in (0..units[0].len()).step_by(step) {
                let rows = start..units[0].len().min(start + step);
                for (at, (base, others)) in recipes.iter().enumerate() {
                    let (earlier, later) = sums.split_at_mut(at);
                    let sum = &mut later[0];
                    sum.clear();
                    sum.extend(base.map_or(&[][..], |base| &earlier[base]));
                    sum.resize(rows.len(), 0.0);
                    for &unit in others {
                        sum.iter_mut()
                            .zip(&units[unit][rows.clone()])
                            .for_each(|(sum, x)| *sum += x);
                    }
                }
                if let Some(weights) = weights {
                    sums[recipes.len()] = units[weights][rows].to_vec();
                }
                visit(&sums);
            }
        })
    }
}

/// `units` has a series for each player. Any weights of the first are those of all.
pub fn allocate_sums<O: Outcomes + ?Sized>(
    simd: Level,
    units: &O,
    design: &Design,
    measure: Measure,
) -> Result<Game, O::Error> {
    erased(units, |units| allocate_sums_erased(simd, units, design, measure))
}

fn allocate_sums_erased(
    simd: Level,
    units: &Erased,
    design: &Design,
    measure: Measure,
) -> Result<Game, Stopped> {
    let recipe = |&coalition: &Coalition| {
        let with_base = |last| Some((design.position(coalition.without(last))?, last));
        match coalition.members().filter_map(with_base).last() {
            Some((base, last)) => (Some(base), vec![last]),
            None => (None, coalition.members().collect()),
        }
    };
    let sums = Sums { units, recipes: design.coalitions().iter().map(recipe).collect() };
    let own: Vec<_> =
        (0..design.players()).map(|at| design.added(at, Coalition(1 << at), 1.0)).collect();
    let measures = [Measure { variable: 0, ..measure }];
    Ok(games(design, &measures, &answer(simd, &sums, &questions(design, &measures, &own))?)
        .remove(0))
}
