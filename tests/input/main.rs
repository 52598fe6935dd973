//! Files as people have them, each with the rows that it must give or the message that must refuse it.

#![cfg(feature = "cli")]

mod advice;
mod cases;
mod columns;
mod contests;
mod conventions;
mod covariates;
mod cross_tables;
mod formats;
mod headers;
mod limits;
#[cfg(all(feature = "parquet", unix))]
mod parquet_files;
#[cfg(unix)]
mod process;
mod properties;
mod public_files;
mod resaved;
mod selection;
#[cfg(unix)]
mod streams;
mod text;
mod win_counts;
#[cfg(feature = "excel")]
mod workbooks;
#[path = "../workspace/mod.rs"]
mod workspace;

use skewrank::cli::as_flag;
use skewrank::input::{ReadOptions, read_bytes};
use skewrank::{Comparisons, Result};
use workspace::Workspace;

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
        _ if weight == 2.0 / 3.0 => format!("{a}>{b} {margin} x2/3"),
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

/// Rows with `;` between them as a file.
fn lines(rows: &str) -> String {
    rows.replace("; ", "\n") + "\n"
}

/// The command must say `advice` about `file`, and then with it rank as it ranks `clean`. `flags` go with every run.
#[track_caller]
fn assert_advice_works(file: &str, flags: &str, advice: &str, clean: &str) {
    assert_ranks_alike([file, clean], [flags, &format!("{flags} {advice}"), flags], advice);
}

/// The same, for `advice` that takes the place of the flags that were `given`.
#[track_caller]
fn assert_replacement_works(file: &str, given: &str, advice: &str, clean: &str) {
    assert_ranks_alike([file, clean], [given, advice, ""], advice);
}

#[track_caller]
fn assert_ranks_alike([file, clean]: [&str; 2], [first_try, second_try, for_clean]: [&str; 3], advice: &str) {
    let workspace = Workspace::new();
    workspace.write("f.csv", lines(file));
    workspace.write("clean.csv", lines(clean));
    let said = workspace.run(&format!("rank f.csv {first_try}")).stderr;
    assert!(said.contains(advice) && !said.contains("--skip-bad-rows"), "{said}");
    let sorted = |arguments: String| {
        let ranking = workspace.output(&arguments);
        let scores = workspace::numbers(&ranking, "score").into_iter().map(|score| (score * 1e5).round() as i64);
        let mut lines: Vec<_> = workspace::column(&ranking, "item").into_iter().map(String::from).zip(scores).collect();
        lines.sort();
        lines
    };
    assert_eq!(sorted(format!("rank f.csv {second_try}")), sorted(format!("rank clean.csv {for_clean}")), "{file}");
}
