//! A portfolio's year: rebalancing, income, gains, and book and market value.

use tailrace_math::{Isa, Real, StreamKey};
use tailrace_study::{AssetClass, AssetKind, Entity, Study};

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
    pub(crate) positions: Vec<Position>,
    opening_cash: f64,
}

pub(crate) struct Position {
    /// Its index among the study's classes.
    pub(crate) index: usize,
    /// With the opening values and target weight of this portfolio.
    pub(crate) class: AssetClass,
    /// For bonds, 1 over their duration.
    pub(crate) amortisation: f64,
}

pub(crate) struct Holdings<S: Isa> {
    /// Money outside the classes. It is negative when the company borrows.
    pub(crate) cash: Real<S>,
    /// Market and book value, by position.
    pub(crate) values: Vec<(Real<S>, Real<S>)>,
}

/// A year's results, before tax.
pub(crate) struct Earnings<S: Isa> {
    pub(crate) income: Real<S>,
    /// The part of the income that is free of tax.
    pub(crate) exempt: Real<S>,
    /// Net of defaults and transaction costs.
    pub(crate) realised_gains: Real<S>,
}

/// Statutory values by kind, and the totals on two other bases.
#[derive(Clone, Copy)]
pub(crate) struct Valuation<S: Isa> {
    pub(crate) bonds: Real<S>,
    pub(crate) stocks: Real<S>,
    pub(crate) cash: Real<S>,
    pub(crate) market: Real<S>,
    pub(crate) book: Real<S>,
}

impl<S: Isa> Valuation<S> {
    #[inline(always)]
    pub(crate) fn statutory(&self) -> Real<S> {
        self.bonds + self.stocks + self.cash
    }

    #[inline(always)]
    pub(crate) fn pay(&mut self, amount: Real<S>) {
        self.cash -= amount;
        self.market -= amount;
        self.book -= amount;
    }
}

impl<S: Isa> Holdings<S> {
    pub(crate) fn empty() -> Self {
        Holdings { cash: Real::zero(), values: Vec::new() }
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
        let positions = classes
            .enumerate()
            .filter(|(_, class)| class.market_value > 0.0 || class.target_weight > 0.0)
            .map(|(index, class)| Position {
                index,
                amortisation: economy.amortisation(class.kind),
                class,
            });
        Portfolio { positions: positions.collect(), opening_cash }
    }

    #[inline(always)]
    pub(crate) fn open<S: Isa>(&self, holdings: &mut Holdings<S>) {
        holdings.cash = self.opening_cash.into();
        holdings.values.clear();
        for Position { class, .. } in &self.positions {
            holdings.values.push((class.market_value.into(), class.book_value.into()));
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
        let mut cash = holdings.cash;
        let mut funds = cash;
        for (market, _) in &holdings.values {
            funds += *market;
        }
        let [mut received, mut amortised, mut exempt, mut realised_gains] = [Real::zero(); 4];
        for (position, (market, book)) in self.positions.iter().zip(&mut holdings.values) {
            let (class, year) = (&position.class, &returns[position.index]);
            let target = funds.max(0.0) * class.target_weight;
            let trade = target - *market;
            let cost = trade.abs() * class.transaction_cost;
            let gain_on_sale = (-trade).max(0.0).share_of(*market) * (*market - *book);
            let mut held = *book + trade + gain_on_sale;
            cash -= trade + cost;

            // Bonds bought at other yields earn their book yield: the gain or loss unwinds as income.
            let (income, unwound) = (target * year.income, (target - held) * position.amortisation);
            held += unwound;
            received += income;
            amortised += unwound;
            exempt += (income + unwound) * class.tax_exempt;

            let written_off = held * year.default_loss;
            *market = target * (year.price_change + 1.0) * (1.0 - year.default_loss);
            let gain_on_turnover = (*market - held) * class.turnover;
            *book = held - written_off + gain_on_turnover;
            realised_gains += gain_on_sale + gain_on_turnover - written_off - cost;
        }
        received += cash * cash_return;
        holdings.cash = cash + received;
        Earnings { income: received + amortised, exempt, realised_gains }
    }

    #[inline(always)]
    pub(crate) fn value<S: Isa>(&self, holdings: &Holdings<S>) -> Valuation<S> {
        let cash = holdings.cash;
        let mut total =
            Valuation { bonds: Real::zero(), stocks: Real::zero(), cash, market: cash, book: cash };
        for (position, &(market, book)) in self.positions.iter().zip(&holdings.values) {
            match position.class.kind {
                AssetKind::Cash => total.cash += market,
                AssetKind::Bond { .. } => total.bonds += book,
                AssetKind::CommonStock | AssetKind::PreferredStock => total.stocks += market,
            }
            total.market += market;
            total.book += book;
        }
        total
    }
}
