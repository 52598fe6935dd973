//! Gives the columns their roles: from the options, else from the header or the positions.

use super::checks;
use super::contests::Contests;
use super::entrants::{entrants_layout, refuse_options_of_pairs};
use super::header::{Header, Peek, is_vote};
use super::items::find_sides;
use super::labels::find_labels;
use super::outcome::{Search, asked_reading};
use super::sides::{Kind, Sides, columns_named};
use super::words;
use super::{DrawColumn, Layout, Mirrors, Reading, VenueColumn};
use crate::diagnostics::{Setting, message};
use crate::input::ReadOptions;
use crate::input::cells::{Filter, Venue, is_missing, says_draw};
use crate::{Error, Result};

/// `names` has one for each column; they are all empty if the table has no header.
pub(in crate::input) fn choose(names: Vec<String>, options: &ReadOptions, peek: Peek) -> Result<Layout> {
    let mut header = Header::new(names, peek);
    let weight = header.take(&options.weight)?;
    let neutral = header.take(&options.neutral)?;
    let date = header.take(&options.date)?;
    let venue = header.take(&options.venue)?;
    let draw = header.take(&options.draw)?;
    let covariates = options.covariates.iter().map(|name| header.find(name)).collect::<Result<Vec<_>>>()?;
    header.taken.extend(&covariates);
    let mut filters = Vec::new();
    for text in &options.filters {
        let filter = Filter::parse(text, options)?;
        filters.push((header.find(&filter.column)?, filter));
    }
    let find = |name: &Option<String>| name.as_deref().map(|name| header.find(name)).transpose();
    let (group, cluster, voter) = (find(&options.by)?, find(&options.cluster)?, find(&options.voter)?);
    let unique = find(&options.unique)?;
    header.taken.extend(cluster.into_iter().chain(voter).chain(unique));
    let team_separator = options.team_separator.clone();
    // A named column may both group the rows and have a role.
    header.taken.extend(group.filter(|_| !header.is_named()));

    let contests = Contests::of(&mut header, options)?;
    let asked = if contests.is_some() { None } else { asked_reading(&header, options)? };
    header.taken.extend(asked.into_iter().flat_map(Reading::columns));
    let of_contests = match (contests, asked) {
        (Some(contests), _) => Some(contests.into_layout(&header)?),
        (_, Some(Reading::Place(place))) => Some(entrants_layout(&mut header, place, options)?),
        _ => None,
    };
    if let Some(layout) = of_contests {
        refuse_options_of_pairs(options, &layout)?;
        let mut layout =
            Layout { weight, date, covariates, group, cluster, voter, unique, team_separator, filters, ..layout };
        header.taken.extend(layout.entries.iter().flat_map(|entry| entry.columns()));
        find_weight(&header, &mut layout, true);
        return one_role_each(layout);
    }
    if options.unlisted_last {
        return Err(Error::usage(message!("{} is for ballots and contests of many", Setting::UnlistedLast)));
    }
    let mut team_mates = match &options.items {
        Some([first, second]) => [header.find_side(first)?, header.find_side(second)?],
        None => find_sides(&mut header, asked.is_some())?,
    };
    if options.items.is_none()
        && asked.is_none()
        && header.free().len() == 2
        && is_vote(&header.keys[team_mates[0][0]], &header.keys[team_mates[1][0]])
    {
        team_mates.reverse();
    }
    let items = team_mates.each_mut().map(|columns| columns.remove(0));
    header.taken.extend(team_mates.iter().flatten());
    let has_sides = team_separator.is_some() || team_mates.iter().any(|mates| !mates.is_empty());
    if items[0] == items[1] && !checks::holds_both_items(&header.cells(items[0])?) {
        return Err(Error::usage(message!("{} takes two different columns", Setting::Items)));
    }
    header.taken.extend(items);
    let sides = Sides::of(&header.keys, items);

    let mut notes = Vec::new();
    let mut search = Search { header: &mut header, items, sides: &sides, options };
    let reading = match asked {
        Some(reading) => reading,
        None if search.header.is_named() => search.by_name(&mut notes)?,
        None => search.by_position(&filters.iter().map(|filter| filter.0).collect::<Vec<_>>(), &mut notes)?,
    };
    header.taken.extend(reading.columns());

    let mut layout = Layout {
        weight,
        neutral,
        date,
        venue: venue.map(|column| venue_column(&mut header, column)).transpose()?,
        draw: draw.map(|column| draw_column(&mut header, column)).transpose()?,
        covariates,
        group,
        cluster,
        voter,
        unique,
        has_compound_names: options
            .items
            .iter()
            .flatten()
            .zip(&team_mates)
            .any(|(name, more)| name.contains(':') && !more.is_empty()),
        team_mates,
        team_separator,
        filters,
        mirrors: match sides.kind() {
            _ if reading == Reading::FirstWins || has_sides => Mirrors::Never,
            Some(Kind::PerTeam) => Mirrors::Expected,
            Some(Kind::Roles | Kind::Decided) => Mirrors::Never,
            _ => Mirrors::Possible,
        },
        sides,
        notes,
        notices: std::mem::take(&mut header.notices),
        ..Layout::new(header.names.clone(), items, reading)
    };
    find_weight(&header, &mut layout, asked.is_some());
    find_draws(&mut header, &mut layout, asked.is_some())?;
    find_labels(&mut header, &mut layout, options)?;
    if options.home && layout.venue.is_none() {
        find_venue(&mut header, &mut layout)?;
    }
    note_dependence(&mut header, &mut layout)?;
    if layout.mirrors == Mirrors::Expected && !options.keep_mirrors {
        let dates = header.holding(columns_named(&header.keys, words::DATE), |cells| !cells.is_empty())?;
        layout.event.extend(dates.first());
    }
    one_role_each(layout)
}

