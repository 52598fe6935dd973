//! Reading comparisons from files as people have them: delimited text, JSON, Matrix Market, Parquet, workbooks,
//! chess games in PGN and PrefLib ballots.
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

// Bytes (`content`, `stream`, `encoding`) become a table (`formats`, `text`, `columns`), whose columns get their roles (`layout`).
// Then all tables are read in parallel (`gather`), every row by the same rules (`cells`).
mod advice;
mod block;
mod cells;
mod columns;
mod content;
mod encoding;
mod folder;
mod formats;
pub(crate) mod gather;
mod large_file;
mod layout;
mod limits;
mod mapping;
mod options;
mod pipe;
mod records;
mod replay;
mod search;
mod stream;
mod text;
mod unpack;

use std::borrow::Cow;
use std::collections::HashSet;
use std::path::Path;

pub use cells::parse_duration_days;
pub(crate) use cells::parse_number;
#[doc(hidden)]
pub use columns::{Column, column_error, column_wanted, read_columns};
#[cfg(feature = "cli")]
pub(crate) use layout::{names_two_sides, team_columns};
pub use limits::parse_size;
#[cfg(all(feature = "cli", unix))]
pub(crate) use mapping::install_guard;
pub use options::ReadOptions;
pub(crate) use pipe::name_of;
use rayon::prelude::*;
pub(crate) use records::{Record, read_records};
#[cfg(feature = "cli")]
pub(crate) use records::{filter_records, records_in};
#[cfg(fuzzing)]
pub use text::agreement::{assert_readers_agree, assert_stream_agrees};

use self::content::{Content, open_file};
use self::folder::Part;
use self::gather::{Table, gather};
use self::large_file::LargeFile;
use self::layout::Mirrors;
use self::pipe::{Pipe, is_pipe};
use self::stream::{SNIFFED, Stream};
use crate::comparisons::for_terminal;
use crate::diagnostics::{Setting, message};
use crate::parallel::SharedJoin;
use crate::{Comparisons, Error, Result};

/// A text that stays in its file keeps that open, and macOS allows a process 256 open files.
const MOST_OPEN_FILES: usize = 128;

/// A path to read, with its pipe if it is one.
type Input<'a> = (&'a Part, Option<&'a Pipe>);

/// A file's name, and its table unless it holds nothing.
type Opened<'a> = (Cow<'a, str>, Option<Box<dyn Table + 'a>>);

/// Reads files as one set of comparisons. The path `-` is standard input.
///
/// A folder stands for the Parquet files in it. A file that is cut short while it is read gives an error.
pub fn read(paths: &[impl AsRef<Path>], options: &ReadOptions) -> Result<Comparisons> {
    options.check()?;
    if paths.is_empty() {
        return Err(Error::usage("no file to read was given"));
    }
    let parts = folder::expand(paths)?;
    let paths: Vec<&Path> = parts.iter().map(|part| &*part.path).collect();
    let pipes = Pipe::open_all(&paths, options)?;
    let inputs: Vec<Input> = parts.iter().zip(pipes.iter().map(Option::as_ref)).collect();
    let read_once = |options: &ReadOptions| read_some(open_all(&inputs, options)?, options);
    let rewind = || pipes.iter().flatten().all(Pipe::rewind);
    let read = |options: &ReadOptions| or_whole(read_once, rewind, options);
    let size = |(part, pipe): &Input| match pipe {
        Some(pipe) => pipe.size(),
        None => Some(part.path.metadata().map_or(0, |found| found.len())),
    };
    let mut comparisons = mapping::watching(&paths, || {
        read(options).map_err(|error| match inputs.iter().map(size).sum() {
            Some(0..=advice::MOST_BYTES) => advice::tried(error, options, &read),
            _ => error,
        })
    })?;
    let mut seen = HashSet::new();
    if let Some(path) =
        paths.iter().find(|path| !is_pipe(path) && path.canonicalize().is_ok_and(|real| !seen.insert(real)))
    {
        let name = for_terminal(&name_of(path)).into_owned();
        comparisons.source.assume(message!("{name} is named twice, so its rows count twice").coded("repeated-file"));
    }
    Ok(comparisons)
}

