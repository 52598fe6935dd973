//! Further numbers for each comparison, whose effects are fitted beside the scores.

use super::{Comparisons, Covariate, Rows, quoted};
use crate::{Error, Result};

impl Comparisons {
    /// Adds a covariate, with a value for each comparison in the order of [`iter`](Self::iter).
    ///
    /// A value is seen from the first item's side, as a margin is: the length of its answer less that of the other's.
    ///
    /// ```
    /// let votes = skewrank::Comparisons::from_wins([("Ada", "Bo"), ("Bo", "Ada")])?;
    /// let votes = votes.with_covariate("extra words", [120.0, -15.0])?;
    /// assert_eq!(votes.covariates().next(), Some(("extra words", &[120.0, -15.0][..])));
    /// # Ok::<(), skewrank::Error>(())
    /// ```
    pub fn with_covariate(mut self, name: &str, values: impl IntoIterator<Item = f64>) -> Result<Self> {
        let values: Vec<f64> = values.into_iter().collect();
        let fault = |cause: String| Error::data(format!("the covariate {} {cause}", quoted(name)));
        if self.covariates().any(|(other, _)| other == name) {
            return Err(fault("is given twice".into()));
        }
        if values.len() != self.len() {
            return Err(fault(format!("has {} values, but there are {} comparisons", values.len(), self.len()))
                .with_help("give one value for each comparison, and none for a row that was skipped"));
        }
        if let Some(row) = values.iter().position(|value| !value.is_finite()) {
            return Err(fault(format!("is {}, but must be finite", values[row])).at(format_args!("row {}", row + 1)));
        }
        self.rows.covariates.push(Covariate { name: name.into(), values });
        Ok(self)
    }

    /// Each covariate's name, and its values in the order of [`iter`](Self::iter).
    pub fn covariates(&self) -> impl ExactSizeIterator<Item = (&str, &[f64])> {
        self.rows.covariates.iter().map(|covariate| (covariate.name.as_str(), &covariate.values[..]))
    }
}

/// Something beside the two scores that may favour one side.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
pub(crate) enum Term {
    /// 1, or 0 on neutral ground.
    Home,
    Covariate {
        column: usize,
        name: String,
    },
}

/// What one unit of a term is worth.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Effect {
    pub term: Term,
    pub value: f64,
    /// Infinite if the comparisons do not tell.
    #[cfg_attr(feature = "files", serde(with = "crate::comparisons::unbounded"))]
    pub standard_error: f64,
}

impl Term {
    /// A covariate's name.
    pub fn name(&self) -> Option<&str> {
        if let Self::Covariate { name, .. } = self { Some(name) } else { None }
    }
}

impl Effect {
    pub fn unknown(term: Term) -> Self {
        Self { term, value: 0.0, standard_error: f64::INFINITY }
    }

    pub fn times(&self, factor: f64) -> Self {
        Self { term: self.term.clone(), value: factor * self.value, standard_error: factor * self.standard_error }
    }
}

impl Rows {
    /// The terms of a fit, with or without a `home` edge.
    pub fn terms(&self, home: bool) -> Vec<Term> {
        let covariate = |(column, own): (usize, &Covariate)| Term::Covariate { column, name: own.name.clone() };
        self.covariates.iter().enumerate().map(covariate).chain(home.then_some(Term::Home)).collect()
    }

    #[inline]
    pub fn value(&self, term: &Term, row: usize) -> f64 {
        match term {
            Term::Home => f64::from(!self.neutral.as_ref().is_some_and(|neutral| neutral[row])),
            Term::Covariate { column, .. } => self.covariates[*column].values[row],
        }
    }

    /// The gap that `scores` and `effects` predict for `row`.
    pub fn expected(&self, scores: &[f64], effects: &[Effect], row: usize) -> f64 {
        let gap = self.lead(scores, row);
        effects.iter().fold(gap, |gap, effect| gap + effect.value * self.value(&effect.term, row))
    }
}

impl Error {
    pub(crate) fn separating(covariate: &str) -> Self {
        let name = quoted(covariate);
        Self::data(format!("the covariate {name} separates wins from losses, so its effect has no finite estimate"))
            .with_help("leave it out, or check that it is known before the result and is the first item's value less the second's")
    }

    pub(crate) fn inseparable(covariate: &str) -> Self {
        let name = quoted(covariate);
        Self::data(format!("the scores explain the covariate {name} entirely, so its effect has no estimate"))
            .with_help(
                "leave it out; a covariate must vary between the games of an item, and not be a property of the items",
            )
    }
}
