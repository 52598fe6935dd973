//! Files mapped into memory, which another process may cut short while they are read.
//!
//! On Unix that raises SIGBUS, and signals belong to the program. So files are mapped only once the command has
//! installed its handler. In any other host they are read by position, as a `LargeFile`.

use std::fs::{File, Metadata};
use std::ops::{Deref, Range};
use std::path::Path;

use super::large_file::CUT_SHORT;
use crate::comparisons::for_terminal;
use crate::parallel::memory;
use crate::{Error, ErrorKind, Result};

/// The shortest rows take four times their text, so a file of this share of memory leaves room for them.
const SHARE_OF_MEMORY: f64 = 0.2;

/// Mapped bytes that are given back at once, since each time interrupts every thread.
const RELEASED: usize = 4 << 20;

pub(super) struct Mapping {
    // Dropped first, so that a guard never covers addresses that are in other use.
    #[cfg(unix)]
    _guard: guard::Guard,
    bytes: memmap2::Mmap,
}

impl Mapping {
    /// `None` if the file has to be read instead.
    pub fn new(file: &File) -> Option<Self> {
        if !is_safe() {
            return None;
        }
        // SAFETY: the mapping is read-only and is dropped before reading returns. It stays valid unless another process
        // changes the file meanwhile, which no program can rule out. Pages that are cut off then read as zeros.
        let bytes = unsafe { memmap2::Mmap::map(file) }.ok()?;
        Some(Self {
            #[cfg(unix)]
            _guard: guard::Guard::new(&bytes)?,
            bytes,
        })
    }

    pub fn release(&self, read: Range<usize>) {
        let [from, to] = [read.start, read.end].map(|place| place / RELEASED * RELEASED);
        if from < to && to <= self.bytes.len() {
            #[cfg(target_os = "linux")]
            // SAFETY: the mapping is shared and read-only, so a later read finds the file's same bytes again.
            let _ = unsafe { self.bytes.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, from, to - from) };
        }
    }
}

impl Deref for Mapping {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.bytes
    }
}

/// Whether a file of `length` bytes may be mapped. It would take addresses that its rows need under `ulimit -v`.
pub(super) fn suits(length: usize) -> bool {
    let is_scarce = || memory::available().is_some_and(|bytes| length as f64 > SHARE_OF_MEMORY * bytes);
    is_safe() && (length <= memory::ALWAYS_FITS || !is_scarce())
}

/// Runs `read`, and fails in its place if one of the files was cut short meanwhile.
pub(super) fn watching<T>(paths: &[&Path], read: impl FnOnce() -> Result<T>) -> Result<T> {
    let look = |path: &&Path| path.metadata().ok().filter(Metadata::is_file);
    let before: Vec<_> = paths.iter().map(look).collect();
    let faults_before = faults();
    // A parser may not expect its text to change under it.
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(read));
    for (path, before) in paths.iter().zip(before) {
        let Some((before, after)) = before.zip(look(path)) else { continue };
        let went_wrong = faults() != faults_before || outcome.is_err();
        let was_rewritten = went_wrong && after.modified().ok() != before.modified().ok();
        if after.len() < before.len() || was_rewritten {
            return Err(Error::new(ErrorKind::Io(std::io::ErrorKind::UnexpectedEof), CUT_SHORT)
                .at(for_terminal(&path.to_string_lossy()))
                .with_help("wait until the program that writes it has finished"));
        }
    }
    outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

#[cfg(unix)]
use guard::faults;
#[cfg(all(unix, any(feature = "cli", test)))]
pub(crate) use guard::install as install_guard;

/// Whether the process survives a mapped file's being cut short.
#[cfg(unix)]
pub(super) fn is_safe() -> bool {
    guard::is_installed()
}

/// Windows does not let a mapped file be cut short.
#[cfg(not(unix))]
pub(super) fn is_safe() -> bool {
    true
}

#[cfg(not(unix))]
fn faults() -> usize {
    0
}

/// Turns the SIGBUS of a page beyond a file's new end into a page of zeros.
#[cfg(unix)]
mod guard {
    use std::sync::OnceLock;
    use std::sync::atomic::AtomicUsize;
    use std::sync::atomic::Ordering::SeqCst;

