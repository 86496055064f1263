//! Tells a boom or a drumming from wind, traffic and handling noise, which share its band.

use std::ops::Range;

use super::frames::{BIN_HZ, Spectrogram, bins};
use crate::dsp::stats::{argmax, peak};
use crate::extract::{MAX_PITCH_HZ, MIN_PITCH_HZ};

/// Where its strongest frequency is sought.
const LOW_HZ: Range<f32> = 15.0..MIN_PITCH_HZ + BIN_HZ;
/// Its overtones lie below this. A frame is its own if the low band has this share of the power up to
/// there, which is small because a fundamental may be weak.
const OVERTONES_HZ: f32 = 700.0;
const OWN_SHARE: f32 = 0.02;
/// A voice is a hill in the spectrum: this share of the power short of its second partial lies
/// within this share of its frequency. Wind is broader.
const MIN_NARROWNESS: f32 = 0.8;
const HILL_WIDTH: f32 = 0.25;
/// It sounds within this share (13 dB) of its loudest for this many frames, which a bump or two do not.
const SOUNDING: f32 = 0.05;
const MIN_FRAMES: usize = 8;
/// Its overtones are still heard down to this share of that.
const FADING: f32 = 0.1;

/// A voice below the range of ordinary ones.
#[derive(Clone, Copy, Debug)]
pub(super) struct LowVoice {
    pub hz: f32,
    /// How much it sings, and how much everything above it does.
    pub amount: f32,
    pub other_amount: f32,
    /// Its power against the background's, and the share of it that lies in its hill.
    pub contrast: f32,
    pub narrowness: f32,
    /// The share of its power that is not in overtones.
    pub fundamental_share: f32,
    /// Whether it sounds only once, or so briefly that it may be a few bumps.
    pub is_slight: bool,
}

impl LowVoice {
    pub(super) fn find(sound: &Spectrogram) -> Option<Self> {
        let (low, all, frames) = (bins(LOW_HZ), bins(0.0..OVERTONES_HZ), 0..sound.power.nrows());
        let sum = |frame, bins: &Range<usize>| sound.excess(frame, bins.clone()).sum::<f32>();
        let mut spectrum = vec![0.0; all.end];
        for frame in frames.clone().filter(|&it| sum(it, &low) > OWN_SHARE * sum(it, &all)) {
            spectrum
                .iter_mut()
                .zip(sound.excess(frame, all.clone()))
                .for_each(|(sum, cell)| *sum += cell);
        }
        let top = low.start + argmax(&spectrum[low]);
        let reach = ((HILL_WIDTH * top as f32).round() as usize).max(2);
        let hill = top.saturating_sub(reach)..top + reach + 1;
        let around = &spectrum[..=(top * 17 / 10).max(hill.end + reach)];
        let narrowness = spectrum[hill.clone()].iter().sum::<f32>() / around.iter().sum::<f32>();
        if !(narrowness > MIN_NARROWNESS && argmax(around) == top) {
            return None;
        }
        let powers: Vec<f32> = frames.map(|frame| sum(frame, &hill)).collect();
        let threshold = SOUNDING * peak(&powers);
        let count = powers.iter().filter(|&&power| power > threshold).count();
        let runs = powers.chunk_by(|a, b| (*a > threshold) == (*b > threshold));
        let bouts = runs.filter(|run| run[0] > threshold).count();
        let other = |(frame, &power): (usize, &f32)| {
            let from_hz = if power > FADING * threshold { OVERTONES_HZ } else { LOW_HZ.end };
            sum(frame, &bins(from_hz..MAX_PITCH_HZ)).sqrt()
        };
        Some(Self {
            hz: top as f32 * BIN_HZ,
            amount: powers.iter().map(|power| power.sqrt()).sum(),
            other_amount: powers.iter().enumerate().map(other).sum(),
            contrast: spectrum[top] / (count as f32 * sound.background[top]),
            narrowness,
            fundamental_share: spectrum[hill].iter().sum::<f32>() / spectrum.iter().sum::<f32>(),
            is_slight: count < MIN_FRAMES || bouts < 2,
        })
    }
}
