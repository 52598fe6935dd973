//! Contests of many entrants, broken into pairs.
//!
//! The weights make a contest one observation: among equal entrants, the variance of the likelihood's gradient is then
//! its curvature, as it is for one game. So priors and intervals need not know that the pairs belong together.

use std::collections::HashMap;

use super::{Comparisons, Contest, Names, Outcome, Rows, Source, normalize_name, quoted};
use crate::parallel::CounterRng;
use crate::{Error, Result};

/// The place of an entrant who did not finish: behind all who did, and not compared with others like it.
pub(crate) const UNPLACED: f64 = f64::MAX;

/// Up to this many entrants, a contest gives all its pairs.
const LARGEST_COMPLETE: usize = 65;
/// In a larger one, each entrant meets twice this many others.
const OFFSETS: usize = (LARGEST_COMPLETE - 1) / 2;
/// A pair also takes a weight, a contest and its origin, so it needs the memory of this many plain rows.
const ROWS_A_PAIR: usize = 5;

/// One row for each entrant of a contest: `first` is the item, and `margin` its place.
#[derive(Clone, Copy)]
pub(crate) struct Entrants<'a> {
    pub rows: &'a Rows,
    /// Each row's contest.
    pub contest: &'a [u32],
}

#[derive(Default)]
pub(crate) struct Pairs {
    pub rows: Rows,
    /// The row of each pair's first entrant.
    pub origins: Vec<usize>,
    /// Those that gave no pair.
    pub idle_contests: usize,
    /// How many times those count, and how many times all do.
    pub weights: [f64; 2],
    contests: usize,
    sampled_contests: usize,
    non_finishers: usize,
}

impl Entrants<'_> {
    /// The rows by contest, then by `order`.
    fn sorted<T: Ord>(&self, order: impl Fn(usize) -> T) -> Vec<usize> {
        let mut sorted: Vec<usize> = (0..self.rows.len()).collect();
        sorted.sort_by_key(|&row| (self.contest[row], order(row)));
        sorted
    }

    /// The first two rows that have the same item in the same contest.
    pub fn repeated(&self) -> Option<[usize; 2]> {
        let entry = |row: usize| (self.contest[row], self.rows.first[row]);
        let sorted = self.sorted(|row| self.rows.first[row]);
        let repeats = sorted.array_windows().filter(|&&[one, other]| entry(one) == entry(other));
        repeats.min_by_key(|[_, later]| later).copied()
    }

    /// The first row whose weight is not that of its contest's first row.
    #[cfg(feature = "files")]
    pub fn odd_weight(&self) -> Option<usize> {
        let weight = self.rows.weight.as_ref()?;
        let mut first = HashMap::new();
        (0..weight.len()).find(|&row| *first.entry(self.contest[row]).or_insert(weight[row]) != weight[row])
    }

    /// `room` is the number of plain rows that memory can hold.
    pub fn into_pairs(self, room: usize) -> Result<Pairs> {
        let place = |row: usize| self.rows.margin[row];
        let mut sorted = self.sorted(|row| self.rows.first[row]);
        let same_contest = |&one: &usize, &other: &usize| self.contest[one] == self.contest[other];
        let count: usize = sorted.chunk_by(same_contest).map(|field| field.len() * opponents(field.len()) / 2).sum();
        if count > room / ROWS_A_PAIR {
            return Err(Error::data(format!("the contests give {count} pairs, which is more than memory can hold")));
        }
        let mut pairs = Pairs::default();
        pairs.rows.items = self.rows.items;
        pairs.rows.covariates = self.rows.covariates.iter().map(|own| own.with_values(Vec::new())).collect();
        for field in sorted.chunk_by_mut(same_contest) {
            field.sort_by(|&one, &other| place(one).total_cmp(&place(other)));
            pairs.add_contest(self.rows, field);
        }
        pairs.rows.day = self.rows.day.as_ref().map(|day| pairs.origins.iter().map(|&row| day[row]).collect());
        match pairs.rows.covariates.iter().find(|difference| difference.values.iter().any(|value| value.is_infinite()))
        {
            Some(huge) => Err(Error::data(format!("the values of {} are too large to compare", quoted(&huge.name)))),
            None => Ok(pairs),
        }
    }
}

/// How many others each entrant meets.
fn opponents(entrants: usize) -> usize {
    entrants.min(LARGEST_COMPLETE) - 1
}

