//! Folders of Parquet parts, as Spark, Hive and pandas write them.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::comparisons::for_terminal;
use crate::{Error, Result};

/// Links could lead in a circle.
const DEEPEST_FOLDER: usize = 16;
/// What Hive calls the folder of missing values.
const MISSING: &str = "__HIVE_DEFAULT_PARTITION__";

/// A column and its value in every row, from a folder's name such as `season=2024`.
pub(super) type Partition = (String, String);

/// A file to read.
pub(super) struct Part {
    pub path: PathBuf,
    pub partitions: Vec<Partition>,
    pub is_in_folder: bool,
}

/// The paths, with each folder replaced by its Parquet files in the order of their names.
pub(super) fn expand(paths: &[impl AsRef<Path>]) -> Result<Vec<Part>> {
    let mut parts = Vec::new();
    for path in paths.iter().map(AsRef::as_ref) {
        let before = parts.len();
        if path.is_dir() && path.as_os_str() != "-" {
            collect(path, &[], 0, &mut parts)?;
        }
        if parts.len() == before {
            parts.push(Part { path: path.into(), partitions: Vec::new(), is_in_folder: false });
        }
    }
    Ok(parts)
}

fn collect(folder: &Path, partitions: &[Partition], depth: usize, parts: &mut Vec<Part>) -> Result<()> {
    let shown = for_terminal(&folder.to_string_lossy()).into_owned();
    if depth > DEEPEST_FOLDER {
        return Err(Error::data(format!("{shown}: folders are nested deeper than the limit of {DEEPEST_FOLDER}")));
    }
    let entries = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = entries.map_err(|cause| Error::io(&shown, &cause))?;
    paths.sort();
    for path in paths {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let partition = name.split_once('=').map(|(column, value)| (unescaped(column), unescaped(value)));
        match (path.is_dir(), partition) {
            // Tables that keep a log also keep files whose rows are deleted.
            (true, _) if let Some(kind) = table_format(&name, &path) => {
                return Err(Error::data(format!(
                    "{shown}: this is {kind} table, whose folder also holds deleted rows"
                ))
                .with_help("save the table as plain Parquet"));
            }
            (true, Some(partition)) if !name.starts_with('.') => {
                collect(&path, &[partitions, &[partition]].concat(), depth + 1, parts)?
            }
            _ if name.starts_with(['.', '_']) => {}
            (true, _) => collect(&path, partitions, depth + 1, parts)?,
            (false, _) if name.ends_with(".parquet") || starts_as_parquet(&path) => {
                parts.push(Part { path, partitions: partitions.to_vec(), is_in_folder: true });
            }
            (false, _) => {}
        }
    }
    Ok(())
}

/// The kind of table whose log is in this folder.
fn table_format(name: &str, folder: &Path) -> Option<&'static str> {
    let is_snapshot = |entry: std::fs::DirEntry| entry.file_name().to_string_lossy().contains(".metadata.json");
    match name {
        "_delta_log" => Some("a Delta"),
        ".hoodie" => Some("a Hudi"),
        "metadata" if folder.read_dir().ok()?.flatten().any(is_snapshot) => Some("an Iceberg"),
        _ => None,
    }
}

fn starts_as_parquet(path: &Path) -> bool {
    let mut magic = [0; 4];
    path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok() && magic == *b"PAR1"
}

/// Hive writes a byte that a folder's name cannot hold as %2F.
fn unescaped(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next().filter(|_| text != MISSING).unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece.split_at_checked(2).and_then(|(code, rest)| Some((u8::from_str_radix(code, 16).ok()?, rest))) {
            Some((byte, rest)) => bytes.extend(std::iter::once(byte).chain(rest.bytes())),
            None => bytes.extend("%".bytes().chain(piece.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
