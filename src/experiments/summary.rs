//! Means and standard deviations over the trials of each cell.

use std::collections::HashMap;

use super::{Cell, Regime, Row};
use crate::Method;
use crate::metrics::Accuracy;
use crate::output::table::{Cell as Entry, Table};

/// A column of a sweep that can be averaged and drawn.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
#[value(rename_all = "snake_case")]
pub(crate) enum Measure {
    RelativeMaxError,
    RelativeL2Error,
    MaxDisplacement,
    MeanDisplacement,
    KendallTau,
    Correlation,
    TopShare,
    Alignment,
    Components,
    Products,
    Seconds,
}

impl Measure {
    pub fn of<M>(self, row: &Row<M>) -> Option<f64> {
        if row.failure.is_some() {
            return None;
        }
        let Accuracy { relative_max_error, relative_l2_error, max_displacement, mean_displacement, .. } = row.accuracy;
        match self {
            Self::RelativeMaxError => Some(relative_max_error),
            Self::RelativeL2Error => Some(relative_l2_error),
            Self::MaxDisplacement => Some(max_displacement),
            Self::MeanDisplacement => Some(mean_displacement),
            Self::KendallTau => Some(row.accuracy.kendall_tau),
            Self::Correlation => Some(row.accuracy.correlation),
            Self::TopShare => row.top_share,
            Self::Alignment => row.alignment,
            Self::Components => Some(row.components as f64),
            Self::Products => Some(row.products as f64),
            Self::Seconds => Some(row.seconds),
        }
    }

    /// The name of its column.
    pub fn name(self) -> &'static str {
        match self {
            Self::RelativeMaxError => "relative_max_error",
            Self::RelativeL2Error => "relative_l2_error",
            Self::MaxDisplacement => "max_displacement",
            Self::MeanDisplacement => "mean_displacement",
            Self::KendallTau => "kendall_tau",
            Self::Correlation => "correlation",
            Self::TopShare => "top_share",
            Self::Alignment => "alignment",
            Self::Components => "components",
            Self::Products => "products",
            Self::Seconds => "seconds",
        }
    }

    /// Its name in a picture.
    pub fn label(self) -> String {
        super::chart::label(self.name())
    }
}

#[derive(Clone, Copy)]
pub(crate) struct MeanAndDeviation {
    pub mean: f64,
    /// The sample standard deviation, and 0 for one value.
    pub deviation: f64,
}

impl MeanAndDeviation {
    pub fn of(values: &[f64]) -> Option<Self> {
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        (count > 0.0).then(|| Self { mean, deviation: (squares / (count - 1.0).max(1.0)).sqrt() })
    }
}

/// The trials of one method in one cell.
pub(crate) struct Group<'a, M = Method> {
    pub cell: Cell,
    pub method: M,
    pub rows: Vec<&'a Row<M>>,
}

impl<M> Group<'_, M> {
    pub fn spread(&self, measure: Measure) -> Option<MeanAndDeviation> {
        MeanAndDeviation::of(&self.rows.iter().filter_map(|row| measure.of(row)).collect::<Vec<_>>())
    }
}

/// In the order in which they first appear.
pub(crate) fn groups<M: Clone + ToString>(rows: &[Row<M>]) -> Vec<Group<'_, M>> {
    let mut places = HashMap::new();
    let mut groups = Vec::new();
    for row in rows {
        let place = *places.entry((row.cell.key(), row.method.to_string())).or_insert_with(|| {
            groups.push(Group { cell: row.cell, method: row.method.clone(), rows: Vec::new() });
            groups.len() - 1
        });
        groups[place].rows.push(row);
    }
    groups
}

/// The main means, for people to read.
pub(crate) fn means<'a>(groups: &'a [Group<'_, String>], regimes: &[Regime]) -> Table<'a> {
    use Measure::{Alignment, KendallTau, MaxDisplacement, RelativeMaxError, Seconds, TopShare};
    let mut measures = vec![RelativeMaxError, MaxDisplacement, KendallTau, Alignment, Seconds];
    if groups.iter().any(|group| group.spread(TopShare).is_some()) {
        measures.push(TopShare);
    }
    let names = measures.iter().map(|measure| measure.name());
    let varying = Regime::varying(regimes);
    let labels: Vec<_> = regimes.iter().map(Regime::labels).collect();
    let axes = varying.iter().map(|&column| Regime::COLUMNS[column]);
    let columns = axes.chain(["n", "eta", "density", "snr", "method"]).chain(names).collect();
    let row = Box::new(move |at: usize, cells: &mut Vec<_>| {
        let group = &groups[at];
        let Cell { n, eta, density, snr, regime, .. } = group.cell;
        cells.extend(varying.iter().map(|&column| Entry::Text(labels[regime][column].clone().into())));
        cells.push(Entry::Count(n as u64));
        cells.extend([eta, density, snr].map(Entry::Number));
        cells.push(Entry::Text(group.method.as_str().into()));
        cells.extend(measures.iter().map(|&measure| Entry::from(group.spread(measure).map(|spread| spread.mean))));
    });
    Table { columns, len: groups.len(), row }
}
