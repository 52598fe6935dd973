//! A pipe, a compressed file or a log that has to be converted, read one window of whole lines at a time.

use std::fs::File;
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::ReadOptions;
use super::content::{Content, failed};
use super::gather::Stop;
use super::limits::{LONGEST_ROW, MemoryLimit, row_too_long};
use super::unpack::{Reader, unpacked};
use crate::comparisons::for_terminal;
use crate::diagnostics::Message;
use crate::{Error, Progress, Result};

/// The start of a stream, by which its format is told. It nearly always holds the first records.
pub(super) const HEAD: usize = 2 << 20;
/// The bytes that tell whether an input has to be unpacked or converted, before it is opened.
pub(super) const SNIFFED: usize = 64 << 10;

/// A window has this much for each thread: a few pieces each, and little enough to stay in the shared cache.
const WINDOW_A_THREAD: usize = 1 << 20;
/// One thread unpacks for all, and cannot feed more than so many.
const MOST_THREADS: usize = 8;

/// Delimited text in windows of whole lines, as a stream holds it or as another format is converted to it.
pub(super) trait Windows: Send {
    /// `None` at the end. Other threads are called on only if `in_parallel`, since they may be waiting for this one.
    fn next(&mut self, in_parallel: bool) -> std::result::Result<Option<Vec<u8>>, Stop>;

    /// The stream that the windows come from.
    fn stream(&mut self) -> &mut dyn Source;

    /// Columns that the first window's header lacks, spelled as its continuation.
    fn late_columns(&self) -> Vec<u8> {
        Vec::new()
    }

    /// What the conversion had to assume.
    fn notices(&self) -> Vec<Message> {
        Vec::new()
    }
}

/// What a reader of windows may ask of their stream.
pub(super) trait Source {
    /// Unpacks the next window before it is asked for.
    fn read_ahead(&mut self);

    /// The share of the input that the windows so far have used, if its size is known.
    fn done(&self) -> Option<f64>;

    /// The limit on what is held of the input at a time.
    fn limit(&self) -> MemoryLimit;

    fn is_packed(&self) -> bool;
}

pub(super) struct Stream<'a> {
    reader: Reader<'a>,
    is_packed: bool,
    /// The bytes taken from the input before unpacking, and all that it has.
    taken: Arc<AtomicU64>,
    size: Option<u64>,
    /// Unpacked, and not handed out yet.
    pending: Vec<u8>,
    handed_out: u64,
    /// Present once nothing more can be read.
    end: Option<Result<()>>,
    window: usize,
    /// Whether a line is a row, and so cannot be longer than one.
    pub has_rows: bool,
    limit: MemoryLimit,
    progress: Progress,
}

impl<'a> Stream<'a> {
    /// The `file` must be a regular one.
    pub fn of_file(file: File, options: &ReadOptions) -> Result<Self> {
        let size = file.metadata().map_err(failed)?.len();
        Self::new(file, Some(size), options)
    }

    pub fn of_content(content: Content<'a>, options: &ReadOptions) -> Result<Self> {
        let size = content.len() as u64;
        Self::new(content.into_reader(), Some(size), options)
    }

    pub fn new(input: impl Read + Send + 'a, size: Option<u64>, options: &ReadOptions) -> Result<Self> {
        let taken = Arc::new(AtomicU64::new(0));
        let (reader, is_packed) = unpacked(Counted { input, taken: taken.clone() }).map_err(failed)?;
        let usual_window = WINDOW_A_THREAD * rayon::current_num_threads().clamp(2, MOST_THREADS);
        let largest_window = options.max_memory.map_or(usize::MAX, |limit| limit.max(HEAD) / 2);
        Ok(Self {
            reader,
            is_packed,
            taken,
            size,
            pending: Vec::new(),
            handed_out: 0,
            end: None,
            window: options.window.unwrap_or(usual_window.min(largest_window)),
            has_rows: false,
            limit: if is_packed { MemoryLimit::new(options) } else { MemoryLimit::default() },
            progress: options.progress.clone(),
        })
    }

    /// The first [`HEAD`] bytes, or all if there are fewer.
    pub fn head(&mut self, file: &str) -> Result<&[u8]> {
        self.fill(HEAD);
        self.check(file)?;
        Ok(&self.pending)
    }

