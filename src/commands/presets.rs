//! Presets as files, or by the name of a built-in species.

use std::path::Path;

use super::error::Error;
use crate::fit::Shared;
use crate::preset::{Preset, PresetError, check_commercial};
use crate::sing::library;
use crate::{audio, files};

/// The preset in the file at `path`, in any encoding; or else the built-in species of that name.
pub fn load_preset(path: impl AsRef<Path>) -> Result<Preset, Error> {
    let path = path.as_ref();
    if let Some(name) = species_name(path) {
        return Ok(library::find(name)?.preset());
    }
    let invalid = |why: &dyn std::fmt::Display| Error::Preset(format!("{}: {why}", path.display()));
    if audio::looks_like_audio(path) {
        return Err(invalid(&audio::IS_RECORDING));
    }
    files::protect(path);
    Preset::from_json(&files::read_text(path)?).map_err(|why| invalid(&why))
}

/// As [`load_preset`], for `--commercial`: a species' voice that may be shipped, and no preset
/// whose recordings are not all known to allow commercial use.
pub fn load_commercial_preset(path: impl AsRef<Path>) -> Result<Preset, Error> {
    let path = path.as_ref();
    let preset = match species_name(path) {
        Some(name) => library::find(name)?.voice(true).preset(),
        None => load_preset(path)?,
    };
    check_commercial(preset.sources())
        .map_err(|why| Error::Preset(format!("{}: {why}", path.display())))?;
    Ok(preset)
}

/// What `mimus upgrade --merge` makes of a plain timeline: types that share their notes, and no
/// strays. A preset with a songbook stays as it is.
pub fn merge_types(preset: &Preset) -> Result<Preset, PresetError> {
    let upgraded = preset.upgraded()?;
    let Some(book) = upgraded.songbook().filter(|_| preset.songbook().is_none()) else {
        return Ok(upgraded);
    };
    let mut own = book.clone();
    own.songs.retain(|song| !song.stray);
    let syllables = preset.with_songbook(own)?.syllables;
    preset.with_songbook(Shared::new(&syllables, 1.0).songbook())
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
