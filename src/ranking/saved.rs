//! The saved model: a JSON file from which a ranking is shown, asked for predictions or carried on, with no data.
//!
//! The names of the fields are the format. `tests/saved_models` holds a file of each version, which must still open.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::dated::{Dated, Parts};
use super::settings::Settings;
use super::{Anchors, Ranking};
use crate::comparisons::{DateStyle, Effect, Names, Record, Source, for_terminal};
use crate::diagnostics::{Setting, message};
use crate::fit::Fitted;
use crate::matrix::{Components, Upsets};
use crate::methods::statistics::NORMAL_95;
use crate::methods::{Findings, ItemInterval};
use crate::ratings::{Scorecard, StoredRatings};
use crate::{ComponentReport, Error, Method, Options, Outcome, Reason, Result, Scale, Units, Warning};

const FORMAT: &str = "skewrank model";
const VERSION: u64 = 1;

/// The correlations of the errors take 2 kB an item, so they are kept for at most 20 MB.
const MOST_WITH_LOADINGS: usize = 10_000;

#[derive(Serialize, Deserialize)]
struct Envelope<'a> {
    format: &'a str,
    version: u64,
    /// Of the text of `model`.
    sha256: &'a str,
    #[serde(borrow)]
    model: &'a RawValue,
}

/// Lists go by item.
#[derive(Serialize, Deserialize)]
struct Model {
    method: Method,
    outcome: Outcome,
    comparisons: usize,
    elo_scale: bool,
    anchors: Vec<(String, f64)>,
    home: bool,
    /// In the method's own units.
    effects: Vec<Effect>,
    read_with: Option<serde_json::Value>,
    date_unit_days: Option<f64>,
    ignore_case: bool,
    team_separator: Option<String>,
    skipped_rows: usize,
    /// What was said about the input.
    notices: Vec<String>,
    items: Vec<String>,
    /// From 0, largest first.
    component: Vec<u32>,
    records: Option<Vec<StoredRecord>>,
    fit: Fit,
}

/// Comparisons, wins, draws, losses, and the day of the last, which is null without dates.
type StoredRecord = (f64, f64, f64, f64, Option<f64>);

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Fit {
    OverTime { reason: Reason, ratings: Box<StoredRatings> },
    AtOneTime(Box<Scores>),
}

#[derive(Serialize, Deserialize)]
struct Scores {
    scores: Vec<f64>,
    comparisons: Vec<f64>,
    intervals: Option<Vec<ItemInterval>>,
    /// Null where they would make the file too large.
    loadings: Option<Vec<Vec<f32>>>,
    conditional_deviations: Option<Vec<f64>>,
    clusters: Option<usize>,
    /// Whether the ranges of ranks are among all items.
    ranks_all: bool,
    components: Vec<ComponentReport>,
    findings: Vec<Findings>,
    upsets: Upsets,
    even_draw: Option<f64>,
    half_life_days: Option<f64>,
}

impl Ranking {
    /// The text of a saved model, for [`from_model_json`](Self::from_model_json). A method that predicts nothing has none.
    pub fn to_model_json(&self) -> Result<String> {
        if self.report.units == Units::ItemsBelow {
            return Err(Error::no_predictor());
        }
        let model = serde_json::value::to_raw_value(&self.model()).expect("every key is text");
        let envelope = Envelope { format: FORMAT, version: VERSION, sha256: &checksum(model.get()), model: &model };
        Ok(serde_json::to_string(&envelope).expect("every key is text") + "\n")
    }

    /// The ranking in a file that [`save`](Self::save) wrote. It predicts an unknown item as a newcomer.
    ///
    /// Of the `options`, those that say what to show apply: intervals, the scale, one anchor, and which items to hide.
    pub fn load(path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        let path = path.as_ref();
        let place = for_terminal(&path.to_string_lossy()).into_owned();
        let bytes = std::fs::read(path).map_err(|cause| Error::io(&place, &cause))?;
        Self::from_model_json(&String::from_utf8_lossy(&bytes), options).map_err(|error| error.at(place))
    }

    /// Like [`load`](Self::load), from the file's text.
    pub fn from_model_json(text: &str, options: &Options) -> Result<Self> {
        open(text)?.restore(options)
    }

