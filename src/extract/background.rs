//! The steady sound of a passage, and where its rumble ends.

use ndarray::{Array2, Axis};

use super::{LOWEST_HZ, Resolution};
use crate::dsp::stats::{median, quantile};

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
const HIGHEST_RUMBLE_HZ: f32 = 1000.0;

/// Power by place and bin, at evenly spread places.
fn sample(samples: &[f32], resolution: Resolution, places: usize) -> Array2<f32> {
    let (mut stft, hop) = (resolution.stft(), resolution.window / 2);
    let room = samples.len().saturating_sub((FRAMES + 1) * hop);
    let places = (room / (2 * hop)).clamp(1, places);
    let centres = (0..places * FRAMES).map(|n| n / FRAMES * room / places + (n % FRAMES + 1) * hop);
    let power = stft.power(samples, centres);
    let grouped = power
        .into_shape_with_order((places, FRAMES, stft.bins()))
        .expect("the frames were taken in groups");
    grouped.sum_axis(Axis(1)) / FRAMES as f32
}

fn quantiles(power: &Array2<f32>, share: f32) -> Vec<f32> {
    power.columns().into_iter().map(|bin| quantile(&mut bin.to_vec(), share)).collect()
}

/// The mean power of the background in each bin.
pub(super) fn background(samples: &[f32], resolution: Resolution) -> Vec<f32> {
    let power = sample(samples, resolution, PLACES);
    let (quiet, usual) = (quantiles(&power, QUIET_SHARE), quantiles(&power, SWELL_SHARE));
    let steady: Vec<f32> = quiet
        .into_iter()
        .zip(usual)
        .map(|(quiet, usual)| (usual / SWELL_BIAS).min(MAX_SWELL * quiet / QUIET_BIAS))
        .collect();
    // Lossy codecs punch holes in hiss, under which what they leave of it would stand out.
    let hiss = median(steady.iter().copied());
    steady
        .into_iter()
        .zip(quantiles(&power, PATCHY_SHARE))
        .map(|(steady, patchy)| steady.max(patchy.min(hiss)))
        .collect()
}

/// The frequency below which there is only wind and handling noise.
///
/// Those fall away from 0 Hz, gusts and bumps included, whereas a low voice rises again.
pub(super) fn rumble_edge_hz(samples: &[f32], resolution: Resolution) -> f32 {
    let power = sample(samples, resolution, usize::MAX);
    let loud = quantiles(&power, 0.99);
    let bins = resolution.bins_in(0.5 * LOWEST_HZ..HIGHEST_RUMBLE_HZ);
    let mut valley = bins.start;
    for bin in bins {
        if loud[bin] < loud[valley] {
            valley = bin;
        } else if loud[bin] > VOICE_RISE * loud[valley] {
            break;
        }
    }
    valley as f32 * resolution.bin_hz()
}
