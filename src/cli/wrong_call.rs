//! The error of a wrong command line.

/// An error in how the command was called, which ends it with status 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(super) struct WrongCall(pub String);