    fn model(&self) -> Model {
        let Self { fitted, source, report, .. } = self;
        let Settings { method, scale, anchors, home, half_life_days } = self.settings();
        let fit = match &self.dated {
            Some(Dated { ratings, .. }) => {
                Fit::OverTime { reason: report.components[0].reason, ratings: Box::new(StoredRatings::new(ratings)) }
            }
            None => Fit::AtOneTime(Box::new(Scores {
                scores: fitted.scores.clone(),
                comparisons: fitted.comparisons.clone(),
                intervals: fitted.intervals.clone(),
                loadings: fitted.loadings.as_ref().filter(|loadings| loadings.len() <= MOST_WITH_LOADINGS).cloned(),
                conditional_deviations: fitted.conditional_deviations.clone(),
                clusters: fitted.clusters,
                ranks_all: self.len() == report.items,
                components: report.components.clone(),
                findings: fitted.findings.clone(),
                upsets: fitted.upsets,
                even_draw: self.even_draw_probability(),
                half_life_days: half_life_days.filter(|days| days.is_finite()),
            })),
        };
        let record = |record: &Record| {
            let Record { comparisons, wins, draws, losses, last_day } = *record;
            (comparisons, wins, draws, losses, last_day.is_finite().then_some(last_day))
        };
        let needs_the_rows = |warning: &&Warning| matches!(warning, Warning::Input(_) | Warning::FewVoters { .. });
        Model {
            method,
            outcome: source.outcome,
            comparisons: report.comparisons,
            elo_scale: scale == Scale::Elo,
            anchors,
            home,
            effects: self.dated.as_ref().map_or_else(|| fitted.effects.clone(), |dated| dated.ratings.effects(1.0)),
            read_with: source.read_with.clone(),
            date_unit_days: source.dates.unit_days,
            ignore_case: source.ignores_case,
            team_separator: source.team_separator.clone(),
            skipped_rows: source.skipped_rows,
            notices: report.warnings.iter().filter(needs_the_rows).map(ToString::to_string).collect(),
            items: (0..self.names.len() as u32).map(|id| self.names.get(id).into_owned()).collect(),
            component: fitted.component.clone(),
            records: fitted.records.as_ref().map(|records| records.iter().map(record).collect()),
            fit,
        }
    }
}

fn checksum(text: &str) -> String {
    hmac_sha256::Hash::hash(text.as_bytes()).iter().map(|byte| format!("{byte:02x}")).collect()
}

fn damaged(cause: impl Into<String>) -> Error {
    Error::data(cause.into()).with_help("restore it from a copy, or rank the comparisons again and save that")
}

