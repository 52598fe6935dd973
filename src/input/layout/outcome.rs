//! Finds the columns that hold the outcome.

use super::Reading;
use super::checks::{self, Contents};
use super::header::Header;
use super::sides::{Kind, Pair, Sides, pairs, pairs_with_one_stem};
use super::words;
use crate::diagnostics::{Mention, Message, Setting, message};
use crate::input::ReadOptions;
use crate::input::cells::{
    is_chess_result, is_date, is_draw, is_number, is_odd_chess_result, is_score_pair, is_winner_label,
};
use crate::{Error, Result};

/// The reading that the options ask for, if any.
pub(super) fn asked_reading(header: &Header, options: &ReadOptions) -> Result<Option<Reading>> {
    let scores = match &options.scores[..] {
        [] => None,
        [points] if options.lists_entrants() => Some(header.find(points).map(Reading::Place)),
        [both] => Some(header.find(both).map(Reading::ScorePair)),
        [first, second] => Some(header.find_two(&[first.clone(), second.clone()]).map(Reading::Scores)),
        _ => Some(Err(Error::usage(message!("{} takes one column or two", Setting::Scores)))),
    };
    let win_counts = |names| {
        let draws = options.draw_counts.as_deref().map(|name| header.find(name)).transpose()?;
        Ok(Reading::WinCounts(header.find_two(names)?, draws.or(header.named(words::DRAWS).first().copied())))
    };
    let winner = |name: &String| match header.find_all(std::slice::from_ref(name))?[..] {
        [first, second] => Ok(Reading::Results([first, second])),
        _ => header.find(name).map(if options.lists_entrants() { Reading::Place } else { Reading::Winner }),
    };
    let asked = [
        options.margin.as_deref().map(|name| header.find(name).map(Reading::Margin)),
        scores,
        options.winner.as_ref().map(winner),
        options.wins.then_some(Ok(Reading::FirstWins)),
        options.win_counts.as_ref().map(win_counts),
        options.place.as_deref().map(|name| header.find(name).map(Reading::Place)),
    ];
    let mut asked = asked.into_iter().flatten();
    match (asked.next(), asked.next()) {
        (reading, None) => reading.transpose(),
        _ => Err(Error::usage(message!(
            "give only one of {}, {}, {}, {}, {} and {}",
            Setting::Margin,
            Setting::Scores,
            Setting::Winner,
            Setting::Wins,
            Setting::WinCounts,
            Setting::Place
        ))),
    }
}

/// The search for the outcome, once the items are known.
pub(super) struct Search<'a, 'b> {
    pub header: &'a mut Header<'b>,
    pub items: [usize; 2],
    pub sides: &'a Sides,
    pub options: &'a ReadOptions,
}

impl Search<'_, '_> {
    /// Conventions are tried from the plainest to the loosest, and the first that finds anything decides.
    pub fn by_name(&mut self, notes: &mut Vec<Message>) -> Result<Reading> {
        let conventions = [
            Self::plain_names,
            Self::winner_first,
            Self::edge_value,
            Self::result_column,
            Self::own_results,
            Self::loose_scores,
            Self::loose_counts,
            Self::verdicts,
        ];
        for convention in conventions {
            let mut found = convention(self)?;
            found.retain(|reading| self.options.labels.is_none() || matches!(reading, Reading::Winner(_)));
            match found[..] {
                [] => {}
                [reading] => return Ok(reading),
                _ => return Err(self.header.two_readings("the outcome", found.iter().map(|&one| self.option(one)))),
            }
        }
        match self.header.free()[..] {
            [column] if self.options.labels.is_some() => Ok(Reading::Winner(column)),
            [] if self.options.draw.is_some() => Ok(Reading::FirstWins),
            [] if self.options.items.is_none() && (self.is_vote() || self.sides.kind() == Some(Kind::Edge)) => {
                let turned = self.header.option(Setting::Items, &[self.items[1], self.items[0]]);
                notes.push(message!("if it is the other way round, pass {} {}", turned, Setting::Wins));
                Ok(Reading::FirstWins)
            }
            _ => Err(self.not_found()?),
        }
    }

