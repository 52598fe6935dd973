//! The voters, as a ranking lists them.

use super::{Ranking, Warning};
use crate::comparisons::Names;
use crate::fit::voters::{Sway, Voters};

/// How one voter was judged, against the scores that the other voters give.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Voter<'a> {
    /// The voter's name.
    pub voter: &'a str,
    /// Their comparisons, counted with the weights that the rows came with.
    pub votes: f64,
    /// The share of their decided votes that went to the others' favourite.
    pub agreement: Option<f64>,
    /// The share of those that went to the first item, less the share that the others expect.
    pub side_bias: Option<f64>,
    /// What each of their votes counts for, from near 0 to 1.
    pub weight: f64,
}

impl Ranking {
    /// The voters, the lowest weight first. There are none unless the comparisons say who made them.
    pub fn voters(&self) -> impl ExactSizeIterator<Item = Voter<'_>> {
        (0..self.fitted.voters.as_ref().map_or(0, |voters| voters.standings.len())).map(|place| self.voter(place))
    }

    pub(crate) fn voter(&self, place: usize) -> Voter<'_> {
        let Voters { names, standings, .. } = self.fitted.voters.as_ref().expect("the ranking has voters");
        let standing = &standings[place];
        Voter {
            voter: &names[standing.label as usize],
            votes: standing.votes,
            agreement: standing.agreement,
            side_bias: standing.side_bias,
            weight: standing.weight,
        }
    }
}

pub(super) fn warnings(voters: &Voters, items: &Names) -> impl Iterator<Item = Warning> {
    voters.sways.iter().map(|Sway { item, voters: few, prevented_rank }| Warning::FewVoters {
        item: items.get(*item).into_owned(),
        voters: few.iter().map(|&voter| voters.names[voter as usize].clone()).collect(),
        prevented_rank: *prevented_rank,
    })
}
