//! What cannot run on several processes. The table of methods says which methods can.

use crate::diagnostics::{Mention, Setting, message};
use crate::{Error, Method, Options, Outcome, Result, Scale};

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
    let demand = options.demands().find(|setting| !HONOURED.contains(setting)).map(Mention::from);
    let elo = (options.scale == Scale::Elo).then(|| Setting::Scale.to("elo"));
    match demand.or(elo) {
        None => Ok(()),
        Some(option) => Err(Error::usage(message!("{} cannot honour {}", Setting::Distributed, option))
            .with_help("leave one of the two out")),
    }
}

/// Refuses `auto` where these outcomes need a method that cannot run.
pub(super) fn check_outcome(options: &Options, outcome: Outcome) -> Result<()> {
    let for_wins = Method::BradleyTerry;
    if options.method != Method::Auto || outcome != Outcome::Wins || for_wins.offers(Setting::Distributed) {
        return Ok(());
    }
    let auto = Setting::Method.to(Method::Auto);
    let way_out = Setting::Method.to(Method::LeastSquares);
    Err(Error::usage(message!("{} cannot run {for_wins}, which {} chooses for wins", Setting::Distributed, auto))
        .with_help(message!("add {} to count a win as the margin 1, or leave {} out", way_out, Setting::Distributed)))
}
