//! The error of everything that reads or writes a file.

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

/// Why a file could not be read or written. Its message names the file and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{}: {problem}", path.display())]
pub struct FileError {
    path: PathBuf,
    problem: String,
    kind: Option<io::ErrorKind>,
}

impl FileError {
    pub(crate) fn new(path: &Path, problem: impl Display) -> Self {
        Self { path: path.to_owned(), problem: problem.to_string(), kind: None }
    }

    /// The system's error, in words that say what to do about it.
    pub(crate) fn io(path: &Path, error: io::Error) -> Self {
        use io::ErrorKind::*;
        let (kind, words) = (error.kind(), error.to_string());
        let problem = match kind {
            NotFound => "there is no such file or folder; check the path",
            PermissionDenied => "permission denied; check who may read and write there",
            StorageFull | QuotaExceeded => "the disk is full; free some space, or write elsewhere",
            ReadOnlyFilesystem => "the disk is read-only; write elsewhere",
            IsADirectory => "this is a folder, where a file was expected",
            NotADirectory | AlreadyExists => "a file stands where a folder is needed",
            _ => &words,
        };
        Self { kind: Some(kind), ..Self::new(path, problem) }
    }

    /// The message without the path.
    pub(crate) fn problem(&self) -> &str {
        &self.problem
    }

    /// Whether the file, or its folder, does not exist.
    pub fn is_not_found(&self) -> bool {
        self.kind == Some(io::ErrorKind::NotFound)
    }

    /// The file at fault.
    pub fn path(&self) -> &Path {
        &self.path
    }
}