    /// Whether the second item gives its vote to the first.
    fn is_vote(&self) -> bool {
        super::header::is_vote(&self.header.keys[self.items[1]], &self.header.keys[self.items[0]])
    }

    fn plain_names(&mut self) -> Result<Vec<Reading>> {
        let keys = self.header.free_keys();
        let winners = self.header.named(words::WINNER);
        let mut found = Vec::new();
        for margin in self.header.named(words::MARGIN) {
            let lacks_signs = match winners[..] {
                [winner] => checks::margins_lack_signs(
                    &self.header.cells(margin)?,
                    &self.header.cells(winner)?,
                    &self.header.cells(self.items[1])?,
                ),
                _ => false,
            };
            found.extend((!lacks_signs).then_some(Reading::Margin(margin)));
        }
        found.extend(self.oriented(pairs(&keys, words::SCORES)).map(Reading::Scores));
        let draws = self.header.named(words::DRAW_COUNTS).first().copied();
        found.extend(self.oriented(pairs(&keys, words::WIN_COUNTS)).map(|wins| Reading::WinCounts(wins, draws)));
        found.extend(winners.into_iter().map(Reading::Winner));
        Ok(found)
    }

    fn winner_first(&mut self) -> Result<Vec<Reading>> {
        // Under "Winner/tie" only the scores tell a win from a draw.
        let may_be_tied = self.header.keys[self.items[0]].ends_with("tie");
        if self.sides.kind() != Some(Kind::Decided) || self.sides.reversed || may_be_tied {
            return Ok(Vec::new());
        }
        let is_win = |cell: &str| cell.eq_ignore_ascii_case("win");
        let says_win = |cells: &[String]| checks::present(cells).any(is_win) && checks::all(cells, is_winner_label);
        let results = self.header.holding(self.header.named(words::RESULT), says_win)?;
        Ok(vec![results.first().map_or(Reading::FirstWins, |&column| Reading::Winner(column))])
    }

    fn edge_value(&mut self) -> Result<Vec<Reading>> {
        let columns = self.header.named(words::EDGE_VALUE).into_iter();
        Ok(columns.filter(|_| self.sides.kind() == Some(Kind::Edge)).map(Reading::Margin).collect())
    }

    fn result_column(&mut self) -> Result<Vec<Reading>> {
        let mut found = Vec::new();
        for column in self.header.named(words::RESULT) {
            found.push(self.spelled_scores(column)?.unwrap_or(Reading::Winner(column)));
        }
        for column in self.header.named(words::SCORE_PAIR) {
            found.extend(self.spelled_scores(column)?);
        }
        Ok(found)
    }

    /// Such as white_result and black_result.
    fn own_results(&mut self) -> Result<Vec<Reading>> {
        let mut found = Vec::new();
        for pair in self.with_stem(&[words::RESULT]) {
            found.extend((self.header.contents(pair[0])? == Contents::Text).then_some(Reading::Results(pair)));
        }
        Ok(found)
    }

    /// Such as team1_score and team2_score, gf and ga, or two columns that are both called PTS.
    fn loose_scores(&mut self) -> Result<Vec<Reading>> {
        let mut found = self.with_stem(&[words::SCORES, words::MORE_SCORES]);
        for [scored, conceded] in words::FOR_AND_AGAINST {
            if let (&[scored], &[conceded]) = (&self.header.named(&[scored])[..], &self.header.named(&[conceded])[..]) {
                found.push(if self.sides.reversed { [conceded, scored] } else { [scored, conceded] });
            }
        }
        for name in words::SCORES {
            // pandas calls the second of two equal names PTS.1.
            if let [left, right] = self.header.named(&[name, &format!("{name}1")])[..] {
                found.push(if self.items[0] <= self.items[1] { [left, right] } else { [right, left] });
            }
        }
        let mut scores = Vec::new();
        for pair in found {
            if self.header.contents(pair[0])? != Contents::Text {
                scores.push(Reading::Scores(pair));
            }
        }
        Ok(scores)
    }

