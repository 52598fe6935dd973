//! Which column holds what.

mod checks;
mod choose;
mod contests;
mod describe;
mod entrants;
mod header;
mod idle_dates;
mod items;
mod labels;
mod outcome;
mod positional;
mod roles;
mod sides;
mod teams;
mod words;

pub(super) use choose::choose;
pub(super) use header::is_header;
pub(crate) use header::names_two_sides;
pub(super) use roles::Standing;
pub(super) use roles::{DrawColumn, Labels, Layout, Mirrors, Name, Reading, VenueColumn};
pub(super) use sides::{Sides, squashed};
#[cfg(feature = "cli")]
pub(crate) use teams::team_columns;