    /// The files that can be mapped at a time.
    const SLOTS: usize = 4096;

    /// The first address of each mapping, and the one after its last; 0 if there is none.
    static RANGES: [[AtomicUsize; 2]; SLOTS] = [const { [const { AtomicUsize::new(0) }; 2] }; SLOTS];
    static FAULTS: AtomicUsize = AtomicUsize::new(0);
    static PREVIOUS: OnceLock<libc::sigaction> = OnceLock::new();

    pub(super) fn faults() -> usize {
        FAULTS.load(SeqCst)
    }

    pub(super) struct Guard(&'static [AtomicUsize; 2]);

    impl Guard {
        pub fn new(bytes: &[u8]) -> Option<Self> {
            let range = bytes.as_ptr_range();
            let slot = RANGES
                .iter()
                .find(|[start, _]| start.compare_exchange(0, range.start.addr(), SeqCst, SeqCst).is_ok())?;
            slot[1].store(range.end.addr(), SeqCst);
            Some(Self(slot))
        }
    }

    impl Drop for Guard {
        fn drop(&mut self) {
            self.0[1].store(0, SeqCst);
            self.0[0].store(0, SeqCst);
        }
    }

    pub(super) fn is_installed() -> bool {
        PREVIOUS.get().is_some()
    }

    /// This changes the whole process, so it is for the command line alone.
    #[cfg_attr(not(any(feature = "cli", test)), expect(dead_code))]
    pub(crate) fn install() {
        PREVIOUS.get_or_init(replace_action);
    }

    /// Returns the action that was in place.
    fn replace_action() -> libc::sigaction {
        // SAFETY: all zeros is a valid action, and the handler does only what is allowed in one.
        unsafe {
            let [mut action, mut previous]: [libc::sigaction; 2] = std::mem::zeroed();
            action.sa_sigaction = on_fault as *const () as usize;
            action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
            libc::sigaction(libc::SIGBUS, &action, &mut previous);
            previous
        }
    }

    extern "C" fn on_fault(signal: libc::c_int, info: *mut libc::siginfo_t, _: *mut libc::c_void) {
        // SAFETY: with SA_SIGINFO, the system passes a valid record.
        let address = unsafe { (*info).si_addr() }.addr();
        let ranges = RANGES.iter().map(|[start, end]| start.load(SeqCst)..end.load(SeqCst));
        if let Some(range) = ranges.into_iter().find(|range| range.start > 0 && range.contains(&address)) {
            FAULTS.fetch_add(1, SeqCst);
            let flags = libc::MAP_PRIVATE | libc::MAP_ANON | libc::MAP_FIXED;
            // SAFETY: the range is one of our mappings, which the faulting thread still borrows.
            if unsafe { libc::mmap(range.start as _, range.len(), libc::PROT_READ, flags, -1, 0) } != libc::MAP_FAILED {
                return;
            }
        }
        // SAFETY: this puts back the earlier action, or the default, which gets the signal once this handler returns.
        unsafe {
            libc::sigaction(signal, &PREVIOUS.get().copied().unwrap_or(std::mem::zeroed()), std::ptr::null_mut());
            libc::raise(signal);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn released_bytes_can_be_read_again() {
        let bytes: Vec<u8> = (0..2 * RELEASED + 5).map(|place| (place % 251) as u8).collect();
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, &bytes).unwrap();
        #[cfg(unix)]
        install_guard();
        let mapping = Mapping::new(file.as_file()).unwrap();
        for read in [0..7, 7..RELEASED + 1, 0..bytes.len()] {
            mapping.release(read);
            assert!(*mapping == *bytes);
        }
    }

    #[test]
    #[cfg(unix)]
    fn a_mapped_file_that_is_cut_short_reads_as_zeros_and_fails() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, vec![1; RELEASED]).unwrap();
        install_guard();
        let read = watching(&[file.path()], || {
            let mapping = Mapping::new(file.as_file()).unwrap();
            file.as_file().set_len(100).unwrap();
            assert_eq!(mapping[RELEASED - 1], 0);
            Ok(())
        });
        assert!(read.unwrap_err().message().ends_with(CUT_SHORT));
    }
}
