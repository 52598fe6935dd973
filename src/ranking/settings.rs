//! Which options a model that is already fitted can still take.

use super::Ranking;
use crate::diagnostics::{Setting, message};
use crate::{Error, Method, Options, Result, Scale, Units};

/// How a ranking was made, as far as that binds what can be done with it later.
pub(super) struct Settings {
    pub method: Method,
    pub scale: Scale,
    pub anchors: Vec<(String, f64)>,
    pub home: bool,
    pub half_life_days: Option<f64>,
}

impl Ranking {
    pub(super) fn settings(&self) -> Settings {
        let report = &self.report;
        Settings {
            method: report.components[0].method,
            scale: if report.units == Units::Elo { Scale::Elo } else { Scale::Natural },
            anchors: report.anchors.clone(),
            home: report.home_edge.is_some(),
            half_life_days: report.half_life_days,
        }
    }
}

impl Settings {
    /// The caller's `options` with what the model settles filled in. Those that would need a new fit are refused.
    pub fn applied_to(self, options: &Options) -> Result<Options> {
        let refuse = |cause| Err(Error::usage(cause).with_help("leave that out, or rank the comparisons again"));
        if ![Method::Auto, self.method].contains(&options.method) {
            return refuse(message!(
                "the model is by {}, not by {}",
                self.method.name(),
                Setting::Method.to(options.method)
            ));
        }
        if options.home && !self.home {
            return refuse(message!("the model was fitted without {}", Setting::Home));
        }
        if let Some(setting) = options.demands().find(|setting| ![Setting::Home, Setting::Intervals].contains(setting))
        {
            return refuse(message!("the model is already fitted, so it takes no {}", setting));
        }
        let scale = if options.scale == Scale::Elo { options.scale } else { self.scale };
        let given: Vec<_> = options.all_anchors().cloned().collect();
        let keeps_anchors = given.is_empty() || given == self.anchors;
        if keeps_anchors && !self.anchors.is_empty() && scale != self.scale {
            return refuse(message!("the model's anchors are not in the units of {}", Setting::Scale.to("elo")));
        }
        // One anchor only shifts the scores. The intervals of a fit at one time are measured from it, though.
        let is_shift = given.len().max(self.anchors.len()) == 1 && (self.method.follows_time() || !options.intervals);
        if !keeps_anchors && !is_shift {
            return refuse(message!("the model was fitted with another {}", Setting::Anchor));
        }
        let anchors = if keeps_anchors { self.anchors } else { given };
        let Self { method, half_life_days, .. } = self;
        let options = Options { method, scale, anchor: None, anchors, half_life_days, ..options.clone() };
        options.check()?;
        Ok(options)
    }
}
