//! A ranking as one HTML file that needs no server and makes no request.
//!
//! The template gets the first rows and the warnings as plain markup, for readers without scripts, and everything as
//! packed data, from which the script draws the rest.

mod assets;
mod board;
mod facts;
mod history;
mod league;
mod markup;
mod plots;
mod trust;
mod visitor;

use std::io::Write;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use flate2::{Compression, write::GzEncoder};
use serde::Serialize;

use super::columns::item_columns;
use crate::comparisons::for_terminal;
use crate::ranking::{counted, grouped};
use crate::{GroupRankings, Ranking};
use board::Board;

/// A browser opens this many rows in a second or two.
const MOST_ROWS: usize = 500_000;

/// Each has its own plots and account, and a line in the switch.
const MOST_GROUPS: usize = 5000;

/// Most mail servers take an attachment of this size.
const MOST_BYTES: usize = 15_000_000;

/// Rows differ in size, so a page that is too large is cut by a little more than its excess.
const CUT_TO: f64 = 0.95;

/// Digits gain next to nothing from a longer search for repeats.
const GZIP_LEVEL: u32 = 3;

/// What the caller decides about a page.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Page<'a> {
    pub title: Option<&'a str>,
    /// The most rows of each ranking.
    pub top: usize,
    /// Whether the download leaves formulas unescaped.
    pub raw_names: bool,
    /// Whether it has the items' records.
    pub record: bool,
}

/// How much of a ranking a board has.
#[derive(Clone, Copy)]
struct Size {
    rows: usize,
    /// With those that have no row, of which a search can still say so.
    names: usize,
}

/// All that the script gets.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Contents<'a> {
    title: &'a str,
    csv_header: &'a str,
    boards: &'a [Board],
}

impl Ranking {
    /// The ranking as a web page in one file, with search, predictions, the warnings and a download as CSV.
    ///
    /// Past 500,000 items or 15 MB it keeps the top rows, and says so.
    pub fn to_html(&self, title: &str) -> String {
        Page::titled(title).of_ranking(self)
    }
}

impl GroupRankings {
    /// Like [`Ranking::to_html`], with a switch of groups.
    pub fn to_html(&self, title: &str) -> String {
        Page::titled(title).of_groups(self)
    }
}

impl<'a> Page<'a> {
    fn titled(title: &'a str) -> Self {
        Self { title: Some(title), top: usize::MAX, raw_names: false, record: false }
    }

    pub fn of_ranking(&self, ranking: &Ranking) -> String {
        let board = |_, size| Board::of_ranking(ranking, None, size, self);
        self.within_limits("Ranking", &self.csv_header(ranking), &[self.size_of(ranking)], board)
    }

    fn size_of(&self, ranking: &Ranking) -> Size {
        Size { rows: ranking.len().min(self.top), names: ranking.report().items }
    }

    fn csv_header(&self, ranking: &Ranking) -> String {
        item_columns(ranking, ranking.half_widths().is_some(), self.record).join(",")
    }

    pub fn of_groups(&self, groups: &GroupRankings) -> String {
        let kept: Vec<_> = groups.iter().take(MOST_GROUPS).collect();
        let sizes: Vec<_> = kept.iter().map(|(_, ranking)| self.size_of(ranking)).collect();
        let all = groups.iter().len();
        let board = |number: usize, size| {
            let (name, ranking) = kept[number];
            let mut board = Board::of_ranking(ranking, Some((name, &groups.source)), size, self);
            if kept.len() < all {
                let first = counted(kept.len(), "group");
                board.cut += &format!(" Only the first {first} of {} are on this page.", grouped(all));
            }
            board
        };
        self.within_limits("Rankings", &format!("group,{}", self.csv_header(kept[0].1)), &sizes, board)
    }

    /// The page with as many rows as fit. `board(number, size)` makes one that is no larger than `sizes[number]`.
    fn within_limits(
        &self,
        untitled: &str,
        csv_header: &str,
        sizes: &[Size],
        board: impl Fn(usize, Size) -> Board,
    ) -> String {
        let title = &*for_terminal(self.title.filter(|title| !title.trim().is_empty()).unwrap_or(untitled));
        let (all_rows, all_names): (Vec<_>, Vec<_>) = sizes.iter().map(|size| (size.rows, size.names)).unzip();
        let mut most = MOST_ROWS;
        loop {
            let [each, names_each] = [&all_rows, &all_names].map(|sizes| rows_each(sizes, most));
            let within = |size: &Size| Size { rows: size.rows.min(each), names: size.names.min(names_each) };
            let boards: Vec<_> = sizes.iter().enumerate().map(|(number, size)| board(number, within(size))).collect();
            let data = packed(&Contents { title, csv_header, boards: &boards });
            let page = markup::document(title, &boards, &data);
            if page.len() < MOST_BYTES || most <= sizes.len() {
                return page;
            }
            let names: usize = boards.iter().map(|board| board.names.len() + board.unlisted.len()).sum();
            most = (names.min(most) as f64 * CUT_TO * MOST_BYTES as f64 / page.len() as f64) as usize;
        }
    }
}

/// The most rows that any one board may keep, for all to have `most_rows` or fewer. It is 1 at least.
fn rows_each(sizes: &[usize], most_rows: usize) -> usize {
    let mut rising = sizes.to_vec();
    rising.sort_unstable();
    let mut left = most_rows;
    for (smaller, &size) in rising.iter().enumerate() {
        let even_part = left / (rising.len() - smaller);
        if size > even_part {
            return even_part.max(1);
        }
        left -= size;
    }
    rising.last().map_or(1, |&largest| largest.max(1))
}

/// JSON, in gzip, in Base64: under half the size, and with no character that could end its element.
fn packed(contents: &Contents) -> String {
    let json = serde_json::to_vec(contents).expect("every key is text");
    let mut gzip = GzEncoder::new(Vec::new(), Compression::new(GZIP_LEVEL));
    let bytes = gzip.write_all(&json).and_then(|()| gzip.finish());
    BASE64.encode(bytes.expect("writing to memory does not fail"))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]
        #[test]
        fn boards_keep_as_many_rows_as_fit(sizes in prop::collection::vec(0..40usize, 1..8), most in 8..200usize) {
            let kept = |each: usize| sizes.iter().map(|&size| size.min(each)).sum::<usize>();
            let best = (1..40).rfind(|&each| kept(each) <= most).unwrap();
            prop_assert_eq!(kept(rows_each(&sizes, most)), kept(best));
        }
    }
}
