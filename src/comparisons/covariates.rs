//! Further numbers for each comparison, whose effects are fitted beside the scores.

use super::{Comparisons, Covariate, quoted};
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
