//! The steady sound of a passage, and where its rumble ends.

use std::borrow::Cow;
use std::ops::Range;

use ndarray::{Array2, Axis};

use super::editing::{sounding, unfaded};
use super::{MIN_PITCH_HZ, RESOLUTIONS, Resolution, row, seconds};
use crate::dsp::stats::{median, peak, quantile};

/// The most places at which a passage is sampled.
const PLACES: usize = 400;
/// Each place averages this many half-overlapping frames, which steadies noise.
const FRAMES: usize = 4;
/// The bird is taken to leave each frequency free for at least this share of the time.
const QUIET_SHARE: f32 = 0.1;
/// That quantile of Gaussian noise, so averaged, lies this far under its mean.
const QUIET_BIAS: f32 = 0.43;
/// Wind swells and fades, so a higher quantile is used as well, with its own bias; but only up to
/// this many times the first, since beyond that it has met the bird.
const SWELL_SHARE: f32 = 0.35;
const SWELL_BIAS: f32 = 0.75;
const MAX_SWELL: f32 = 3.0;
/// The quantile that finds hiss among a codec's holes.
const PATCHY_SHARE: f32 = 0.7;
/// A voice is a hill in the spectrum: it stands this far (8 dB) above the lowest point below it.
const VOICE_RISE: f32 = 6.0;
/// Wind and handling noise do not matter above this.
const MAX_RUMBLE_HZ: f32 = 1000.0;
/// The resolution at which a passage is judged.
const FINE: Resolution = RESOLUTIONS[RESOLUTIONS.len() - 1];
/// Hiss is measured in this band, which every recorder keeps at least half of.
const HISS_HZ: Range<f32> = 500.0..6500.0;
/// A sound that is no longer than this may be one note. Only a longer one than this has fades.
pub(super) const MAX_NOTE_S: f32 = 3.0;
const MIN_FADED_S: f32 = 1.5;
/// One power stands out from another by this factor (10 dB).
const STANDS_OUT: f32 = 10.0;

/// What a passage holds when no bird sings.
pub(super) struct Background {
    /// The mean power in each bin, at each of the [`RESOLUTIONS`].
    pub powers: Vec<Vec<f32>>,
    /// The frequency below which there is only wind and handling noise.
    pub rumble_edge_hz: f32,
    /// How many samples of the passage are no padding.
    pub length: usize,
}

impl Background {
    /// Silence and fades are an editor's, and do not count. A clip may have no background left at all.
    pub(super) fn of(passage: &[f32]) -> Self {
        let stretches = sounding(passage);
        let is_short = stretches.iter().all(|stretch| seconds(stretch.len()) <= MAX_NOTE_S);
        let joined: Cow<[f32]> = match &stretches[..] {
            [only] => passage[only.clone()].into(),
            many => many.iter().flat_map(|it| &passage[it.clone()]).copied().collect(),
        };
        let (sound, power) = without_fades(&joined);
        let mut fine = steady(&power);
        let under_note = is_short.then(|| under_note(&power, &fine)).flatten();
        let cap = |powers: &mut [f32], resolution: Resolution| {
            let (Some(under), step) = (&under_note, (FINE.bins() - 1) / (resolution.bins() - 1))
            else {
                return;
            };
            let under = under.iter().step_by(step).map(|power| power * step as f32);
            powers.iter_mut().zip(under).for_each(|(power, under)| *power = power.min(under));
        };
        cap(&mut fine, FINE);
        let min_contrast = if under_note.is_some() { STANDS_OUT.powi(2) } else { STANDS_OUT };
        // Between the notes of a clean sound, silence is the true background.
        let is_clean =
            joined.len() < passage.len() && !has_hiss(&power, &fine, min_contrast, is_short);
        let (whole, sound) = if is_clean { (passage, passage) } else { (&joined[..], sound) };
        let at = |&resolution: &Resolution| {
            if resolution == FINE && !is_clean {
                return fine.clone();
            }
            let mut powers = steady(&sample(sound, resolution, PLACES));
            cap(&mut powers, resolution);
            powers
        };
        Self {
            powers: RESOLUTIONS.iter().map(at).collect(),
            rumble_edge_hz: rumble_edge_hz(whole),
            length: if is_short { passage.len() } else { whole.len() },
        }
    }
}

/// The sound between its fades, and its power by place and bin.
fn without_fades(sound: &[f32]) -> (&[f32], Array2<f32>) {
    let power = sample(sound, FINE, PLACES);
    let (places, kept) = (power.nrows(), unfaded(&hiss_levels(&power)));
    if kept.len() == places || seconds(sound.len()) < MIN_FADED_S {
        return (sound, power);
    }
    let sound = &sound[kept.start * sound.len() / places..kept.end * sound.len() / places];
    (sound, sample(sound, FINE, PLACES))
}

/// The level of the hiss at each place, which a bird's few partials do not move.
fn hiss_levels(power: &Array2<f32>) -> Vec<f32> {
    let level = |place| quantile(&mut row(power, place)[FINE.bins_in(HISS_HZ)].to_vec(), 0.6);
    (0..power.nrows()).map(level).collect()
}

