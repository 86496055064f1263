//! Who sang in a recording, and who made it.

use std::path::Path;

use super::manifest;
use crate::files::{self, FileError};
use crate::preset::{Source, Species};

/// The species and the credit of a recording, as far as they can be found.
pub fn credit(path: impl AsRef<Path>) -> Result<(Species, Source), FileError> {
    let path = path.as_ref();
    let file = path.file_name().map(|name| name.to_string_lossy().into_owned());
    let beside = path.with_file_name(manifest::FILE_NAME);
    if beside.is_file() {
        let rows = manifest::parse(&files::read_text(&beside)?)
            .map_err(|problem| FileError::new(&beside, problem))?;
        if let Some(row) = rows.into_iter().find(|(_, source)| source.file == file) {
            return Ok(row);
        }
    }
    Ok((Species::default(), Source { file, ..Source::default() }))
}
