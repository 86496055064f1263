//! Mistakes in a scene.

use std::fmt;

/// What is wrong with a scene. Its message names the line and the key, and says what would be right.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SceneError {
    pub(super) line: Option<usize>,
    pub(super) key: Option<String>,
    pub(super) problem: String,
}

impl SceneError {
    pub(super) fn new(problem: String) -> Self {
        Self { line: None, key: None, problem }
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// The key at fault, such as `birds.chirp.freq_hz`.
    pub fn key(&self) -> Option<&str> {
        self.key.as_deref()
    }
}

impl fmt::Display for SceneError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.line.map_or(Ok(()), |line| write!(f, "line {line}: "))?;
        self.key().map_or(Ok(()), |key| write!(f, "{key}: "))?;
        f.write_str(&self.problem)
    }
}

impl std::error::Error for SceneError {}
