//! A portfolio's year: rebalancing, income, gains, and book and market value.

use tailrace_math::{Isa, Real, StreamKey};
use tailrace_study::{AssetClass, AssetKind, Entity, Issuer, Study};

use crate::economy::{AssetReturn, EconomyModel, Live};

/// By asset class: a bond's duration in years, 0 for cash, and none for stocks.
pub fn durations(study: &Study) -> Vec<Option<f64>> {
    let economy =
        EconomyModel::new(study, StreamKey::new(0), Live { inflation: false, markets: false });
    let of_class = |class: &AssetClass| {
        economy.duration(class.kind).or((class.kind == AssetKind::Cash).then_some(0.0))
    };
    study.entity.assets.iter().map(of_class).collect()
}

pub(crate) struct Portfolio {
    /// Cash, then bonds, then stocks.
    pub(crate) positions: Vec<Position>,
    /// Where each of those kinds ends.
    ends: [usize; 3],
    /// The sum of the target weights.
    weight: f64,
    opening_cash: f64,
    /// By kind, the market value and the unrealised gain in it.
    opening: [[f64; 2]; 3],
}

pub(crate) struct Position {
    /// Its index among the study's classes.
    pub(crate) index: usize,
    /// With the opening values and target weight of this portfolio.
    pub(crate) class: AssetClass,
    /// For bonds, 1 over their duration.
    pub(crate) amortisation: f64,
    /// Whether defaults or turnover can move its book value.
    is_restless: bool,
}

pub(crate) struct Holdings<S: Isa> {
    /// Money outside the classes. It is negative when the company borrows.
    pub(crate) cash: Real<S>,
    /// By position, and then by kind: the market value, and what that is above book value.
    pub(crate) values: Vec<[Real<S>; 2]>,
    kinds: [[Real<S>; 2]; 3],
}

/// A year's results, before tax.
pub(crate) struct Earnings<S: Isa> {
    pub(crate) income: Real<S>,
    /// The part of the income that is free of tax.
    pub(crate) exempt: Real<S>,
    /// Net of defaults and transaction costs.
    pub(crate) realised_gains: Real<S>,
}

/// Statutory values by kind, and the unrealised gains.
#[derive(Clone, Copy)]
pub(crate) struct Valuation<S: Isa> {
    pub(crate) bonds: Real<S>,
    pub(crate) stocks: Real<S>,
    pub(crate) cash: Real<S>,
    /// Those that the statutory values leave out, and those that they include.
    pub(crate) bond_gains: Real<S>,
    pub(crate) other_gains: Real<S>,
}

impl<S: Isa> Valuation<S> {
    #[inline(always)]
    pub(crate) fn statutory(&self) -> Real<S> {
        self.bonds + self.stocks + self.cash
    }

    #[inline(always)]
    pub(crate) fn market(&self) -> Real<S> {
        self.statutory() + self.bond_gains
    }
}

impl<S: Isa> Holdings<S> {
    pub(crate) fn empty() -> Self {
        Holdings { cash: Real::zero(), values: Vec::new(), kinds: [[Real::zero(); 2]; 3] }
    }

    #[inline(always)]
    pub(crate) fn value(&self) -> Valuation<S> {
        let [cash, bonds, stocks] = self.kinds;
        Valuation {
            bonds: bonds[0] - bonds[1],
            stocks: stocks[0],
            cash: self.cash + cash[0],
            bond_gains: bonds[1],
            other_gains: stocks[1] + cash[1],
        }
    }
}

fn kind_of(position: &Position) -> usize {
    match position.class.kind {
        AssetKind::Cash => 0,
        AssetKind::Bond { .. } => 1,
        AssetKind::CommonStock | AssetKind::PreferredStock => 2,
    }
}

impl Portfolio {
    /// The company's own.
    pub(crate) fn actual(entity: &Entity, economy: &EconomyModel) -> Portfolio {
        Self::of(entity.assets.iter().cloned(), entity.opening.cash, economy)
    }

    /// The same, for a member whose classes start at this one of the group's.
    pub(crate) fn starting_at(mut self, first_class: usize) -> Portfolio {
        self.positions.iter_mut().for_each(|position| position.index += first_class);
        self
    }

