//! What can go wrong with the service.

use crate::files::FileError;

/// Why a search or a download failed. No message holds the key.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("xeno-canto refused the key: {0}")]
    Key(String),
    /// A proxy or a certificate stands in the way, until the user sees to it.
    #[error("{0}")]
    Setup(String),
    /// The server cannot be reached or stays busy, so there is no use in going on.
    #[error("{0}; try again later, and what is there already will be skipped")]
    Unavailable(String),
    /// This request failed, but others may work.
    #[error("{0}")]
    Request(String),
    #[error(transparent)]
    File(#[from] FileError),
}
