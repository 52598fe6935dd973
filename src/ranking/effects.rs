//! The covariates' effects, as a report gives them.

use super::summary::rounded;
use crate::comparisons::quoted;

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
    /// `effects` and `errors` follow the `names`, and then hold the home edge's if it could be fitted.
    pub fn new(names: &[String], effects: &[f64], errors: &[f64], home: bool, factor: f64) -> Self {
        let covariate = |(name, (effect, error)): (&String, (&f64, &f64))| CovariateEffect {
            name: name.clone(),
            effect: factor * effect,
            standard_error: factor * error,
        };
        Self {
            covariates: names.iter().zip(effects.iter().zip(errors)).map(covariate).collect(),
            home_edge: home.then(|| effects.get(names.len()).map_or(0.0, |edge| factor * edge)),
            home_edge_se: errors.get(names.len()).map(|error| factor * error).filter(|error| error.is_finite()),
        }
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