    /// The same statutory value, held from the start at these weights or, if all are 0, in cash.
    pub(crate) fn at_weights(
        entity: &Entity,
        weights: &[f64],
        economy: &EconomyModel,
    ) -> Portfolio {
        let invested = entity.assets.iter().fold(0.0, |sum, class| sum + class.statement_value());
        let classes = entity.assets.iter().zip(weights).map(|(class, &weight)| AssetClass {
            target_weight: weight,
            market_value: invested * weight,
            book_value: invested * weight,
            ..class.clone()
        });
        let has_weights = weights.iter().any(|&weight| weight > 0.0);
        Self::of(classes, entity.opening.cash + if has_weights { 0.0 } else { invested }, economy)
    }

    fn of(
        classes: impl Iterator<Item = AssetClass>,
        opening_cash: f64,
        economy: &EconomyModel,
    ) -> Self {
        let held = classes
            .enumerate()
            .filter(|(_, class)| class.market_value > 0.0 || class.target_weight > 0.0);
        let position = |(index, class): (usize, AssetClass)| Position {
            amortisation: economy.amortisation(class.kind),
            is_restless: class.turnover > 0.0
                || matches!(class.kind, AssetKind::Bond { issuer: Issuer::Corporate, .. }),
            index,
            class,
        };
        let (mut positions, mut opening) = (held.map(position).collect::<Vec<_>>(), [[0.0; 2]; 3]);
        positions.sort_by_key(kind_of);
        for position in &positions {
            let ([market, gain], class) = (&mut opening[kind_of(position)], &position.class);
            *market += class.market_value;
            *gain += class.market_value - class.book_value;
        }
        Portfolio {
            ends: [0, 1, 2].map(|kind| positions.partition_point(|one| kind_of(one) <= kind)),
            weight: positions.iter().fold(0.0, |sum, one| sum + one.class.target_weight),
            positions,
            opening_cash,
            opening,
        }
    }

    #[inline(always)]
    pub(crate) fn open<S: Isa>(&self, holdings: &mut Holdings<S>) {
        holdings.cash = self.opening_cash.into();
        holdings.values.resize(self.positions.len(), [Real::zero(); 2]);
        for (values, Position { class, .. }) in holdings.values.iter_mut().zip(&self.positions) {
            *values = [class.market_value.into(), (class.market_value - class.book_value).into()];
        }
        for (kind, [market, gain]) in holdings.kinds.iter_mut().zip(self.opening) {
            *kind = [market.into(), gain.into()];
        }
    }

    /// Rebalances at the start of a year and holds to its end. Income is left in cash.
    #[inline(always)]
    pub(crate) fn invest<S: Isa>(
        &self,
        returns: &[AssetReturn<S>],
        cash_return: Real<S>,
        holdings: &mut Holdings<S>,
    ) -> Earnings<S> {
        let Holdings { cash, values, kinds } = holdings;
        let all = *cash + (kinds[0][0] + kinds[1][0] + kinds[2][0]);
        let (funds, mut start) = (all.max(0.0), 0);
        let [mut costs, mut received, mut amortised, mut exempt, mut realised] = [Real::zero(); 5];
        for (kind, end) in kinds.iter_mut().zip(self.ends) {
            let [mut markets, mut gains] = [Real::zero(); 2];
            for (position, [market, gain]) in
                self.positions[start..end].iter().zip(&mut values[start..end])
            {
                let (class, year) = (&position.class, &returns[position.index]);
                let target = funds * class.target_weight;
                costs = (target - *market).abs().mul_add(class.transaction_cost, costs);
                let unsold = *gain * (target / market.max(f64::MIN_POSITIVE)).min(1.0);
                realised += *gain - unsold;
                // Bonds bought at other yields earn their book yield: the gain or loss unwinds as income.
                let (income, unwound) = (target * year.income, unsold * position.amortisation);
                received += income;
                amortised += unwound;
                if class.tax_exempt > 0.0 {
                    exempt += (income + unwound) * class.tax_exempt;
                }
                let (left, rise) = (unsold - unwound, target * year.price_change);
                let (mut closing, mut above_book) = (target + rise, left + rise);
                if position.is_restless {
                    let (lost, written_off) =
                        (closing * year.default_loss, (target - left) * year.default_loss);
                    let change = (above_book - lost) * class.turnover - written_off;
                    (closing, above_book) = (closing - lost, above_book - lost - change);
                    realised += change;
                }
                (*market, *gain) = (closing, above_book);
                (markets, gains) = (markets + closing, gains + above_book);
            }
            (*kind, start) = ([markets, gains], end);
        }
        let spare = all - funds * self.weight - costs;
        received += spare * cash_return;
        *cash = spare + received;
        Earnings { income: received + amortised, exempt, realised_gains: realised - costs }
    }
}
