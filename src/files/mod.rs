//! Reading text as people save it, and writing files whole or not at all.

mod atomic;
mod csv_writer;
mod guard;
mod table;
#[cfg(test)]
mod tests;
mod text;

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub(crate) use atomic::{AtomicFile, protect, remove_stale, set_aside, write_atomic};
pub(crate) use csv_writer::CsvWriter;
pub(crate) use guard::{guarded, hush_guarded_panics};
pub(crate) use table::{Row, Table, parse_number};
pub(crate) use text::{decode_text, read_text, repair_text};

/// Why a file could not be read or written. Its message names the file and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{}: {problem}", path.display())]
pub struct FileError {
    path: PathBuf,
    problem: String,
}

impl FileError {
    pub(crate) fn new(path: &Path, problem: impl Display) -> Self {
        Self { path: path.to_owned(), problem: problem.to_string() }
    }

    /// The system's error, in words that say what to do about it.
    pub(crate) fn io(path: &Path, error: io::Error) -> Self {
        use io::ErrorKind::*;
        let problem = match error.kind() {
            NotFound => "there is no such file or folder; check the path",
            PermissionDenied => "permission denied; check who may read and write there",
            StorageFull | QuotaExceeded => "the disk is full; free some space, or write elsewhere",
            ReadOnlyFilesystem => "the disk is read-only; write elsewhere",
            IsADirectory => "this is a folder, where a file was expected",
            NotADirectory | AlreadyExists => "a file stands where a folder is needed",
            _ => return Self::new(path, error),
        };
        Self::new(path, problem)
    }

    /// The file at fault.
    pub fn path(&self) -> &Path {
        &self.path
    }
}

/// Opens a file to read it.
fn open(path: &Path) -> Result<File, FileError> {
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

/// Sixteen hexadecimal digits that change when the file's bytes do, whatever its name or date.
pub(crate) fn fingerprint(path: impl AsRef<Path>) -> Result<String, FileError> {
    let path = path.as_ref();
    let mut file = open_regular(path)?;
    let (mut hash, mut block) = (Fnv::default(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut block).map_err(|error| FileError::io(path, error))? {
            0 => return Ok(hash.hex()),
            count => hash = hash.add(&block[..count]),
        }
    }
}

/// The [`fingerprint`] of a file that holds `text`.
pub(crate) fn fingerprint_text(text: &str) -> String {
    Fnv::default().add(text.as_bytes()).hex()
}

/// The 64-bit FNV-1a hash. Unlike the standard library's, it is the same in every release.
#[derive(Clone, Copy)]
struct Fnv(u64);

impl Default for Fnv {
    fn default() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }
}

impl Fnv {
    fn add(self, bytes: &[u8]) -> Self {
        let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        Self(bytes.iter().fold(self.0, step))
    }

    fn hex(self) -> String {
        format!("{:016x}", self.0)
    }
}
