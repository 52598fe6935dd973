//! The covariates' effects, as a report gives them.

use super::summary::rounded;
use crate::comparisons::{Effect, Term, quoted};

/// How much one unit of a covariate favours the first item.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize))]
#[non_exhaustive]
pub struct CovariateEffect {
    /// The covariate's name.
    pub name: String,
    /// In the units of the scores.
    pub effect: f64,
    /// Its standard error.
    pub standard_error: f64,
}

/// A fit's effects, with the home edge apart.
pub(crate) struct ShownEffects {
    pub covariates: Vec<CovariateEffect>,
    pub home_edge: Option<f64>,
    pub home_edge_se: Option<f64>,
}

impl ShownEffects {
    /// A `home` edge that was asked for and could not be fitted is 0.
    pub fn new(effects: &[Effect], home: bool, factor: f64) -> Self {
        let mut shown = Self { covariates: Vec::new(), home_edge: home.then_some(0.0), home_edge_se: None };
        for Effect { term, value, standard_error } in effects.iter().map(|effect| effect.times(factor)) {
            match term {
                Term::Covariate { name, .. } => {
                    shown.covariates.push(CovariateEffect { name, effect: value, standard_error })
                }
                Term::Home => {
                    shown.home_edge = Some(value);
                    shown.home_edge_se = Some(standard_error).filter(|error| error.is_finite());
                }
            }
        }
        shown
    }
}

/// The summary's lines, each after a line break.
pub(crate) fn describe_effects(home_edge: Option<f64>, covariates: &[CovariateEffect]) -> String {
    let home = home_edge.map(|edge| format!("\nhome:    an edge of {} for the first item", rounded(edge, 3)));
    let line = |CovariateEffect { name, effect, standard_error }: &CovariateEffect| {
        let (effect, error) = (rounded(*effect, 3), rounded(*standard_error, 2));
        format!("\neffect:  {effect} for each unit of {} (standard error {error})", quoted(name))
    };
    home.into_iter().chain(covariates.iter().map(line)).collect()
}
