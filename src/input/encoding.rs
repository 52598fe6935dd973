//! From the encodings that people save in to UTF-8.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::ReadOptions;
use super::content::Content;
use super::limits::MemoryLimit;
use crate::comparisons::quoted;
use crate::diagnostics::{Setting, message};
use crate::{Error, Result};

/// Bytes looked at to tell text from binary data.
const HEAD: usize = 1024;

/// The encoding, unless the bytes can be read as they are. A byte-order mark overrules the `label`.
pub(super) fn foreign_encoding(bytes: &[u8], label: Option<&str>) -> Result<Option<&'static Encoding>> {
    let asked = label.map(|label| {
        let spellings = [label.to_owned(), label.replace('-', "")];
        spellings.iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes())).ok_or_else(|| {
            Error::usage(format!("{} is not a known encoding", quoted(label)))
                .with_help("try utf-8, utf-16le, windows-1252, windows-1251, shift_jis, gbk or euc-kr")
        })
    });
    let encoding = Encoding::for_bom(bytes).map(|(marked, _)| marked).or(asked.transpose()?);
    Ok(encoding.or_else(|| unmarked_utf16(bytes)).filter(|&encoding| encoding != UTF_8))
}

/// Separators and digits are ASCII, so UTF-16 has many zero bytes, nearly all on one side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (units, _) = bytes[..bytes.len().min(HEAD)].as_chunks::<2>();
    let [even, odd] = [0, 1].map(|side| units.iter().filter(|unit| unit[side] == 0).count());
    let most = even.max(odd);
    (most > 2 && most * 4 > units.len() && even.min(odd) * 8 < most).then_some(if odd > even {
        UTF_16LE
    } else {
        UTF_16BE
    })
}

/// Text in which ASCII stands for itself. Stray bytes of a legacy code page are left to [`decode`].
pub(super) fn to_text<'a>(content: Content<'a>, options: &ReadOptions) -> Result<Content<'a>> {
    let encoding = foreign_encoding(&content, options.encoding.as_deref())?;
    // The decoder sets aside room for the worst case.
    let room = encoding.and_then(|encoding| encoding.new_decoder().max_utf8_buffer_length(content.len()));
    MemoryLimit::new(options).check(room.unwrap_or(0))?;
    let content = match encoding {
        None => content,
        Some(encoding) => match encoding.decode_with_bom_removal(&content) {
            (text, false) => Content::Owned(text.into_owned().into_bytes()),
            (text, true) => {
                let line = text.split('\u{fffd}').next().unwrap_or_default().matches('\n').count() + 1;
                return Err(Error::data(format!("line {line} is not valid {}", encoding.name()))
                    .with_help(message!("name the encoding with {}, or save the file as UTF-8", Setting::Encoding)));
            }
        },
    };
    check_is_text(&content)?;
    Ok(content)
}

pub(super) fn check_is_text(bytes: &[u8]) -> Result<()> {
    let head = &bytes[..bytes.len().min(HEAD)];
    let controls = head.iter().filter(|byte| matches!(byte, 0..=8 | 14..=26)).count();
    if controls > 4 && controls * 24 > head.len() {
        return Err(Error::data("this is not text in a known encoding, nor a known format")
            .with_help("save it as CSV in UTF-8; gzip and zstd are the only compressions read"));
    }
    Ok(())
}

pub(super) fn without_mark(text: &[u8]) -> &[u8] {
    text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text)
}

/// UTF-8, with any other byte read as Windows-1252. The result is borrowed exactly if there was none.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = simdutf8::basic::from_utf8(bytes) {
        return Cow::Borrowed(text);
    }
    let pieces = bytes
        .utf8_chunks()
        .flat_map(|chunk| [Cow::Borrowed(chunk.valid()), WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]);
    Cow::Owned(pieces.collect())
}
