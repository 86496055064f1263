//! Opening inputs.

use std::fs::File;
use std::io;
use std::path::Path;

use super::error::FileError;

/// Opens a file to read it.
pub(super) fn open(path: &Path) -> Result<File, FileError> {
    if path.is_dir() {
        return Err(FileError::io(path, io::ErrorKind::IsADirectory.into()));
    }
    File::open(path).map_err(|error| FileError::io(path, error))
}

/// Opens a file that will be read more than once, or not in order, which a pipe cannot be.
pub(crate) fn open_regular(path: &Path) -> Result<File, FileError> {
    if path.exists() && !path.is_file() && !path.is_dir() {
        return Err(FileError::new(path, "this is a pipe or a device; save it to a file first"));
    }
    open(path)
}
