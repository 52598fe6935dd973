//! Tables in which one row names several entrants: judged evaluations, finishing orders and ballots.

use super::checks::{self, Contents};
use super::header::{Header, is_header, place_named};
use super::roles::{Entry, Name};
use super::sides::{item_pairs, pairs_with_one_stem};
use super::teams::group_of;
use super::{Layout, Reading, Standing, words};
use crate::diagnostics::{Setting, message};
use crate::input::ReadOptions;
use crate::input::cells::{is_winner_label, ordinal, parse_number};
use crate::{Error, Result};

/// With two entrants a row, the table is one of pairs.
const FEWEST: usize = 3;

/// Which columns hold the entrants and their places.
pub(super) enum Contests {
    /// A column of names and one of places, or of points, for each entrant.
    Listed { names: Vec<usize>, places: Vec<usize>, standing: Standing },
    /// The cells are names, the best first.
    Order(Vec<usize>),
    /// The header has the names, and the cells are places.
    Ballots(Vec<usize>),
    /// A row has one item's places, and each column of those is a contest.
    ByColumn { name: usize, places: Vec<usize> },
}

impl Contests {
    /// What the options ask for, or else what the table plainly is. `None` for any other kind of table.
    pub fn of(header: &mut Header, options: &ReadOptions) -> Result<Option<Self>> {
        if let Some(asked) = Self::asked(header, options)? {
            return Ok(Some(asked));
        }
        if options.names_an_outcome() || options.items.is_some() || options.entrant.is_some() {
            return Ok(None);
        }
        if header.is_named() { Self::found(header) } else { refuse_bare(header).map(|()| None) }
    }

    fn asked(header: &Header, options: &ReadOptions) -> Result<Option<Self>> {
        if !options.order.is_empty() {
            return header.find_all(&options.order).map(|columns| Some(Self::Order(columns)));
        }
        if !options.ballots.is_empty() {
            return header.find_all(&options.ballots).map(|columns| Some(Self::Ballots(columns)));
        }
        let (places, standing) = match &options.place {
            Some(place) => (header.find_all(std::slice::from_ref(place))?, Standing::Place),
            None if !options.entrants.is_empty() => (header.find_all(&options.scores)?, Standing::Points),
            None => return Ok(None),
        };
        let named = options.entrants.iter().chain(options.items.iter().flatten()).chain(&options.entrant);
        let names = header.find_all(&named.cloned().collect::<Vec<_>>())?;
        match (&names[..], places.len()) {
            (_, 1) if options.entrants.is_empty() => Ok(None),
            (&[name], 2..) => Ok(Some(Self::ByColumn { name, places })),
            (_, count) if count == names.len() => Ok(Some(Self::Listed { names, places, standing })),
            _ => Err(Error::usage(message!(
                "{} needs a column in {} for each of its own",
                Setting::Items,
                Setting::Place
            ))
            .with_help(message!("if the columns are in finishing order, use {}", Setting::Order))),
        }
    }

    fn found(header: &mut Header) -> Result<Option<Self>> {
        let free = header.free();
        let mut groups: Vec<Vec<usize>> =
            free.iter().take(MOST_GROUPED).map(|&column| group_of(header, column)).collect();
        groups.retain(|group| group.len() >= FEWEST);
        groups.sort();
        groups.dedup();
        let has_word = |group: &[usize], words: &[&str]| words.iter().any(|word| header.keys[group[0]].contains(word));
        let told: Vec<_> = groups
            .iter()
            .map(|group| [words::PLACE, words::SCORES, words::CHOICES].map(|words| has_word(group, words)))
            .collect();
        let mut names = Vec::new();
        let mut places = Vec::new();
        for (group, [is_place, is_score, is_choice]) in groups.into_iter().zip(told) {
            match (header.contents(group[0])? == Contents::Text, is_place) {
                (true, _) if is_place || is_choice => return Ok(Some(Self::Order(group))),
                (true, _) => names.push(group),
                (false, true) => places.insert(0, (group, Standing::Place)),
                (false, false) => places.extend(is_score.then_some((group, Standing::Points))),
            }
        }
        if let ([names], Some((places, standing))) = (&names[..], places.first())
            && names.len() == places.len()
        {
            return Ok(Some(Self::Listed { names: names.clone(), places: places.clone(), standing: *standing }));
        }
        let ordered: Vec<usize> = (1..)
            .map_while(|place| free.iter().copied().find(|&column| place_named(&header.keys[column]) == Some(place)))
            .collect();
        if ordered.len() >= FEWEST && (ordered.len() == free.len() || header.contents(ordered[0])? == Contents::Text) {
            return Ok(Some(Self::Order(ordered)));
        }
        Self::of_places(header)
    }

