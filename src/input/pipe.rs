//! Input that can be read only once, and only from its start.

use std::io::{self, Read};
use std::path::Path;

use super::ReadOptions;
use super::content::{Content, failed, open_file};
use super::formats::is_json;
use super::stream::{HEAD, Stream};
use super::unpack::Reader;
use crate::Result;

/// Any record of JSON Lines may call for reading them again, so more of them are held. This much is given back before
/// a long log reaches its peak.
const HELD_JSON: usize = 16 << 20;

pub(super) fn is_pipe(path: &Path) -> bool {
    path.as_os_str() == "-" || path.metadata().is_ok_and(|found| !found.is_file())
}

pub(super) enum Pipe {
    /// All its bytes, which can be read again as those of a file can.
    Short(Vec<u8>),
    Long(Stream<'static>),
}

impl Pipe {
    pub fn new(name: &str, path: &Path, options: &ReadOptions) -> Result<Self> {
        let mut input = open(path)?;
        let mut start = Vec::new();
        let mut held = HEAD;
        while start.len() < held {
            options.progress.report("reading", None)?;
            // All at once, since the allocator would keep the smaller blocks of a growing array.
            start.reserve_exact(held - start.len());
            if input.by_ref().take(HEAD as u64).read_to_end(&mut start).map_err(failed)? < HEAD {
                return Ok(Self::Short(start));
            }
            if is_json(name, &start[..HEAD]) {
                held = HELD_JSON;
            }
        }
        let whole = Content::Owned(start).into_reader().chain(input);
        Stream::new(whole, None, options).map(Self::Long)
    }
}

pub(super) fn open(path: &Path) -> Result<Reader<'static>> {
    if path.as_os_str() == "-" {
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
