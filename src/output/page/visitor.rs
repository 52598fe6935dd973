//! What each warning means for one who reads the table, and cannot run the program again.

use crate::Warning;
use crate::comparisons::quoted;
use crate::diagnostics::Message;
use crate::ranking::counted;

/// `message` is the warning as its author gets it.
pub(super) fn meaning(warning: &Warning, message: &Message) -> String {
    let names =
        |names: &mut dyn Iterator<Item = &String>| names.map(|name| quoted(name)).collect::<Vec<_>>().join(", ");
    let some =
        |components: &usize| if *components > 1 { format!(" in {components} components") } else { String::new() };
    match warning {
        Warning::Input(_) => of_input(message),
        Warning::Disconnected { components, largest } => format!(
            "No comparison links the {components} components (the largest has {}). Each is ranked on its own, so \
             ranks and scores in different components do not compare.",
            counted(*largest, "item")
        ),
        Warning::LowAlignment { components, .. } => {
            format!("The method failed its own check{}, so the order may be wrong.", some(components))
        }
        Warning::Localized { components } => {
            format!(
                "The method placed only a part of the items{}, so the others' scores may be wrong.",
                some(components)
            )
        }
        Warning::NoAnswer { components } => {
            format!("The method found no order{}. Items that tie at 0 need not be equally good.", some(components))
        }
        Warning::NotConverged { components, .. } => {
            format!("The calculation stopped before it had settled{}, so the order may be wrong.", some(components))
        }
        Warning::Outliers { share } => format!(
            "About {:.0}% of the margins look like errors or freak results. They count in full, and may have moved \
             the scores.",
            (100.0 * share).max(1.0)
        ),
        Warning::ThinLeaders { items, hidden } => {
            let names = names(&mut items.iter().map(|item| &item.0));
            match hidden {
                true => format!("These would be near the top, but have too few comparisons to be shown: {names}."),
                false => {
                    format!("These are near the top on few comparisons, so luck may have put them there: {names}.")
                }
            }
        }
        Warning::IdleLeaders { items } => format!(
            "These are near the top, but have not played for over two years: {}.",
            names(&mut items.iter().map(|item| &item.0))
        ),
        Warning::FewVoters { item, voters, prevented_rank: Some(rank) } => format!(
            "{} picked {} far more often than the others do. Those votes count for little, or it would be in place {rank}.",
            counted(voters.len(), "voter"),
            quoted(item)
        ),
        Warning::FewVoters { item, voters, prevented_rank: None } => {
            format!("The high place of {} rests mostly on {}.", quoted(item), counted(voters.len(), "voter"))
        }
        Warning::HomeUnknown => {
            "These results cannot tell a home edge from strength, so any such edge is part of the scores.".into()
        }
        Warning::NoiseUnknown { .. } | Warning::SpreadUnknown { .. } => {
            "There are too few comparisons to tell luck from strength, so the chances and intervals are guesses.".into()
        }
        Warning::WeakLinks => "Few comparisons link distant groups of items, so the groups are taken as about equal. \
                               Scores compare well only between items with opponents in common."
            .into(),
        Warning::FaintTrend => {
            "Few comparisons link distant groups of items. The groups seem to differ, but their order is uncertain."
                .into()
        }
        Warning::FollowsResults => "Results seem to have decided who met next. The order is sound, but the scores may \
                                    be too far apart, and the intervals too narrow."
            .into(),
        Warning::NoUpsets => "No result contradicts another, so every winner is put ahead. If luck had a part, the \
                              table is surer than it should be."
            .into(),
        Warning::OneDate => "Every comparison has the same date, so the scores say nothing of change.".into(),
        Warning::Outgrown { learned_on } => format!(
            "How fast scores move was learned from only the first {}, so they may move too fast or too slowly.",
            counted(*learned_on, "comparison")
        ),
        Warning::AllHidden => "No item has enough comparisons to be shown.".into(),
    }
}

pub(super) fn of_input(notice: &Message) -> String {
    let effect = match notice.code() {
        "self-comparisons" | "no-outcome" | "zero-weight" | "bad-rows" => " Those rows have no part in this table.",
        "case-twins" | "look-alike-names" => " One item may be listed twice, with a part of its results in each row.",
        _ => "",
    };
    format!("In the data behind this table: {}.{effect}", notice.without_advice())
}
