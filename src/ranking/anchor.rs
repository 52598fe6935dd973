//! The items whose scores are set by the caller.

use std::collections::HashMap;

use super::lookup::find_item;
use crate::comparisons::{Names, quoted};
use crate::diagnostics::Setting;
use crate::solver::laplacian::Anchor;
use crate::{Error, Options, Result, Scale, Units};

/// The summary names this many.
const MOST_NAMED: usize = 3;

/// Each item once, in the order given, with its score in the units that are shown.
#[derive(Clone, Debug, Default)]
pub(crate) struct Anchors {
    list: Vec<Anchor>,
    by_item: HashMap<usize, f64>,
    /// The first in each component that has any, once [`locate`](Self::locate) has been told the components.
    by_component: HashMap<u32, Anchor>,
}

impl Anchors {
    pub fn find(names: &Names, options: &Options) -> Result<Self> {
        let mut anchors = Self::default();
        for (name, score) in options.all_anchors() {
            let item = find_item(names, name).map_err(|error| error.at(Setting::Anchor.name()))? as usize;
            match anchors.by_item.insert(item, *score) {
                None => anchors.list.push(Anchor { item, score: *score }),
                Some(earlier) if earlier == *score => {}
                Some(earlier) => {
                    let cause = format!("{} is anchored at both {earlier} and {score}", quoted(name));
                    return Err(Error::usage(cause).with_help("leave one of the two out"));
                }
            }
        }
        Ok(anchors)
    }

    /// With their scores in the method's own units.
    pub fn for_a_fit(&self, options: &Options) -> Vec<Anchor> {
        let factor = if options.scale == Scale::Elo { Units::Elo.factor() } else { 1.0 };
        self.list.iter().map(|anchor| Anchor { score: anchor.score / factor, ..*anchor }).collect()
    }

    /// `component` goes by item.
    pub fn locate(&mut self, component: &[u32]) {
        self.by_component = self.list.iter().rev().map(|&anchor| (component[anchor.item], anchor)).collect();
    }

    /// The score to show for an `item` of this `component`.
    /// Its `own` score and `fitted(anchor)` are in the method's units.
    pub fn shown(&self, item: usize, component: u32, units: Units, own: f64, fitted: impl Fn(usize) -> f64) -> f64 {
        match (self.by_item.get(&item), self.by_component.get(&component)) {
            (Some(&score), _) => score,
            (None, Some(anchor)) => anchor.score + units.factor() * (own - fitted(anchor.item)),
            (None, None) => units.origin() + units.factor() * own,
        }
    }

    #[cfg(feature = "files")]
    pub fn holds(&self, item: usize) -> bool {
        self.by_item.contains_key(&item)
    }

    #[cfg(feature = "files")]
    pub fn first_in(&self, component: u32) -> Option<usize> {
        self.by_component.get(&component).map(|anchor| anchor.item)
    }

    pub fn named(&self, names: &Names) -> Vec<(String, f64)> {
        self.list.iter().map(|anchor| (names.get(anchor.item as u32).into_owned(), anchor.score)).collect()
    }
}

/// For a summary or a page: which items are set to what, and the word that stands for them.
pub(crate) fn describe_anchors(anchors: &[(String, f64)]) -> Option<(String, &'static str)> {
    let ((item, score), others) = anchors.split_first()?;
    let mut text = format!("{} is set to {score}", quoted(item));
    for (item, score) in others.iter().take(MOST_NAMED - 1) {
        text += &format!(", {} to {score}", quoted(item));
    }
    if anchors.len() > MOST_NAMED {
        text += &format!(", {} more to theirs", anchors.len() - MOST_NAMED);
    }
    Some((text, if others.is_empty() { "it" } else { "them" }))
}

#[cfg(feature = "files")]
pub(crate) fn anchors_json(anchors: &[(String, f64)]) -> Vec<serde_json::Value> {
    anchors.iter().map(|(item, score)| serde_json::json!({ "item": item, "score": score })).collect()
}
