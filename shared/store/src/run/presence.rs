//! The notes by which workers show that they are at work, with or without a coordinator.

use std::time::{Duration, SystemTime};

use bytes::Bytes;
use tokio::task::JoinHandle;

use super::Run;
use crate::{Result, Store};

pub(super) const WORKERS: &str = "workers";
const RENEWAL: Duration = Duration::from_secs(30);

/// A worker's note in the store, renewed for as long as this lives.
pub struct Presence {
    store: Store,
    name: String,
    renewal: JoinHandle<()>,
}

impl Presence {
    /// Takes the note away. If that is slow, the note is left to go stale.
    pub async fn withdraw(self) {
        self.renewal.abort();
        let _ = tokio::time::timeout(Duration::from_secs(2), self.store.delete(&self.name)).await;
    }
}

impl Drop for Presence {
    fn drop(&mut self) {
        self.renewal.abort();
    }
}

impl Run {
    /// Writes the worker's note. That also proves, before it simulates, that it can write at all.
    pub async fn announce(&self, worker: &str) -> Result<Presence> {
        let (store, name) = (self.store.clone(), format!("{WORKERS}/{worker}"));
        let note = Bytes::from_static(crate::ENGINE_VERSION.as_bytes());
        store.put(&name, note.clone()).await?;
        let renew = {
            let (store, name) = (store.clone(), name.clone());
            async move {
                loop {
                    tokio::time::sleep(RENEWAL).await;
                    let _ = store.put(&name, note.clone()).await;
                }
            }
        };
        Ok(Presence { store, name, renewal: tokio::spawn(renew) })
    }

    /// Fails at once if the run cannot be written to.
    pub async fn check_writable(&self) -> Result<()> {
        let name = format!("{WORKERS}/.check");
        self.store.put(&name, Bytes::new()).await?;
        let _ = self.store.delete(&name).await;
        Ok(())
    }

    /// The workers that have not missed two renewals.
    pub(super) async fn present_workers(&self, now: SystemTime) -> Result<Vec<String>> {
        let mut notes = self.store.list(WORKERS).await?;
        notes.retain(|note| !note.name.starts_with('.') && note.modified + 3 * RENEWAL > now);
        let mut names: Vec<String> = notes.into_iter().map(|note| note.name).collect();
        names.sort();
        Ok(names)
    }
}
