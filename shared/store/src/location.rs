//! Where a run is: a folder, or a prefix in a bucket.

use std::fmt;
use std::path::PathBuf;

use object_store::path::Path;

use crate::{Error, Result};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Location {
    /// Absolute, so that it means the same to every process.
    Folder(PathBuf),
    Bucket {
        cloud: Cloud,
        bucket: String,
        prefix: Path,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cloud {
    Amazon,
    Google,
    Azure,
}

impl Cloud {
    fn scheme(self) -> &'static str {
        match self {
            Self::Amazon => "s3",
            Self::Google => "gs",
            Self::Azure => "az",
        }
    }
}

impl Location {
    /// Reads a folder's path, or a `file://`, `s3://`, `gs://` or `az://` URL.
    pub fn parse(text: &str) -> Result<Location> {
        let refuse = |message: &str| Error::Refused(message.to_owned());
        let Some((scheme, rest)) = text.split_once("://") else {
            let folder = std::path::absolute(text);
            return folder.map(Self::Folder).map_err(|_| refuse("the run's folder has no name"));
        };
        // The URL goes to workers and into logs. The message leaves it out for the same reason.
        let (bucket, prefix) = rest.split_once('/').unwrap_or((rest, ""));
        if bucket.contains('@') || rest.contains(['?', '#']) {
            return Err(refuse(
                "a run's URL cannot hold credentials or a query; give credentials in the environment",
            ));
        }
        if scheme.eq_ignore_ascii_case("file") {
            let folder = url::Url::parse(text).ok().and_then(|url| url.to_file_path().ok());
            return folder
                .map(Self::Folder)
                .ok_or_else(|| refuse(&format!("{text} names no folder")));
        }
        let mut clouds = [Cloud::Amazon, Cloud::Google, Cloud::Azure].into_iter();
        let cloud =
            clouds.find(|cloud| cloud.scheme().eq_ignore_ascii_case(scheme)).ok_or_else(|| {
                refuse(&format!(
                    "`{scheme}://` is not a store; use a folder, s3://, gs:// or az://"
                ))
            })?;
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-._".contains(c);
        if !bucket.starts_with(|c: char| c.is_ascii_alphanumeric()) || !bucket.chars().all(is_plain)
        {
            return Err(refuse(&format!("`{bucket}` is not the name of a bucket")));
        }
        let prefix = Path::parse(prefix).map_err(|error| refuse(&format!("{text}: {error}")))?;
        Ok(Self::Bucket { cloud, bucket: bucket.to_owned(), prefix })
    }
}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Folder(folder) => write!(formatter, "{}", folder.display()),
            Self::Bucket { cloud, bucket, prefix } => {
                let slash = if prefix.as_ref().is_empty() { "" } else { "/" };
                write!(formatter, "{}://{bucket}{slash}{prefix}", cloud.scheme())
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_location_reads_back_from_its_text() {
        for text in ["s3://bucket/night runs/q4", "gs://b", "az://container/a/b", "/data/a b/%41"] {
            assert_eq!(Location::parse(text).unwrap().to_string(), text);
        }
        assert_eq!(Location::parse("S3://b/run/").unwrap().to_string(), "s3://b/run");
        assert_eq!(Location::parse("file:///data/a%20b").unwrap().to_string(), "/data/a b");
    }

    #[test]
    fn credentials_and_escapes_are_refused_without_being_repeated() {
        for text in ["s3://key:hunter2@bucket/run", "az://c/run?sig=hunter2"] {
            assert!(!Location::parse(text).unwrap_err().to_string().contains("hunter2"));
        }
        for text in ["s3://bucket/run/../other", "s3:///run", "s3://../x", "ftp://host/run", ""] {
            assert!(Location::parse(text).is_err(), "{text}");
        }
    }
}
