//! Input that can be read only once, and only from its start.

use std::borrow::Cow;
use std::io::{self, Read};
use std::path::Path;

use rayon::prelude::*;

use super::ReadOptions;
use super::content::{Content, failed, open_file};
use super::formats::is_json;
use super::limits::MemoryLimit;
use super::replay::{Replay, TemporaryCopy};
use super::stream::{HEAD, SNIFFED, Stream};
use super::unpack::{Reader, unpacked};
use crate::Result;
use crate::comparisons::for_terminal;
use crate::parallel::SharedJoin;

fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(super) fn is_pipe(path: &Path) -> bool {
    is_standard_input(path) || path.metadata().is_ok_and(|found| !found.is_file())
}

pub(crate) fn name_of(path: &Path) -> Cow<'_, str> {
    if is_standard_input(path) { "standard input".into() } else { path.to_string_lossy() }
}

pub(super) enum Pipe {
    /// All its bytes, which can be read again as those of a file can.
    Held(Content<'static>),
    Long(Replay),
}

impl Pipe {
    /// The pipe of each path that is one.
    pub fn open_all(paths: &[&Path], options: &ReadOptions) -> Result<Vec<Option<Self>>> {
        let count = paths.iter().filter(|path| is_pipe(path)).count();
        let open = |(number, path): (usize, &&Path)| {
            if !is_pipe(path) {
                return Ok(None);
            }
            if is_standard_input(path) && paths[..number].iter().any(|earlier| is_standard_input(earlier)) {
                return Ok(Some(Self::Held(Content::Borrowed(&[]))));
            }
            let name = name_of(path);
            let in_pipe = |error: crate::Error| error.at(for_terminal(&name));
            let input = open(path).map_err(in_pipe)?;
            if count == 1 {
                return Self::sole(&name, input, paths, options).map(Some).map_err(in_pipe);
            }
            // One writer may feed them all, and would wait for ever on a pipe that is left unread.
            let stream = Stream::new(input, None, options).map_err(in_pipe)?;
            Ok(Some(Self::Held(stream.into_content(&name)?)))
        };
        // Collected first, so that the error is that of the first faulty pipe at any thread count.
        let opened: Vec<Result<Option<Self>>> = match count {
            0 | 1 => paths.iter().enumerate().map(open).collect(),
            _ => paths.par_iter().shared_join().enumerate().map(open).collect(),
        };
        opened.into_iter().collect()
    }

    /// The only pipe among the `paths`.
    fn sole(name: &str, mut input: Reader<'static>, paths: &[&Path], options: &ReadOptions) -> Result<Self> {
        options.progress.report("reading", None)?;
        // All at once, since the allocator would keep the smaller blocks of a growing array.
        let mut start = Vec::with_capacity(HEAD);
        if input.by_ref().take(HEAD as u64).read_to_end(&mut start).map_err(failed)? < HEAD {
            return Ok(Self::Held(Content::Owned(start)));
        }
        // Any record of JSON Lines may call for reading all inputs again.
        let is_json_file =
            |path: &&Path| !is_pipe(path) && open_file(path).is_ok_and(|file| holds_json(&name_of(path), file));
        let may_be_read_again = holds_json(name, &start[..]) || paths.iter().any(is_json_file);
        let copy = may_be_read_again.then(|| TemporaryCopy::new(MemoryLimit::new(options))).flatten();
        let whole = Content::Owned(start).into_reader().chain(input);
        Ok(Self::Long(Replay::new(Box::new(whole), copy)))
    }

    pub fn size(&self) -> Option<u64> {
        match self {
            Self::Held(content) => Some(content.len() as u64),
            Self::Long(_) => None,
        }
    }

    /// Whether the next reading starts from the first byte.
    pub fn rewind(&self) -> bool {
        match self {
            Self::Held(_) => true,
            Self::Long(replay) => replay.rewind(),
        }
    }
}

/// Damaged input is left for its reader to report.
fn holds_json(name: &str, input: impl Read + Send) -> bool {
    let mut start = Vec::new();
    let read = unpacked(input).and_then(|(text, _)| text.take(SNIFFED as u64).read_to_end(&mut start));
    read.is_ok() && is_json(name, &start)
}

pub(super) fn open(path: &Path) -> Result<Reader<'static>> {
    if is_standard_input(path) {
        #[cfg(target_os = "linux")]
        widen(&io::stdin());
        return Ok(Box::new(io::stdin()));
    }
    let file = open_file(path)?;
    #[cfg(target_os = "linux")]
    widen(&file);
    Ok(Box::new(file))
}

/// With the usual 64 KiB, the writer would wait while a window is parsed.
#[cfg(target_os = "linux")]
fn widen(pipe: &impl std::os::fd::AsRawFd) {
    /// The most that Linux grants without privileges.
    const PIPE: libc::c_int = 1 << 20;
    // SAFETY: this only sets the size of a buffer in the kernel. On anything but a pipe it fails, and does no harm.
    unsafe { libc::fcntl(pipe.as_raw_fd(), libc::F_SETPIPE_SZ, PIPE) };
}
