//! The recent past of a signal, and filters that read it a hop at a time.

use multiversion::multiversion;

use super::{HOP, Hop};
use crate::dsp::ramp::shares;

/// As many sums as stay in vector registers.
const RUN: usize = if cfg!(target_arch = "wasm32") { 16 } else { 64 };

/// A delay line whose past is always one slice, so that filters vectorise.
pub(super) struct DelayLine {
    samples: Vec<f32>,
    /// How many samples it keeps from before the latest hop.
    memory: usize,
    /// Where the latest hop ends.
    end: usize,
}

impl DelayLine {
    pub(super) fn new(memory: usize) -> Self {
        // With as much room again, the past is moved back about one sample for each that is added.
        Self { samples: vec![0.0; 2 * (memory + HOP)], memory, end: memory + HOP }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, hop: &Hop) {
        if self.end + HOP > self.samples.len() {
            self.samples.copy_within(self.end - self.memory..self.end, 0);
            self.end = self.memory;
        }
        self.samples[self.end..][..HOP].copy_from_slice(hop);
        self.end += HOP;
    }

    /// What a filter of `taps` taps reads, to give the latest hop `delay` samples late.
    #[inline(always)]
    pub(super) fn window(&self, delay: usize, taps: usize) -> &[f32] {
        debug_assert!(delay + taps <= self.memory + 1);
        &self.samples[self.end - delay - (HOP + taps - 1)..self.end - delay]
    }

    /// The latest hop, `delay` samples late.
    #[inline(always)]
    pub(super) fn delayed(&self, delay: usize) -> &Hop {
        self.window(delay, 1).try_into().expect("one tap reads one hop")
    }

    /// The latest hop, `delay` samples late and filtered by `taps`.
    #[inline(always)]
    pub(super) fn filtered(&self, delay: usize, taps: &[f32]) -> Hop {
        let mut out = [0.0; HOP];
        self.filter_into(delay, taps, &mut out);
        out
    }

    /// The same, into a buffer that need not be cleared first.
    #[inline(always)]
    pub(super) fn filter_into(&self, delay: usize, taps: &[f32], out: &mut Hop) {
        convolve(self.window(delay, taps.len()), taps, out);
    }

    /// The sum of the latest hop at each of the `delays`, with its gain.
    #[inline(always)]
    pub(super) fn echoed(&self, delays: &[usize], gains: &[f32]) -> Hop {
        let mut out = [0.0; HOP];
        sum_delayed(&self.samples[..self.end], delays, gains, &mut out);
        out
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn convolve(window: &[f32], taps: &[f32], out: &mut Hop) {
    for (run, out) in out.as_chunks_mut::<RUN>().0.iter_mut().enumerate() {
        let mut sums = [0.0; RUN];
        for (&tap, past) in taps.iter().rev().zip(window[run * RUN..].array_windows::<RUN>()) {
            add_scaled(&mut sums, past, tap);
        }
        *out = sums;
    }
}

/// Sums the hops that end `delays` before the end of `past`, each at its gain.
#[multiversion(targets("x86_64+avx2+fma"))]
fn sum_delayed(past: &[f32], delays: &[usize], gains: &[f32], out: &mut Hop) {
    for (run, out) in out.as_chunks_mut::<RUN>().0.iter_mut().enumerate() {
        let (mut sums, start) = ([0.0; RUN], past.len() - HOP + run * RUN);
        for (&gain, delay) in gains.iter().zip(delays) {
            let late = past[start - delay..].first_chunk().expect("a run lies within a hop");
            add_scaled(&mut sums, late, gain);
        }
        *out = sums;
    }
}

#[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
#[inline(always)]
fn add_scaled(sums: &mut [f32; RUN], samples: &[f32; RUN], gain: f32) {
    for n in 0..RUN {
        sums[n] += gain * samples[n];
    }
}

/// The same sums. A module that is built for size gets no vectors unless it names them.
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
#[inline(always)]
fn add_scaled(sums: &mut [f32; RUN], samples: &[f32; RUN], gain: f32) {
    use std::arch::wasm32::{f32x4_add, f32x4_mul, f32x4_splat, v128};
    use std::mem::transmute;

    // SAFETY: here and below, both types are 64 bytes of which any value is valid.
    let vectors = |run: [f32; RUN]| unsafe { transmute::<[f32; RUN], [v128; 4]>(run) };
    let (before, samples) = (vectors(*sums), vectors(*samples));
    let add = |n: usize| f32x4_add(before[n], f32x4_mul(f32x4_splat(gain), samples[n]));
    *sums = unsafe { transmute::<[v128; 4], [f32; RUN]>([add(0), add(1), add(2), add(3)]) };
}

/// Replaces `new` by a sound that moves to it from `old` in a straight line.
#[inline(always)]
pub(super) fn fade_from(old: &Hop, new: &mut Hop) {
    for ((new, old), share) in new.iter_mut().zip(old).zip(shares::<HOP>()) {
        *new = old + (*new - old) * share;
    }
}

/// Adds `sound` to `out`, with a gain that moves in a straight line.
#[inline(always)]
pub(super) fn add_ramped(out: &mut Hop, sound: &Hop, from: f32, to: f32) {
    for ((out, sample), share) in out.iter_mut().zip(sound).zip(shares::<HOP>()) {
        *out += sample * (from + (to - from) * share);
    }
}

/// A delay and a filter which fade, over one hop, to each new setting.
pub(super) struct Fader {
    now: (usize, Vec<f32>),
    before: (usize, Vec<f32>),
    fading: bool,
}

impl Fader {
    pub(super) fn new(taps: usize) -> Self {
        Self { now: (0, vec![0.0; taps]), before: (0, vec![0.0; taps]), fading: false }
    }

    /// Sets the delay, and returns the taps to be overwritten. Without `glide` there is no fade.
    #[inline(always)]
    pub(super) fn change(&mut self, delay: usize, glide: bool) -> &mut [f32] {
        std::mem::swap(&mut self.now, &mut self.before);
        (self.now.0, self.fading) = (delay, glide);
        &mut self.now.1
    }

    #[inline(always)]
    pub(super) fn read(&mut self, line: &DelayLine) -> Hop {
        let mut sound = line.filtered(self.now.0, &self.now.1);
        if std::mem::take(&mut self.fading) {
            fade_from(&line.filtered(self.before.0, &self.before.1), &mut sound);
        }
        sound
    }
}
