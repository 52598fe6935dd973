//! Forecasts and what goes into them: draws, recency, histories, anchors and covariates.
#![cfg(feature = "cli")]

#[path = "../workspace/mod.rs"]
mod workspace;

mod anchors;
mod covariates;
mod draws;
mod history;
mod public_data;
mod random;
mod recency;
mod walks;
