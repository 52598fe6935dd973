//! The methods and the commands built on them, as a user meets them.

mod accuracy;
mod adaptive;
mod baselines;
mod properties;
mod schedules;
mod simulated;
mod twins;

#[cfg(feature = "cli")]
mod command;
#[cfg(feature = "cli")]
mod command_line;
#[cfg(feature = "cli")]
mod degenerate;
#[cfg(feature = "cli")]
mod doubt;
#[cfg(feature = "cli")]
mod public_data;
#[cfg(feature = "cli")]
mod weights;
#[cfg(feature = "cli")]
mod wins;
