//! One unbroken pitch track through a harsh call, whose partials are too blurred to pick as peaks.

use std::ops::Range;

use super::{RATE, Residual, Track, loudness, row};
use crate::dsp::stats::argmax;
use crate::dsp::stft::Stft;

/// Neighbouring candidates for the fundamental lie this ratio apart.
const STEP: f32 = 1.02;
/// The pitch moves by at most this many steps from frame to frame.
const MAX_MOVE: usize = 4;
/// A move of one step costs this share of the frame's summed loudness; longer ones by their square.
const MOVE_COST: f32 = 0.004;

/// The path of fundamentals in `range_hz` whose combs best match the ripples of each spectrum.
///
/// The match is a cepstrum on loudness in place of the logarithm, and the Viterbi algorithm finds
/// the path.
pub(crate) fn comb_track(residual: &Residual, range_hz: Range<f32>) -> Track {
    let pitches_hz: Vec<f32> = std::iter::successors(Some(range_hz.start), |hz| Some(hz * STEP))
        .take_while(|&hz| hz < range_hz.end)
        .collect();
    let bins = residual.resolution.bins() - 1;
    // Padded so that the cepstrum has two values for each sample of lag.
    let mut stft = Stft::with_window(vec![1.0; bins], 4 * bins);
    let (mut totals, mut origins) = (vec![0.0f32; pitches_hz.len()], Vec::new());
    for frame in 0..residual.frames() {
        let levels: Vec<f32> =
            row(&residual.power, frame).iter().map(|&power| loudness(power.max(0.0))).collect();
        let cepstrum = stft.spectrum(&levels, bins / 2);
        let at = |lag: f32| {
            let (whole, share) =
                ((2.0 * lag) as i32 as usize, 2.0 * lag - (2.0 * lag) as i32 as f32);
            (1.0 - share) * cepstrum[whole].re + share * cepstrum[whole + 1].re
        };
        let move_cost = MOVE_COST * at(0.0);
        let step = |(to, hz): (usize, &f32)| {
            let (mut total, mut from) = (f32::MIN, to);
            let first = to.saturating_sub(MAX_MOVE);
            for (near, before) in (first..=to + MAX_MOVE).zip(&totals[first..]) {
                let arrived = before - move_cost * (near as i32 - to as i32).pow(2) as f32;
                (total, from) = if arrived > total { (arrived, near) } else { (total, from) };
            }
            // A subharmonic matches as well as the true pitch, but so does the half of its period.
            let lag = RATE as f32 / hz;
            (total + at(lag) - at(lag / 2.0).max(0.0), from)
        };
        let froms: Vec<usize>;
        (totals, froms) = pitches_hz.iter().enumerate().map(step).unzip();
        origins.push(froms);
    }
    let mut state = argmax(&totals);
    let back = |froms: &Vec<usize>| {
        pitches_hz[{
            let from = froms[state];
            std::mem::replace(&mut state, from)
        }]
    };
    let mut f0_hz: Vec<f32> = origins.iter().rev().map(back).collect();
    f0_hz.reverse();
    let mut track = Track { first_frame: 0, f0_hz };
    residual.centre(&mut track);
    track
}
