//! The multichannel Wiener filter: a beamformer and a spectral mask in one.
//!
//! Each cell of time and frequency is taken as the sum of the targets, each through its steering vector,
//! and of noise that differs from channel to channel. Given the power of each, the best estimate
//! steers nulls at the targets that sound and masks those that do not. The powers are not known, so
//! they are estimated in turn from the result (MacKay's rule), with the help of neighbouring cells.

mod cell;
mod lanes;

use std::array::from_fn;
use std::ops::Range;

use multiversion::multiversion;
use ndarray::{Array2, Array3};
use realfft::num_complex::Complex32;

use super::blocks::Framing;
use super::locate::MAX_BIRDS_AT_ONCE;
use super::tracking::Target;
use crate::dsp::stats::median;
use cell::{Cell, PowerEstimate};
use lanes::{Complexes, LANES, Reals};

/// More rounds of estimating the powers gain under 0.2 dB.
const ROUNDS: usize = 3;
/// Above this there is too little of any bird to be worth more than one round.
const MAX_BIRD_HZ: f64 = 12_000.0;
/// The weights of a cell's neighbours, in frequency and in time, when powers are smoothed.
const SMOOTHING: [f64; 2] = [0.8, 0.5];
/// Bins are filtered this many together, which keeps their cells in the processor's cache.
const STRIP: usize = 32;

/// The spectra of each target by bin and frame, from the channels' by bin, frame and channel.
pub(super) fn filter(
    spectra: &Array3<Complex32>,
    targets: &[Target],
    framing: Framing,
) -> Vec<Array2<Complex32>> {
    const _: () = assert!(MAX_BIRDS_AT_ONCE == 8);
    // With their number known, the small matrices unroll into registers.
    let filter_strip = match targets.len() {
        0 => return Vec::new(),
        1 => filter_strip::<1>,
        2 => filter_strip::<2>,
        3 => filter_strip::<3>,
        4 => filter_strip::<4>,
        5 => filter_strip::<5>,
        6 => filter_strip::<6>,
        7 => filter_strip::<7>,
        _ => filter_strip::<8>,
    };
    let (bins, frames, _) = spectra.dim();
    let mut out = vec![Array2::default((bins, frames)); targets.len()];
    for first in (0..bins).step_by(STRIP) {
        filter_strip(spectra, targets, first..bins.min(first + STRIP), framing.bin_hz(), &mut out);
    }
    out
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn filter_strip<const K: usize>(
    spectra: &Array3<Complex32>,
    targets: &[Target],
    bins: Range<usize>,
    bin_hz: f64,
    out: &mut [Array2<Complex32>],
) {
    let (_, frames, channels) = spectra.dim();
    // A lane takes a run of frames, so that neighbours in time are neighbours in memory.
    let run = frames.div_ceil(LANES);
    let heard = |bin: usize, step: usize, channel: usize| {
        let values: [_; LANES] =
            from_fn(|lane| spectra[[bin, (lane * run + step).min(frames - 1), channel]]);
        Complexes { re: Reals(values.map(|x| x.re.into())), im: Reals(values.map(|x| x.im.into())) }
    };
    let (mut steerings, mut overlaps, mut cells) =
        (Vec::new(), Vec::new(), Vec::with_capacity(bins.len() * run));
    for bin in bins.clone() {
        let steering: [Vec<_>; K] =
            from_fn(|k| targets[k].steering.at(bin as f64 * bin_hz).collect());
        let overlap = |a: usize, b: usize| {
            steering[a].iter().zip(&steering[b]).map(|(a, b)| a.conj() * b).sum()
        };
        overlaps.push(from_fn(|a| from_fn(|b| Complexes::all(overlap(a, b)))));
        for step in 0..run {
            let (mut beams, mut total) = ([Complexes::default(); K], Reals::default());
            for channel in 0..channels {
                let value = heard(bin, step, channel);
                total = total + value.power();
                for (beam, vector) in beams.iter_mut().zip(&steering) {
                    *beam = *beam + Complexes::all(vector[channel].conj()) * value;
                }
            }
            cells.push(Cell::new(beams, total));
        }
        steerings.push(steering);
    }

    let mut estimates = vec![PowerEstimate::default(); cells.len() * (K + 1)];
    let rounds = if (bins.start as f64) * bin_hz < MAX_BIRD_HZ { ROUNDS } else { 1 };
    for round in 0..=rounds {
        for (index, (cell, estimates)) in
            cells.iter_mut().zip(estimates.chunks_exact_mut(K + 1)).enumerate()
        {
            if round > 0 {
                cell.update_powers(estimates);
            }
            cell.estimate(&overlaps[index / run], channels, estimates);
        }
        if round < rounds {
            smooth(estimates.as_flattened_mut(), 2 * (K + 1) * run, SMOOTHING[0]);
            for row in estimates.chunks_exact_mut((K + 1) * run) {
                smooth(row.as_flattened_mut(), 2 * (K + 1), SMOOTHING[1]);
            }
        }
    }

    for ((bin, row), steering) in bins.zip(cells.chunks_exact(run)).zip(&steerings) {
        let steady =
            Reals::all(median(row.iter().flat_map(|cell| cell.noise.0).map(|x| x as f32)).into());
        for (step, cell) in row.iter().enumerate() {
            // Echoes and errors make part of a target miss its steering vector. So what is left over beyond
            // the steady noise goes to the targets that sound, up to as much again as they have.
            let target_power =
                cell.powers.into_iter().fold(Reals::default(), |sum, power| sum + power);
            let excess = (cell.noise - steady)
                .at_least(Reals::all(0.0))
                .at_most(target_power.over(Reals::all(channels as f64)));
            let share = excess.over(cell.noise).over(target_power);
            for (k, &Target { reference, .. }) in targets.iter().enumerate() {
                let part = |k: usize| Complexes::all(steering[k][reference]) * cell.sounds[k];
                let left = (0..K).fold(heard(bin, step, reference), |left, k| left - part(k));
                let Complexes { re, im } = part(k) + left.times(share * cell.powers[k]);
                for (lane, frame) in (step..frames).step_by(run).enumerate() {
                    out[k][[bin, frame]] = Complex32::new(re.0[lane] as f32, im.0[lane] as f32);
                }
            }
        }
    }
}

/// Adds to each value a `share` of those that lie `stride` before it and after it.
#[inline(always)]
fn smooth(values: &mut [Reals], stride: usize, share: f64) {
    let mut before = vec![Reals::default(); stride];
    for start in (0..values.len()).step_by(stride) {
        for (index, before) in (start..).zip(&mut before) {
            let around = *before + values.get(index + stride).copied().unwrap_or_default();
            *before = values[index];
            values[index] = *before + Reals::all(share) * around;
        }
    }
}
