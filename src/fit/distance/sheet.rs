//! The recording at one resolution, and what a note with its echo would explain of it.

use std::ops::Range;
use std::sync::Arc;

use multiversion::multiversion;
use ndarray::{ArcArray2, Array2, ArrayRef2, s};

use crate::dsp::simd::*;
use crate::extract::{View, excess_loudness, loudness, row};
use crate::fit::model::Model;
use crate::fit::place::{Place, Response};
use crate::fit::power::{Grid, Power, RANDOM};
use crate::fit::rendering::Rendering;

/// The variance of the loudness of Gaussian noise, against the square of its mean.
const VARIANCE: f32 = 0.079;
/// A note's echo is compared for this long after it.
pub(in crate::fit) const TAIL_S: f32 = 0.04;
/// An echo is followed for this long, which bounds the work on a long syllable.
const MEMORY_S: f32 = 0.4;

#[derive(Clone)]
pub(super) struct Sheet {
    pub grid: Grid,
    pub response: Arc<Response>,
    /// The power of the background in each bin.
    pub background: Arc<[f32]>,
    /// The loudness of the recording.
    pub target: ArcArray2<f32>,
    /// The power of the background, of earlier echo, and of the notes added so far.
    pub explained: ArcArray2<f32>,
    /// The share of the error that a note's own randomness adds, for which it pays.
    pub variance_share: f32,
}

/// The frame of `view` in which `model` starts, and its mean power with its echo from there on.
pub(in crate::fit) fn heard_in(view: &View, model: &Model, place: &Place) -> (usize, Array2<f32>) {
    let grid = Grid::of(view);
    let power = Rendering::new(model, grid.samples()).power(grid, &view.background);
    let frames = grid.frames_heard(&power, MEMORY_S);
    (frames.start, power.heard(&place.response(view.resolution), [1.0; 3], frames.len()))
}

/// How many frames of `grid` apart those lie that overlap by no more than half.
pub(super) fn sparse_stride(grid: Grid) -> usize {
    1 + usize::from(2 * grid.resolution.hop < grid.resolution.window)
}

impl Sheet {
    /// With the frames of `view` that lie so many apart.
    pub(super) fn new(view: &View, stride: usize, place: &Place) -> Self {
        let grid = Grid::of(view).slice(0..view.frames(), stride);
        let shape = (grid.frames, view.resolution.bins() - 1);
        let [target, explained] = cells_of(view, stride)
            .map(|it| ArcArray2::from_shape_vec(shape, it).expect("each frame added one row"));
        let (response, background) =
            (place.response(grid.resolution).into(), view.background[..].into());
        Self { grid, response, background, target, explained, variance_share: 0.0 }
    }

    /// Without the frames that overlap by more than half.
    pub(super) fn thinned(&self, place: &Place) -> Self {
        let stride = sparse_stride(self.grid);
        let grid = self.grid.slice(0..self.grid.frames, stride);
        let [target, explained] = [&self.target, &self.explained]
            .map(|it| it.slice(s![..;stride, ..]).as_standard_layout().into_owned().into());
        let response = place.response(grid.resolution).into();
        Self { grid, response, target, explained, ..self.clone() }
    }

    pub(super) fn slice(&self, frames: Range<usize>) -> Self {
        let [target, explained] =
            [&self.target, &self.explained].map(|it| it.clone().slice_move(s![frames.clone(), ..]));
        Self { grid: self.grid.slice(frames, 1), target, explained, ..self.clone() }
    }

    /// The error as it stands.
    pub(super) fn error(&self) -> f32 {
        vectorized!(simd => {
            let mut sums = Floats::splat(simd, 0.0);
            for (target, power) in cells(&self.target).iter().zip(cells(&self.explained)) {
                let off = excess_loudness(load(simd, power), load(simd, target));
                sums = off.mul_add(off, sums);
            }
            sums.reduce_sum()
        })
    }

    /// How much a note of this `power` would lower the error.
    pub(super) fn gain(&self, power: &Power) -> f32 {
        vectorized!(simd => {
            let mut sums = Floats::splat(simd, 0.0);
            self.each_gain(simd, power, #[inline(always)] |_, gains| sums += gains);
            sums.reduce_sum()
        })
    }

    /// The same for each frame that it changes, from its own first on.
    pub(super) fn gains(&self, power: &Power) -> Vec<f32> {
        let frames = self.grid.frames_heard(power, TAIL_S);
        let (mut sums, mut gains) = (vec![[0.0; LANES]; frames.len()], vec![0.0; frames.len()]);
        vectorized!(simd => {
            self.each_gain(simd, power, #[inline(always)] |frame, gains| {
                let sums = &mut sums[frame - frames.start];
                (load(simd, sums) + gains).store_array(sums);
            });
            for (gain, sums) in gains.iter_mut().zip(&sums) {
                *gain = load(simd, sums).reduce_sum();
            }
        });
        gains
    }

    /// Counts a note and its echo among what is explained.
    pub(super) fn explain(&mut self, power: &Power) {
        let rows = self.explained.slice_mut(s![self.grid.frames_heard(power, MEMORY_S), ..]);
        let rows = rows.into_slice().expect("rows follow one another");
        power.add_to(&self.response, [1.0, RANDOM, RANDOM], rows);
    }

    /// Visits each vector of cells whose error a note would change, with its frame and how much that would fall.
    #[inline(always)]
    fn each_gain<S: Simd>(&self, simd: S, power: &Power, mut visit: impl FnMut(usize, Floats<S>)) {
        let (target, explained) = (cells(&self.target), cells(&self.explained));
        let variance = if power.is_random() { self.variance_share * VARIANCE } else { 0.0 };
        power.hear(
            simd,
            &self.response,
            self.grid.frames_heard(power, TAIL_S).end,
            #[inline(always)]
            |cell| {
                let target = load(simd, &target[cell.index]);
                let without = load(simd, &explained[cell.index]);
                let with = (cell.random + cell.echo).mul_add(RANDOM, cell.smooth + without);
                let (before, after) =
                    (excess_loudness(without, target), excess_loudness(with, target));
                let mut gains = (before - after) * (before + after);
                if variance > 0.0 {
                    // A random share r of a cell's power gives r (2 - r) of the variance that all of it would.
                    let (heard, share) = (after + target, cell.random * RANDOM / with);
                    gains -= heard * heard * share * (2.0 - share) * variance;
                }
                visit(cell.frame, gains);
            },
        );
    }
}

#[inline(always)]
fn cells(rows: &ArrayRef2<f32>) -> &[Lanes] {
    vectors(rows.as_slice().expect("rows follow one another"))
}

/// In frames so many apart: the loudness of a view, and the power that its background and earlier echo explain.
#[multiversion(targets("x86_64+avx2+fma"))]
fn cells_of(view: &View, stride: usize) -> [Vec<f32>; 2] {
    let (bins, frames) = (view.resolution.bins() - 1, (0..view.frames()).step_by(stride));
    let [mut target, mut explained] = [(); 2].map(|()| vec![0.0; frames.len() * bins]);
    for (frame, out) in frames.zip(target.chunks_mut(bins).zip(explained.chunks_mut(bins))) {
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
