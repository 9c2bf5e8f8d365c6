//! Reads and writes the files under one location, and rides out faults that pass.

use std::io::ErrorKind;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use bytes::Bytes;
use futures::TryStreamExt;
use object_store::local::LocalFileSystem;
use object_store::path::Path;
use object_store::{ObjectStore, ObjectStoreExt, PutMode};

use crate::cloud::{self, Unbuilt, redacted};
use crate::{Access, Error, Location, Result};

/// Where a folder's table files are written before they are moved into place.
const STAGING: &str = "staging";
const FIRST_PAUSE: Duration = Duration::from_millis(20);
const LONGEST_PAUSE: Duration = Duration::from_secs(15);

/// Opens the store at a location. Tests use it to put a faulty store in the way.
pub type Connect = Arc<dyn Fn(&Location) -> Result<Store> + Send + Sync>;

#[derive(Debug, Clone)]
pub struct Store {
    objects: Arc<dyn ObjectStore>,
    prefix: Path,
    location: Location,
    patience: Duration,
    /// A folder that does not count against the location being empty.
    neighbour: &'static str,
}

/// A file in a listing.
pub(crate) struct Entry {
    /// Within the folder listed.
    pub(crate) name: String,
    pub(crate) modified: SystemTime,
    pub(crate) size: u64,
}

impl Store {
    /// Touches nothing yet: a folder is created by the first write.
    pub fn open(location: &Location, access: Access) -> Result<Store> {
        let (objects, prefix): (Arc<dyn ObjectStore>, Path) = match location {
            Location::Folder(folder) => {
                (Arc::new(LocalFileSystem::new().with_fsync(true)), folder_prefix(folder)?)
            }
            Location::Bucket { cloud, bucket, prefix } => {
                let client = cloud::client(*cloud, bucket, access).map_err(|unbuilt| {
                    Error::Refused(match unbuilt {
                        Unbuilt::NoCredentials(names) => format!(
                            "there are no credentials for {location}; set {names}, or pass \
                             --instance-credentials to use the identity of this machine or pod"
                        ),
                        Unbuilt::Misconfigured(error) => {
                            format!("cannot use {location}: {}", redacted(&error.to_string()))
                        }
                    })
                })?;
                (client, prefix.clone())
            }
        };
        Ok(Store {
            objects,
            prefix,
            location: location.clone(),
            patience: access.patience,
            neighbour: "",
        })
    }

    /// The same store, reached through whatever `wrap` puts around its client.
    pub fn wrapped(self, wrap: impl FnOnce(Arc<dyn ObjectStore>) -> Arc<dyn ObjectStore>) -> Store {
        Store { objects: wrap(self.objects), ..self }
    }

    pub(crate) fn beside(&self, neighbour: &'static str) -> Store {
        Store { neighbour, ..self.clone() }
    }

    pub(crate) fn below(&self, folders: &[&str]) -> Result<Store> {
        let name = folders.join("/");
        Ok(Store {
            prefix: self.path(&name),
            location: Location::parse(&self.place(&name))?,
            ..self.beside("")
        })
    }

    pub fn location(&self) -> &Location {
        &self.location
    }

    pub(crate) fn place(&self, name: &str) -> String {
        format!("{}/{name}", self.location.to_string().trim_end_matches('/'))
    }

    /// Each part is escaped, so no name can lead out of the prefix.
    fn path(&self, name: &str) -> Path {
        name.split('/').filter(|part| !part.is_empty()).fold(self.prefix.clone(), Path::join)
    }

    /// Repeats `attempt` while it fails in a way that may pass. Every attempt must be safe to
    /// repeat, since a write that reports failure may still have happened.
    async fn persist<T, F: Future<Output = object_store::Result<T>>>(
        &self,
        action: &'static str,
        name: &str,
        attempt: impl Fn() -> F,
    ) -> Result<T> {
        let (start, mut pause) = (Instant::now(), FIRST_PAUSE);
        loop {
            let error = match attempt().await {
                Ok(done) => return Ok(done),
                Err(error) => error,
            };
            let (place, cause) = (self.place(name), cause_of(&error));
            // Another process that has just finished the run may be clearing its temporary folders.
            let is_race = io_kind(&error) == Some(ErrorKind::NotFound) && pause < 16 * FIRST_PAUSE;
            if !is_race && (!may_pass(&error) || start.elapsed() >= self.patience) {
                return Err(Error::Unavailable { action, place, cause });
            }
            tracing::warn!("cannot {action} {place} yet, and will try again: {cause}");
            tokio::time::sleep(pause.mul_f64(rand::random_range(0.5..1.0))).await;
            pause = LONGEST_PAUSE.min(2 * pause);
        }
    }

    /// `None` if there is no such file.
    pub(crate) async fn get(&self, name: &str) -> Result<Option<Bytes>> {
        let path = self.path(name);
        self.persist("read", name, || read(&*self.objects, &path)).await
    }

    /// Readers see the old file or the new one, never a part.
    pub(crate) async fn put(&self, name: &str, bytes: Bytes) -> Result<()> {
        let path = self.path(name);
        self.persist("write", name, || self.objects.put(&path, bytes.clone().into()))
            .await
            .map(drop)
    }

    /// Like [`Store::put`], but a crash leaves nothing beside the file for a BI tool to trip on.
    pub(crate) async fn put_table_file(&self, name: &str, bytes: Bytes) -> Result<()> {
        if !matches!(self.location, Location::Folder(_)) {
            return self.put(name, bytes).await;
        }
        let path = self.path(name);
        let stage = || async {
            let staged = self.path(&format!("{STAGING}/{:032x}", rand::random::<u128>()));
            self.objects.put(&staged, bytes.clone().into()).await?;
            self.objects.rename(&staged, &path).await
        };
        self.persist("write", name, stage).await
    }

