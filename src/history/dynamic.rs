//! A history by the model of time that `rank` uses, so that its last scores are that ranking's.

use std::borrow::Cow;
use std::collections::HashMap;

use super::periods::Periods;
use super::smoother::{Node, Smoother};
use super::{Curves, HistoryOptions, HistoryPoint};
use crate::comparisons::DAYS_A_YEAR;
use crate::diagnostics::{Setting, message};
use crate::fit::require_finite;
use crate::matrix::Components;
use crate::methods::statistics::NORMAL_95;
use crate::parallel::SingleProcess;
use crate::ranking::{Anchors, dates};
use crate::ratings::{ACTIVE_DAYS, Belief, Chronicle, Parameters, Ratings, Rule};
use crate::{Comparisons, Error, Method, Options, Result, Scale, Units};

pub(super) fn curves(
    comparisons: &Comparisons,
    options: &Options,
    history: &HistoryOptions,
    anchors: &mut Anchors,
) -> Result<Curves> {
    let (names, rows, outcome) = (&comparisons.names, &comparisons.rows, comparisons.outcome());
    if options.method != Method::Dynamic {
        return Err(Error::no_history_by(options.method));
    }
    if history.drift.is_some() {
        return Err(Error::usage(message!("{} learns its own {}", Setting::Method.to(options.method), Setting::Drift))
            .with_help(message!("leave one of the two out")));
    }
    options.check_against(rows, outcome)?;
    let calendar = Periods::new(dates(rows, "a history")?, history.period);
    let components = Components::new(rows);
    anchors.locate(&components.of_item);
    let games = Chronicle::new(Cow::Borrowed(rows), outcome);
    let fixed = anchors.for_a_fit(options);
    let mut ratings = Ratings::learn(&games, names, &components, &fixed, options)?;
    let mut smoother = Smoother::new(&calendar, rows.items);
    ratings.take_in(&games, names, &mut smoother, &options.progress)?;
    let parameters = &ratings.parameters;
    let nodes = smoother.finish(parameters, &ratings.state);
    let careers = || nodes.chunk_by(|a, b| a.item == b.item);
    if careers().count() == nodes.len() {
        return Err(Error::no_history_in(calendar.length));
    }

    let units = Units::of(options.method, outcome, options.scale == Scale::Elo);
    let factor = parameters.score_factor(options.scale == Scale::Elo);
    let centres = centres(careers(), &calendar);
    let anchor_careers: HashMap<u32, &[Node]> = careers()
        .filter(|career| anchors.holds(career[0].item as usize))
        .map(|career| (career[0].item, career))
        .collect();
    let point = |node: &Node| {
        let (item, day) = (node.item as usize, calendar.spans[node.period as usize][1]);
        let component = components.of_item[item];
        let anchor = anchors.first_in(component).map(|anchor| anchor_careers[&(anchor as u32)]);
        let origin = anchor.map(|career| strength_in(career, node.period, &calendar, parameters));
        let origin = origin.unwrap_or(Belief { mean: centres[node.period as usize], variance: 0.0 });
        let lead = factor * (node.smoothed.mean + node.bonus - origin.mean);
        let score = anchors.shown(item, component, units, lead, |_| 0.0);
        let variance = if anchors.holds(item) { 0.0 } else { node.smoothed.variance.max(0.0) + origin.variance };
        let half_width = units.factor() * factor * NORMAL_95 * variance.sqrt();
        HistoryPoint { day, played: node.played, score, score_low: score - half_width, score_high: score + half_width }
    };
    let points: Vec<HistoryPoint> = nodes.iter().map(point).collect();
    require_finite(&SingleProcess, &[points.iter().map(|point| 0.0 * point.score_high).sum()])?;
    Ok(Curves {
        careers: careers().map(|career| (career[0].item, career.len())).collect(),
        points,
        component_sizes: components.sizes,
        component: components.of_item,
        calendar,
        method: options.method,
        units,
        drift: factor * parameters.drift.sqrt(),
        noise: (parameters.rule == Rule::Margins).then(|| parameters.unit * parameters.noise.sqrt()),
        effects: ratings.effects(factor).into_iter().filter(|effect| effect.standard_error.is_finite()).collect(),
        convergence: ratings.training.convergence(),
    })
}

/// For each period, the mean strength of the items that are active at its end, each as of its last game.
fn centres<'a>(careers: impl Iterator<Item = &'a [Node]>, calendar: &Periods) -> Vec<f64> {
    // What the sum and the count of the active items change by, in each period.
    let mut changes = vec![(0.0, 0.0); calendar.len() + 1];
    for career in careers {
        for (number, node) in career.iter().enumerate() {
            let lapsed = calendar.spans.partition_point(|span| span[1] - ACTIVE_DAYS <= node.played);
            let until = career.get(number + 1).map_or(lapsed, |next| lapsed.min(next.period as usize));
            let strength = node.smoothed.mean + node.bonus + node.faded;
            for (period, sign) in [(node.period as usize, 1.0), (until, -1.0)] {
                changes[period].0 += sign * strength;
                changes[period].1 += sign;
            }
        }
    }
    let running = changes.iter().scan((0.0, 0.0), |(sum, count), change| {
        *sum += change.0;
        *count += change.1;
        Some(*sum / *count)
    });
    running.take(calendar.len()).collect()
}

/// An item's strength at the end of any period: aged from its node before that, or else that of its first.
fn strength_in(career: &[Node], period: u32, calendar: &Periods, parameters: &Parameters) -> Belief {
    let node = &career[career.partition_point(|node| node.period <= period).saturating_sub(1)];
    let [then, now] = [node.period, period].map(|period| calendar.spans[period as usize][1]);
    let years = ((now - then) / DAYS_A_YEAR).max(0.0);
    let skill = parameters.aged(node.smoothed, years);
    Belief { mean: skill.mean + node.bonus, ..skill }
}
