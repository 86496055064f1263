//! Whole performances, with or without the recording's ambience.

use std::convert::Infallible;

use super::{Score, Synth, Timeline, impulse_response, usable_rate};
use crate::dsp::convolve::Convolver;
use crate::preset::{Echo, Preset};

/// How to [`replay`] a preset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReplayOptions {
    /// Samples a second; 48,000 by default. A rate beyond 1,000 to 768,000 counts as the nearer end.
    pub sample_rate: u32,
    /// Leaves out the ambience of the recording.
    pub dry: bool,
    /// Chooses the noise, in the voice and in its echo.
    pub seed: u64,
}

impl Default for ReplayOptions {
    fn default() -> Self {
        Self { sample_rate: 48_000, dry: false, seed: 0 }
    }
}

/// The preset's syllables on the timeline of its recording, as mono samples.
///
/// ```
/// use mimus::synth::{ReplayOptions, replay};
///
/// let cuckoo = mimus::sing::library::find("cuckoo")?.preset();
/// let mut options = ReplayOptions::default();
/// options.sample_rate = 8000;
/// assert_eq!(replay(&cuckoo, options).len() as f64, (8000.0 * cuckoo.seconds()).round());
/// # Ok::<(), mimus::sing::library::UnknownSpecies>(())
/// ```
pub fn replay(preset: &Preset, options: ReplayOptions) -> Vec<f32> {
    let options = ReplayOptions { sample_rate: usable_rate(options.sample_rate), ..options };
    let mut samples = Vec::new();
    let mut timeline = Timeline::new(&preset.syllables, options.seed);
    let Ok(()) = perform(&mut timeline, &preset.ambience, preset.seconds, options, |chunk| {
        samples.extend_from_slice(chunk);
        Ok::<(), Infallible>(())
    });
    samples
}

/// Plays `score` for `seconds` and hands the sound to `sink` chunk by chunk, in constant memory.
pub(crate) fn perform<E>(
    score: &mut impl Score,
    ambience: &[Echo],
    seconds: f64,
    options: ReplayOptions,
    mut sink: impl FnMut(&[f32]) -> Result<(), E>,
) -> Result<(), E> {
    const DRY_CHUNK: usize = 1 << 14;
    let wet = !options.dry && !ambience.is_empty();
    let mut room =
        wet.then(|| Convolver::new(&impulse_response(ambience, options.sample_rate, options.seed)));
    let mut synth = Synth::new(options.sample_rate);
    let mut buffer = vec![0.0; room.as_ref().map_or(DRY_CHUNK, Convolver::chunk)];
    let mut left = (seconds * f64::from(options.sample_rate)).round() as usize;
    while left > 0 {
        buffer.truncate(left);
        synth.render(score, &mut buffer);
        if let Some(room) = &mut room {
            room.process(&mut buffer);
        }
        sink(&buffer)?;
        left -= buffer.len();
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::bezier::Curve;
    use crate::preset::{Syllable, Tone};

    #[test]
    fn ambience_has_its_stated_level_and_decay_and_dry_has_none() {
        let response = impulse_response(&[Echo::new(-10.0, 0.6)], 48_000, 0);
        let energy_from = |start: usize| response[start..].iter().map(|x| x * x).sum::<f32>();
        assert!((energy_from(1) / 0.1 - 1.0).abs() < 0.06);
        assert!((10.0 * (energy_from(1000) / energy_from(10_600)).log10() - 20.0).abs() < 0.5);

        let pitch_hz = Curve::lines([(0.0, 2000.0), (0.5, 3000.0)]);
        let tones = vec![Tone::new(pitch_hz, Curve::lines([(0.0, 0.5), (0.5, 0.5)]))];
        let mut preset = Preset::new(1.0, vec![Syllable { tones, ..Syllable::default() }]);
        preset.ambience = vec![Echo::new(-10.0, 0.6)];
        let tail = |dry| {
            replay(&preset, ReplayOptions { dry, ..ReplayOptions::default() })[24_100..]
                .iter()
                .any(|x| x.abs() > 0.01)
        };
        assert!(tail(false) && !tail(true));
    }
}