    /// Writes the file unless it exists, and returns what it then holds.
    pub(crate) async fn create(&self, name: &str, bytes: Bytes) -> Result<Bytes> {
        let path = self.path(name);
        let attempt = || async {
            match self.objects.put_opts(&path, bytes.clone().into(), PutMode::Create.into()).await {
                Err(conflict @ object_store::Error::AlreadyExists { .. }) => {
                    // S3 also reports a conflict with a write that is still in flight.
                    read(&*self.objects, &path).await?.ok_or(conflict)
                }
                result => result.map(|_| bytes.clone()),
            }
        };
        self.persist("write", name, attempt).await
    }

    pub(crate) async fn delete(&self, name: &str) -> Result<()> {
        let path = self.path(name);
        let attempt = || async {
            match self.objects.delete(&path).await {
                Err(object_store::Error::NotFound { .. }) => Ok(()),
                result => result,
            }
        };
        self.persist("delete", name, attempt).await
    }

    /// Every file below `folder`, in no set order.
    pub(crate) async fn list(&self, folder: &str) -> Result<Vec<Entry>> {
        let path = self.path(folder);
        let entry = |file: object_store::ObjectMeta| Entry {
            name: file.location.as_ref()[path.as_ref().len()..].trim_start_matches('/').to_owned(),
            modified: file.last_modified.into(),
            size: file.size,
        };
        self.persist("list", folder, || self.objects.list(Some(&path)).map_ok(entry).try_collect())
            .await
    }

    /// Something at the top of the location, other than what file systems put there themselves.
    pub(crate) async fn any_entry(&self) -> Result<Option<String>> {
        let top = self
            .persist("list", "", || self.objects.list_with_delimiter(Some(&self.prefix)))
            .await?;
        let paths = top.objects.iter().map(|file| &file.location).chain(&top.common_prefixes);
        let mut names = paths.filter(|path| **path != self.prefix).filter_map(Path::filename);
        Ok(names
            .find(|name| !name.starts_with('.') && !["lost+found", self.neighbour].contains(name))
            .map(str::to_owned))
    }

    /// Removes a folder of temporary files, as far as it can: they do no harm.
    pub(crate) async fn clear(&self, folder: &str) {
        if let Location::Folder(root) = &self.location {
            let _ = std::fs::remove_dir_all(root.join(folder));
            return;
        }
        for entry in self.list(folder).await.unwrap_or_default() {
            if self.delete(&format!("{folder}/{}", entry.name)).await.is_err() {
                return;
            }
        }
    }

    pub(crate) async fn clear_staging(&self) {
        if matches!(self.location, Location::Folder(_)) {
            self.clear(STAGING).await;
        }
    }
}

/// Resolves links and `..` in the part of the path that exists.
fn folder_prefix(folder: &std::path::Path) -> Result<Path> {
    let refuse = |cause: &dyn std::fmt::Display| {
        Error::Refused(format!("{} cannot hold a run: {cause}", folder.display()))
    };
    let existing = folder.ancestors().find(|path| path.exists()).unwrap_or(folder);
    if !existing.is_dir() {
        return Err(refuse(&format!("{} is a file, not a folder", existing.display())));
    }
    let rest = folder.strip_prefix(existing).map_err(|error| refuse(&error))?;
    let resolved = existing.canonicalize().map_err(|error| refuse(&error))?.join(rest);
    Path::from_absolute_path(resolved).map_err(|error| refuse(&error))
}

async fn read(objects: &dyn ObjectStore, path: &Path) -> object_store::Result<Option<Bytes>> {
    match objects.get(path).await {
        Ok(file) => file.bytes().await.map(Some),
        Err(object_store::Error::NotFound { .. }) => Ok(None),
        Err(error) => Err(error),
    }
}

fn sources(
    error: &object_store::Error,
) -> impl Iterator<Item = &(dyn std::error::Error + 'static)> {
    std::iter::successors(Some(error as &dyn std::error::Error), |error| error.source())
}

fn io_kind(error: &object_store::Error) -> Option<ErrorKind> {
    sources(error).find_map(|source| source.downcast_ref::<std::io::Error>()).map(|io| io.kind())
}

fn may_pass(error: &object_store::Error) -> bool {
    let text = error.to_string();
    match error {
        object_store::Error::Generic { store: "LocalFileSystem", .. } => matches!(
            io_kind(error),
            Some(ErrorKind::TimedOut | ErrorKind::Interrupted | ErrorKind::StaleNetworkFileHandle)
        ),
        // The clients keep the status code only in their message.
        object_store::Error::Generic { .. } => {
            let lasting = [400, 401, 403, 404, 405, 501, 507];
            let is_lasting =
                lasting.iter().any(|code| text.contains(&format!("status code: {code}")))
                    || text.contains("redirect")
                    || text.contains("builder error");
            !is_lasting || text.contains("RequestTimeout")
        }
        object_store::Error::AlreadyExists { .. } => io_kind(error).is_none(),
        _ => false,
    }
}

fn cause_of(error: &object_store::Error) -> String {
    if matches!(io_kind(error), Some(ErrorKind::StorageFull | ErrorKind::QuotaExceeded)) {
        return "the disk is full; make room and give the same command again to go on".into();
    }
    let (mut text, root) = (error.to_string(), sources(error).last().map(ToString::to_string));
    if text.contains("builder error") {
        text += " (an http:// endpoint needs AWS_ALLOW_HTTP=true, or its like for the cloud)";
    } else if let Some(root) = root.filter(|root| !text.contains(root)) {
        text = format!("{text}: {root}");
    }
    redacted(&text)
}
