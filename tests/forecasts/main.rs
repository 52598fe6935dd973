//! Forecasts and what goes into them: draws, recency, ratings that follow time, saved models, histories,
//! anchors and covariates.
#![cfg(feature = "cli")]

#[path = "../workspace/mod.rs"]
mod workspace;

mod anchors;
mod careers;
mod covariates;
mod draws;
mod dynamic;
mod history;
mod league;
mod public_data;
mod random;
mod recency;
mod saved;
mod updates;
mod walks;
