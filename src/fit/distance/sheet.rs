//! The recording at one resolution, and what a note with its echo would explain of each frame.

use std::ops::Range;
use std::sync::Arc;

use multiversion::multiversion;
use ndarray::{ArcArray2, Array2, s};

use crate::dsp::simd::*;
use crate::extract::{Resolution, View, excess_loudness, loudness, row, samples};
use crate::fit::model::Model;
use crate::fit::place::{Place, Response};
use crate::fit::rendering::{Frames, Rendering};

/// Gaussian noise has the mean loudness of a steady sound with this share of its power: Γ(5/4)⁴.
pub(in crate::fit) const RANDOM: f32 = 0.675;
/// The variance of its loudness, against the square of that mean.
const VARIANCE: f32 = 0.079;
/// A note's echo is compared for this long after it.
pub(in crate::fit) const TAIL_S: f32 = 0.04;
/// An echo is followed for this long, which bounds the work on a long syllable.
const MEMORY_S: f32 = 0.4;

#[derive(Clone)]
pub(super) struct Sheet {
    pub resolution: Resolution,
    /// The sample on which the first frame is centred.
    pub start: isize,
    response: Arc<Response>,
    /// The loudness of the recording.
    pub target: ArcArray2<f32>,
    /// The power of the background, of earlier echo, and of the notes added so far.
    pub explained: Array2<f32>,
    /// What that leaves in each frame.
    pub errors: Vec<f32>,
    /// The share of the error that a note's own randomness adds, for which it pays.
    pub variance_share: f32,
}

/// The frame of `view` in which `model` starts, and its mean power with its echo from there on.
pub(in crate::fit) fn heard_in(view: &View, model: &Model, place: &Place) -> (usize, Array2<f32>) {
    let sheet = Sheet {
        resolution: view.resolution,
        start: view.start,
        response: Arc::new(place.response(view.resolution)),
        target: ArcArray2::zeros((0, 0)),
        explained: Array2::zeros((0, 0)),
        errors: vec![0.0; view.frames()],
        variance_share: 0.0,
    };
    let rendering = Rendering::new(model, sheet.samples());
    let frames = sheet.frames_heard(&rendering, MEMORY_S);
    let mut power = Array2::zeros((frames.len(), view.resolution.bins() - 1));
    sheet.read(&rendering, usize::MAX, MEMORY_S, |frame, own, stored| {
        let out = power.row_mut(frame - frames.start).into_slice().expect("rows are contiguous");
        vectorized!(simd => add_heard(simd, &sheet.response, stored, own, 1.0, out));
    });
    (frames.start, power)
}

impl Sheet {
    pub(super) fn new(view: &View, place: &Place) -> Self {
        let shape = (view.frames(), view.resolution.bins() - 1);
        let [target, explained] = cells_of(view)
            .map(|it| Array2::from_shape_vec(shape, it).expect("each frame added one row"));
        let mut sheet = Self {
            resolution: view.resolution,
            start: view.start,
            response: Arc::new(place.response(view.resolution)),
            target: target.into(),
            explained,
            errors: Vec::new(),
            variance_share: 0.0,
        };
        sheet.measure_errors();
        sheet
    }

    pub(super) fn measure_errors(&mut self) {
        let frames = 0..self.target.nrows();
        self.errors =
            frames.map(|n| error(row(&self.target, n), row(&self.explained, n))).collect();
    }

    /// Every other frame, if they overlap by more than half.
    pub(super) fn thinned(&self, place: &Place) -> Self {
        if 2 * self.resolution.hop >= self.resolution.window {
            return self.clone();
        }
        let sheet = self.slice(0..self.errors.len(), 2);
        Self { response: Arc::new(place.response(sheet.resolution)), ..sheet }
    }

