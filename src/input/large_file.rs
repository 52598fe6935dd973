//! A file that is read by position, where a mapping could kill the process if the file were cut short.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;

use rayon::prelude::*;

use crate::parallel::SharedJoin;
use crate::parallel::pages;
use crate::{Error, ErrorKind, Result};

/// The bytes that one task reads. They fill a huge page, so that two threads seldom wait for the same one.
const TASK: usize = 2 << 20;

pub(super) struct LargeFile {
    file: File,
    /// As it was when the file was opened.
    len: usize,
    first_failure: OnceLock<Error>,
}

impl LargeFile {
    /// `None` unless the path is that of a regular file with at least `least` bytes, which can be opened.
    pub fn open(path: &Path, least: usize) -> Option<Self> {
        // Asked first, since opening a named pipe would disturb its writer.
        let metadata = path.metadata().ok()?;
        if path.as_os_str() == "-" || !metadata.is_file() || metadata.len() < least as u64 {
            return None;
        }
        Self::new(File::open(path).ok()?).ok()
    }

    pub fn new(file: File) -> io::Result<Self> {
        let len = usize::try_from(file.metadata()?.len()).map_err(|_| io::ErrorKind::OutOfMemory)?;
        Ok(Self { file, len, first_failure: OnceLock::new() })
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The whole file, read on all threads.
    pub fn read_all(&self) -> io::Result<Vec<u8>> {
        let mut bytes = pages::try_zeroed(self.len).ok_or(io::ErrorKind::OutOfMemory)?;
        let read_part = |(task, part): (usize, &mut [u8])| read_at(&self.file, task * TASK, part);
        match self.len {
            ..=TASK => read_part((0, &mut bytes))?,
            _ => bytes.par_chunks_mut(TASK).enumerate().shared_join().try_for_each(read_part)?,
        }
        Ok(bytes)
    }

    /// If the bytes cannot be read, blank lines stand in for them, and [`check`](Self::check) fails from then on.
    pub fn read(&self, range: Range<usize>) -> Vec<u8> {
        let mut bytes = vec![0; range.len()];
        if let Err(cause) = read_at(&self.file, range.start, &mut bytes) {
            self.first_failure.get_or_init(|| Error::new(ErrorKind::Io(cause.kind()), cause.to_string()));
            bytes.fill(b'\n');
        }
        bytes
    }

    pub fn check(&self) -> Result<()> {
        self.first_failure.get().map_or(Ok(()), |failure| Err(failure.clone()))
    }
}

fn read_at(file: &File, start: usize, bytes: &mut [u8]) -> io::Result<()> {
    read_exact_at(file, start as u64, bytes).map_err(|cause| match cause.kind() {
        kind @ io::ErrorKind::UnexpectedEof => io::Error::new(kind, CUT_SHORT),
        _ => cause,
    })
}

pub(super) const CUT_SHORT: &str = "the file was cut short while it was read";

#[cfg(unix)]
fn read_exact_at(file: &File, start: u64, bytes: &mut [u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, bytes, start)
}

/// Other systems map their files, and come here only if that fails.
#[cfg(not(unix))]
fn read_exact_at(mut file: &File, start: u64, bytes: &mut [u8]) -> io::Result<()> {
    use std::io::{Read, Seek, SeekFrom};
    static POSITION: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _turn = POSITION.lock();
    file.seek(SeekFrom::Start(start))?;
    file.read_exact(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_read_whole_or_in_part_until_it_is_cut_short() {
        let bytes: Vec<u8> = (0..2 * TASK + 5).map(|place| (place % 251) as u8).collect();
        let written = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&written, &bytes).unwrap();
        let file = LargeFile::open(written.path(), TASK).unwrap();
        assert!(file.read_all().unwrap() == bytes);
        assert_eq!((file.read(250..253), file.check()), (vec![250, 0, 1], Ok(())));

        written.as_file().set_len(251).unwrap();
        assert_eq!(file.read_all().unwrap_err().to_string(), CUT_SHORT);
        assert_eq!(file.read(250..253), b"\n\n\n");
        assert_eq!(file.check().unwrap_err().message(), CUT_SHORT);
    }
}
