//! The series that are made from one table of paths, and what is asked of them.

use rayon::prelude::*;
use tailrace_math::simd::Level;
use tailrace_model::Output;
use tailrace_risk::{Brief, Digester, Sampling};
use tailrace_study::Study;

/// A table's columns for some consecutive paths.
#[derive(Clone, Copy)]
pub(crate) struct Cells<'a> {
    columns: &'a [Vec<f64>],
    rows_per_path: usize,
}

impl<'a> Cells<'a> {
    /// One row's figure on each path.
    pub(crate) fn get(
        self,
        row: usize,
        column: usize,
    ) -> impl ExactSizeIterator<Item = f64> + Clone + 'a {
        self.columns[column].chunks_exact(self.rows_per_path).map(move |path| path[row])
    }

    pub(crate) fn series(self, row: usize, column: usize) -> Vec<f64> {
        match self.rows_per_path {
            1 => self.columns[column].clone(),
            // A stride that the compiler knows is read as vectors.
            2 if row < 2 => {
                self.columns[column].as_chunks::<2>().0.iter().map(|path| path[row]).collect()
            }
            _ => self.get(row, column).collect(),
        }
    }

    /// One path's figure.
    pub(crate) fn at(self, path: usize, row: usize, column: usize) -> f64 {
        self.columns[column][path * self.rows_per_path + row]
    }

    pub(crate) fn paths(self) -> std::ops::Range<usize> {
        0..self.columns[0].len() / self.rows_per_path
    }
}

type Recipe = Box<dyn Fn(Cells) -> Vec<f64> + Send + Sync>;

pub struct Ask {
    pub(crate) brief: Brief,
    rows_per_path: usize,
    /// By series, with the series that weighs it.
    recipes: Vec<(Recipe, Option<usize>)>,
}

impl Ask {
    pub(crate) fn new(rows_per_path: usize) -> Ask {
        Ask { brief: Brief::default(), rows_per_path, recipes: Vec::new() }
    }

    /// Of a series for each of a path's rows, and then each column.
    pub(crate) fn plain(output: Output, study: &Study, brief: Brief) -> Ask {
        let (mut ask, width) = (
            Ask { brief, ..Ask::new(output.rows_per_path(study)) },
            output.column_names(study).len(),
        );
        for at in 0..ask.rows_per_path * width {
            ask.add(move |cells| cells.series(at / width, at % width));
        }
        ask
    }

    /// Returns the new series' number.
    pub(crate) fn add(
        &mut self,
        recipe: impl Fn(Cells) -> Vec<f64> + Send + Sync + 'static,
    ) -> usize {
        self.recipes.push((Box::new(recipe), None));
        self.recipes.len() - 1
    }

    pub(crate) fn weigh(&mut self, series: usize, by: usize) {
        self.recipes[series].1 = Some(by);
    }

    pub fn weights(&self, series: usize) -> Option<usize> {
        self.recipes[series].1
    }

    /// From all the table's columns, for some consecutive paths.
    pub fn series(&self, columns: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let cells = Cells { columns, rows_per_path: self.rows_per_path };
        self.recipes.par_iter().with_min_len(8).map(|recipe| recipe.0(cells)).collect()
    }

    /// `study` is the run's, with all its strategies.
    pub fn digester(&self, simd: Level, study: &Study) -> Digester {
        Digester::new(simd, self.brief.clone(), Sampling::paths(study.cycle()), &|series| {
            self.weights(series)
        })
    }
}