    pub(super) fn slice(&self, frames: Range<usize>, stride: usize) -> Self {
        let rows = s![frames.clone();stride, ..];
        Self {
            resolution: Resolution { hop: stride * self.resolution.hop, ..self.resolution },
            start: self.centre(frames.start),
            response: Arc::clone(&self.response),
            target: self.target.clone().slice_move(rows),
            explained: self.explained.slice(rows).as_standard_layout().into_owned(),
            errors: self.errors[frames.clone()].iter().step_by(stride).copied().collect(),
            variance_share: self.variance_share,
        }
    }

    pub(super) fn centre(&self, frame: usize) -> isize {
        self.start + (frame * self.resolution.hop) as isize
    }

    /// The samples under its frames.
    pub(super) fn samples(&self) -> Range<isize> {
        let half = self.resolution.window as isize / 2;
        self.start - half..self.centre(self.errors.len()) + half
    }

    /// The frames that are centred on these samples.
    pub(super) fn frames_in(&self, span: Range<isize>) -> Range<usize> {
        let [first, end] = [span.start, span.end].map(|sample| {
            ((sample - self.start).max(0) as usize)
                .div_ceil(self.resolution.hop)
                .min(self.errors.len())
        });
        first..end
    }

    /// The frames from a rendering's start until `tail_s` after it.
    fn frames_heard(&self, rendering: &Rendering, tail_s: f32) -> Range<usize> {
        let sounding = self.frames_in(rendering.reach(self.resolution));
        let end = sounding.end.saturating_add(samples(tail_s) / self.resolution.hop);
        sounding.start..end.min(self.errors.len())
    }

    /// Visits each frame from a rendering's start until `tail_s` after it, with its own power and
    /// that of its echo. From frame `silent_from` on, it makes no more sound.
    pub(super) fn hear(
        &self,
        rendering: &Rendering,
        silent_from: usize,
        tail_s: f32,
        mut visit: impl FnMut(usize, &Frames, &[f32]),
    ) {
        let mut echo = vec![[0.0; LANES]; self.response.len()];
        self.read(rendering, silent_from, tail_s, |frame, own, stored| {
            vectorized!(simd => ring(simd, &self.response, stored, own, &mut echo));
            visit(frame, own, echo.as_flattened());
        });
    }

    /// The same, for a `visit` that steps the echo itself.
    fn read(
        &self,
        rendering: &Rendering,
        silent_from: usize,
        tail_s: f32,
        mut visit: impl FnMut(usize, &Frames, &mut [[Lanes; 2]]),
    ) {
        let silent_from = self.frames_in(rendering.reach(self.resolution)).end.min(silent_from);
        let mut frames = rendering.frames(self.resolution);
        let mut stored = vec![[[0.0; LANES]; 2]; self.response.len()];
        for frame in self.frames_heard(rendering, tail_s) {
            if frame < silent_from {
                frames.read(self.centre(frame));
            } else if frame == silent_from {
                frames.clear();
            }
            visit(frame, &frames, &mut stored);
        }
    }

    /// Visits each frame whose error a rendering would change, with how much it would fall.
    pub(super) fn gains(&self, rendering: &Rendering, mut visit: impl FnMut(usize, f32)) {
        self.read(rendering, usize::MAX, TAIL_S, |frame, own, stored| {
            let left = if rendering.is_random() && self.variance_share > 0.0 {
                vectorized!(simd => error_with::<_, true>(simd, self, frame, own, stored))
            } else {
                vectorized!(simd => error_with::<_, false>(simd, self, frame, own, stored))
            };
            visit(frame, self.errors[frame] - left);
        });
    }

    /// Counts a rendering and its echo among what is explained.
    pub(super) fn explain(&mut self, rendering: &Rendering, silent_from: usize) {
        let mut explained = std::mem::take(&mut self.explained);
        self.read(rendering, silent_from, MEMORY_S, |frame, own, stored| {
            let out = explained.row_mut(frame).into_slice().expect("rows are contiguous");
            vectorized!(simd => add_heard(simd, &self.response, stored, own, RANDOM, out));
        });
        for frame in self.frames_heard(rendering, MEMORY_S) {
            self.errors[frame] = error(row(&self.target, frame), row(&explained, frame));
        }
        self.explained = explained;
    }
}

