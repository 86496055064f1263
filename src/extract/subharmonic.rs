//! Finds a fundamental under a track that follows its second or third partial.
//!
//! Many birds' other partials lie 20 to 30 dB under that one. That is too faint to win a frame, but
//! along a whole track it is plain.

use super::{MIN_PITCH_HZ, Track, View, row};
use crate::dsp::stats::weighted_mean;

/// This many of the lower fundamental's own partials are looked at.
const PARTIALS: usize = 4;
/// A partial is there if it stands this far above the spectrum on either side, and the background.
const CONTRAST: f32 = 6.0;
/// So many must be there on average.
const MIN_PRESENT: f32 = 1.2;
/// Closer partials than this, in half-widths of a lobe, leave no gap between them.
const MIN_LOBES: f32 = 2.5;

/// Which partial `track` follows: 1 unless a lower fundamental has partials of its own.
pub(super) fn partial_followed(view: &View, track: &Track) -> usize {
    let present = |nth: usize| {
        let frames = track.f0_hz.iter().zip(track.first_frame..);
        weighted_mean(frames.map(|(hz, frame)| count_present(view, frame, hz / nth as f32, nth)))
    };
    (2..=3).find(|&nth| present(nth) > MIN_PRESENT).unwrap_or(1)
}

/// How many partials of `f0_hz`, other than every `nth`, stand out in a frame; and the frame's weight.
fn count_present(view: &View, frame: usize, f0_hz: f32, nth: usize) -> (f32, f32) {
    let (power, resolution) = (row(&view.power, frame), view.resolution);
    let at = |cells: &[f32], number: f32| {
        cells.get((number * f0_hz / resolution.bin_hz() + 0.5) as usize).copied().unwrap_or(0.0)
    };
    let is_present = |&number: &f32| {
        let beside = at(power, number - 0.5).max(at(power, number + 0.5));
        at(power, number) > CONTRAST * beside.max(at(&view.background, number))
    };
    let is_resolved = f0_hz > MIN_PITCH_HZ.max(MIN_LOBES * resolution.lobe_hz());
    let own = (1..).filter(|number| number % nth != 0).take(PARTIALS).map(|it| it as f32);
    let count = if is_resolved { own.filter(is_present).count() } else { 0 };
    (count as f32, at(power, nth as f32).sqrt())
}
