//! The public items that the reference hides. Those that a release offered stay, and none is added.

use std::fs;
use std::path::Path;

/// Members go by their type and not by their file, so that code can move. `Page` is hidden where it is defined, and again
/// where it is exported.
const RELEASED: &[&str] = &[
    "Comparisons::assume",
    "Comparisons::notice_messages",
    "Comparisons::reading_messages",
    "Error::typed_help",
    "Error::typed_message",
    "Error::worded",
    "Graph::connectivity_threshold",
    "GroupRankings::summary",
    "GroupRankings::to_worded_json",
    "GroupRankings::warning_messages",
    "History::integer_names",
    "HistoryReport::summary",
    "HistoryReport::to_worded_json",
    "HistoryReport::warning_messages",
    "ItemScores::empty",
    "ItemScores::push",
    "Page",
    "Page",
    "Ranking::at",
    "ReadOptions::set_items",
    "ReadOptions::set_win_counts",
    "Report::summary",
    "Report::to_worded_json",
    "Report::warning_messages",
    "Threshold::FIGURES",
    "Threshold::figures",
    "Threshold::warnings",
    "cli",
    "diagnostics",
    "read_cross_table",
    "stages",
    "{Column, column_error, column_wanted, read_columns}",
];

/// The name in a line such as `pub const fn name(` or `pub use path::name;`. A `use` of several gives its braces.
fn item_name(line: &str) -> &str {
    const KEYWORDS: &[&str] = &["pub", "const", "unsafe", "fn", "mod", "struct", "enum", "type", "trait", "static"];
    if let Some(path) = line.strip_prefix("pub use ") {
        return path.trim_end_matches(';').rsplit("::").next().unwrap();
    }
    let mut words = line.split(|c: char| !c.is_alphanumeric() && c != '_');
    words.find(|word| !KEYWORDS.contains(word)).unwrap()
}

/// The type in a line such as `impl<'a> Page<'a> {`.
fn implemented_type(line: &str) -> &str {
    let last_word = line.trim_end_matches(" {").rsplit(' ').next().unwrap();
    last_word.split('<').next().unwrap()
}

fn hidden_in(source: &str) -> Vec<String> {
    let lines: Vec<&str> = source.lines().collect();
    let is_marker = |line: &str| line.trim_start().starts_with('#') && line.contains("doc(hidden)");
    let mut names = Vec::new();
    for marker in (0..lines.len()).filter(|&number| is_marker(lines[number])) {
        let item = lines[marker..].iter().map(|line| line.trim()).find(|line| !line.starts_with(['#', '/'])).unwrap();
        let is_member = lines[marker].starts_with(' ');
        let block = lines[..marker].iter().rfind(|line| line.starts_with("impl"));
        names.push(match block.filter(|_| is_member) {
            Some(block) => format!("{}::{}", implemented_type(block), item_name(item)),
            None => item_name(item).into(),
        });
    }
    names
}

fn hidden_under(path: &Path) -> Vec<String> {
    if path.is_dir() {
        return fs::read_dir(path).unwrap().flat_map(|entry| hidden_under(&entry.unwrap().path())).collect();
    }
    match path.extension() {
        Some(ending) if ending == "rs" => hidden_in(&fs::read_to_string(path).unwrap()),
        _ => Vec::new(),
    }
}

#[test]
fn no_hidden_item_is_added_or_lost() {
    let found = hidden_under(Path::new("src"));
    let added: Vec<_> = found.iter().filter(|name| !RELEASED.contains(&name.as_str())).collect();
    let lost: Vec<_> = RELEASED.iter().filter(|&name| !found.iter().any(|other| other == name)).collect();
    assert!(added.is_empty(), "make these pub(crate), or document them: {added:?}");
    assert!(lost.is_empty(), "a release offered these, so programs may use them: {lost:?}");
    assert_eq!(found.len(), RELEASED.len(), "{found:?}");
}
