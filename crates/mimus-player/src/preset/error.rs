//! Why a preset is refused.

use super::check::VERSION;

/// Why a text is not a preset.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PresetError {
    /// It is not JSON of a preset's shape.
    #[error(
        "not a valid preset: {0}; correct it there (`mimus schema` prints the format), or fit the recording again"
    )]
    Syntax(String),
    /// A later release wrote it.
    #[error(
        "the preset has format version {0}, and this release reads up to version {VERSION}; upgrade Mimus"
    )]
    Version(u64),
    /// A value lies outside the format's limits.
    #[error("{0}")]
    Value(String),
}
