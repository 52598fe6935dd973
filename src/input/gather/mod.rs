//! Gathers the rows of any number of tables into one set of comparisons.

mod counts;
mod entries;
mod finish;
mod ledger;
mod mirrors;
mod name_table;
mod numbering;
mod repeats;
mod rounds;
mod seen;
mod sink;
mod spellings;
mod store;
mod tags;
mod tally;
mod teams;
pub(crate) mod twins;

use std::collections::HashMap;
use std::ops::Range;

pub(super) use name_table::ShortName;
use rayon::prelude::*;
pub(super) use seen::KnownLabels;
#[cfg(target_arch = "x86_64")]
pub(super) use sink::Room;
pub(super) use sink::Sink;

use self::finish::Gathered;
use self::numbering::Numbering;
use self::repeats::Repeats;
use self::rounds::Reader;
use self::store::Run;
use self::tags::Tags;
use super::ReadOptions;
use super::cells::Ambiguities;
use super::layout::Standing;
use super::layout::{Layout, Mirrors, Reading};
use super::limits::room_for_rows;
use crate::comparisons::{Lineups, PLUS, Rows, Source, for_terminal};
use crate::diagnostics::{Setting, message};
use crate::parallel::SharedJoin;
use crate::parallel::memory;
use crate::parallel::vector::take_front;
use crate::{Comparisons, Error, Outcome, Result};

/// What is known of a table before its rows are read.
pub(super) struct TableInfo {
    /// Absent for columns in memory.
    pub file: Option<String>,
    pub layout: Layout,
    pub ambiguities: Ambiguities,
    /// The line or record number at which the rows start.
    pub first_line: u64,
    /// The rows that the file says it has.
    pub promised_rows: Option<usize>,
    /// Each row's line in the file, where one line gave several rows.
    pub original_lines: Option<Vec<u64>>,
}

impl TableInfo {
    fn original_line(&self, line: u64) -> u64 {
        let original = self.original_lines.as_ref().and_then(|lines| lines.get((line - self.first_line) as usize));
        original.copied().unwrap_or(line)
    }
}

/// Why a table was not read to its end.
#[derive(Clone)]
pub(super) enum Stop {
    /// At the line that the reading has reached.
    Fault(Error),
    /// A fault that names its own place.
    Placed(Error),
    /// The last row of a share runs into the next, which therefore started inside a quoted cell.
    Overrun,
}

/// Whole rows, which can be read without any others.
pub(super) struct Piece {
    /// In the table's own units.
    pub range: Range<usize>,
    /// No fewer than its rows.
    pub capacity: usize,
    /// Its bytes, if they were unpacked.
    pub unpacked: usize,
}

/// The next pieces of a table.
pub(super) struct Portion {
    pub pieces: Vec<Piece>,
    pub is_last: bool,
    /// The share of the table up to the end of these pieces, if that is known.
    pub done: Option<f64>,
}

/// Rows that can be read in independent pieces.
pub(super) trait Table: Send + Sync {
    fn info(&self) -> &TableInfo;

    fn layout_mut(&mut self) -> &mut Layout;

    /// About `wanted` pieces. The earlier ones, which had `seen` rows, are not asked for again.
    fn next_pieces(&mut self, wanted: usize, seen: usize, options: &ReadOptions) -> std::result::Result<Portion, Stop>;

    /// Prepares the next pieces on one thread, while the others fill these.
    fn read_ahead(&self) {}

    fn fill(&self, piece: Range<usize>, options: &ReadOptions, sink: &mut Sink) -> std::result::Result<(), Stop>;

    /// Whether other processes read the rest of the table.
    fn is_share(&self) -> bool {
        false
    }

    /// The lines that were left to other processes before the first piece. Costly, so only messages ask.
    fn lines_before(&self) -> u64 {
        0
    }
}

fn place(file: Option<&str>, line: u64) -> String {
    match file {
        Some(file) => format!("{}:{line}", for_terminal(file)),
        None => format!("row {line}"),
    }
}