fn one_role_each(layout: Layout) -> Result<Layout> {
    let stand_ins = if layout.entries.is_empty() { usize::from(layout.items[0] == layout.items[1]) } else { 3 };
    let mut roles: Vec<usize> = layout.role_columns().skip(stand_ins).collect();
    match layout.has_contests_in_columns {
        true => roles.extend(layout.entries.iter().filter_map(|entry| entry.place).chain([layout.items[0]])),
        false => roles.extend(layout.entries.iter().flat_map(|entry| entry.columns())),
    }
    match (1..roles.len()).find(|&k| roles[..k].contains(&roles[k])) {
        Some(k) => Err(Error::usage(format!("{} is given two roles", layout.label(roles[k])))),
        None => Ok(layout),
    }
}

/// Points to a column such as a prompt or a voter, if its values repeat and no option uses it.
fn note_dependence(header: &mut Header, layout: &mut Layout) -> Result<()> {
    let repeats =
        |cells: &[String]| (1..cells.len()).any(|row| !cells[row].is_empty() && cells[..row].contains(&cells[row]));
    let uses = [
        (Setting::Cluster, layout.cluster, words::CLUSTERS, "keep intervals from being too narrow"),
        (Setting::Voter, layout.voter, words::VOTERS, "weigh each by reliability"),
    ];
    for (setting, _, names, purpose) in uses.into_iter().filter(|(_, column, ..)| column.is_none()) {
        if let Some(&column) = header.holding(header.named(names), repeats)?.first() {
            let option = header.option(setting, &[column]);
            layout.notes.push(message!("{} repeats, and {} would {purpose}", header.label(column), option));
        }
    }
    Ok(())
}

fn find_weight(header: &Header, layout: &mut Layout, outcome_given: bool) {
    let (None, Some(&column)) = (layout.weight, header.named(words::WEIGHT).first()) else { return };
    if outcome_given || matches!(layout.reading, Reading::WinCounts(..)) {
        let weight = header.option(Setting::Weight, &[column]);
        layout
            .notices
            .push(message!("{} is not used; {} makes it count", header.label(column), weight).coded("unused-column"));
    } else {
        layout.weight = Some(column);
    }
}

