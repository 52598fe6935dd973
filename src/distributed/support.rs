//! What cannot run on several processes. The table of methods says which methods can.

use crate::diagnostics::{Setting, message};
use crate::input::ReadOptions;
use crate::{Error, Method, Options, Outcome, Result};

/// Of the settings that only some methods offer, those that also work across processes.
const HONOURED: [Setting; 1] = [Setting::Prior];

/// Refuses what cannot run whatever the data.
pub(crate) fn check_options(options: &Options) -> Result<()> {
    if !options.method.offers(Setting::Distributed) {
        let able = Method::ALL.iter().filter(|method| method.offers(Setting::Distributed));
        let names: Vec<&str> = able.map(|method| method.name()).collect();
        let (last, others) = names.split_last().expect("some method can");
        let others = others.join(", ");
        return Err(Error::usage(message!(
            "{} cannot run {}",
            Setting::Distributed,
            Setting::Method.to(options.method)
        ))
        .with_help(message!("use {others} or {last}, or leave {} out", Setting::Distributed)));
    }
    if options.active_within_days.is_some() {
        return Err(cannot_honour(Setting::ActiveWithin));
    }
    if options.all_anchors().count() > 1 {
        return Err(cannot_honour(Setting::Anchor).at("with several anchors"));
    }
    match options.demands().find(|setting| !HONOURED.contains(setting)) {
        None => Ok(()),
        Some(option) => Err(cannot_honour(option)),
    }
}

/// Refuses the columns whose values are not sent to the items' owners.
pub(super) fn check_reading(reading: &ReadOptions) -> Result<()> {
    let in_use = [
        (Setting::Date, reading.date.is_some()),
        (Setting::Covariate, !reading.covariates.is_empty()),
        (Setting::Cluster, reading.cluster.is_some()),
        (Setting::Voter, reading.voter.is_some()),
    ];
    in_use.into_iter().find(|&(_, is_used)| is_used).map_or(Ok(()), |(setting, _)| Err(cannot_honour(setting)))
}

fn cannot_honour(setting: Setting) -> Error {
    Error::usage(message!("{} cannot honour {}", Setting::Distributed, setting)).with_help("leave one of the two out")
}

/// Refuses what does not suit the outcomes, and Bradley-Terry without a prior, since the search for unbeaten items
/// needs the whole graph.
pub(super) fn check_outcome(options: &Options, outcome: Outcome) -> Result<()> {
    options.check_scale(outcome)?;
    let fits_odds =
        options.method == Method::BradleyTerry || (options.method == Method::Auto && outcome == Outcome::Wins);
    if !fits_odds || options.prior != Some(0.0) {
        return Ok(());
    }
    Err(Error::usage(message!(
        "{} cannot tell whether {} has a finite answer",
        Setting::Distributed,
        Setting::Prior.to(0)
    ))
    .with_help(message!("give it a small positive value, such as {}", Setting::Prior.to("0.001"))))
}