/// The result may be empty.
pub(super) fn gather(tables: Vec<Box<dyn Table + '_>>, options: &ReadOptions) -> Result<Comparisons> {
    memory::guarded(|| gather_rows(tables, options))
}

/// Parts with one header get one reading: that of the part whose first rows showed the most.
fn settle_types(tables: &mut [Box<dyn Table + '_>]) {
    let shown = |layout: &Layout| (matches!(layout.reading, Reading::ScorePair(_)), layout.labels.is_some());
    let mut fullest: HashMap<Vec<String>, Layout> = HashMap::new();
    for layout in tables.iter().map(|table| &table.info().layout) {
        if fullest.get(&layout.header).is_none_or(|other| shown(layout) > shown(other)) {
            fullest.insert(layout.header.clone(), layout.clone());
        }
    }
    for layout in tables.iter_mut().map(|table| table.layout_mut()) {
        let full = &fullest[&layout.header];
        if layout.items == full.items
            && layout.reading.columns().eq(full.reading.columns())
            && shown(layout) < shown(full)
        {
            (layout.reading, layout.labels) = (full.reading, full.labels.clone());
            layout.notices.clone_from(&full.notices);
        }
    }
}

fn gather_rows(mut tables: Vec<Box<dyn Table + '_>>, options: &ReadOptions) -> Result<Comparisons> {
    settle_types(&mut tables);
    let mut source = Source::new(common_outcome(&tables)?);
    source.dates.unit_days = options.date_unit_days;
    source.date_column.clone_from(&options.date);
    source.ignores_case = options.ignore_case;
    source.read_with = Some(options.settings().into());
    let layouts = || tables.iter().map(|table| &table.info().layout);
    let has_venues = layouts().any(|layout| layout.venue.is_some());
    let lists_entrants = layouts().any(Layout::lists_entrants);
    if lists_entrants && !layouts().all(Layout::lists_entrants) {
        return Err(Error::data("some files hold finishing orders and others pairs").with_help("rank them apart"));
    }
    let has_sides = layouts().any(Layout::has_sides);
    if has_sides && !layouts().all(Layout::has_sides) {
        return Err(Error::data("some files hold teams and others pairs")
            .with_help("give all the same columns, and leave spare ones empty"));
    }
    let entries_by_column =
        layouts().find(|layout| !layout.entries.is_empty()).map(|layout| layout.has_contests_in_columns);
    let has_teams = has_sides && entries_by_column.is_none() && !layouts().any(|layout| layout.has_compound_names);
    let is_alike =
        |layout: &Layout| (!layout.entries.is_empty()).then_some(layout.has_contests_in_columns) == entries_by_column;
    if !layouts().all(is_alike) {
        return Err(
            Error::data("the files lay out their contests in different ways").with_help("give all the same columns")
        );
    }
    let standing = layouts().next().map_or(Standing::Place, |layout| layout.standing);
    let mirrors =
        layouts().map(|layout| layout.mirrors).reduce(|one, other| if one == other { one } else { Mirrors::Never });

    let Reader { store, ledger, mut lineups, placings, threads, runs, arrivals, tags, repeats, .. } =
        Reader::read(tables, source, options)?;
    let (mut source, mut skipped) = ledger.finish(options);
    let (numbering, names) = numbering::number_items(&threads, arrivals.into_iter(), options.ignore_case, &mut source)?;
    let any_spelled = !lists_entrants && !has_sides && threads.iter().any(|seen| seen.table.len() > 0);
    drop(threads);
    let (mut rows, tags_of_rows) = store.into_rows();
    let any_self_comparison = match repeats.filter(Repeats::is_counting) {
        Some(repeats) => {
            rows = repeats.into_rows(&numbering, &mut source);
            has_self_comparison(&rows.first, &rows.second)
        }
        None => give_ids(&mut rows, &runs, &numbering, any_spelled),
    };
    rows.items = names.len();
    let mut all = Lineups::default();
    if has_sides {
        lineups.par_iter_mut().shared_join().for_each(|(thread, piece)| numbering.apply(*thread, &mut piece.players));
        lineups.into_iter().for_each(|(_, piece)| all.append(&piece));
        if entries_by_column.is_none() {
            rows.set_lineups(std::mem::take(&mut all));
        }
    }
    if has_teams || options.team.is_some() {
        source.team_separator = Some(options.team_separator.clone().unwrap_or(PLUS.into()));
    } else if let Some(separator) = teams::likely_separator(&names) {
        let option = Setting::TeamSeparator.to(separator);
        source.add_reading(message!("each name is one item; if they are teams, {} ranks their players", option));
    }
    // Beside a file of shares of a win, the number of draws is unknown.
    rows.drawn.take_if(|drawn| drawn.iter().any(|share| share.is_nan()));

    let tags = Tags { distinct: tags.into_tags(), of_row: tags_of_rows };
    let mut gathered = Gathered { comparisons: Comparisons { names, rows, source, groups: None }, tags, has_venues };
    let mut contests = entries_by_column.map(|by_column| gathered.spread_entries(&all, &placings, by_column));
    if options.unique.is_some() {
        let is_kept = gathered.drop_repeated_keys(lists_entrants);
        let mut is_kept = is_kept.into_iter();
        contests.iter_mut().for_each(|contests| contests.retain(|_| is_kept.next() == Some(true)));
    }
    if any_self_comparison || (has_sides && !lists_entrants && gathered.comparisons.rows.lineups.is_none()) {
        gathered.drop_self_comparisons(&mut skipped);
    }
    if let Some(mirrors) = mirrors.filter(|_| !options.keep_mirrors) {
        mirrors::count_once(&mut gathered, mirrors, options.home)?;
    }
    if has_venues {
        gathered.put_hosts_first();
    } else if options.home {
        gathered.check_hosts_also_lose();
    }
    if lists_entrants {
        gathered.pair_entrants(contests, standing, options, room_for_rows(options))?;
    }
    gathered.drop_repeated_players(&mut skipped, options.skip_bad_rows)?;
    let mut comparisons = gathered.into_labelled(options);
    comparisons.source.note_skipped(skipped);
    comparisons.note_example();
    // One night's games tell few players apart, but they join those of the model.
    if !options.may_be_empty {
        comparisons.note_inseparable_players();
    }
    Ok(comparisons)
}

/// Turns the keys of the rows into ids. If `any_spelled`, says whether two spellings in a row turned out to be one item.
fn give_ids(rows: &mut Rows, runs: &[Run], numbering: &Numbering, any_spelled: bool) -> bool {
    let mut rest = [&mut rows.first[..], &mut rows.second[..]];
    let with_keys = |run: &Run| (run.thread, rest.each_mut().map(|keys| take_front(keys, run.rows.len())));
    let parts: Vec<_> = runs.iter().map(with_keys).collect();
    let apply = |(thread, [first, second]): (usize, [&mut [u32]; 2])| {
        numbering.apply(thread, first);
        numbering.apply(thread, second);
        any_spelled && has_self_comparison(first, second)
    };
    match parts.len() {
        0 | 1 => parts.into_iter().any(apply),
        _ => parts.into_par_iter().shared_join().map(apply).reduce(|| false, |a, b| a | b),
    }
}

fn has_self_comparison(first: &[u32], second: &[u32]) -> bool {
    // No early exit, so that the loop vectorizes.
    first.iter().zip(second).fold(false, |any, (a, b)| any | (a == b))
}

fn common_outcome(tables: &[Box<dyn Table + '_>]) -> Result<Outcome> {
    let holding = |outcome| tables.iter().map(|table| table.info()).find(|info| info.layout.outcome() == outcome);
    match (holding(Outcome::Margins), holding(Outcome::Wins)) {
        (Some(margins), Some(wins)) => {
            let [margins, wins] = [margins, wins].map(|info| for_terminal(info.file.as_deref().unwrap_or_default()));
            Err(Error::data(format!("{margins} holds margins and {wins} holds wins, which have no common scale"))
                .with_help("rank them apart, or give both the same columns"))
        }
        (None, Some(_)) => Ok(Outcome::Wins),
        _ => Ok(Outcome::Margins),
    }
}
