//! The PRESET argument: a file, a folder of them, or the name of a built-in species.

use std::path::Path;

use anyhow::Context;

use crate::preset::Preset;
use crate::sing::library;

/// The preset in the file `name`, relative to `base`; or else the built-in species of that name.
pub(super) fn load(name: &Path, base: &Path) -> anyhow::Result<Preset> {
    let path = base.join(name);
    if !path.exists() && name.extension().is_none() && name.components().count() == 1 {
        return Ok(library::find(&name.to_string_lossy())?.preset());
    }
    let read = || anyhow::Ok(Preset::from_json(&std::fs::read_to_string(&path)?)?);
    read().with_context(|| path.display().to_string())
}