    /// Such as W, L and D, or a column of ones and zeros for each side.
    fn loose_counts(&mut self) -> Result<Vec<Reading>> {
        let mut found = self.with_stem(&[words::WIN_COUNTS, words::WIN_FLAGS]);
        if let (&[wins], &[losses]) = (&self.header.named(words::WINS)[..], &self.header.named(words::LOSSES)[..]) {
            found.push(if self.sides.reversed { [losses, wins] } else { [wins, losses] });
        }
        let draws = self.header.named(words::DRAW_COUNTS).first().copied();
        Ok(found.into_iter().map(|wins| Reading::WinCounts(wins, draws)).collect())
    }

    /// A column such as home_win, or one of any name whose cells name a side or one of their row's items.
    fn verdicts(&mut self) -> Result<Vec<Reading>> {
        let mut flags = self.header.free();
        flags.retain(|&column| self.sides.says_first_won(&self.header.keys[column]));
        let mut found = self.header.holding(flags, checks::are_truth_values)?;
        if found.is_empty() {
            let free = self.header.free();
            let candidates = if free.len() == 1 { free } else { self.header.named(words::MORE_RESULTS) };
            let items = [self.header.cells(self.items[0])?, self.header.cells(self.items[1])?];
            // A lone column could as well say who served or was at home, unless it has a draw or a telling name.
            for column in candidates {
                let cells = self.header.cells(column)?;
                let is_telling = words::MORE_RESULTS.contains(&self.header.keys[column].as_str());
                let has_draw = checks::present(&cells).any(is_draw);
                if is_telling || (has_draw && checks::name_the_items(&cells, &items, is_winner_label)) {
                    found.push(column);
                }
            }
        }
        Ok(found.into_iter().map(Reading::Winner).collect())
    }

    fn with_stem(&self, stems: &[&[&str]]) -> Vec<[usize; 2]> {
        let mut found = pairs_with_one_stem(&self.header.free_keys());
        found.retain(|(_, stem)| stems.iter().any(|stems| stems.contains(&stem.as_str())));
        self.oriented(found.into_iter().map(|(pair, _)| pair).collect()).collect()
    }

    /// Columns named for other sides than the items are matched up only if both stand in the same order.
    fn oriented(&self, pairs: Vec<Pair>) -> impl Iterator<Item = [usize; 2]> {
        pairs.into_iter().filter_map(|Pair { columns: [a, b], family }| {
            let columns = if self.sides.reversed { [b, a] } else { [a, b] };
            let in_step = (columns[0] < columns[1]) == (self.items[0] <= self.items[1]);
            let neither_decided = family.kind != Kind::Decided && self.sides.kind() != Some(Kind::Decided);
            (Some(family) == self.sides.family || (in_step && neither_decided)).then_some(columns)
        })
    }

    /// The reading of a column of scores such as 3-1, which a spreadsheet may have turned into dates.
    pub fn spelled_scores(&mut self, column: usize) -> Result<Option<Reading>> {
        let cells = self.header.cells(column)?;
        let pairs = checks::present(&cells).filter(|cell| is_score_pair(cell) || (is_date(cell) && !is_number(cell)));
        let mostly_pairs = pairs.count() * 2 > checks::present(&cells).count();
        let is_chess = checks::all(&cells, |cell| {
            is_chess_result(cell) || (self.sides.are_colours() && is_odd_chess_result(cell))
        });
        Ok(mostly_pairs.then_some(if is_chess { Reading::Winner(column) } else { Reading::ScorePair(column) }))
    }

