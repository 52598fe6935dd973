//! Takes one layer of gzip or zstd off a stream of bytes.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

/// The bytes that tell the two apart.
const MAGIC: u64 = 4;
/// Packed bytes that are fetched at a time.
const BUFFER: usize = 128 << 10;
/// `zstd --long=31` looks back over 2^31 bytes.
const LONGEST_WINDOW_LOG: u32 = if usize::BITS == 64 { 31 } else { 30 };

pub(super) type Reader<'a> = Box<dyn Read + Send + 'a>;

pub(super) fn is_packed(start: &[u8]) -> bool {
    is_gzip(start) || is_zstd(start)
}

fn is_gzip(start: &[u8]) -> bool {
    start.starts_with(&[0x1f, 0x8b])
}

/// A stream may open with a skippable frame, as those of `pzstd` do.
fn is_zstd(start: &[u8]) -> bool {
    matches!(start, [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..])
}

/// The unpacked bytes, and whether they were packed.
pub(super) fn unpacked<'a>(mut reader: impl Read + Send + 'a) -> io::Result<(Reader<'a>, bool)> {
    let mut start = Vec::new();
    reader.by_ref().take(MAGIC).read_to_end(&mut start)?;
    let whole = io::Cursor::new(start.clone()).chain(reader);
    if is_gzip(&start) {
        let decoder = GzDecoder::new(BufReader::with_capacity(BUFFER, whole));
        Ok((Box::new(GzipMembers(Some(decoder))), true))
    } else if is_zstd(&start) {
        let mut decoder = zstd::Decoder::with_buffer(BufReader::with_capacity(BUFFER, whole))?;
        decoder.window_log_max(LONGEST_WINDOW_LOG)?;
        Ok((Box::new(decoder), true))
    } else {
        Ok((Box::new(whole), false))
    }
}

/// The members of a gzip file, one after the other. Empty after the last.
struct GzipMembers<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for GzipMembers<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let is_last = is_padding(member.get_mut())?;
            self.0 = self.0.take().filter(|_| !is_last).map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

/// Whether only zeros are left, with which tapes and `dd` pad the last member.
fn is_padding(rest: &mut impl BufRead) -> io::Result<bool> {
    if rest.fill_buf()?.first().is_some_and(|&byte| byte != 0) {
        return Ok(false);
    }
    match rest.bytes().find(|byte| !matches!(byte, Ok(0))).transpose()? {
        Some(_) => Err(io::Error::new(io::ErrorKind::InvalidData, "there is more after the padding")),
        None => Ok(true),
    }
}
