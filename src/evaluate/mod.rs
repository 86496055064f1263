//! How close a sound comes to a recording, syllable by syllable, and how noise would do.
//!
//! The syllables are those found in the recording, and the caller says which of them count.
//! `docs/methods.md` defines each measure.

mod background;
mod baseline;
mod checks;
mod compare;
mod errors;
mod features;
mod frames;
mod measure;
mod partials;
mod results;
mod summary;
mod warnings;

#[cfg(test)]
mod tests;

pub(crate) use baseline::Baseline;
pub(crate) use compare::{Settings, evaluate};
pub(crate) use frames::{RATE_HZ, cut, sample_range};
pub(crate) use measure::{Measure, Scores};
pub(crate) use results::{Evaluation, RecordedSyllable, Results};
pub(crate) use summary::Comparison;
pub(crate) use warnings::Warning;
