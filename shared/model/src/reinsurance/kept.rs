//! A line's claims or events one by one, for exceedance curves and for the replay of a path.

use tailrace_math::{Isa, Real};

use super::occurrences::Drawn;
use super::recovery::PartState;

/// A line's part of one source's losses in one year, or what another entity assumes of that.
pub(crate) struct Kept<S: Isa> {
    /// Among all the sources.
    pub(crate) source: usize,
    pub(crate) assumer: Option<usize>,
    /// Each loss before and after the treaties, in that year's prices.
    pub(crate) losses: Vec<[Real<S>; 2]>,
    /// Of a table's events, in its catalogue.
    pub(crate) positions: Vec<Real<S>>,
}

/// One year's. Its room is used again on the next paths.
pub(crate) struct KeptYear<S: Isa> {
    all: Vec<Kept<S>>,
    used: usize,
}

impl<S: Isa> KeptYear<S> {
    pub(super) fn empty() -> Self {
        KeptYear { all: Vec::new(), used: 0 }
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.used = 0;
    }

    #[inline(always)]
    pub(crate) fn all(&self) -> &[Kept<S>] {
        &self.all[..self.used]
    }

    /// Adds the part's losses as they now stand, times these factors, to the gross and to the net.
    #[inline(always)]
    pub(super) fn add(
        &mut self,
        (source, assumer): (usize, Option<usize>),
        state: &PartState<S>,
        drawn: &[Drawn<S>],
        [gross, net]: [f64; 2],
    ) {
        let found =
            self.all().iter().position(|kept| (kept.source, kept.assumer) == (source, assumer));
        if found.is_none() {
            self.all.resize_with(self.all.len().max(self.used + 1), || Kept {
                source,
                assumer,
                losses: Vec::new(),
                positions: Vec::new(),
            });
            let kept = &mut self.all[self.used];
            (kept.source, kept.assumer) = (source, assumer);
            kept.losses.clear();
            kept.losses.resize(state.sizes(drawn).len(), [Real::zero(); 2]);
            kept.positions.clone_from(&drawn[state.source].positions);
            self.used += 1;
        }
        for (loss, size) in
            self.all[found.unwrap_or(self.used - 1)].losses.iter_mut().zip(state.sizes(drawn))
        {
            loss[0] += *size * state.scale * gross;
            loss[1] += *size * state.scale * net;
        }
    }
}