/// Uses a column that marks draws, or says that it is not used.
fn find_draws(header: &mut Header, layout: &mut Layout, outcome_given: bool) -> Result<()> {
    let has_draw = |cells: &[String]| checks::present(cells).any(says_draw);
    match layout.reading {
        Reading::WinCounts(..) if layout.draw.is_some() => {
            return Err(Error::usage(message!(
                "{} counts draws in a third column, not in {}",
                Setting::WinCounts,
                Setting::Draw
            )));
        }
        Reading::WinCounts([wins, losses], None) => {
            if let Some(&draws) = header.named(words::DRAW_COUNTS).first() {
                let counts = header.option(Setting::WinCounts, &[wins, losses, draws]);
                layout.notices.push(message!(
                    "{} is not used; if it counts draws, pass {}",
                    header.label(draws),
                    counts
                ));
            }
        }
        Reading::Winner(column) if words::DRAW_FLAGS.contains(&header.keys[column].as_str()) => {
            let draw = header.option(Setting::Draw, &[column]);
            layout.notices.push(message!(
                "{} is read as the winner; if it marks draws, pass {} instead",
                header.label(column),
                draw
            ));
        }
        Reading::Winner(column)
            if layout.draw.is_none() && header.cells(column)?.iter().any(|cell| is_missing(cell)) =>
        {
            if let Some(&status) = header.holding(header.named(words::STATUS), has_draw)?.first() {
                let draw = header.option(Setting::Draw, &[status]);
                layout.notices.push(
                    message!("rows without a winner count as not played; {} reads their draws", draw)
                        .coded("unused-column"),
                );
            }
        }
        Reading::FirstWins if layout.draw.is_none() => {
            let named = header.named(words::DRAW_FLAGS);
            let mut found = header.holding(named.clone(), checks::are_truth_values)?;
            found.extend(
                header.holding(header.named(words::RESULT), |cells| has_draw(cells) || checks::is_text(cells))?,
            );
            found.extend(header.holding(header.named(words::SCORE_PAIR), has_draw)?);
            match found.first().or(named.first()) {
                Some(&column) if !outcome_given && !found.is_empty() => {
                    layout.draw = Some(draw_column(header, column)?)
                }
                Some(&column) => {
                    let mut notice = message!("{} is not used: every row counts as a win", header.label(column));
                    if !found.is_empty() {
                        notice.push(message!("; {} reads its draws", header.option(Setting::Draw, &[column])));
                    }
                    layout.notices.push(notice);
                }
                None => {
                    let unread = header.named(words::RESULT).into_iter().filter(|_| !outcome_given).take(1);
                    layout.notices.extend(
                        unread
                            .map(|column| message!("{} is not used: every row counts as a win", header.label(column))),
                    );
                }
            }
        }
        _ => {}
    }
    Ok(())
}

fn draw_column(header: &mut Header, column: usize) -> Result<DrawColumn> {
    let is_result = [words::RESULT, words::SCORE_PAIR, words::STATUS]
        .iter()
        .any(|names| names.contains(&header.keys[column].as_str()));
    let cells = header.cells(column)?;
    let describes_results = !checks::are_truth_values(&cells) && (is_result || checks::present(&cells).any(says_draw));
    Ok(DrawColumn { column, describes_results })
}

fn venue_column(header: &mut Header, column: usize) -> Result<VenueColumn> {
    let cells = header.cells(column)?;
    Ok(VenueColumn {
        column,
        empty_is_home: !checks::present(&cells).any(|cell| Venue::read(cell) == Some(Venue::Home)),
        is_truth: words::AT_HOME.contains(&header.keys[column].as_str())
            && !checks::present(&cells).any(|cell| cell.starts_with('-'))
            && checks::are_truth_values(&cells),
    })
}

/// For a home edge: uses a column that says where the first item played, and refuses rows that list the winner first.
fn find_venue(header: &mut Header, layout: &mut Layout) -> Result<()> {
    let is_winner_first = layout.reading == Reading::FirstWins || layout.sides.kind() == Some(Kind::Decided);
    if !layout.sides.reversed && (layout.neutral.is_none() || is_winner_first) {
        let mut found = header.holding(header.named(words::VENUE), checks::are_venues)?;
        let is_flag = |cells: &[String]| checks::present(cells).next().is_some() && checks::are_truth_values(cells);
        found.extend(header.holding(header.named(words::AT_HOME), is_flag)?);
        if let [column] = found[..] {
            layout.venue = Some(venue_column(header, column)?);
            return Ok(());
        }
    }
    if is_winner_first {
        let venue = match header.holding(header.free(), checks::are_venues)?[..] {
            [column] if !layout.sides.reversed => header.option(Setting::Venue, &[column]),
            _ => Setting::Venue.placeholder("COL"),
        };
        return Err(super::roles::winner_first(venue));
    }
    Ok(())
}
