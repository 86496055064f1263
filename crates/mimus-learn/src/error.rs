//! What can go wrong.

use std::fmt::Display;
use std::ops::RangeInclusive;

/// Why a model cannot be trained, read or used. The caller adds the file's name.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The bytes are not of the kind that was asked for.
    #[error("it is not a {0}; make one with `mimus train`")]
    Foreign(&'static str),
    /// The bytes are of the other network, or are a checkpoint.
    #[error("it is a {found}, where a {wanted} is needed")]
    WrongKind {
        /// What they are.
        found: String,
        /// What they should be.
        wanted: &'static str,
    },
    /// The bytes were cut short or changed.
    #[error("it is damaged ({0}); copy it again, or train anew")]
    Damaged(String),
    /// The bytes are in a later format.
    #[error("a newer Mimus wrote it; upgrade, or train anew")]
    Newer,
    /// A checkpoint belongs to another run.
    #[error("it is the checkpoint of a run with {0}; repeat that run's command, or delete it")]
    OtherRun(String),
    /// A recording is not of the kind that a model was trained on.
    #[error(
        "it has {channels} channels at {sample_rate} Hz, and the model is for {model_channels} at \
         {model_sample_rate} Hz; convert it, or train a model on mixtures like it"
    )]
    Mismatch {
        /// Of the recording.
        channels: usize,
        /// Of the recording.
        sample_rate: u32,
        /// Of the model.
        model_channels: usize,
        /// Of the model.
        model_sample_rate: u32,
    },
    /// A setting or the training data cannot be used.
    #[error("{0}")]
    Invalid(String),
    /// The loss is no longer a number.
    #[error("training diverged at step {0}; lower the learning rate")]
    Diverged(usize),
    /// The caller could not load a mixture.
    #[error(transparent)]
    Load(Box<dyn std::error::Error + Send + Sync>),
}

/// Refuses a setting that is out of range.
pub(crate) fn within<T: PartialOrd + Display>(
    name: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<(), Error> {
    if range.contains(&value) {
        return Ok(());
    }
    let (min, max) = range.into_inner();
    Err(Error::Invalid(format!("{name} is {value}; make it from {min} to {max}")))
}
