//! What an editor's padding, gate and fades leave of a passage's own sound.

use std::ops::Range;

use super::samples;
use crate::dsp::stats::{mean, peak, quantile};

/// Silence is sought in blocks of this many samples, and lasts at least this long.
const BLOCK: usize = 64;
const MIN_SILENCE_S: f32 = 0.04;
/// It lies this far (80 dB) under the loudest block; or this far (30 dB), if it is no louder than
/// the dither of 16 bits.
const SILENT_LEVEL: f32 = 1e-8;
const DITHERED_LEVEL: f32 = 1e-3;
const DITHER_POWER: f32 = 1e-9;
/// Smaller shares of a passage than these hardly move its quantiles.
const MIN_SILENT_SHARE: f32 = 0.04;
const MIN_FADED_SHARE: f32 = 0.15;

/// The stretches of `sound` between its silences. If those are few, it is one stretch.
pub(super) fn sounding(sound: &[f32]) -> Vec<Range<usize>> {
    // Differences, since an offset is silent too.
    let power = |block: &[f32]| mean(block.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)));
    let powers: Vec<f32> = sound.chunks(BLOCK).map(power).collect();
    let loudest = peak(&powers);
    let threshold = (SILENT_LEVEL * loudest).max(DITHER_POWER.min(DITHERED_LEVEL * loudest));
    let mut stretches: Vec<Range<usize>> = Vec::new();
    for start in (0..powers.len()).filter(|&it| powers[it] > threshold).map(|it| it * BLOCK) {
        let end = sound.len().min(start + BLOCK);
        match stretches.last_mut() {
            Some(last) if start - last.end < samples(MIN_SILENCE_S) => last.end = end,
            _ => stretches.push(start..end),
        }
    }
    let kept: usize = stretches.iter().map(Range::len).sum();
    if kept == 0 || kept as f32 > (1.0 - MIN_SILENT_SHARE) * sound.len() as f32 {
        return Vec::from_iter(Some(0..sound.len()));
    }
    stretches
}

/// Which of the `levels` of a passage's hiss, in order of time, lie between its fades.
pub(super) fn unfaded(levels: &[f32]) -> Range<usize> {
    /// A fade ends where the hiss has come this near (2 dB) to that of the middle.
    const NEARLY: f32 = 0.63;
    /// Unlike a quiet beginning, it rises by this much (10 dB) on the way.
    const MIN_RISE: f32 = 10.0;
    let count = levels.len();
    let usual = quantile(&mut levels[count / 4..count - count / 4].to_vec(), 0.4);
    let fade = |inwards: Vec<f32>| {
        let length = inwards.iter().take_while(|&&level| level < NEARLY * usual).count();
        if inwards[length * 2 / 3] > MIN_RISE * inwards[length / 10] { length } else { 0 }
    };
    let kept = fade(levels.to_vec())..count - fade(levels.iter().rev().copied().collect());
    if (kept.len() as f32) < (1.0 - MIN_FADED_SHARE) * count as f32 { kept } else { 0..count }
}
