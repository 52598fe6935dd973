//! Writing a saved model.

use std::path::Path;

use super::file::write_by_renaming;
use crate::{Ranking, Result};

impl Ranking {
    /// Writes the model to a file, for [`load`](Self::load). The file is replaced whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let text = self.to_model_json()?;
        write_by_renaming(path.as_ref(), |out| out.write_all(text.as_bytes()))
    }
}