/// JSON Lines are read by what their first records show. Where a later one changes that, they are read again, whole.
fn or_whole(
    read: impl Fn(&ReadOptions) -> Result<Comparisons>,
    rewind: impl Fn() -> bool,
    options: &ReadOptions,
) -> Result<Comparisons> {
    match read(options) {
        Err(error) if text::is_unforeseen(&error) && rewind() => {
            read(&ReadOptions { holds_json_whole: true, ..options.clone() })
        }
        read => read,
    }
}

/// Reads a file that is already in memory. Its `name` appears in messages.
pub fn read_bytes(name: &str, bytes: &[u8], options: &ReadOptions) -> Result<Comparisons> {
    options.check()?;
    let open = |options: &ReadOptions| formats::open(name, Content::Borrowed(bytes), &[], options);
    let read_once = |options: &ReadOptions| read_some(vec![(name.into(), open(options)?)], options);
    let read = |options: &ReadOptions| or_whole(read_once, || true, options);
    read(options).map_err(|error| {
        if bytes.len() as u64 <= advice::MOST_BYTES { advice::tried(error, options, &read) } else { error }
    })
}

/// Reads a data frame that is spelled as comma-separated text, if it is a cross table. Errors count rows from 1.
#[doc(hidden)]
pub fn read_cross_table(text: &[u8], options: &ReadOptions) -> Result<Option<Comparisons>> {
    options.check()?;
    let Some(table) = text::open_cross_table(text, options)? else { return Ok(None) };
    let comparisons = gather(vec![Box::new(table)], options)?;
    comparisons.source.require_rows(comparisons.len())?;
    Ok(Some(comparisons))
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
    let files = folder::expand(paths)?;
    let paths: Vec<&Path> = files.iter().map(|file| &*file.path).collect();
    if let Some(stream) = paths.iter().find(|path| is_pipe(path)) {
        return Err(Error::usage("only regular files can be shared among processes").at(for_terminal(&name_of(stream))));
    }
    let read = |options: &ReadOptions| {
        let mut opened = Vec::new();
        if files.len() >= parts {
            let inputs: Vec<Input> = files.iter().skip(part).step_by(parts).map(|file| (file, None)).collect();
            opened = open_all(&inputs, options)?;
        } else {
            for (number, file) in files.iter().enumerate() {
                opened.extend(open_share(file, options, (part, parts), number == part)?);
            }
        }
        let layouts = || opened.iter().filter_map(|(_, table)| Some(&table.as_ref()?.info().layout));
        if layouts().any(|layout| layout.lists_entrants()) {
            return Err(Error::usage(message!("{} cannot rank contests of more than two", Setting::Distributed)));
        }
        if layouts().any(|layout| layout.has_sides()) {
            return Err(Error::usage(message!("{} cannot rank teams", Setting::Distributed)));
        }
        if options.unique.is_some() {
            return Err(Error::usage(message!("{} does not go with {}", Setting::Distributed, Setting::Unique)));
        }
        let is_whole = parts == 1
            || (files.len() == 1
                && !opened.iter().any(|(_, table)| table.as_ref().is_some_and(|table| table.is_share())));
        if is_whole {
            return read_opened(opened, options);
        }
        for layout in layouts() {
            if layout.mirrors == Mirrors::Expected && !options.keep_mirrors {
                return Err(Error::usage(message!(
                    "{} cannot look for games that are listed for both sides",
                    Setting::Distributed
                ))
                .with_help(message!("pass {} to count every row", Setting::KeepMirrors)));
            }
        }
        // A row's mirror may be in another share.
        read_opened(opened, &ReadOptions { keep_mirrors: true, is_share: true, ..options.clone() })
    };
    mapping::watching(&paths, || or_whole(read, || true, options))
}

/// One share of a plain text. Any other file is read whole, by one process.
fn open_share<'a>(
    file: &'a Part,
    options: &ReadOptions,
    (part, parts): (usize, usize),
    is_for_this: bool,
) -> Result<Option<Opened<'a>>> {
    let name = name_of(&file.path);
    let content = load(&file.path, options)?;
    if formats::is_plain_text(&name, &content, options) {
        let content = encoding::to_text(content, options).map_err(|error| error.at(for_terminal(&name)))?;
        let mut text = text::Text::open(&name, content, text::Origin::Unknown, options)?;
        if text.as_mut().is_none_or(|text| text.keep_share(part, parts)) || is_for_this {
            return Ok(Some((name, text.map(|text| Box::new(text) as _))));
        }
    } else if is_for_this {
        let table = formats::open(&name, content, &file.partitions, options)?;
        return Ok(Some((name, table)));
    }
    Ok(None)
}

