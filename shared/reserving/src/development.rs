//! Development factors, and the chain ladder's projection of a triangle.

use crate::{Origin, Triangle, Unfit, listed, total};

/// How the origins' own link ratios are averaged.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Average {
    /// The sum of the later amounts over the sum of the earlier ones. Zeros count.
    #[default]
    Volume,
    /// The plain mean. An origin that starts from 0 has no ratio.
    Simple,
}

/// Development beyond the last age.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tail {
    pub factor: f64,
    /// The doubt about the factor. It enters the ultimate view only.
    pub std_error: f64,
}

impl Default for Tail {
    fn default() -> Tail {
        Tail { factor: 1.0, std_error: 0.0 }
    }
}

impl Average {
    /// An origin's weight in a factor, from its amount at the link's start.
    pub(crate) fn weight(self, amount: f64) -> f64 {
        match self {
            Self::Volume => amount,
            Self::Simple => f64::from(amount != 0.0),
        }
    }

    /// The weight times the origin's own ratio.
    fn weighted_ratio(self, (from, to): (f64, f64)) -> f64 {
        match self {
            Self::Volume => to,
            Self::Simple if from == 0.0 => 0.0,
            Self::Simple => to / from,
        }
    }
}

/// From one column to the next.
pub(crate) struct Link {
    /// 1 where the data give none.
    pub(crate) factor: f64,
    /// The sum of the origins' weights.
    pub(crate) volume: f64,
    /// Why nothing can be projected through it.
    pub(crate) fault: Option<&'static str>,
}

impl Link {
    fn fit(pairs: &[(f64, f64)], average: Average) -> Link {
        let volume = total(pairs.iter().map(|pair| average.weight(pair.0)));
        let developed = total(pairs.iter().map(|&pair| average.weighted_ratio(pair)));
        let fault = if pairs.is_empty() {
            "no origin has amounts at both ages"
        } else if pairs.iter().all(|&pair| pair == (0.0, 0.0)) {
            return Link { factor: 1.0, volume, fault: None };
        } else if volume == 0.0 {
            "the amounts at the earlier age add up to 0"
        } else if volume < 0.0 {
            "the amounts at the earlier age add up to less than 0"
        } else if developed <= 0.0 {
            "the amounts fall to 0 or below"
        } else {
            return Link { factor: developed / volume, volume, fault: None };
        };
        Link { factor: 1.0, volume, fault: Some(fault) }
    }
}

pub(crate) struct Development<'a> {
    pub(crate) triangle: &'a Triangle,
    pub(crate) average: Average,
    pub(crate) tail: Tail,
    pub(crate) links: Vec<Link>,
}

impl<'a> Development<'a> {
    pub(crate) fn fit(triangle: &'a Triangle, average: Average, tail: Tail) -> Self {
        let link = |column: usize| Link::fit(&pairs(triangle, column), average);
        let links = (0..triangle.columns() - 1).map(link).collect();
        Development { triangle, average, tail, links }
    }

    /// Such as `from 12 to 24 months`.
    pub(crate) fn span(&self, column: usize) -> String {
        let calendar = self.triangle.calendar();
        format!("from {} to {} months", calendar.age(column), calendar.age(column + 1))
    }

    /// The first link that any losses are projected through.
    pub(crate) fn first_needed(&self) -> usize {
        let with_losses = self.triangle.origins().iter().filter(|origin| origin.latest() != 0.0);
        with_losses.map(Origin::last).min().unwrap_or(self.links.len())
    }

    /// Checks that every link from this column on has a factor.
    pub(crate) fn require(&self, first: usize) -> Result<(), Unfit> {
        let mut amounts = self.triangle.origins().iter().flat_map(|o| o.amounts.iter().flatten());
        if amounts.all(|&amount| amount == 0.0) {
            return Err(Unfit("every amount is 0".into()));
        }
        if self.links.is_empty() && self.tail.factor == 1.0 {
            return Err(Unfit("it has only one age, so it shows no development".into()));
        }
        match (first..self.links.len()).find_map(|at| Some((at, self.links[at].fault?))) {
            Some((at, fault)) => {
                Err(Unfit(format!("there is no factor {}: {fault}", self.span(at))))
            }
            None => Ok(()),
        }
    }

    /// The product of the factors from one column to a later one.
    pub(crate) fn growth(&self, from: usize, to: usize) -> f64 {
        self.links[from..to].iter().map(|link| link.factor).product()
    }

    pub(crate) fn to_ultimate(&self, from: usize) -> f64 {
        self.growth(from, self.links.len()) * self.tail.factor
    }

    /// An origin's expected amount at its latest column and each later one.
    pub(crate) fn projected(&self, origin: &Origin) -> Vec<f64> {
        let mut amounts = vec![origin.latest()];
        for link in &self.links[origin.last()..] {
            amounts.push(amounts[amounts.len() - 1] * link.factor);
        }
        amounts
    }

    /// What in the data makes a projection from this column on doubtful.
    pub(crate) fn warnings(&self, first: usize) -> Vec<String> {
        let (triangle, mut warnings) = (self.triangle, Vec::new());
        let mut warn = |of: &dyn Fn(&Origin) -> bool, before: &str, after: &str| {
            let origins = triangle.origins().iter().filter(|origin| of(origin));
            let names: Vec<_> = origins.map(|o| triangle.calendar().label(o.start)).collect();
            warnings
                .extend((!names.is_empty()).then(|| format!("{before}{}{after}", listed(&names))));
        };
        let (end, is_open) = (triangle.valuation(), |o: &Origin| o.last() < self.links.len());
        warn(
            &|origin| {
                is_open(origin) && triangle.valued_at(origin).plus(triangle.calendar().step) <= end
            },
            "the latest valuation is missing for ",
            ", so an earlier amount is projected",
        );
        warn(
            &|origin| origin.amounts.iter().flatten().any(|&amount| amount < 0.0),
            "there are negative cumulative amounts in ",
            "",
        );
        warn(
            &|origin| origin.amounts.iter().skip_while(|a| a.is_none()).any(Option::is_none),
            "an amount is missing within ",
            ", so the links on both sides of it are left out",
        );
        warn(
            &|origin| origin.at(0).is_none() && origin.at(1).is_some(),
            "the first amount is missing for ",
            ", so the link from it is left out",
        );
        if let Some(empty) = (first..self.links.len()).find(|&at| self.links[at].volume == 0.0) {
            let span = self.span(empty);
            warnings.push(format!("no origin has losses {span}, so a factor of 1 is assumed"));
        }
        warnings
    }
}

/// The amounts of every origin that has both this column and the next.
pub(crate) fn pairs(triangle: &Triangle, column: usize) -> Vec<(f64, f64)> {
    triangle.origins().iter().filter_map(|origin| origin.link(column)).collect()
}