fn open(text: &str) -> Result<Model> {
    #[derive(Deserialize)]
    struct Head {
        format: Option<String>,
        version: Option<u64>,
    }
    let text = text.trim_start_matches('\u{feff}');
    let opening = format!(r#"{{"format":"{FORMAT}""#);
    let starts_as_model = text.starts_with(&opening) || opening.starts_with(text.trim_end());
    let head = match serde_json::from_str::<Head>(text) {
        Ok(head) if head.format.as_deref() == Some(FORMAT) => head,
        Err(cause) if starts_as_model && cause.is_eof() => return Err(damaged("the model file is cut short")),
        Err(cause) if starts_as_model => return Err(damaged(format!("the model file is damaged: {cause}"))),
        _ => {
            return Err(Error::data("this is not a saved model")
                .with_help(message!("give a file that {} wrote; a ranking or a report will not do", Setting::Save)));
        }
    };
    if let Some(version) = head.version.filter(|&version| version > VERSION) {
        return Err(Error::data(format!(
            "the model file has version {version}, and this skewrank reads up to {VERSION}"
        ))
        .with_help("open it with a later skewrank"));
    }
    let envelope = serde_json::from_str::<Envelope>(text).ok();
    let is_whole =
        |envelope: &Envelope| envelope.version == VERSION && envelope.sha256 == checksum(envelope.model.get());
    let envelope =
        envelope.filter(is_whole).ok_or_else(|| damaged("the model file was altered: its checksum does not match"))?;
    serde_json::from_str(envelope.model.get()).map_err(|cause| damaged(format!("the model file is damaged: {cause}")))
}

impl Model {
    fn restore(self, options: &Options) -> Result<Ranking> {
        let unsound = || damaged("the model file is damaged: its parts do not fit together");
        let items = self.items.len();
        let sizes = self.component_sizes().ok_or_else(unsound)?;
        let half_life_days = if let Fit::AtOneTime(fit) = &self.fit { fit.half_life_days } else { None };
        let scale = if self.elo_scale { Scale::Elo } else { Scale::Natural };
        let settings = Settings { method: self.method, scale, anchors: self.anchors, home: self.home, half_life_days };
        let options = Options { home: self.home, ..settings.applied_to(options)? };
        options.check_scale(self.outcome)?;

        let names = Names::from_texts(&self.items);
        let anchors = Anchors::find(&names, &options)?;
        let mut source = Source::new(self.outcome);
        source.read_with = self.read_with;
        source.dates = DateStyle { unit_days: self.date_unit_days };
        source.ignores_case = self.ignore_case;
        source.team_separator = self.team_separator;
        source.skipped_rows = self.skipped_rows;
        self.notices.into_iter().for_each(|notice| source.assume(format!("when the model was saved: {notice}")));
        let record = |(comparisons, wins, draws, losses, last_day): (_, _, _, _, Option<f64>)| Record {
            comparisons,
            wins,
            draws,
            losses,
            last_day: last_day.unwrap_or(f64::NEG_INFINITY),
        };
        let records: Option<Vec<Record>> = self.records.map(|records| records.into_iter().map(record).collect());
        let comparisons = self.comparisons;
        match self.fit {
            Fit::OverTime { reason, ratings } => {
                let ratings = ratings.restore(items, self.effects).filter(|ratings| ratings.method() == self.method);
                let (ratings, records) = ratings.zip(records).ok_or_else(unsound)?;
                let dated = Dated { ratings, scorecard: Scorecard::default(), forecasts: None };
                let components = Components { of_item: self.component, sizes };
                let parts = Parts { names, source, comparisons, dated, components, records, reason };
                Ranking::from_ratings(parts, anchors, &options)
            }
            Fit::AtOneTime(fit) => {
                let even_draw = fit.even_draw;
                let fitted = Fitted { component: self.component, effects: self.effects, records, ..Fitted::default() };
                let fitted = fit.complete(fitted, &sizes, &options).ok_or_else(unsound)?;
                check_contents(&fitted, &options)?;
                let ranking = Ranking::from_fitted(names, source, comparisons, fitted, anchors, &options);
                Ok(Ranking { even_draw_probability: even_draw.into(), takes_newcomers: true, ..ranking })
            }
        }
    }

    /// `None` unless each item has a component and a record, and each component an item.
    fn component_sizes(&self) -> Option<Vec<usize>> {
        let items = self.items.len();
        let mut sizes = vec![0; *self.component.iter().max().filter(|&&last| (last as usize) < items)? as usize + 1];
        self.component.iter().for_each(|&component| sizes[component as usize] += 1);
        let has_records = self.records.as_ref().is_none_or(|records| records.len() == items);
        (self.component.len() == items && has_records && !sizes.contains(&0)).then_some(sizes)
    }
}

impl Scores {
    /// `None` if the parts do not fit components of these `sizes`.
    fn complete(self, fitted: Fitted, sizes: &[usize], options: &Options) -> Option<Fitted> {
        let items = fitted.component.len();
        let lengths = [self.scores.len(), self.comparisons.len(), self.intervals.as_ref().map_or(items, Vec::len)];
        let is_sound = lengths == [items; 3]
            && self.loadings.as_ref().is_none_or(|loadings| loadings.len() == items)
            && self.conditional_deviations.as_ref().is_none_or(|deviations| deviations.len() == items)
            && self.findings.len() == sizes.len()
            && self.components.iter().map(|report| report.items).eq(sizes.iter().copied())
            && self.components.iter().all(|report| report.method.units().is_some());
        let intervals = self.intervals.filter(|_| options.intervals);
        let shows_others = !self.ranks_all || options.min_comparisons > 0;
        let deviations =
            |intervals: &Vec<ItemInterval>| intervals.iter().map(|own| own.half_width / NORMAL_95).collect();
        is_sound.then(|| Fitted {
            scores: self.scores,
            comparisons: self.comparisons,
            own_deviations: intervals.as_ref().filter(|_| shows_others).map(deviations),
            intervals,
            loadings: self.loadings,
            conditional_deviations: self.conditional_deviations,
            clusters: self.clusters,
            reports: self.components,
            findings: self.findings,
            upsets: self.upsets,
            ..fitted
        })
    }
}

/// Refuses options that ask for what a fit at one time did not keep.
fn check_contents(fitted: &Fitted, options: &Options) -> Result<()> {
    let wanted = [
        (Setting::Intervals, options.intervals && fitted.intervals.is_none(), Setting::Intervals),
        (Setting::Record, options.record && fitted.records.is_none(), Setting::Record),
        (Setting::ActiveWithin, options.active_within_days.is_some() && !fitted.last_day().is_finite(), Setting::Date),
    ];
    match wanted.into_iter().find(|&(_, is_missing, _)| is_missing) {
        Some((setting, _, needed)) => Err(Error::usage(message!("the model holds nothing for {}", setting))
            .with_help(message!("rank the comparisons again with {}, and save that", needed))),
        None => Ok(()),
    }
}
