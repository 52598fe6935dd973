//! Reading comparisons from files as people have them: delimited text, JSON, Matrix Market, Parquet and workbooks.
//!
//! The format, the encoding and the columns are found from the content. Where a file has two fair readings, the
//! error names the option that settles it.
//!
//! ```
//! use skewrank::input::{ReadOptions, read_bytes};
//!
//! let file = "Home;Away;Result\nAda;Bo;3-1\nBo;Cy;0:0\n";
//! let games = read_bytes("games.csv", file.as_bytes(), &ReadOptions::default())?;
//! assert_eq!((games.len(), games.items()), (2, 3));
//! # Ok::<(), skewrank::Error>(())
//! ```

// Bytes (`content`, `encoding`) become a table (`formats`, `text`, `columns`), whose columns get their roles (`layout`).
// Then all tables are read in parallel (`gather`), every row by the same rules (`cells`).
mod cells;
mod columns;
mod content;
mod encoding;
mod formats;
pub(crate) mod gather;
mod layout;
mod limits;
mod options;
mod text;

use std::borrow::Cow;
use std::path::Path;

pub use cells::parse_duration_days;
pub(crate) use cells::parse_number;
#[doc(hidden)]
pub use columns::{Column, column_error, read_columns};
pub use options::ReadOptions;
use rayon::prelude::*;
#[cfg(fuzzing)]
pub use text::agreement::assert_readers_agree;

use self::content::Content;
use self::gather::{Table, gather};
use crate::comparisons::for_terminal;
use crate::{Comparisons, Error, Result};

/// A file's name, and its table unless it holds nothing.
type Opened<'a> = (Cow<'a, str>, Option<Box<dyn Table + 'a>>);

/// Reads files as one set of comparisons. The path `-` is standard input.
///
/// Large files are mapped into memory, and must not be changed while they are read.
pub fn read(paths: &[impl AsRef<Path>], options: &ReadOptions) -> Result<Comparisons> {
    options.check()?;
    if paths.is_empty() {
        return Err(Error::usage("no file to read was given"));
    }
    let paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
    read_some(open_all(&paths, options)?, options)
}

/// Reads a file that is already in memory. Its `name` appears in messages.
pub fn read_bytes(name: &str, bytes: &[u8], options: &ReadOptions) -> Result<Comparisons> {
    options.check()?;
    read_some(vec![(name.into(), formats::open(name, Content::Borrowed(bytes), options)?)], options)
}

/// Reads one of `parts` shares of the files, which may be empty. Together the shares hold each row once.
///
/// Line numbers are true in errors and notices, but `Source::place` counts from the start of a byte range.
#[cfg_attr(not(any(feature = "mpi", test)), allow(dead_code))]
pub(crate) fn read_share(
    paths: &[impl AsRef<Path>],
    options: &ReadOptions,
    part: usize,
    parts: usize,
) -> Result<Comparisons> {
    options.check()?;
    let paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
    if let Some(stream) =
        paths.iter().find(|path| path.as_os_str() == "-" || path.metadata().is_ok_and(|found| !found.is_file()))
    {
        return Err(Error::usage("only regular files can be shared among processes").at(for_terminal(&name_of(stream))));
    }
    if paths.len() >= parts {
        let own: Vec<&Path> = paths.into_iter().skip(part).step_by(parts).collect();
        return read_opened(open_all(&own, options)?, options);
    }
    let mut opened: Vec<Opened> = Vec::new();
    for (number, path) in paths.into_iter().enumerate() {
        let (name, content) = load(path, options)?;
        if formats::is_plain_text(&name, &content, options) {
            let content = encoding::to_text(content, None).map_err(|error| error.at(for_terminal(&name)))?;
            let mut text = text::Text::open(&name, content, text::Origin::Unknown, options)?;
            text.iter_mut().for_each(|text| text.keep_share(part, parts));
            opened.push((name, text.map(|text| Box::new(text) as _)));
        } else if number == part {
            let table = formats::open(&name, content, options)?;
            opened.push((name, table));
        }
    }
    read_opened(opened, options)
}

/// Any small delimited file, as each record's line and trimmed cells, with the header if there is one.
pub(crate) fn read_records(path: &Path) -> Result<Vec<(u64, Vec<String>)>> {
    let options = ReadOptions::default();
    let (name, content) = load(path, &options)?;
    let content = content.unpack(&options.progress).and_then(|content| encoding::to_text(content, None));
    text::all_records(&name, &content.map_err(|error| error.at(for_terminal(&name)))?)
}

fn name_of(path: &Path) -> Cow<'_, str> {
    if path.as_os_str() == "-" { "standard input".into() } else { path.to_string_lossy() }
}

fn load<'a>(path: &'a Path, options: &ReadOptions) -> Result<(Cow<'a, str>, Content<'a>)> {
    let name = name_of(path);
    let content = Content::open(path, &options.progress).map_err(|error| error.at(for_terminal(&name)))?;
    Ok((name, content))
}

fn open_all<'a>(paths: &[&'a Path], options: &ReadOptions) -> Result<Vec<Opened<'a>>> {
    let open = |path: &&'a Path| {
        let (name, content) = load(path, options)?;
        formats::open(&name, content, options).map(|table| (name, table))
    };
    // Collected first, so that the error is that of the first faulty file at any thread count.
    let opened: Vec<Result<Opened>> = match paths {
        [path] => vec![open(path)],
        _ => paths.par_iter().map(open).collect(),
    };
    opened.into_iter().collect()
}

fn read_opened(opened: Vec<Opened>, options: &ReadOptions) -> Result<Comparisons> {
    let empty = opened.iter().filter(|(_, table)| table.is_none());
    let notices: Vec<String> = empty.map(|(name, _)| format!("{} is empty", for_terminal(name))).collect();
    let mut comparisons = gather(opened.into_iter().filter_map(|(_, table)| table).collect(), options)?;
    notices.into_iter().for_each(|notice| comparisons.source.assume(notice));
    Ok(comparisons)
}

/// Like [`read_opened`], but refuses to come back empty.
fn read_some(opened: Vec<Opened>, options: &ReadOptions) -> Result<Comparisons> {
    let only = match &opened[..] {
        [(name, None)] => return Err(Error::data("the file is empty").at(for_terminal(name))),
        [(name, Some(_))] => Some(for_terminal(name).into_owned()),
        _ => None,
    };
    let comparisons = read_opened(opened, options)?;
    match (comparisons.source.require_rows(comparisons.len()), only) {
        (Ok(()), _) => Ok(comparisons),
        (Err(_), Some(name)) if comparisons.source.notices.is_empty() => {
            Err(Error::data("the file has a header, but no comparisons").at(name))
        }
        (Err(error), Some(name)) => Err(error.at(name)),
        (Err(error), None) => Err(error),
    }
}