impl Pairs {
    /// `field` are the contest's rows, in finishing order.
    fn add_contest(&mut self, entrants: &Rows, field: &[usize]) {
        let size = field.len();
        let finishers = field.partition_point(|&row| entrants.margin[row] != UNPLACED);
        let weight = entrants.weight_of(field[0]);
        self.weights[1] += weight;
        if size < 2 || finishers == 0 {
            self.weights[0] += weight;
            self.idle_contests += 1;
            return;
        }
        let contest = Contest { number: self.contests as u32, weight };
        self.contests += 1;
        self.non_finishers += size - finishers;
        self.sampled_contests += usize::from(size > LARGEST_COMPLETE);

        let mut add = |ahead: usize, behind: usize, share: f64| {
            if ahead < finishers {
                let (a, b) = (field[ahead], field[behind]);
                self.rows.first.push(entrants.first[a]);
                self.rows.second.push(entrants.first[b]);
                self.rows.margin.push(f64::from(entrants.margin[a] < entrants.margin[b]));
                self.rows.weight.get_or_insert_default().push(weight * share);
                self.rows.contest.get_or_insert_default().push(contest);
                for (difference, own) in self.rows.covariates.iter_mut().zip(&entrants.covariates) {
                    difference.values.push(own.values[a] - own.values[b]);
                }
                self.origins.push(a);
            }
        };
        if size <= LARGEST_COMPLETE {
            for ahead in 0..size {
                // With m entrants still in the race, 2 / m gives the gradient of the Plackett-Luce likelihood.
                let gone = field.partition_point(|&row| entrants.margin[row] < entrants.margin[field[ahead]]);
                let share = 2.0 / (size - gone) as f64;
                (ahead + 1..size).for_each(|behind| add(ahead, behind, share));
            }
            return;
        }
        // Unequal weights on a sample would scramble the order. An entrant's wins over all k - 1 others vary
        // (k + 1) / 3 times as much as those in independent games.
        let share = 3.0 / (size + 1) as f64 * (size - 1) as f64 / opponents(size) as f64;
        for offset in offsets(size, CounterRng::new(0).fork(contest.number.into())) {
            for one in 0..size {
                let other = (one + offset) % size;
                add(one.min(other), one.max(other), share);
            }
        }
    }

    /// What became of the contests, in one sentence.
    pub fn account(&self) -> String {
        let mut text = format!("contests: {}, broken into pairs", self.contests);
        if self.sampled_contests > 0 {
            text +=
                &format!("; with over {LARGEST_COMPLETE} entrants and a sample of pairs: {}", self.sampled_contests);
        }
        if self.non_finishers > 0 {
            text += &format!("; non-finishers, placed behind the rest: {}", self.non_finishers);
        }
        text
    }
}

/// Distances around the finishing order, taken as a circle: one from each equal stretch of the possible ones.
///
/// So all entrants get equally many opponents, from all over the field, and a better place never has fewer wins.
/// The distance 1 is always taken, so that neighbours meet and the contest stays connected.
fn offsets(size: usize, random: CounterRng) -> impl Iterator<Item = usize> {
    let distances = (size - 1) / 2;
    (0..OFFSETS).map(move |stretch| {
        let (start, end) = (stretch * distances / OFFSETS, (stretch + 1) * distances / OFFSETS);
        1 + start + if stretch == 0 { 0 } else { random.bits(stretch as u64) as usize % (end - start) }
    })
}

impl Comparisons {
    /// From contests of any size, each a list of (item, place). A lower place is better, and equal places are a tie.
    /// An infinite place is that of a non-finisher, who is behind all finishers.
    ///
    /// ```
    /// let heats = [vec![("Ada", 1.0), ("Bo", 2.0), ("Cy", 3.0)], vec![("Cy", 1.0), ("Di", f64::INFINITY)]];
    /// assert_eq!(skewrank::Comparisons::from_contests(heats)?.len(), 4);
    /// # Ok::<(), skewrank::Error>(())
    /// ```
    pub fn from_contests(
        contests: impl IntoIterator<Item = impl IntoIterator<Item = (impl AsRef<str>, f64)>>,
    ) -> Result<Self> {
        let mut ids = HashMap::<String, u32>::new();
        let mut names = Vec::new();
        let mut rows = Rows::default();
        let mut contest = Vec::new();
        for (entrants, number) in contests.into_iter().zip(1..) {
            for (name, place) in entrants {
                let name = normalize_name(name.as_ref(), false).into_owned();
                if name.is_empty() || place.is_nan() {
                    return Err(Error::data(format!("contest {number}: an entrant has no name or no place")));
                }
                rows.first.push(*ids.entry(name).or_insert_with_key(|name| {
                    names.push(name.clone());
                    names.len() as u32 - 1
                }));
                rows.margin.push(place.min(UNPLACED));
                contest.push(number);
            }
        }
        rows.items = names.len();
        let entrants = Entrants { rows: &rows, contest: &contest };
        if let Some([row, _]) = entrants.repeated() {
            let item = quoted(&names[rows.first[row] as usize]);
            return Err(Error::data(format!("contest {}: {item} is in it twice", contest[row])));
        }
        let pairs = entrants.into_pairs(usize::MAX)?;
        let mut source = Source::new(Outcome::Wins);
        source.require_rows(pairs.rows.len())?;
        source.add_reading(pairs.account());
        pairs.origins.iter().enumerate().for_each(|(pair, &row)| source.note_line(pair, contest[row].into()));
        Ok(Self { names: Names::from_texts(names), rows: pairs.rows, source, groups: None })
    }
}
