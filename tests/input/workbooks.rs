//! What spreadsheets do to tables. `samples/make.py` writes the files.

use super::*;

fn sheet(name: &str, set: impl FnOnce(&mut ReadOptions)) -> Result<Comparisons> {
    read_with(include_bytes!("samples/quirks.xlsx"), |options| {
        options.sheet = Some(name.into());
        set(options);
    })
}

#[test]
fn an_error_cell_is_never_an_item() {
    assert_refused(sheet("Errors", |_| {}), &["f.csv:3:", "cell B3", "#N/A"]);
    assert_noticed(sheet("Errors", |options| options.skip_bad_rows = true), "A>B 1", "2 rows that could not be read");
}

#[test]
fn a_formula_that_was_never_calculated_is_no_draw() {
    assert_refused(sheet("Formulas", |_| {}), &["cell C2", "never calculated"]);
    assert_eq!(rows(sheet("Calculated", |_| {})), "A>B 0; B>C 2");
}

#[test]
fn what_a_spreadsheet_has_mangled_is_named() {
    assert_refused(sheet("Ids", |_| {}), &["cell A2", "15 digits"]);
    assert_refused(sheet("Scores", |_| {}), &["f.csv:3:", "turns a score such as 3-1 into a date"]);
}

#[test]
fn cells_are_read_as_the_sheet_shows_them() {
    assert_eq!(rows(sheet("Dates", |_| {})), "1872-11-30>2024-01-31 1; 1900-02-01>2024-01-31 18:30:00 2");
    // The second row is hidden.
    assert_eq!(rows(sheet("Merged", |_| {})), "A>B 1; A>C 2; A>D 3");
    assert_eq!(rows(sheet("Cross", |_| {})), "A>B 1 x3; B>A 1");
}

#[test]
fn an_open_document_sheet() {
    let file = include_bytes!("samples/games.ods");
    let dated = read_with(file, |options| options.date = Some("date".into()));
    assert_eq!(rows(dated), "Zoé>7 1.234; Zoé>Bo -2; Bo>7 3; Bo>7 3");
    assert_refused(read(&file[..file.len() / 2]), &["damaged"]);
    assert_refused(read(include_bytes!("samples/repeated.ods")), &["8388608"]);
}
