//! Tables with one row for each entrant of a contest.

use super::header::Header;
use super::{Layout, Reading, Standing, checks, words};
use crate::diagnostics::{Mention, Message, Setting, message};
use crate::input::ReadOptions;
use crate::{Error, Result};

pub(super) fn refuse_options_of_pairs(options: &ReadOptions, layout: &Layout) -> Result<()> {
    let for_pairs = [
        (Setting::Home, options.home),
        (Setting::Neutral, options.neutral.is_some()),
        (Setting::Venue, options.venue.is_some()),
        (Setting::Draw, options.draw.is_some()),
        (Setting::Labels, options.labels.is_some()),
    ];
    if let Some((setting, _)) = for_pairs.into_iter().find(|&(_, is_given)| is_given) {
        return Err(Error::usage(message!("{} is for games of two, and does not go with {}", setting, Setting::Place)));
    }
    let for_entrants = [
        (Setting::Covariate, !options.covariates.is_empty()),
        (Setting::Contest, !options.contest.is_empty()),
        (Setting::Team, options.team.is_some()),
        (Setting::TeamSeparator, options.team_separator.is_some()),
    ];
    match for_entrants.into_iter().find(|&(_, is_given)| is_given && !layout.entries.is_empty()) {
        Some((setting, _)) => Err(Error::usage(message!("{} needs a table with a row for each entrant", setting))),
        None => Ok(()),
    }
}

pub(super) fn entrants_layout(header: &mut Header, place: usize, options: &ReadOptions) -> Result<Layout> {
    if options.items.is_some() {
        return Err(Error::usage(message!("beside {}, {} takes one column", Setting::Place, Setting::Items)));
    }
    let event = options.contest.iter().map(|name| header.find(name)).collect::<Result<Vec<_>>>()?;
    header.taken.extend(&event);
    let team = header.take(&options.team)?;
    let entrant = match &options.entrant {
        Some(name) => header.find(name)?,
        None => likely_entrants(header)?.ok_or_else(|| {
            let help = message!("name it with {}", Setting::Items.placeholder("COL"));
            header.refusal("cannot tell which column holds the entrants", help)
        })?,
    };
    if team.is_some_and(|team| team == entrant || event.contains(&team))
        || event.contains(&entrant)
        || event.contains(&place)
    {
        return Err(Error::usage(message!("{} needs a column of its own", Setting::Contest)));
    }
    let mut layout = Layout::new(header.names.clone(), [entrant; 2], Reading::Place(place));
    layout.team = team;
    layout.standing = match (&options.place, &options.winner) {
        (Some(_), _) => Standing::Place,
        (None, Some(_)) => Standing::Result,
        (None, None) => Standing::Points,
    };
    if layout.standing == Standing::Place && words::SCORES.contains(&header.keys[place].as_str()) && !event.is_empty() {
        let points = header.option(Setting::Scores, &[place]);
        let doubt =
            message!("the lowest in {} was taken to be best; else pass {} instead", header.label(place), points);
        layout.notices.push(doubt);
    }
    Ok(Layout { has_own_contests: event.is_empty(), event, ..layout })
}

/// The only column left, or the only one with a fitting name, or the only one of text.
fn likely_entrants(header: &mut Header) -> Result<Option<usize>> {
    let free = header.free();
    let mut named = header.named(&[words::NAMES, words::ENTRANT].concat());
    named.retain(|&column| !header.keys[column].is_empty());
    Ok(match (&free[..], &named[..]) {
        (&[only], _) | (_, &[only]) => Some(only),
        (_, []) => header.holding(free, checks::is_text)?.try_into().ok().map(|[only]: [usize; 1]| only),
        _ => None,
    })
}

/// The options that would read the table as finishing orders, if it has a column of places, or of contests and points.
pub(super) fn advice_on_places(header: &mut Header) -> Result<Option<Message>> {
    let first_named = |names: &[&str]| names.iter().find_map(|name| header.named(&[name]).first().copied());
    let contest = first_named(words::CONTEST);
    // Beside a column of players, one of teams says who played together.
    let team = contest
        .and(first_named(&["player", "playername", "playerid", "name"]))
        .and(first_named(&["team", "side", "teamid"]));
    let result = team.and(first_named(&[words::RESULT, words::WINNER, words::WINS].concat()));
    let (outcome, place) = match (first_named(words::PLACE), result, contest.and(first_named(words::SCORES))) {
        (Some(place), ..) => (Setting::Place, place),
        (None, Some(result), _) => (Setting::Winner, result),
        (None, None, Some(points)) => (Setting::Scores, points),
        (None, None, None) => return Ok(None),
    };
    let mut repeats_in_contests = |team: usize, contest: usize| -> Result<bool> {
        let mut sides: Vec<_> = header.cells(contest)?.into_iter().zip(header.cells(team)?).collect();
        sides.sort_unstable();
        Ok(sides.windows(2).any(|two| two[0] == two[1]))
    };
    let team = match team.zip(contest) {
        // In a race, team-mates have places of their own.
        Some((team, contest)) if outcome != Setting::Place && repeats_in_contests(team, contest)? => Some(team),
        _ => None,
    };
    header.taken.extend(contest.into_iter().chain([place]).chain(team));
    let entrant = likely_entrants(header)?;
    let option = |setting: Setting, column: Option<usize>| -> Mention {
        column.map_or(setting.placeholder("COL"), |column| header.option(setting, &[column]))
    };
    let mut options = vec![option(Setting::Items, entrant), option(outcome, Some(place))];
    options.extend(team.map(|team| header.option(Setting::Team, &[team])));
    if contest.is_some() || !header.free().iter().all(|&column| Some(column) == entrant) {
        options.insert(0, option(Setting::Contest, contest));
    }
    Ok(Some(message!("if each row is one entrant of a contest, pass {}", Message::join(options, " "))))
}