    /// All bytes, for a format that cannot be read in windows.
    pub fn into_content(mut self, file: &str) -> Result<Content<'static>> {
        while self.end.is_none() {
            self.fill(self.pending.len() + HEAD);
        }
        self.check(file)?;
        Ok(Content::Owned(self.pending))
    }

    /// For a stream that has handed out nothing yet.
    fn check(&self, file: &str) -> Result<()> {
        let Some(Err(error)) = &self.end else { return Ok(()) };
        let line = 1 + memchr::memchr_iter(b'\n', &self.pending).count();
        Err(error.clone().at(format_args!("{}:{line}", for_terminal(file))))
    }

    /// Reads until `length` bytes are pending, or the stream ends.
    fn fill(&mut self, length: usize) {
        if self.end.is_none() && self.pending.len() < length {
            match self.read(length - self.pending.len()) {
                Ok(()) if self.pending.len() == length => {}
                end => self.end = Some(end),
            }
        }
    }

    fn read(&mut self, count: usize) -> Result<()> {
        self.progress.report("reading", self.share_taken())?;
        // `read_to_end` would double the room, and abort the process if that failed.
        if self.pending.capacity() - self.pending.len() <= count {
            let room = self.pending.try_reserve_exact(count + 1 + self.pending.len() / 4);
            room.map_err(|_| self.limit.exceeded(self.pending.len()))?;
        }
        match self.reader.by_ref().take(count as u64).read_to_end(&mut self.pending) {
            Ok(_) => self.limit.check(self.pending.len()),
            Err(cause) if !self.is_packed || cause.raw_os_error().is_some() => Err(failed(cause)),
            Err(cause) => Err(Error::data(format!("the compressed data is damaged or cut short: {cause}"))),
        }
    }

    fn share_taken(&self) -> Option<f64> {
        self.size.map(|size| (self.taken.load(Relaxed) as f64 / size.max(1) as f64).min(1.0))
    }

    /// The length of the next window: up to its last line end, or to the end of a stream that is whole.
    fn cut(&mut self) -> usize {
        let mut length = self.window;
        loop {
            // One byte more tells whether a line feed follows a carriage return.
            self.fill(length + 1);
            let pending = &self.pending;
            if pending.len() <= length && matches!(self.end, Some(Ok(()))) {
                return pending.len();
            }
            let is_line_end = |&at: &usize| pending[at] == b'\n' || pending.get(at + 1) != Some(&b'\n');
            match memchr::memrchr2_iter(b'\n', b'\r', &pending[..length.min(pending.len())]).find(is_line_end) {
                Some(last) => return last + 1,
                None if pending.len() <= length => return 0,
                None if self.has_rows && length > LONGEST_ROW => {
                    self.end = Some(Err(row_too_long()));
                    return 0;
                }
                None => length *= 2,
            }
        }
    }
}

impl Windows for Stream<'_> {
    fn next(&mut self, _in_parallel: bool) -> std::result::Result<Option<Vec<u8>>, Stop> {
        let length = self.cut();
        if length == 0 {
            return self.end.clone().unwrap_or(Ok(())).map(|()| None).map_err(Stop::Fault);
        }
        let rest = self.pending.split_off(length);
        self.handed_out += length as u64;
        Ok(Some(std::mem::replace(&mut self.pending, rest)))
    }

    fn stream(&mut self) -> &mut dyn Source {
        self
    }
}

impl Source for Stream<'_> {
    fn read_ahead(&mut self) {
        self.fill(self.window + 1);
    }

    fn done(&self) -> Option<f64> {
        let unpacked = self.handed_out + self.pending.len() as u64;
        self.share_taken().map(|share| share * self.handed_out as f64 / unpacked.max(1) as f64)
    }

    fn limit(&self) -> MemoryLimit {
        self.limit.clone()
    }

    fn is_packed(&self) -> bool {
        self.is_packed
    }
}

struct Counted<R> {
    input: R,
    taken: Arc<AtomicU64>,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer)?;
        self.taken.fetch_add(count as u64, Relaxed);
        Ok(count)
    }
}
