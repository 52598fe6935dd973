//! Files as people have them, each with the rows that it must give or the message that must refuse it.

#![cfg(feature = "cli")]

mod columns;
mod formats;
mod headers;
mod limits;
mod resaved;
mod text;

use skewrank::cli::as_flag;
use skewrank::input::{ReadOptions, read_bytes};
use skewrank::{Comparisons, Result};

fn options(set: impl FnOnce(&mut ReadOptions)) -> ReadOptions {
    let mut options = ReadOptions::default();
    set(&mut options);
    options
}

fn read(file: impl AsRef<[u8]>) -> Result<Comparisons> {
    read_with(file, |_| {})
}

fn read_with(file: impl AsRef<[u8]>, set: impl FnOnce(&mut ReadOptions)) -> Result<Comparisons> {
    read_bytes("f.csv", file.as_ref(), &options(set))
}

/// The rows as "A>B 2; B>C -1 x3", where x3 is a weight; or the error.
fn rows(read: Result<Comparisons>) -> String {
    let row = |(a, b, margin, weight)| match weight {
        1.0 => format!("{a}>{b} {margin}"),
        _ => format!("{a}>{b} {margin} x{weight}"),
    };
    match read {
        Ok(read) => read.iter().map(row).collect::<Vec<_>>().join("; "),
        Err(error) => format!("error: {}", error.worded(as_flag)),
    }
}

#[track_caller]
fn assert_refused(read: Result<Comparisons>, parts: &[&str]) {
    let said = rows(read);
    assert!(said.starts_with("error") && parts.iter().all(|part| said.contains(part)), "{said}");
}

#[track_caller]
fn assert_noticed(read: Result<Comparisons>, expected: &str, notice: &str) {
    let messages = read.iter().flat_map(Comparisons::notice_messages);
    let notices: Vec<String> = messages.map(|notice| notice.worded(as_flag)).collect();
    assert_eq!(rows(read), expected);
    assert!(notices.iter().any(|said| said.contains(notice)), "{notices:?}");
}

fn pair(first: &str, second: &str) -> Option<[String; 2]> {
    Some([first.into(), second.into()])
}