/// Any small text file, in whatever encoding it was saved.
#[cfg(feature = "cli")]
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let (options, name) = (ReadOptions::default(), name_of(path));
    let content = encoding::to_text(stream(path, &options)?.into_content(&name)?, &options);
    Ok(encoding::decode(encoding::without_mark(&content.map_err(|error| error.at(for_terminal(&name)))?)).into_owned())
}

fn load(path: &Path, options: &ReadOptions) -> Result<Content<'static>> {
    let content = open_file(path).and_then(|file| Content::of_file(file, options));
    content.map_err(|error| error.at(for_terminal(&name_of(path))))
}

fn stream(path: &Path, options: &ReadOptions) -> Result<Stream<'static>> {
    let stream = match is_pipe(path) {
        true => pipe::open(path).and_then(|pipe| Stream::new(pipe, None, options)),
        false => open_file(path).and_then(|file| Stream::of_file(file, options)),
    };
    stream.map_err(|error| error.at(for_terminal(&name_of(path))))
}

/// If it `may_stay_open`, a large file is not taken into memory, nor into the address space if that is scarce.
fn open_one<'a>(file: &'a Part, may_stay_open: bool, options: &ReadOptions) -> Result<Opened<'a>> {
    let Part { path, partitions, .. } = file;
    let name = name_of(path);
    let large = LargeFile::open(path, stream::HEAD).filter(|_| may_stay_open);
    let is_streamed = |large: &LargeFile| formats::is_streamed(&name, &large.read(0..SNIFFED), options);
    let table = match large {
        Some(large) if is_streamed(&large) => formats::open_stream(&name, stream(path, options)?, partitions, options)?,
        Some(large)
            if !mapping::suits(large.len())
                && let Some(table) = formats::open_in_file(&name, path, options) =>
        {
            Some(table)
        }
        _ => formats::open(&name, load(path, options)?, partitions, options)?,
    };
    Ok((name, table))
}

fn open_pipe<'a>(path: &'a Path, pipe: &'a Pipe, options: &ReadOptions) -> Result<Opened<'a>> {
    let name = name_of(path);
    let table = match pipe {
        Pipe::Held(content) => formats::open(&name, Content::Borrowed(content), &[], options)?,
        Pipe::Long(replay) => {
            let stream = Stream::new(replay, None, options).map_err(|error| error.at(for_terminal(&name)))?;
            formats::open_stream(&name, stream, &[], options)?
        }
    };
    Ok((name, table))
}

fn open_all<'a>(files: &[Input<'a>], options: &ReadOptions) -> Result<Vec<Opened<'a>>> {
    let open = |&(file, pipe): &Input<'a>| match pipe {
        Some(pipe) => open_pipe(&file.path, pipe, options),
        None => open_one(file, files.len() <= MOST_OPEN_FILES, options),
    };
    // Collected first, so that the error is that of the first faulty file at any thread count.
    let opened: Vec<Result<Opened>> = match files {
        [file] => vec![open(file)],
        _ => files.par_iter().shared_join().map(open).collect(),
    };
    // Spark and others write a part for each task, whether it had rows or not.
    let is_idle_part =
        |(opened, (file, _)): &(Result<Opened>, &Input)| file.is_in_folder && matches!(opened, Ok((_, None)));
    opened.into_iter().zip(files).filter(|entry| !is_idle_part(entry)).map(|(opened, _)| opened).collect()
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
    if options.may_be_empty {
        return read_opened(opened, options);
    }
    let only = match &opened[..] {
        [(name, None)] => return Err(Error::data("the file is empty").at(for_terminal(name))),
        [(name, Some(_))] => Some(for_terminal(name).into_owned()),
        _ => None,
    };
    let comparisons = read_opened(opened, options)?;
    match (comparisons.source.require_rows(comparisons.len()), only) {
        (Ok(()), _) => Ok(comparisons),
        (Err(_), Some(name)) if comparisons.notices().is_empty() => {
            Err(Error::data("the file has a header, but no comparisons").at(name))
        }
        (Err(error), Some(name)) => Err(error.at(name)),
        (Err(error), None) => Err(error),
    }
}
