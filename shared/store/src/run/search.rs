//! Where an optimisation keeps its rounds: beside the run that measures what it chose.

use super::PLAN;
use crate::{Error, Result, Run, Store};

const SEARCH: &str = "search";
const STRATEGIES: &str = "strategies.toml";

pub struct SearchPlace(Store);

impl SearchPlace {
    /// The place must be empty, or hold an optimisation. Its first round tells whether that is the same one.
    pub async fn open(store: &Store) -> Result<SearchPlace> {
        let place = SearchPlace(store.beside(SEARCH));
        match place.0.any_entry().await? {
            Some(name) if place.round(1)?.get(PLAN).await?.is_none() => {
                Err(Error::Refused(format!(
                    "{} is not empty and is not an optimisation (it holds `{name}`); choose a new place for --out",
                    store.location()
                )))
            }
            _ => Ok(place),
        }
    }

    /// Counted from 1.
    pub fn round(&self, number: usize) -> Result<Store> {
        self.0.below(&[SEARCH, &format!("round-{number:02}")])
    }

    pub fn last_run(&self) -> &Store {
        &self.0
    }
}

impl Run {
    /// Keeps the strategies that an optimisation chose, and returns where.
    pub async fn keep_strategies(&self, text: &str) -> Result<String> {
        self.store.put(STRATEGIES, text.to_owned().into()).await?;
        Ok(self.store.place(STRATEGIES))
    }
}