    fn option(&self, reading: Reading) -> Mention {
        let setting = match reading {
            Reading::Margin(_) => Setting::Margin,
            Reading::Scores(_) | Reading::ScorePair(_) => Setting::Scores,
            Reading::Winner(_) | Reading::Results(_) => Setting::Winner,
            Reading::WinCounts(..) => Setting::WinCounts,
            Reading::Place(_) => Setting::Place,
            Reading::FirstWins => return Setting::Wins.into(),
        };
        self.header.option(setting, &reading.columns().collect::<Vec<_>>())
    }

    /// Points that the first item gave to the second make each giver's rows a contest. As margins they would count
    /// against those who got them.
    fn as_points(&mut self, column: usize) -> Result<Option<Message>> {
        let [giver, receiver] = self.items.map(|item| &self.header.keys[item][..]);
        let is_given = words::GIVERS.iter().any(|word| giver.starts_with(word))
            && words::RECEIVERS.iter().any(|word| receiver.starts_with(word));
        if !is_given || !checks::all_numbers(&self.header.cells(column)?, |points| points >= 0.0) {
            return Ok(None);
        }
        let roles = [
            (Setting::Contest, self.items[0]),
            (Setting::Items, self.items[1]),
            (Setting::Scores, column),
            (Setting::Margin, column),
        ];
        let [contest, items, scores, margin] = roles.map(|(setting, column)| self.header.option(setting, &[column]));
        Ok(Some(message!(
            "if the first gave points to the second, pass {} {} {}; if it won by them, pass {}",
            contest,
            items,
            scores,
            margin
        )))
    }

    /// Columns whose cells, or the ends of whose names, look like an outcome. That is enough for advice only.
    fn by_values(&mut self) -> Result<Vec<Reading>> {
        let is_score = |cells: &[String]| Contents::of(cells) == Contents::ScorePairs;
        let spelled = self.header.holding(self.header.free(), is_score)?;
        let mut sided = pairs_with_one_stem(&self.header.free_keys());
        sided.retain(|(_, stem)| words::SCORES.iter().any(|word| stem.ends_with(word)));
        let sided = self.oriented(sided.into_iter().map(|(pair, _)| pair).collect());
        Ok(spelled.into_iter().map(Reading::ScorePair).chain(sided.map(Reading::Scores)).collect())
    }

    pub fn not_found(&mut self) -> Result<Error> {
        let help = match self.header.free()[..] {
            [] => message!("if the first item of each row won, pass {}", Setting::Wins),
            [column] if let Some(help) = self.as_points(column)? => help,
            [column] => {
                let [margin, winner, weight] = [Setting::Margin, Setting::Winner, Setting::Weight]
                    .map(|setting| self.header.option(setting, &[column]));
                match self.header.contents(column)? {
                    Contents::Text => message!("pass {}, or, if the first item won, {}", winner, Setting::Wins),
                    Contents::ScorePairs => message!("pass {}", self.option(Reading::ScorePair(column))),
                    _ => message!(
                        "pass {}, {}, or, if the first item won, {} [{}]",
                        margin,
                        winner,
                        Setting::Wins,
                        weight
                    ),
                }
            }
            _ if let [[first, second]] = self.with_stem(&[words::PLACE, words::MORE_PLACES])[..] => message!(
                "if the lower of the two places won, pass {}; else name the outcome with {}, {} or {}",
                self.option(Reading::Scores([second, first])),
                Setting::Margin,
                Setting::Winner,
                Setting::Wins
            ),
            _ if let [reading] = self.by_values()?[..] => message!(
                "pass {}, or name the outcome with {}, {} or {}",
                self.option(reading),
                Setting::Margin,
                Setting::Winner,
                Setting::Wins
            ),
            _ => message!(
                "pass {}, {}, {}, {}, or, if the first item won, {}",
                Setting::Margin.placeholder("COL"),
                Setting::Scores.placeholder("COL,COL"),
                Setting::Winner.placeholder("COL"),
                Setting::WinCounts.placeholder("COL,COL"),
                Setting::Wins
            ),
        };
        Ok(self.header.refusal("cannot tell which column holds the outcome", help))
    }
}
