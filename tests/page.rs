//! The page as a file. `tests/browser` drives it in a browser.
#![cfg(feature = "cli")]

mod workspace;

use std::io::Read;

use base64::Engine;
use serde_json::Value;
use skewrank::{Comparisons, Method, Options, rank};
use workspace::{Workspace, column, numbers};

/// The first leaderboard in the page's packed data.
fn board(page: &str) -> Value {
    let packed = page.split_once("application/gzip\">").unwrap().1.split_once('<').unwrap().0;
    let gzip = base64::engine::general_purpose::STANDARD.decode(packed).unwrap();
    let mut json = String::new();
    flate2::read::GzDecoder::new(&gzip[..]).read_to_string(&mut json).unwrap();
    serde_json::from_str::<Value>(&json).unwrap()["boards"][0].take()
}

#[test]
fn the_ending_or_the_format_asks_for_a_page_at_any_thread_count() {
    let here = Workspace::with_sample_data();
    let page = here.output("rank data/ero.csv --format html --threads 1");
    assert!(page.starts_with("<!doctype html>") && page.contains("<title>ero</title>"));
    for name in ["a.html", "b.HTM"] {
        here.output(&format!("rank data/ero.csv -o {name} --threads 3"));
        assert!(here.read(name) == page);
    }
    here.output("rank data/ero.csv -o c.html --format csv");
    let table = here.read("c.html");
    assert_eq!(board(&page)["names"], Value::from(column(&table, "item")));
    assert_eq!(board(&page)["score"], Value::from(numbers(&table, "score")));
}

#[test]
fn what_cannot_be_a_page_is_refused() {
    let here = Workspace::with_sample_data();
    here.refuses("compare data/league.csv --format html", 2, "invalid value 'html'");
    here.refuses("rank data/league.csv --title League", 2, "--title is for a page");
    here.refuses("history data/league.csv --date date --title League", 2, "--title is for a page");
}

#[test]
fn a_page_of_the_top_says_so() {
    let page = Workspace::with_sample_data().output("rank data/league.csv --top 5 --format html");
    assert!(page.contains("only the first 5 rows of 16 items."));
    assert_eq!(board(&page)["names"].as_array().unwrap().len(), 5);
}

#[test]
fn a_page_past_15_mb_keeps_the_top_rows_and_says_so() {
    // Random digits, which gzip can no more than halve.
    let mut state = 1u64;
    let mut word = || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        format!("{:08x}", state >> 32)
    };
    let names: Vec<String> = (0..3000).map(|_| (0..1000).map(|_| word()).collect()).collect();
    let games = (1..names.len()).map(|k| (&names[0], &names[k], k as f64));
    let mut options = Options::default();
    options.method = Method::RowSums;
    let page = rank(&Comparisons::from_margins(games).unwrap(), &options).unwrap().to_html("Long names");
    let board = board(&page);
    let kept = board["names"].as_array().unwrap();
    assert!((13_000_000..15_000_000).contains(&page.len()), "{}", page.len());
    assert!(kept.len() < names.len() && kept.iter().eq(&names[..kept.len()]));
    assert!(page.contains("of 3,000 items, to keep it small"));
}
