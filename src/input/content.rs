//! A file's bytes: mapped or read, and unpacked.

use std::fs::File;
use std::io::{self, Read};
use std::ops::{Deref, Range};
use std::path::Path;

use super::limits::{LONGEST_ROW, check_expansion, row_too_long};
use crate::{Error, ErrorKind, Progress, Result};

/// Below this size, reading a file is quicker than mapping it.
const SMALLEST_MAPPED: u64 = 256 << 10;
/// Bytes taken from a stream between two checks of the limits.
const STEP: usize = 1 << 20;
/// Mapped bytes that are given back at once, since each time interrupts every thread.
const RELEASED: usize = 4 << 20;

pub(super) enum Content<'a> {
    Borrowed(&'a [u8]),
    Owned(Vec<u8>),
    Mapped(memmap2::Mmap),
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
    pub fn open(path: &Path, progress: &Progress) -> Result<Self> {
        if path.as_os_str() == "-" {
            return read_stream(io::stdin().lock(), progress);
        }
        let file = File::open(path).map_err(failed)?;
        let metadata = file.metadata().map_err(failed)?;
        if metadata.is_dir() {
            return Err(
                failed(io::ErrorKind::IsADirectory.into()).with_help("name the files in it, as in folder/*.csv")
            );
        }
        if metadata.is_file() && metadata.len() >= SMALLEST_MAPPED {
            // SAFETY: the mapping is read-only and is dropped before reading returns. It stays valid unless another
            // process changes the file meanwhile, which no program can rule out and the documentation forbids.
            if let Ok(mapped) = unsafe { memmap2::Mmap::map(&file) } {
                return Ok(Self::Mapped(mapped));
            }
        }
        read_stream(file, progress)
    }

    /// Says that a pass over a mapped file is done with `read`, so that the file never counts as resident all at once.
    /// The bytes stay readable.
    pub fn release(&self, read: Range<usize>) {
        let [from, to] = [read.start, read.end].map(|place| place / RELEASED * RELEASED);
        match self {
            #[cfg(target_os = "linux")]
            Self::Mapped(mapped) if from < to && to <= mapped.len() => {
                // SAFETY: the mapping is shared and read-only, so a later read finds the file's same bytes again.
                let _ = unsafe { mapped.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, from, to - from) };
            }
            _ => _ = (from, to),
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
    pub fn unpack(self, progress: &Progress) -> Result<Self> {
        if self.is_gzip() {
            inflate(
                flate2::bufread::MultiGzDecoder::new(&*self),
                |decoder| decoder.get_ref().len(),
                self.len(),
                progress,
            )
        } else if self.is_zstd() {
            let decoder = zstd::Decoder::with_buffer(&*self).map_err(failed)?;
            inflate(decoder, |decoder| decoder.get_ref().len(), self.len(), progress)
        } else {
            Ok(self)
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
        bytes.try_reserve(STEP + 1)?;
    }
    Ok(stream.take(STEP as u64).read_to_end(bytes)? == STEP)
}

fn read_stream(mut stream: impl Read, progress: &Progress) -> Result<Content<'static>> {
    let mut bytes = Vec::with_capacity(32 << 10);
    let mut unbroken = 0;
    while read_step(&mut stream, &mut bytes).map_err(failed)? {
        progress.report("reading", None)?;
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
    progress: &Progress,
) -> Result<Content<'static>> {
    let damaged = |cause: io::Error| match cause.kind() {
        io::ErrorKind::OutOfMemory => failed(cause),
        _ => Error::data(format!("the compressed data is damaged or cut short: {cause}")),
    };
    let mut bytes = Vec::new();
    while read_step(&mut decoder, &mut bytes).map_err(damaged)? {
        let used = packed - unread(&decoder);
        check_expansion(used, bytes.len())?;
        progress.report("unpacking", Some(used as f64 / packed as f64))?;
    }
    Ok(Content::Owned(bytes))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn released_bytes_can_be_read_again() {
        let bytes: Vec<u8> = (0..2 * RELEASED + 5).map(|place| (place % 251) as u8).collect();
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, &bytes).unwrap();
        let content = Content::open(file.path(), &Progress::default()).unwrap();
        assert!(matches!(content, Content::Mapped(_)));
        for read in [0..7, 7..RELEASED + 1, 0..bytes.len()] {
            content.release(read);
            assert!(*content == *bytes);
        }
    }

    #[test]
    fn a_stream_whose_row_never_ends_is_refused() {
        let endless = b"A,B,1\n".chain(io::repeat(b'x')).take(4 * LONGEST_ROW as u64);
        assert_eq!(read_stream(endless, &Progress::default()).err(), Some(row_too_long()));
    }
}
