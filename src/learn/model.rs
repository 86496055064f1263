//! Reading a model or a checkpoint.

use std::io::Read;
use std::path::Path;

use crate::files::{self, FileError};

/// What `parse` makes of the bytes of a file, which its errors name.
pub(crate) fn read_model<T>(
    path: &Path,
    parse: impl FnOnce(&[u8]) -> Result<T, mimus_learn::Error>,
) -> Result<T, FileError> {
    let mut bytes = Vec::new();
    files::open_regular(path)?
        .read_to_end(&mut bytes)
        .map_err(|error| FileError::io(path, error))?;
    parse(&bytes).map_err(|error| FileError::new(path, error))
}
