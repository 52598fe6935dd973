//! A report as JSON.

use serde::Serialize;

use crate::diagnostics::Wording;
use crate::ranking::{anchors_json, explain};
use crate::{ComponentReport, Report, Seconds};

#[derive(Serialize)]
struct ReportJson {
    items: usize,
    comparisons: usize,
    skipped_rows: usize,
    hidden_items: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    inactive_items: Option<usize>,
    readings: Vec<String>,
    units: &'static str,
    upsets: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    home_edge: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    home_edge_se: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    covariates: Vec<crate::CovariateEffect>,
    #[serde(skip_serializing_if = "Option::is_none")]
    anchor: Option<serde_json::Value>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    anchors: Vec<serde_json::Value>,
    /// JSON has no infinity, so that is written as null.
    #[serde(skip_serializing_if = "Option::is_none")]
    half_life_days: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ratings: Option<crate::RatingsReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    clusters: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    voters: Option<usize>,
    warnings: Vec<String>,
    warning_codes: Vec<String>,
    version: &'static str,
    seconds: serde_json::Value,
    components: Vec<ComponentJson>,
}

#[derive(Serialize)]
struct ComponentJson {
    items: usize,
    method: &'static str,
    reason: String,
    stages: Vec<&'static str>,
    converged: bool,
    residual: f64,
    products: usize,
    #[serde(flatten)]
    figures: serde_json::Map<String, serde_json::Value>,
}

impl ComponentJson {
    fn new(report: &ComponentReport, wording: Wording) -> Self {
        let ComponentReport { items, method, reason, converged, residual, products, .. } = *report;
        let figures = [
            ("eigenvalue", report.eigenvalue),
            ("alignment", report.alignment),
            ("prior", report.prior),
            ("local_prior", report.local_prior),
            ("noise", report.noise),
            ("outlier_share", report.outlier_share),
        ];
        let figures = figures.into_iter().filter_map(|(key, figure)| Some((key.into(), figure?.into()))).collect();
        let reason = explain(reason).worded(wording);
        let stages = report.stages.iter().map(|stage| stage.name()).collect();
        Self { items, method: method.name(), reason, stages, converged, residual, products, figures }
    }
}

impl Report {
    /// The report as the command line writes it, but with options in the library's own words.
    pub fn to_json(&self) -> String {
        self.to_worded_json(ToString::to_string)
    }

    #[doc(hidden)]
    pub fn to_worded_json(&self, wording: Wording) -> String {
        let Seconds { read, build, solve, write } = self.seconds;
        let json = ReportJson {
            items: self.items,
            comparisons: self.comparisons,
            skipped_rows: self.skipped_rows,
            hidden_items: self.hidden_items,
            inactive_items: Some(self.inactive_items).filter(|&items| items > 0),
            readings: self.reading_messages().map(|reading| reading.worded(wording)).collect(),
            units: self.units.name(),
            upsets: self.upsets,
            home_edge: self.home_edge,
            home_edge_se: self.home_edge_se,
            covariates: self.covariates.clone(),
            anchor: anchors_json(self.anchor.as_slice()).pop(),
            anchors: anchors_json(&self.anchors),
            half_life_days: self.half_life_days,
            ratings: self.ratings.clone(),
            clusters: self.clusters,
            voters: self.voters,
            warnings: self.warning_messages().map(|warning| warning.worded(wording)).collect(),
            warning_codes: self.warning_messages().map(|warning| warning.code().to_owned()).collect(),
            version: env!("CARGO_PKG_VERSION"),
            seconds: serde_json::json!({ "read": read, "build": build, "solve": solve, "write": write }),
            components: self.components.iter().map(|component| ComponentJson::new(component, wording)).collect(),
        };
        serde_json::to_string_pretty(&json).expect("every key is text") + "\n"
    }
}