    /// Columns of no known meaning that hold an order along each row, or else down each column.
    fn of_places(header: &mut Header) -> Result<Option<Self>> {
        let free = header.free();
        let keys = header.free_keys();
        let pairs = item_pairs(&keys).into_iter().chain(pairs_with_one_stem(&keys).into_iter().map(|(pair, _)| pair));
        let sides = pairs.map(|pair| pair.columns[0]).collect();
        if is_header(&header.names, &ReadOptions::default()) || !header.holding(sides, checks::is_text)?.is_empty() {
            return Ok(None);
        }
        let (mut columns, mut places, mut texts) = (Vec::new(), Vec::new(), Vec::new());
        for &column in free.iter().take(MOST_GROUPED) {
            let cells = header.cells(column)?;
            let is_id = header.keys[column].ends_with("id") || words::VOTERS.contains(&&header.keys[column][..]);
            if checks::all(&cells, |cell| whole_place(cell).is_some()) && !is_id {
                columns.push(column);
                places.push(cells.iter().map(|cell| whole_place(cell)).collect::<Vec<_>>());
            } else if checks::is_text(&cells) {
                texts.push(column);
            }
        }
        if columns.len() < 2 {
            return Ok(None);
        }
        // A first column may number the voters.
        let along_rows =
            |skipped: usize| columns.len() >= FEWEST + skipped && are_orders(&transposed(&places[skipped..]));
        let is_down_columns = texts.len() == 1 && places[0].len() >= FEWEST && are_orders(&places);
        match ((0..2).find(|&skipped| along_rows(skipped)), is_down_columns) {
            (Some(skipped), false) => Ok(Some(Self::Ballots(columns[skipped..].into()))),
            (None, true) => Ok(Some(Self::ByColumn { name: texts[0], places: columns })),
            (None, false) => Ok(None),
            (Some(_), true) => {
                let [ballots, places] =
                    [Setting::Ballots, Setting::Place].map(|setting| header.option(setting, &columns));
                let items = header.option(Setting::Items, &texts);
                let help = message!(
                    "if each row is a ballot, pass {}; if each column is one, pass {} {}",
                    ballots,
                    items,
                    places
                );
                Err(header.refusal("both the rows and the columns could be ballots", help))
            }
        }
    }

    pub fn into_layout(self, header: &Header) -> Result<Layout> {
        let has_contests_in_columns = matches!(self, Self::ByColumn { .. });
        let entry = |name, place| Entry { name, place };
        let (entries, standing): (Vec<Entry>, _) = match self {
            Self::Listed { names, places, standing } => (
                names.into_iter().zip(places).map(|(name, place)| entry(Name::In(name), Some(place))).collect(),
                standing,
            ),
            Self::Order(names) => {
                (names.into_iter().map(|name| entry(Name::In(name), None)).collect(), Standing::Place)
            }
            Self::Ballots(places) => (
                places.iter().map(|&place| entry(Name::Fixed(item_of(header, &places, place)), Some(place))).collect(),
                Standing::Place,
            ),
            Self::ByColumn { name, places } => {
                (places.into_iter().map(|place| entry(Name::In(name), Some(place))).collect(), Standing::Place)
            }
        };
        let first = entries.iter().flat_map(Entry::columns).next().filter(|_| entries.len() > 1);
        let first = first.ok_or_else(|| Error::usage("a contest needs the columns of at least two entrants"))?;
        let layout = Layout::new(header.names.clone(), [first; 2], Reading::Place(first));
        Ok(Layout { entries, standing, has_contests_in_columns, has_own_contests: true, ..layout })
    }
}

/// Wider tables are searched this far, since finding groups is quadratic.
const MOST_GROUPED: usize = 256;

