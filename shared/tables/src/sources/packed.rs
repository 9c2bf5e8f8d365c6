//! A file's bytes, which may be compressed by gzip or Zstandard.

use std::fs::File;
use std::io::{BufReader, Cursor, Read};

use bytes::Bytes;

use super::{Fault, Input, refuse, too_large};
use crate::MAX_HELD_BYTES;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Codec {
    Gzip,
    Zstandard,
}

/// The bytes of a file as they are once it is unpacked.
pub(crate) struct Unpacked {
    input: Input,
    codec: Option<Codec>,
    pub(super) size: u64,
}

fn codec_of(start: &[u8]) -> Option<Codec> {
    match start {
        [0x1f, 0x8b, ..] => Some(Codec::Gzip),
        // The second is a frame to be skipped, with which parallel compressors begin.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            Some(Codec::Zstandard)
        }
        _ => None,
    }
}

pub(super) fn unpacks_too_far<T>() -> Result<T, Fault> {
    refuse(format!("it unpacks to more than {} MiB", MAX_HELD_BYTES >> 20))
}

impl Unpacked {
    /// A compressed file is unpacked once here, without being kept, to find its size and any damage.
    pub(super) fn new(input: Input) -> Result<Unpacked, Fault> {
        let (size, is_pipe) = match &input {
            Input::File(path) => path.metadata().map(|file| (file.len(), !file.is_file()))?,
            Input::Bytes(bytes) => (bytes.len() as u64, false),
        };
        let mut file = Unpacked { input, codec: None, size };
        if is_pipe {
            // A pipe can be read only once.
            return Unpacked::new(Input::Bytes(file.whole()?));
        }
        file.codec = codec_of(&file.start(4)?);
        if file.codec.is_some() {
            let mut allowed = file.reader()?.take(MAX_HELD_BYTES + 1);
            file.size = std::io::copy(&mut allowed, &mut std::io::sink())?;
            if file.size > MAX_HELD_BYTES {
                return unpacks_too_far();
            } else if codec_of(&file.start(4)?).is_some() {
                return refuse("it is compressed twice; unpack it first");
            }
        }
        Ok(file)
    }

    pub(super) fn reader(&self) -> std::io::Result<Box<dyn Read>> {
        let raw: Box<dyn Read> = match &self.input {
            Input::File(path) => Box::new(File::open(path)?),
            Input::Bytes(bytes) => Box::new(Cursor::new(bytes.clone())),
        };
        Ok(match self.codec {
            None => raw,
            Some(Codec::Gzip) => {
                Box::new(flate2::bufread::MultiGzDecoder::new(BufReader::new(raw)))
            }
            Some(Codec::Zstandard) => Box::new(zstd::Decoder::new(raw)?),
        })
    }

    /// Its first bytes, up to this many.
    pub(super) fn start(&self, length: u64) -> std::io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.reader()?.take(length).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    pub(super) fn whole(&self) -> Result<Bytes, Fault> {
        match &self.input {
            _ if self.size > MAX_HELD_BYTES => too_large(),
            Input::Bytes(bytes) if self.codec.is_none() => Ok(bytes.clone()),
            _ => match self.start(MAX_HELD_BYTES + 1)? {
                bytes if bytes.len() as u64 > MAX_HELD_BYTES => too_large(),
                bytes => Ok(bytes.into()),
            },
        }
    }

    /// The same bytes for a reader that seeks, which a compressed stream cannot do.
    pub(super) fn seekable(self) -> Result<Input, Fault> {
        Ok(if self.codec.is_some() { Input::Bytes(self.whole()?) } else { self.input })
    }

    /// Words to put before the name of the file's kind.
    pub(super) fn describe(&self) -> &'static str {
        match self.codec {
            None => "",
            Some(Codec::Gzip) => "gzip of ",
            Some(Codec::Zstandard) => "Zstandard of ",
        }
    }
}
