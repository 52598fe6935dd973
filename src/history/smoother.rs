//! Scores with hindsight: a pass of the filter, and then each item's later games carried back to its earlier periods.
//!
//! That is the smoother of Rauch, Tung and Striebel, for each item apart. It keeps one node for each period in which
//! an item played, and not one for each game.

use super::periods::Periods;
use crate::comparisons::DAYS_A_YEAR;
use crate::ratings::{Batch, Belief, Observer, Outlook, Parameters, State, Step};

/// An item at the end of a period in which it played.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub item: u32,
    pub period: u32,
    /// The day of its last game so far.
    pub played: f64,
    /// Its skill as known at the time.
    filtered: Belief,
    /// Its skill with the games of its next period; after [`Smoother::finish`], with all games.
    pub smoothed: Belief,
    /// The strength less the skill.
    pub bonus: f64,
    /// What its strength lost from `played` to the end of the period.
    pub faded: f64,
    /// How far it follows a change of the next node.
    gain: f64,
}

/// Where the pass is with an item.
#[derive(Clone, Copy, Default)]
struct Track {
    /// The period, the day and the belief of its latest visit.
    latest: Option<(u32, f64, Belief)>,
    /// Its last node, and the covariance of that with its skill at the latest visit.
    open: Option<(usize, f64)>,
}

pub(super) struct Smoother<'a> {
    calendar: &'a Periods,
    period: u32,
    tracks: Vec<Track>,
    nodes: Vec<Node>,
}

impl<'a> Smoother<'a> {
    pub fn new(calendar: &'a Periods, items: usize) -> Self {
        Self { calendar, period: 0, tracks: vec![Track::default(); items], nodes: Vec::new() }
    }

    /// Ends the item's latest period with a node. `practice` is that of its games so far.
    fn close(&mut self, parameters: &Parameters, item: u32, practice: f64) {
        let track = &mut self.tracks[item as usize];
        let Some((period, played, belief)) = track.latest else { return };
        let years = (self.calendar.spans[period as usize][1] - played) / DAYS_A_YEAR;
        let filtered = parameters.aged(belief, years);
        if let Some((node, covariance)) = track.open.filter(|_| filtered.variance > 0.0) {
            self.nodes[node].gain = covariance * parameters.persistence(years) / filtered.variance;
        }
        track.open = Some((self.nodes.len(), filtered.variance));
        let (bonus, faded) = (parameters.bonus(belief, practice), belief.mean - filtered.mean);
        self.nodes.push(Node { item, period, played, filtered, smoothed: filtered, bonus, faded, gain: 0.0 });
    }

    /// The nodes by item, and then by period. `state` is what the pass left.
    pub fn finish(mut self, parameters: &Parameters, state: &State) -> Vec<Node> {
        for (item, career) in (0..).zip(&state.careers) {
            self.close(parameters, item, career.practice());
        }
        let mut nodes = self.nodes;
        rayon::slice::ParallelSliceMut::par_sort_unstable_by_key(&mut nodes[..], |node| (node.item, node.period));
        for later in (1..nodes.len()).rev() {
            let Node { filtered, smoothed, .. } = nodes[later];
            let node = &mut nodes[later - 1];
            node.smoothed.mean += node.gain * (smoothed.mean - filtered.mean);
            node.smoothed.variance += node.gain * node.gain * (smoothed.variance - filtered.variance);
        }
        nodes
    }
}

impl Observer for Smoother<'_> {
    fn games(&mut self, _: &Parameters, _: &Batch, _: usize, _: &[Outlook]) {}

    fn visit(&mut self, parameters: &Parameters, Step { day, visit, before, after }: Step) {
        while self.calendar.spans[self.period as usize][1] < day {
            self.period += 1;
        }
        let mut years = visit.years;
        if let Some((period, ..)) = self.tracks[visit.item as usize].latest.filter(|latest| latest.0 != self.period) {
            self.close(parameters, visit.item, visit.practice);
            years = (day - self.calendar.spans[period as usize][1]) / DAYS_A_YEAR;
        }
        let track = &mut self.tracks[visit.item as usize];
        if let Some((node, covariance)) = track.open.as_mut().filter(|_| before.variance > 0.0) {
            let gain = *covariance * parameters.persistence(years) / before.variance;
            let smoothed = &mut self.nodes[*node].smoothed;
            smoothed.mean += gain * (after.mean - before.mean);
            smoothed.variance += gain * gain * (after.variance - before.variance);
            *covariance = gain * after.variance;
        }
        track.latest = Some((self.period, day, after));
    }
}
