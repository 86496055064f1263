//! Fitting presets to recordings.
//!
//! ```
//! use mimus::fit::{FitOptions, fit};
//!
//! // A second of silence with a whistle in the middle.
//! let whistle = |n: u32| (n as f32 * 0.4).sin() * f32::from((20_000..28_000).contains(&n));
//! let samples: Vec<f32> = (0..48_000).map(whistle).collect();
//! let preset = fit(&samples, 48_000, &FitOptions::default())?;
//! assert!(preset.to_json().contains("pitch_hz"));
//! # Ok::<(), mimus::fit::FitError>(())
//! ```

mod ambience;
mod analysis;
mod birds;
mod chain;
mod contour;
mod correct;
mod distance;
mod draft;
mod error;
mod fitter;
mod full;
mod join;
mod knobs;
mod model;
mod notes;
mod options;
mod outcome;
mod outline;
mod paper;
mod path;
mod place;
mod planned;
mod polish;
mod power;
mod progress;
mod provenance;
mod recall;
mod recording;
mod rendering;
mod rendition;
mod share;
mod spline;
#[doc(hidden)]
pub mod stages;
mod swarm;
mod syrinx;
mod tidy;
mod timbre;
mod types;

use std::convert::Infallible;

pub(crate) use analysis::{Measured, analyze_stream, pitch_rows};
pub(crate) use birds::Maker;
pub use error::FitError;
use options::Effort;
pub use options::{FitOptions, Method, Quality};
pub(crate) use outcome::{Outcome, Sound};
pub(crate) use planned::{analyze_planned, fit_planned};
pub(crate) use progress::Progress;
pub use provenance::Birds;
pub(crate) use provenance::PresetOrigin;
pub(crate) use recording::fit_stream;
pub(crate) use share::Shared;
pub(crate) use tidy::tidy;
pub(crate) use timbre::ABSENT_DB;

use crate::extract::RATE;
pub use crate::extract::Region;
use crate::preset::Preset;

/// Fits a preset to the bird that sings most in mono `samples`, on all the threads of the current `rayon` pool.
pub fn fit(samples: &[f32], sample_rate: u32, options: &FitOptions) -> Result<Preset, FitError> {
    Ok(fit_birds(samples, sample_rate, options)?.swap_remove(0))
}

/// Fits a preset to each bird in mono `samples`: at least one, in order of how much they sing.
///
/// Only [`Method::Full`] tells birds apart. The other methods give one preset.
pub fn fit_birds(
    samples: &[f32],
    sample_rate: u32,
    options: &FitOptions,
) -> Result<Vec<Preset>, FitError> {
    if !crate::audio::RATES_HZ.contains(&sample_rate) {
        return Err(FitError::SampleRate(sample_rate));
    }
    let samples = crate::audio::resample(samples, sample_rate, RATE);
    let chunks = || samples.chunks(RATE as usize).map(|chunk| Ok::<_, Infallible>(chunk.to_vec()));
    let Ok(plan) =
        crate::extract::scan(chunks(), &options.regions, options.method != Method::Syrinx);
    let Ok(outcome) = fit_planned(&plan, chunks(), options);
    Ok(outcome?.birds)
}
