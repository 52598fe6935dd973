//! The item whose score is set by the caller.

use super::lookup::find_item;
use crate::comparisons::Names;
use crate::diagnostics::Setting;
use crate::{Options, Result};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Anchor {
    pub id: u32,
    /// In the units that are shown.
    pub score: f64,
}

impl Anchor {
    pub fn find(names: &Names, options: &Options) -> Result<Option<Self>> {
        let Some((name, score)) = &options.anchor else { return Ok(None) };
        let id = find_item(names, name).map_err(|error| error.at(Setting::Anchor.name()))?;
        Ok(Some(Self { id, score: *score }))
    }
}
