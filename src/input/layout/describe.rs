//! How a layout is described to the user.

use super::{Layout, Name, Reading, Standing};
use crate::comparisons::{for_terminal, quoted};
use crate::diagnostics::{Message, Setting, message};

impl Layout {
    /// How the columns are read, in one sentence.
    pub fn describe(&self) -> Message {
        let name = |column: usize| match self.header[column].as_str() {
            "" => self.label(column),
            name => quoted(name),
        };
        let [first, second] = match self.items {
            [both, same] if both == same => [format!("the first name in {}", name(both)), "the second".into()],
            items => [0, 1].map(|side| {
                let columns = std::iter::once(&items[side]).chain(&self.team_mates[side]);
                columns.map(|&column| name(column)).collect::<Vec<_>>().join(if self.has_compound_names {
                    " : "
                } else {
                    " + "
                })
            }),
        };
        let against = format!("{first} against {second}");
        let mut text = match self.reading {
            _ if let Some(description) = self.description => description.into(),
            Reading::FirstWins => format!("{first} beat {second}"),
            Reading::Margin(margin) => format!("{first} beat {second} by the margin in {}", name(margin)),
            Reading::Scores([a, b]) => format!("{against}, with scores {} and {}", name(a), name(b)),
            Reading::ScorePair(both) => format!("{against}, with both scores in {}", name(both)),
            Reading::Winner(winner) => {
                let label = self.labels.as_ref().map_or("1".into(), |labels| for_terminal(&labels.words[0]));
                format!("{against}, with the winner in {} ({label} means that {first} won)", name(winner))
            }
            Reading::Results([a, b]) => format!("{against}, with their results in {} and {}", name(a), name(b)),
            Reading::Place(_) if let [entry, .., last] = &self.entries[..] => {
                let span = |first: usize, last: usize| format!("{} to {}", name(first), name(last));
                let places = entry.place.zip(last.place).map(|(first, last)| span(first, last));
                let best = if self.standing == Standing::Points { "highest" } else { "lowest" };
                match (&entry.name, &last.name, places) {
                    (.., Some(places)) if self.has_contests_in_columns => {
                        format!("each of {places} is a ballot on {}, {best} first", name(self.items[0]))
                    }
                    (&Name::In(first), &Name::In(last), Some(places)) => format!(
                        "each row is a contest of {}, in the order of {places}, {best} first",
                        span(first, last)
                    ),
                    (&Name::In(first), &Name::In(last), None) => {
                        format!("each row is a contest of {}, the best first", span(first, last))
                    }
                    (.., places) => format!("each row is a ballot on {}, {best} first", places.unwrap_or_default()),
                }
            }
            Reading::Place(place) => {
                let contest = self.event.iter().map(|&column| name(column)).collect::<Vec<_>>().join(" and ");
                let contest = if contest.is_empty() { "file".into() } else { contest };
                let best = match self.standing {
                    Standing::Place => "lowest",
                    Standing::Points => "highest",
                    Standing::Result => "winners",
                };
                format!(
                    "{} finished in the order of {}, {best} first, in each {contest}",
                    name(self.items[0]),
                    name(place)
                )
            }
            Reading::WinCounts([a, b], draws) => {
                let draws = draws.map(|draws| format!(" and draws in {}", name(draws))).unwrap_or_default();
                format!("{against}, with wins counted in {} and {}{draws}", name(a), name(b))
            }
        };
        let roles = [
            ("draws", self.draw.map(|draw| draw.column)),
            ("weights", self.weight),
            ("neutral ground", self.neutral),
            ("dates", self.date),
            ("groups", self.group),
            ("teams", self.team),
            ("clusters", self.cluster),
            ("voters", self.voter),
            ("keys", self.unique),
        ];
        for (role, column) in roles.into_iter().filter(|_| self.description.is_none()) {
            text.extend(column.map(|column| format!(", {role} in {}", name(column))));
        }
        text.extend(self.team_separator.iter().map(|sign| format!(", {} between a side's players", quoted(sign))));
        text.extend(self.covariates.iter().map(|&column| format!(", a covariate in {}", name(column))));
        text.extend(self.venue.map(|venue| format!(", the side at home put first by {}", name(venue.column))));
        text.extend(self.filters.iter().map(|(column, filter)| format!(", where {} {filter}", name(*column))));
        Message::join(std::iter::once(text.into()).chain(self.notes.iter().cloned()), "; ")
    }

    pub fn accepted_labels(&self) -> Message {
        let named = self.items.map(|column| &self.header[column]).into_iter();
        let given = self.labels.iter().flat_map(|labels| &labels.words);
        let mut labels: Vec<String> =
            given.chain(named).filter(|name| !name.is_empty()).map(|name| for_terminal(name).into_owned()).collect();
        let generic =
            ["left", "right", "model_a", "model_b", "a", "b"].into_iter().filter(|_| self.sides.are_generic());
        let own =
            self.sides.markers().into_iter().filter_map(|words| words.first().copied()).filter(|word| word.len() > 1);
        for label in own.chain(generic).chain(["win", "loss", "tie", "draw", "tie (bothbad)", "both_bad"]) {
            if !labels.iter().any(|listed| listed == label) {
                labels.push(label.into());
            }
        }
        message!(
            "accepted are the winner's name, the first item's share of the win from 0 to 1, and {}; {} names others",
            labels.join(", "),
            Setting::Labels.placeholder("FIRST,SECOND")
        )
    }
}
