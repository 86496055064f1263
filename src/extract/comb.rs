//! One unbroken pitch track through a harsh call, whose partials are too blurred to pick as peaks.

use std::ops::Range;

use super::{RATE, Residual, Track, loudness, row};
use crate::dsp::lanes::positive;
use crate::dsp::stats::argmax;
use crate::dsp::stft::Stft;

/// Neighbouring candidates for the fundamental lie this ratio apart.
const STEP: f32 = 1.02;
/// The pitch moves by at most this many steps from frame to frame.
const MAX_MOVE: usize = 4;
/// A move of one step costs this share of the frame's summed loudness; longer ones by their square.
const MOVE_COST: f32 = 0.001;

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
    let count = pitches_hz.len();
    let lags = Vec::from_iter(pitches_hz.iter().map(|hz| RATE as f32 / hz));
    // The totals have room for a move beyond either end.
    let (mut totals, mut origins) = (vec![f32::MIN; count + 2 * MAX_MOVE], Vec::new());
    totals[MAX_MOVE..][..count].fill(0.0);
    let (mut levels, mut best) = (vec![0.0; bins + 1], vec![0.0; count]);
    for frame in 0..residual.frames() {
        let powers = levels.iter_mut().zip(row(&residual.power, frame));
        powers.for_each(|(level, &power)| *level = loudness(positive(power)));
        let cepstrum = stft.spectrum(&levels, bins / 2);
        let at = |lag: f32| {
            let (whole, share) =
                ((2.0 * lag) as i32 as usize, 2.0 * lag - (2.0 * lag) as i32 as f32);
            (1.0 - share) * cepstrum[whole].re + share * cepstrum[whole + 1].re
        };
        let (move_cost, mut moves) = (MOVE_COST * at(0.0), vec![0i32; count]);
        best.fill(f32::MIN);
        for (step, before) in (-(MAX_MOVE as i32)..).zip(totals.windows(count)) {
            let cost = move_cost * (step * step) as f32;
            for ((best, moved), before) in best.iter_mut().zip(&mut moves).zip(before) {
                (*best, *moved) =
                    if before - cost > *best { (before - cost, step) } else { (*best, *moved) };
            }
        }
        for ((total, best), &lag) in totals[MAX_MOVE..].iter_mut().zip(&best).zip(&lags) {
            // A subharmonic matches as well as the true pitch, but so does the half of its period.
            *total = best + at(lag) - positive(at(lag / 2.0));
        }
        origins.push(moves);
    }
    let mut state = argmax(&totals[MAX_MOVE..][..count]);
    let back = |moves: &Vec<i32>| {
        let from = state.wrapping_add_signed(moves[state] as isize);
        pitches_hz[std::mem::replace(&mut state, from)]
    };
    let mut f0_hz: Vec<f32> = origins.iter().rev().map(back).collect();
    f0_hz.reverse();
    let mut track = Track { first_frame: 0, f0_hz };
    residual.centre(&mut track);
    track
}
