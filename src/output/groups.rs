//! The rankings of several groups as one report.

use serde_json::{Map, Value, json};

use crate::GroupRankings;
use crate::diagnostics::Wording;

impl GroupRankings {
    /// The report as the command line writes it, but with options in the library's own words.
    ///
    /// It has the counts and warnings of the whole, and under `groups` the report of each.
    pub fn to_json(&self) -> String {
        self.to_worded_json(ToString::to_string, 0.0)
    }

    #[doc(hidden)]
    pub fn to_worded_json(&self, wording: Wording, read_seconds: f64) -> String {
        let groups = self.iter().map(|(name, ranking)| {
            let report: Map<String, Value> =
                serde_json::from_str(&ranking.report().to_worded_json(wording)).expect("a report is a JSON object");
            Value::Object([("group".into(), name.into())].into_iter().chain(report).collect())
        });
        let reports = || self.iter().map(|(_, ranking)| ranking.report());
        let whole = json!({
            "comparisons": reports().map(|report| report.comparisons).sum::<usize>(),
            "skipped_rows": self.source.skipped_rows,
            "readings": self.source.reading_messages().map(|reading| reading.worded(wording)).collect::<Vec<_>>(),
            "warnings": self.warning_messages().map(|warning| warning.worded(wording)).collect::<Vec<_>>(),
            "warning_codes": self.warning_messages().map(|warning| warning.code().to_owned()).collect::<Vec<_>>(),
            "version": env!("CARGO_PKG_VERSION"),
            "seconds": {
                "read": read_seconds,
                "build": reports().map(|report| report.seconds.build).sum::<f64>(),
                "solve": reports().map(|report| report.seconds.solve).sum::<f64>(),
                "write": reports().map(|report| report.seconds.write).sum::<f64>(),
            },
            "groups": groups.collect::<Vec<_>>(),
        });
        format!("{whole:#}\n")
    }
}
