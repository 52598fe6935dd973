//! One ranking for each group of rows.

use rayon::prelude::*;

use super::Ranking;
use super::summary::counted;
use crate::comparisons::{Comparisons, Names, Source, for_terminal, quoted};
use crate::diagnostics::{Message, Setting, message};
use crate::parallel::SharedJoin;
use crate::{Error, Options, Result, matrix};

/// The groups that get a line in the summary.
const MOST_SUMMARIZED: usize = 12;

/// A ranking for each group. Scores in different groups do not compare.
#[derive(Clone, Debug)]
pub struct GroupRankings {
    groups: Vec<(String, Ranking)>,
    /// What happened to the rows of all groups on the way in.
    pub(crate) source: Source,
}

/// Ranks each group on its own, in parallel. The comparisons must have been read with the option `by`.
pub fn rank_groups(comparisons: &Comparisons, options: &Options) -> Result<GroupRankings> {
    let members = comparisons.members()?;
    options.check_against(&comparisons.rows, comparisons.outcome())?;
    let options = Options { progress: options.progress.within("solving"), ..options.clone() };
    let rank = |(name, rows): &(&String, Vec<usize>)| match subset(comparisons, rows).into_ranking(&options) {
        Ok(ranking) => Ok((name.to_string(), ranking)),
        Err(error) => Err(error.at(format_args!("group {}", quoted(name)))),
    };
    // Collected first, so that the error is that of the first faulty group at any thread count.
    let ranked: Vec<_> = members.par_iter().shared_join().map(rank).collect();
    Ok(GroupRankings { groups: ranked.into_iter().collect::<Result<_>>()?, source: comparisons.source.clone() })
}

impl Comparisons {
    /// Each group's name and comparisons, in the order of [`GroupRankings::iter`]. They must have been read with `by`.
    pub fn groups(&self) -> Result<impl Iterator<Item = (&str, Self)>> {
        Ok(self.members()?.into_iter().map(|(name, rows)| (name.as_str(), subset(self, &rows))))
    }

    fn members(&self) -> Result<Vec<(&String, Vec<usize>)>> {
        let groups = self.groups.as_ref();
        let groups =
            groups.ok_or_else(|| Error::usage(message!("the comparisons were read without {}", Setting::By)))?;
        let mut members: Vec<(&String, Vec<usize>)> = groups.names.iter().map(|name| (name, Vec::new())).collect();
        groups.of_row.iter().enumerate().for_each(|(row, &group)| members[group as usize].1.push(row));
        members.retain(|(_, rows)| !rows.is_empty());
        let as_number =
            |name: &str| name.parse::<f64>().ok().filter(|number| !number.is_nan()).unwrap_or(f64::INFINITY);
        members.sort_by(|(one, _), (other, _)| as_number(one).total_cmp(&as_number(other)).then(one.cmp(other)));
        Ok(members)
    }
}

/// The `chosen` rows, and only the items in them.
fn subset(Comparisons { names, rows, source, .. }: &Comparisons, chosen: &[usize]) -> Comparisons {
    let mut items: Vec<u32> = chosen.iter().flat_map(|&row| rows.players(row)).map(|(item, _)| item).collect();
    items.sort_unstable();
    items.dedup();
    let mut own_source = Source::new(source.outcome);
    own_source.continue_from(source);
    (own_source.files, own_source.jumps) = source.places_of(chosen.iter().copied());
    Comparisons {
        names: Names::from_texts(items.iter().map(|&item| names.get(item))),
        rows: matrix::select(rows, chosen, items.len(), |item| items.partition_point(|&other| other < item) as u32),
        source: own_source,
        groups: None,
    }
}

impl GroupRankings {
    /// Each group's name and ranking: numbers in rising order, then other names in that of their characters.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Ranking)> {
        self.groups.iter().map(|(name, ranking)| (name.as_str(), ranking))
    }

    /// Whether every group met its tolerance.
    pub fn converged(&self) -> bool {
        self.iter().all(|(_, ranking)| ranking.report().converged())
    }

    /// Those about the input, and then each group's under its name.
    #[doc(hidden)]
    pub fn warning_messages(&self) -> impl Iterator<Item = Message> {
        let own = self.iter().flat_map(|(name, ranking)| {
            ranking.report().warning_messages().map(|warning| message!("group {}: {}", quoted(name), warning))
        });
        self.source.messages().chain(own)
    }

    #[doc(hidden)]
    pub fn summary(&self) -> Message {
        let mut lines: Vec<Message> = self.source.account().lines().collect();
        lines.push(
            format!(
                "groups:  {}, each ranked on its own; scores in different groups do not compare",
                self.groups.len()
            )
            .into(),
        );
        for (name, ranking) in self.iter().take(MOST_SUMMARIZED) {
            let report = ranking.report();
            let (comparisons, items) = (counted(report.comparisons, "comparison"), counted(report.items, "item"));
            let (method, units) = (report.components[0].method, report.units.name());
            lines.push(
                format!("         {}: {comparisons} of {items}, by {method}, in {units} units", for_terminal(name))
                    .into(),
            );
        }
        if self.groups.len() > MOST_SUMMARIZED {
            lines.push(format!("         and {} more", self.groups.len() - MOST_SUMMARIZED).into());
        }
        Message::join(lines, "\n")
    }
}
