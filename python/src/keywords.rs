//! From Python's keyword arguments to the library's options.

use std::str::FromStr;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt};
use skewrank::input::{ReadOptions, parse_duration_days, parse_size};
use skewrank::{Options, PriorFamily, Scale, Solver};

use crate::fit::Ranking;
use crate::messages::exception;

/// A type that a keyword can have.
pub trait Value: for<'py> FromPyObjectOwned<'py> {
    const DESCRIPTION: &str;
}

macro_rules! values {
    ($($description:literal: $($kind:ty),+;)+) => {
        $($(impl Value for $kind { const DESCRIPTION: &str = $description; })+)+
    };
}

values! {
    "True or False": bool;
    "a number": f64;
    "a whole number that is neither negative nor huge": u32, u64, usize;
    "a string": String;
    "a path": std::path::PathBuf;
    "two values": [String; 2];
    "items and their scores": Vec<(String, f64)>;
    "one name or several": Vec<String>;
    "one number or several": Vec<f64>;
    "one whole number or several, none negative": Vec<usize>;
}

/// Arguments by name. One that is absent or `None` is not given.
#[derive(FromPyObject)]
pub struct Keywords<'py>(Bound<'py, PyDict>);

impl<'py> Keywords<'py> {
    pub fn py(&self) -> Python<'py> {
        self.0.py()
    }

    pub fn optional<T: Value>(&self, name: &str) -> PyResult<Option<T>> {
        let Some(value) = self.0.get_item(name)?.filter(|value| !value.is_none()) else { return Ok(None) };
        value.extract::<T>().map(Some).map_err(|_| {
            let message = format!("{name} must be {}, not {value:?}", T::DESCRIPTION);
            if value.is_instance_of::<PyInt>() { PyValueError::new_err(message) } else { PyTypeError::new_err(message) }
        })
    }

    pub fn required<T: Value>(&self, name: &str) -> PyResult<T> {
        self.optional(name)?.ok_or_else(|| PyTypeError::new_err(format!("{name} must be {}, not None", T::DESCRIPTION)))
    }

    pub fn has(&self, name: &str) -> PyResult<bool> {
        self.0.contains(name)
    }

    /// Overwrites `field` if the keyword is given.
    pub fn update<T: Value>(&self, name: &str, field: &mut T) -> PyResult<()> {
        if let Some(value) = self.optional(name)? {
            *field = value;
        }
        Ok(())
    }

    /// A word that the library knows, such as a method's name.
    pub fn parsed<T: FromStr<Err = skewrank::Error>>(&self, name: &str) -> PyResult<Option<T>> {
        self.optional::<String>(name)?.map(|word| word.parse().map_err(exception)).transpose()
    }

    pub fn methods(&self) -> PyResult<Vec<skewrank::Method>> {
        let names = self.optional::<Vec<String>>("methods")?.unwrap_or_default();
        names.iter().map(|name| name.parse().map_err(exception)).collect()
    }

    fn choice<T: Copy>(&self, name: &str, choices: [(&str, T); 2]) -> PyResult<Option<T>> {
        let Some(word) = self.optional::<String>(name)? else { return Ok(None) };
        let [(one, _), (other, _)] = choices;
        let found = choices.into_iter().find_map(|(known, value)| (known == word).then_some(value));
        found
            .map(Some)
            .ok_or_else(|| PyValueError::new_err(format!("{name} must be {one:?} or {other:?}, not {word:?}")))
    }

    fn span_days(&self, name: &str) -> PyResult<Option<f64>> {
        self.optional::<String>(name)?.map(|span| parse_duration_days(&span).map_err(exception)).transpose()
    }

    fn separator(&self) -> PyResult<Option<char>> {
        let character = |word: String| match word.as_str() {
            "tab" => Ok('\t'),
            "space" => Ok(' '),
            "comma" => Ok(','),
            "semicolon" => Ok(';'),
            "pipe" => Ok('|'),
            _ => word
                .parse()
                .map_err(|_| PyValueError::new_err(format!("separator must be one character, not {word:?}"))),
        };
        self.optional("separator")?.map(character).transpose()
    }

    pub fn read_options(&self) -> PyResult<ReadOptions> {
        let mut options = ReadOptions::default();
        options.set_items(self.optional("items")?.unwrap_or_default()).map_err(exception)?;
        options.set_win_counts(self.optional("win_counts")?.unwrap_or_default()).map_err(exception)?;
        options.margin = self.optional("margin")?;
        options.winner = self.optional("winner")?;
        options.place = self.optional::<Vec<String>>("place")?.map(|columns| columns.join(","));
        options.unique = self.optional("unique")?;
        self.update("order", &mut options.order)?;
        self.update("ballots", &mut options.ballots)?;
        self.update("unlisted_last", &mut options.unlisted_last)?;
        options.team = self.optional("team")?;
        options.team_separator = self.optional("team_separator")?;
        options.cluster = self.optional("cluster")?;
        options.voter = self.optional("voter")?;
        options.labels = self.optional("labels")?;
        options.draw = self.optional("draw")?;
        options.venue = self.optional("venue")?;
        options.by = self.optional("by")?;
        options.weight = self.optional("weight")?;
        options.neutral = self.optional("neutral")?;
        options.date = self.optional("date")?;
        options.date_unit_days = self.span_days("date_unit")?;
        options.encoding = self.optional("encoding")?;
        options.header = self.optional("header")?;
        options.sheet = self.optional("sheet")?;
        options.separator = self.separator()?;
        options.decimal = self.choice("decimal", [("point", '.'), ("comma", ',')])?;
        options.year_first = self.optional::<String>("date_order")?.as_deref() == Some("ymd");
        if !options.year_first {
            options.day_first = self.choice("date_order", [("dmy", true), ("mdy", false)])?;
        }
        self.update("scores", &mut options.scores)?;
        let max_memory = self.optional::<String>("max_memory")?;
        options.max_memory = max_memory.as_deref().map(parse_size).transpose().map_err(exception)?;
        self.update("contest", &mut options.contest)?;
        self.update("covariate", &mut options.covariates)?;
        self.update("where", &mut options.filters)?;
        self.update("home", &mut options.home)?;
        self.update("keep_mirrors", &mut options.keep_mirrors)?;
        if self.optional("only_to_rank")? == Some(true) {
            options.only_to_rank_with(&self.fit_options()?);
        }
        self.update("wins", &mut options.wins)?;
        self.update("ignore_case", &mut options.ignore_case)?;
        self.update("skip_bad_rows", &mut options.skip_bad_rows)?;
        if let Some(model) = self.0.get_item("to_update")? {
            options.to_update(&model.cast::<Ranking>()?.get().0);
        }
        Ok(options)
    }

    pub fn fit_options(&self) -> PyResult<Options> {
        let mut options = Options::default();
        options.method = self.parsed("method")?.unwrap_or_default();
        options.solver =
            self.choice("solver", [("lanczos", Solver::Lanczos), ("power", Solver::Power)])?.unwrap_or_default();
        options.scale = self.choice("scale", [("natural", Scale::Natural), ("elo", Scale::Elo)])?.unwrap_or_default();
        options.prior = self.optional("prior")?;
        let families = [("ridge", PriorFamily::Ridge), ("local", PriorFamily::Local)];
        options.prior_family = self.choice("prior_family", families)?.unwrap_or_default();
        self.update("anchor", &mut options.anchors)?;
        options.auto_half_life = self.optional::<String>("half_life")?.as_deref() == Some("auto");
        options.half_life_days = if options.auto_half_life { None } else { self.span_days("half_life")? };
        options.active_within_days = self.span_days("active_within")?;
        options.follow_time = true;
        self.update("record", &mut options.record)?;
        self.update("forecasts", &mut options.forecasts)?;
        self.update("tol", &mut options.tol)?;
        self.update("max_products", &mut options.max_products)?;
        self.update("seed", &mut options.seed)?;
        self.update("home", &mut options.home)?;
        self.update("min_comparisons", &mut options.min_comparisons)?;
        self.update("intervals", &mut options.intervals)?;
        // Python cannot know yet whether `predict` will be asked for intervals.
        options.differences = options.intervals;
        self.update("replicates", &mut options.replicates)?;
        self.update("outliers", &mut options.outliers)?;
        Ok(options)
    }
}
