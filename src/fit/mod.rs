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
mod distance;
mod draft;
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
mod place;
mod planned;
mod polish;
mod recall;
mod recording;
mod rendering;
mod rendition;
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
use options::Effort;
pub use options::{FitOptions, Method, Quality};
pub(crate) use outcome::Sound;
pub(crate) use planned::{analyze_planned, fit_planned};
pub(crate) use recording::fit_stream;
pub(crate) use timbre::ABSENT_DB;

use crate::extract::RATE;
pub use crate::extract::Region;
use crate::preset::{MOST_SECONDS, Preset};

/// Why a recording gave no preset.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FitError {
    /// Nothing stands out from the background.
    #[error(
        "no bird stands out from the background between 40 Hz and 12 kHz; check that one is audible, and any time range, band or labels given"
    )]
    NoBird,
    /// Every region starts after the recording's end, which is at this many seconds.
    #[error("the recording ends at {0:.2} s, before the time range or labels given; check them")]
    PastTheEnd(f64),
    /// The sample rate is not one that a recorder writes.
    #[error("the sample rate is {0} Hz; give one from 1,000 to 768,000")]
    SampleRate(u32),
    /// A preset cannot hold so long a timeline.
    #[error("the recording is longer than {} hours; cut it into parts", MOST_SECONDS / 3600.0)]
    TooLong,
}

impl FitError {
    /// Why `regions` of a recording of this length gave no syllable.
    pub(crate) fn nothing_found(regions: &[Region], seconds: f64) -> Self {
        let start_s = regions.iter().map(|region| region.time_s.start).reduce(f64::min);
        if start_s >= Some(seconds) { Self::PastTheEnd(seconds) } else { Self::NoBird }
    }
}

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
