//! Presets as files, or by the name of a built-in species.

use std::path::Path;

use super::error::Error;
use crate::preset::Preset;
use crate::sing::library;
use crate::{audio, files};

pub(super) const IS_RECORDING: &str = "this is a recording; make a preset of it with `mimus fit`";

/// The preset in the file at `path`, in any encoding; or else the built-in species of that name.
pub fn load_preset(path: impl AsRef<Path>) -> Result<Preset, Error> {
    let path = path.as_ref();
    if let Some(name) = species_name(path) {
        return Ok(library::find(name)?.preset());
    }
    let invalid = |why: &dyn std::fmt::Display| Error::Preset(format!("{}: {why}", path.display()));
    if audio::looks_like_audio(path) {
        return Err(invalid(&IS_RECORDING));
    }
    files::protect(path);
    Preset::from_json(&files::read_text(path)?).map_err(|why| invalid(&why))
}

/// Writes a preset whole or not at all, and makes its folder if need be.
pub fn save_preset(preset: &Preset, path: impl AsRef<Path>) -> Result<(), Error> {
    let path = path.as_ref();
    if audio::looks_like_audio(path) {
        let problem = "this names a sound file, and a preset is text; end its name with .json";
        return Err(Error::Argument(format!("{}: {problem}", path.display())));
    }
    Ok(files::write_atomic(path, preset.to_json())?)
}

/// `name`, unless it is a file or looks like one.
pub(crate) fn species_name(name: &Path) -> Option<&str> {
    let bare = name.extension().is_none() && name.components().count() == 1;
    name.to_str().filter(|_| bare && !name.is_file())
}