/// A form puts its question before each item, as in "Rank these [Ash]".
fn item_of(header: &Header, columns: &[usize], column: usize) -> String {
    let split = |column: usize| header.names[column].strip_suffix(']').and_then(|name| name.split_once('['));
    let has_one_question =
        columns.iter().all(|&other| split(other).map(|parts| parts.0) == split(column).map(|parts| parts.0));
    match split(column) {
        Some((_, item)) if has_one_question => item.into(),
        _ if header.names[column].is_empty() => (column + 1).to_string(),
        _ => header.names[column].clone(),
    }
}

/// pandas writes 2.0 in a column that has empty cells.
fn whole_place(cell: &str) -> Option<f64> {
    ordinal(cell).or_else(|| parse_number(cell).filter(|number| number.fract() == 0.0))
}

fn transposed(columns: &[Vec<Option<f64>>]) -> Vec<Vec<Option<f64>>> {
    (0..columns[0].len()).map(|row| columns.iter().map(|column| column.get(row).copied().flatten()).collect()).collect()
}

/// Whether no list has a place beyond its length, and most count up from 1 without a tie or a gap.
/// Ratings on a scale seldom do.
fn are_orders(lists: &[Vec<Option<f64>>]) -> bool {
    let is_order = |list: &&Vec<Option<f64>>| {
        let mut places: Vec<f64> = list.iter().flatten().copied().collect();
        places.sort_by(f64::total_cmp);
        places.iter().zip(1..).all(|(&place, count)| place == f64::from(count))
    };
    let is_in_range =
        |list: &Vec<Option<f64>>| list.iter().flatten().all(|place| (1.0..=list.len() as f64).contains(place));
    lists.iter().all(is_in_range) && 3 * lists.iter().filter(is_order).count() >= 2 * lists.len()
}

/// Refuses a table without a header that only looks like a list of pairs.
fn refuse_bare(header: &mut Header) -> Result<()> {
    let free = header.free();
    if !(FEWEST..=MOST_GROUPED).contains(&free.len()) {
        return Ok(());
    }
    let columns = free.iter().map(|&column| header.cells(column)).collect::<Result<Vec<_>>>()?;
    let rows = columns[0].len();
    let places: Vec<Vec<_>> = columns.iter().map(|cells| cells.iter().map(|cell| ordinal(cell)).collect()).collect();
    let is_full = places.iter().flatten().all(Option::is_some);
    let [order, ballots] = [Setting::Order, Setting::Ballots].map(|setting| header.option(setting, &free));
    // Any two rows of three small numbers may count up by chance.
    let varies = columns.iter().any(|cells| cells.iter().any(|cell| *cell != cells[0]));
    if is_full && varies && rows * free.len() > 2 * FEWEST && transposed(&places).chunks(1).all(are_orders) {
        let pairs = header.option(Setting::Items, &free[..2]);
        let help = message!(
            "if it lists items, the best first, pass {}; if it gives each column's place, pass {}; if it is a pair, pass {}",
            order,
            ballots,
            pairs
        );
        return Err(header.refusal("each row is an order of the numbers from 1", help));
    }
    let third_is_a_name = |row: usize| {
        let [a, b, c] = [0, 1, 2].map(|column| &columns[column][row]);
        a != c && b != c && !is_winner_label(c) && !checks::is_connective(b)
    };
    let are_shared = columns[2].iter().any(|name| columns[..2].iter().flatten().any(|other| other == name));
    if columns.iter().all(|cells| checks::is_text(cells)) && are_shared && (0..rows).all(third_is_a_name) {
        return Err(
            header.refusal("each row names more than two items", message!("if the best comes first, pass {}", order))
        );
    }
    let ratio = |row: usize, column: usize| checks::fraction(columns.get(column)?.get(row)?);
    let is_reciprocal = |row: usize, column: usize| {
        ratio(row, column).zip(ratio(column, row)).is_some_and(|(a, b)| (a * b - 1.0).abs() < ROUNDING)
    };
    if rows == free.len() && (0..rows).all(|row| (0..=row).all(|column| is_reciprocal(row, column))) {
        let help = "write a row for each pair, with the two items and the logarithm of their ratio";
        return Err(header.refusal("this is a square of reciprocal ratios, and no list of pairs", help));
    }
    Ok(())
}

/// A ninth is often written as 0.1.
const ROUNDING: f64 = 0.11;
