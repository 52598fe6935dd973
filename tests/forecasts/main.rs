//! Forecasts and what goes into them: draws, recency, ratings that follow time, saved models, histories,
//! anchors, covariates, teams, clusters, voters and the next pairs.
#![cfg(feature = "cli")]

#[path = "../workspace/mod.rs"]
mod workspace;

mod anchors;
mod careers;
mod clusters;
mod covariates;
mod draws;
mod dynamic;
mod history;
mod league;
mod next;
mod public_data;
mod random;
mod recency;
mod saved;
mod teams;
mod updates;
mod voters;
mod walks;
