//! Whole performances, with or without the recording's ambience.

use std::convert::Infallible;

use super::ambience::impulse_response;
use super::{BLOCK, Cue, Delivery, Score, Synth, Timeline};
use crate::audio::RATES_HZ;
use crate::dsp::convolve::Convolver;
use crate::preset::{Echo, Preset, Syllable};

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

/// The rate nearest to a caller's at which sound can be made.
pub(crate) fn usable_rate(sample_rate: u32) -> u32 {
    sample_rate.clamp(*RATES_HZ.start(), *RATES_HZ.end())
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

/// Overwrites `out` with one dry rendition of `syllable`, which starts `onset_s` into it.
pub(crate) fn render_syllable(
    syllable: &Syllable,
    onset_s: f64,
    delivery: Delivery,
    sample_rate: u32,
    out: &mut [f32],
) {
    let cue = Cue { onset_s, syllable: 0, delivery };
    let mut score = Timeline::with_cues(std::slice::from_ref(syllable), vec![cue]);
    let mut blocks = vec![[0.0; BLOCK]; out.len().div_ceil(BLOCK)];
    let seconds = (blocks.len() * BLOCK) as f64 / f64::from(sample_rate);
    // Whole runs of blocks are quicker than the single ones of `Synth::render`.
    Synth::new(sample_rate).render_between(&mut score, [0.0, seconds], &mut blocks);
    out.copy_from_slice(&blocks.as_flattened()[..out.len()]);
}