/// The loudness of a view, and the power that its background and earlier echo explain.
#[multiversion(targets("x86_64+avx2+fma"))]
fn cells_of(view: &View) -> [Vec<f32>; 2] {
    let bins = view.resolution.bins() - 1;
    let [mut target, mut explained] = [(); 2].map(|()| vec![0.0; view.frames() * bins]);
    for (frame, out) in target.chunks_mut(bins).zip(explained.chunks_mut(bins)).enumerate() {
        for (out, &power) in out.0.iter_mut().zip(row(&view.power, frame)) {
            *out = loudness(power);
        }
        let steady = row(&view.carried, frame).iter().zip(&view.background);
        for (out, (carried, background)) in out.1.iter_mut().zip(steady) {
            *out = RANDOM * (carried + background);
        }
    }
    [target, explained]
}

/// The `echo` in the latest of `frames`.
#[inline(always)]
fn ring<S: Simd>(
    simd: S,
    response: &Response,
    stored: &mut [[Lanes; 2]],
    frames: &Frames,
    echo: &mut [Lanes],
) {
    let parts = vectors(&frames.smooth).iter().zip(vectors(&frames.random));
    for (((shares, stored), echo), (smooth, random)) in
        response.iter().zip(stored).zip(echo).zip(parts)
    {
        shares.step(stored, load(simd, smooth) + load(simd, random)).store_array(echo);
    }
}

/// Adds to `out` a note's `own` power and its echo. What is random counts by `share`.
#[inline(always)]
fn add_heard<S: Simd>(
    simd: S,
    response: &Response,
    stored: &mut [[Lanes; 2]],
    own: &Frames,
    share: f32,
    out: &mut [f32],
) {
    let parts = vectors(&own.smooth).iter().zip(vectors(&own.random)).zip(vectors_mut(out));
    for ((shares, stored), ((smooth, random), out)) in response.iter().zip(stored).zip(parts) {
        let (smooth, random) = (load(simd, smooth), load(simd, random));
        let echo = shares.step(stored, smooth + random);
        (random + echo).mul_add(share, smooth + load(simd, out)).store_array(out);
    }
}

/// The [`error`] of one frame once a note's `own` power and its echo are explained too, with the cost
/// of its variance if it `IS_RANDOM`.
#[inline(always)]
fn error_with<S: Simd, const IS_RANDOM: bool>(
    simd: S,
    sheet: &Sheet,
    frame: usize,
    own: &Frames,
    stored: &mut [[Lanes; 2]],
) -> f32 {
    let [target, explained, smooth, random] =
        [row(&sheet.target, frame), row(&sheet.explained, frame), &own.smooth, &own.random]
            .map(|it| &vectors(it)[..stored.len()]);
    let mut sums = Floats::splat(simd, 0.0);
    let mut variances = sums;
    for (at, (shares, stored)) in sheet.response.iter().zip(stored).enumerate() {
        let (smooth, random) = (load(simd, &smooth[at]), load(simd, &random[at]));
        let echo = shares.step(stored, smooth + random);
        let power =
            echo.mul_add(RANDOM, random.mul_add(RANDOM, smooth + load(simd, &explained[at])));
        let target = load(simd, &target[at]);
        let off = excess_loudness(power, target);
        sums = off.mul_add(off, sums);
        if IS_RANDOM {
            // A random share r of a cell's power gives r (2 - r) of the variance that all of it would.
            let (heard, share) = (off + target, random * RANDOM / power);
            variances = (heard * heard).mul_add(share * (2.0 - share), variances);
        }
    }
    variances.mul_add(sheet.variance_share * VARIANCE, sums).reduce_sum()
}

/// The error of one frame.
fn error(target: &[f32], power: &[f32]) -> f32 {
    vectorized!(simd => {
        let mut sums = Floats::splat(simd, 0.0);
        for (target, power) in vectors(target).iter().zip(vectors(power)) {
            let off = excess_loudness(load(simd, power), load(simd, target));
            sums = off.mul_add(off, sums);
        }
        sums.reduce_sum()
    })
}
