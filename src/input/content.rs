//! A file's bytes: mapped or read, and unpacked.

use std::fs::File;
use std::io::{self, Read};
use std::ops::{Deref, Range};
use std::path::Path;

use flate2::bufread::GzDecoder;

use super::ReadOptions;
use super::large_file::LargeFile;
use super::limits::{LONGEST_ROW, MemoryLimit, row_too_long};
use super::mapping::Mapping;
use crate::{Error, ErrorKind, Result};

/// Below this size, reading a file is quicker than mapping it.
const SMALLEST_MAPPED: u64 = 256 << 10;
/// Bytes taken from a stream between two checks of the limits.
const STEP: usize = 1 << 20;
/// `zstd --long=31` looks back over 2^31 bytes.
const LONGEST_WINDOW_LOG: u32 = if usize::BITS == 64 { 31 } else { 30 };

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

impl Content<'_> {
    pub fn open(path: &Path, options: &ReadOptions) -> Result<Self> {
        if path.as_os_str() == "-" {
            return read_stream(io::stdin().lock(), options);
        }
        let file = File::open(path).map_err(failed)?;
        let metadata = file.metadata().map_err(failed)?;
        if metadata.is_dir() {
            return Err(failed(io::ErrorKind::IsADirectory.into())
                .with_help("name the files in it, as in folder/*.csv; only a folder of Parquet parts is read whole"));
        }
        if !metadata.is_file() || metadata.len() < SMALLEST_MAPPED {
            return read_stream(file, options);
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

    pub fn is_packed(&self) -> bool {
        self.is_gzip() || self.is_zstd()
    }

    fn is_gzip(&self) -> bool {
        self.starts_with(&[0x1f, 0x8b])
    }

    /// A stream may open with a skippable frame, as those of `pzstd` do.
    fn is_zstd(&self) -> bool {
        matches!(**self, [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..])
    }

    /// Takes off one layer of gzip or zstd.
    pub fn unpack(self, options: &ReadOptions) -> Result<Self> {
        if self.is_gzip() {
            let members = GzipMembers(GzDecoder::new(&self));
            inflate(members, |members| members.0.get_ref().len(), self.len(), options)
        } else if self.is_zstd() {
            let mut decoder = zstd::Decoder::with_buffer(&*self).map_err(failed)?;
            decoder.window_log_max(LONGEST_WINDOW_LOG).map_err(failed)?;
            inflate(decoder, |decoder| decoder.get_ref().len(), self.len(), options)
        } else {
            Ok(self)
        }
    }
}

/// The members of a gzip file, one after the other. Tapes and `dd` pad the last with zeros.
struct GzipMembers<'a>(GzDecoder<&'a [u8]>);

impl Read for GzipMembers<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.0.read(buffer)?;
            let rest = *self.0.get_ref();
            if count > 0 || buffer.is_empty() || rest.iter().all(|&byte| byte == 0) {
                return Ok(count);
            }
            self.0 = GzDecoder::new(rest);
        }
    }
}

fn failed(cause: io::Error) -> Error {
    let error = Error::new(ErrorKind::Io(cause.kind()), cause.to_string());
    match cause.kind() {
        io::ErrorKind::OutOfMemory => {
            error.with_help("streams and compressed files are held in memory; save the data as a plain file")
        }
        _ => error,
    }
}

/// Appends up to [`STEP`] bytes, and says whether more may follow.
fn read_step(stream: &mut impl Read, bytes: &mut Vec<u8>) -> io::Result<bool> {
    // `read_to_end` aborts the process if memory runs out just as the buffer is full.
    if !bytes.is_empty() {
        // Doubling would ask for up to twice the limit on memory.
        let room = STEP + 1 + bytes.len() / 4;
        if bytes.capacity() - bytes.len() <= STEP {
            bytes.try_reserve_exact(room)?;
        }
    }
    Ok(stream.take(STEP as u64).read_to_end(bytes)? == STEP)
}

fn read_stream(mut stream: impl Read, options: &ReadOptions) -> Result<Content<'static>> {
    let mut bytes = Vec::with_capacity(32 << 10);
    let mut unbroken = 0;
    while read_step(&mut stream, &mut bytes).map_err(failed)? {
        options.progress.report("reading", None)?;
        let has_line_end = memchr::memchr2(b'\n', b'\r', &bytes[bytes.len() - STEP..]).is_some();
        unbroken = if has_line_end { 0 } else { unbroken + STEP };
        // A stream may never end. JSON and the binary formats, which have no lines, show quotes or brackets early.
        if unbroken == LONGEST_ROW + STEP && memchr::memchr2(b'"', b'[', &bytes[..STEP]).is_none() {
            return Err(row_too_long());
        }
    }
    Ok(Content::Owned(bytes))
}

fn inflate<D: Read>(
    mut decoder: D,
    unread: impl Fn(&D) -> usize,
    packed: usize,
    options: &ReadOptions,
) -> Result<Content<'static>> {
    let damaged = |cause: io::Error| match cause.kind() {
        io::ErrorKind::OutOfMemory => failed(cause),
        _ => Error::data(format!("the compressed data is damaged or cut short: {cause}")),
    };
    let limit = MemoryLimit::new(options);
    let mut bytes = Vec::new();
    while read_step(&mut decoder, &mut bytes).map_err(damaged)? {
        let used = packed - unread(&decoder);
        limit.check(bytes.len())?;
        options.progress.report("unpacking", Some(used as f64 / packed as f64))?;
    }
    limit.check(bytes.len())?;
    Ok(Content::Owned(bytes))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stream_whose_row_never_ends_is_refused() {
        let endless = b"A,B,1\n".chain(io::repeat(b'x')).take(4 * LONGEST_ROW as u64);
        assert_eq!(read_stream(endless, &ReadOptions::default()).err(), Some(row_too_long()));
    }
}