/// Whether the quiet places hold hiss, over which something stands by `min_contrast`. In a sound
/// that `is_short` they must share one level, or they may be its own fades.
fn has_hiss(power: &Array2<f32>, background: &[f32], min_contrast: f32, is_short: bool) -> bool {
    /// Tails of echo and the ends of notes spread over far more than this (6 dB).
    const MAX_SPREAD: f32 = 4.0;
    /// Fainter hiss than this (55 dB) against the loudest place is only the leakage of the window.
    const MIN_LEVEL: f32 = 3e-6;
    let mut levels = hiss_levels(power);
    let (hiss, loudest) = (quantile(&mut levels, 0.3), peak(&power.sum_axis(Axis(1)).to_vec()));
    let loud = quantiles(power, 0.99);
    hiss * FINE.bins() as f32 > MIN_LEVEL * loudest
        && (!is_short || hiss < MAX_SPREAD * quantile(&mut levels, 0.08))
        && loud.iter().zip(background).any(|(loud, background)| *loud > min_contrast * background)
}

/// If the strongest sound never pauses, and so is in `background`: what may lie under it in each bin.
///
/// That is the spectrum without its hills, since hiss is flat and wind only falls.
fn under_note(power: &Array2<f32>, background: &[f32]) -> Option<Vec<f32>> {
    /// A hill falls off again within this band.
    const HILL_HZ: f32 = 4000.0;
    /// A background with less than this share of a note's power does not cut into it.
    const HARMLESS: f32 = 0.01;
    let (hiss, mut valley) = (median(background.iter().copied()), f32::MAX);
    let lower = |(bin, &power): (usize, &f32)| {
        // The lowest bins have lost their offset, and a minimum lies under the mean.
        valley = if bin < 2 { valley } else { valley.min(2.0 * power) };
        valley.max(hiss)
    };
    let under: Vec<f32> = background.iter().enumerate().map(lower).collect();
    let means = power.mean_axis(Axis(0))?;
    let hills = (0..under.len()).filter(|&bin| means[bin] > STANDS_OUT * under[bin]);
    let top = hills.max_by(|&a, &b| means[a].total_cmp(&means[b]))?;
    let above = median(background[top..].iter().take((HILL_HZ / FINE.bin_hz()) as usize).copied());
    // Hiss that was filtered to the bird's band is a hill too, but a level one between the notes.
    let [quiet, usual, loud] =
        [0.1, 0.35, 0.9].map(|share| quantile(&mut power.column(top).to_vec(), share));
    let has_pauses = usual < MAX_SWELL * quiet && loud > STANDS_OUT * usual;
    let is_hill = background[top] > (STANDS_OUT * under[top].max(above)).max(HARMLESS * means[top]);
    (is_hill && !has_pauses).then_some(under)
}

/// Power by place and bin, at evenly spread places.
fn sample(samples: &[f32], resolution: Resolution, places: usize) -> Array2<f32> {
    let (stft, hop) = (resolution.stft(), resolution.window / 2);
    let room = samples.len().saturating_sub((FRAMES + 1) * hop);
    let places = (room / (2 * hop)).clamp(1, places);
    let centres = (0..places * FRAMES).map(|n| n / FRAMES * room / places + (n % FRAMES + 1) * hop);
    let power = stft.spectrogram(samples, centres);
    let grouped = power
        .into_shape_with_order((places, FRAMES, resolution.bins()))
        .expect("the frames were taken in groups");
    grouped.sum_axis(Axis(1)) / FRAMES as f32
}

fn quantiles(power: &Array2<f32>, share: f32) -> Vec<f32> {
    power.columns().into_iter().map(|bin| quantile(&mut bin.to_vec(), share)).collect()
}

/// The mean power of the background in each bin.
fn steady(power: &Array2<f32>) -> Vec<f32> {
    let (quiet, usual) = (quantiles(power, QUIET_SHARE), quantiles(power, SWELL_SHARE));
    let steady: Vec<f32> = quiet
        .into_iter()
        .zip(usual)
        .map(|(quiet, usual)| (usual / SWELL_BIAS).min(MAX_SWELL * quiet / QUIET_BIAS))
        .collect();
    // Lossy codecs punch holes in hiss, under which what they leave of it would stand out.
    let hiss = median(steady.iter().copied());
    steady
        .into_iter()
        .zip(quantiles(power, PATCHY_SHARE))
        .map(|(steady, patchy)| steady.max(patchy.min(hiss)))
        .collect()
}

/// The frequency below which there is only wind and handling noise.
///
/// Those fall away from 0 Hz, gusts and bumps included, whereas a low voice rises again.
fn rumble_edge_hz(samples: &[f32]) -> f32 {
    let power = sample(samples, FINE, usize::MAX);
    let loud = quantiles(&power, 0.99);
    let bins = FINE.bins_in(0.5 * MIN_PITCH_HZ..MAX_RUMBLE_HZ);
    let mut valley = bins.start;
    for bin in bins {
        if loud[bin] < loud[valley] {
            valley = bin;
        } else if loud[bin] > VOICE_RISE * loud[valley] {
            break;
        }
    }
    valley as f32 * FINE.bin_hz()
}
