//! A file's bytes, all at hand: mapped or read.

use std::fs::File;
use std::io::{self, Read};
use std::ops::{Deref, Range};
use std::path::Path;

use super::ReadOptions;
use super::large_file::LargeFile;
use super::mapping::Mapping;
use crate::{Error, ErrorKind, Result};

/// Below this size, reading a file is quicker than mapping it.
const SMALLEST_MAPPED: u64 = 256 << 10;

pub(super) enum Content<'a> {
    Borrowed(&'a [u8]),
    Owned(Vec<u8>),
    Mapped(Mapping),
}

impl Deref for Content<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Borrowed(bytes) => bytes,
            Self::Owned(bytes) => bytes,
            Self::Mapped(bytes) => bytes,
        }
    }
}

impl<'a> Content<'a> {
    /// The `file` must be a regular one.
    pub fn of_file(mut file: File, options: &ReadOptions) -> Result<Self> {
        if file.metadata().map_err(failed)?.len() < SMALLEST_MAPPED {
            let mut bytes = Vec::new();
            return file.read_to_end(&mut bytes).map(|_| Self::Owned(bytes)).map_err(failed);
        }
        if let Some(mapping) = Mapping::new(&file) {
            return Ok(Self::Mapped(mapping));
        }
        options.progress.report("reading", None)?;
        LargeFile::new(file).and_then(|file| file.read_all()).map(Self::Owned).map_err(failed)
    }

    /// Says that a pass over a mapped file is done with `read`, so that the file never counts as resident all at once.
    /// The bytes stay readable.
    pub fn release(&self, read: Range<usize>) {
        if let Self::Mapped(mapping) = self {
            mapping.release(read);
        }
    }

    pub fn into_reader(self) -> impl Read + Send + 'a {
        ContentReader { content: self, position: 0 }
    }
}

struct ContentReader<'a> {
    content: Content<'a>,
    position: usize,
}

impl Read for ContentReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = (&self.content[self.position..]).read(buffer)?;
        self.content.release(self.position..self.position + count);
        self.position += count;
        // A long stream may follow, which needs the memory.
        if self.position == self.content.len() {
            self.content = Content::Borrowed(&[]);
            self.position = 0;
        }
        Ok(count)
    }
}

pub(super) fn open_file(path: &Path) -> Result<File> {
    let file = File::open(path).map_err(failed)?;
    if file.metadata().map_err(failed)?.is_dir() {
        return Err(failed(io::ErrorKind::IsADirectory.into())
            .with_help("name the files in it, as in folder/*.csv; only a folder of Parquet parts is read whole"));
    }
    Ok(file)
}

pub(super) fn failed(cause: io::Error) -> Error {
    let error = Error::new(ErrorKind::Io(cause.kind()), cause.to_string());
    match cause.kind() {
        io::ErrorKind::OutOfMemory => error.with_help("this format is held whole; save the data as CSV in UTF-8"),
        _ => error,
    }
}
