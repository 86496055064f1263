//! A note's power by frame and bin, and the echo that a place adds to it.

use std::ops::Range;

use ndarray::Array2;

use super::place::Response;
use crate::dsp::simd::*;
use crate::extract::{RATE, Resolution, View, samples};

/// Gaussian noise has the mean loudness of a steady sound with this share of its power: Γ(5/4)⁴.
pub(super) const RANDOM: f32 = 0.675;
/// A note is not heard in bins where it stays under this share of the background's power. That is
/// most bins for most notes, so it saves much of the work.
const MASKED: f32 = 0.02;

/// Frames at even steps.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    pub resolution: Resolution,
    /// The sample on which the first is centred.
    pub start: isize,
    pub frames: usize,
}

impl Grid {
    pub(super) fn of(view: &View) -> Self {
        Self { resolution: view.resolution, start: view.start, frames: view.frames() }
    }

    /// Some of its frames, so many apart.
    pub(super) fn slice(self, frames: Range<usize>, stride: usize) -> Self {
        Self {
            resolution: Resolution { hop: stride * self.resolution.hop, ..self.resolution },
            start: self.centre(frames.start),
            frames: frames.len().div_ceil(stride),
        }
    }

    pub(super) fn centre(self, frame: usize) -> isize {
        self.start + (frame * self.resolution.hop) as isize
    }

    pub(super) fn time_s(self, frame: usize) -> f32 {
        self.centre(frame) as f32 / RATE as f32
    }

    /// The samples under its frames.
    pub(super) fn samples(self) -> Range<isize> {
        let half = self.resolution.window as isize / 2;
        self.start - half..self.centre(self.frames) + half
    }

    /// The frames that are centred on these samples.
    pub(super) fn frames_in(self, span: Range<isize>) -> Range<usize> {
        let [first, end] = [span.start, span.end].map(|sample| {
            ((sample - self.start).max(0) as usize).div_ceil(self.resolution.hop).min(self.frames)
        });
        first..end
    }

    /// Its frames from the start of `power` until `tail_s` after its end.
    pub(super) fn frames_heard(self, power: &Power, tail_s: f32) -> Range<usize> {
        let end = power.frames.end.saturating_add(samples(tail_s) / self.resolution.hop);
        power.frames.start..end.min(self.frames)
    }
}

/// A note in the frames of a [`Grid`], without the bin at the Nyquist frequency.
pub(super) struct Power {
    /// The frames in which it sounds.
    pub frames: Range<usize>,
    /// Row after row: the part that is certain, and the mean of the random part. Either may be empty.
    parts: [Vec<f32>; 2],
    /// How many vectors make a row, and those in which it is heard.
    width: usize,
    columns: Vec<usize>,
}

/// What is heard of a note in one vector of bins in one frame.
pub(super) struct Cell<S: Simd> {
    pub frame: usize,
    /// Which of the grid's vectors it is, row after row.
    pub index: usize,
    pub smooth: Floats<S>,
    pub random: Floats<S>,
    pub echo: Floats<S>,
}

impl Power {
    pub(super) fn new(frames: Range<usize>, parts: [Vec<f32>; 2], background: &[f32]) -> Self {
        let background = vectors(background);
        let mut power = Self { frames, parts, width: background.len(), columns: Vec::new() };
        power.columns = vectorized!(simd => power.columns_over(simd, background));
        power
    }

    /// Whether it has any roughness or noise.
    pub(super) fn is_random(&self) -> bool {
        !self.parts[1].is_empty()
    }

    /// Makes it silent from a frame on.
    pub(super) fn end_at(&mut self, frame: usize) {
        self.frames.end = frame.clamp(self.frames.start, self.frames.end);
        let cells = self.frames.len() * self.width * LANES;
        self.parts.iter_mut().for_each(|part| part.truncate(cells));
    }

    /// Visits its cells up to frame `end`, a column at a time, so that the echo stays in registers.
    #[inline(always)]
    pub(super) fn hear<S: Simd>(
        &self,
        simd: S,
        response: &Response,
        end: usize,
        mut visit: impl FnMut(Cell<S>),
    ) {
        for &column in &self.columns {
            let (shares, mut stored) = (&response[column], [[0.0; LANES]; 2]);
            for (row, frame) in (self.frames.start..end).enumerate() {
                let [smooth, random] = self.at(simd, row * self.width + column);
                let echo = shares.step(&mut stored, smooth + random);
                visit(Cell { frame, index: frame * self.width + column, smooth, random, echo });
            }
        }
    }

    /// Adds to the rows of `out`, which start with its own first frame, these shares of its smooth
    /// part, of its random part and of its echo.
    pub(super) fn add_to(&self, response: &Response, shares: [f32; 3], out: &mut [f32]) {
        let (out, first) = (vectors_mut(out), self.frames.start);
        let end = first + out.len() / self.width;
        vectorized!(simd => self.hear(simd, response, end, #[inline(always)] |cell| {
            let out = &mut out[cell.index - first * self.width];
            let sum = cell.smooth.mul_add(shares[0], load(simd, out));
            cell.echo.mul_add(shares[2], cell.random.mul_add(shares[1], sum)).store_array(out);
        }));
    }

    /// The same in so many new rows.
    pub(super) fn heard(&self, response: &Response, shares: [f32; 3], rows: usize) -> Array2<f32> {
        let mut cells = Array2::zeros((rows, self.width * LANES));
        self.add_to(response, shares, cells.as_slice_mut().expect("it is new"));
        cells
    }

    #[inline(always)]
    fn at<S: Simd>(&self, simd: S, index: usize) -> [Floats<S>; 2] {
        const SILENCE: &Lanes = &[0.0; LANES];
        let [smooth, random] = &self.parts;
        [
            load(simd, vectors(smooth).get(index).unwrap_or(SILENCE)),
            load(simd, vectors(random).get(index).unwrap_or(SILENCE)),
        ]
    }

    #[inline(always)]
    fn columns_over<S: Simd>(&self, simd: S, background: &[Lanes]) -> Vec<usize> {
        let mut columns = Vec::with_capacity(self.width);
        for (column, background) in background.iter().enumerate() {
            let mut most = Floats::splat(simd, 0.0);
            for row in 0..self.frames.len() {
                let [smooth, random] = self.at(simd, row * self.width + column);
                most = most.max(smooth + random);
            }
            if load(simd, background).mul_add(-MASKED, most).reduce_max() > 0.0 {
                columns.push(column);
            }
        }
        columns
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::extract::{RESOLUTIONS, seconds};
    use crate::fit::place::{BANDS, Place};
    use crate::preset::Echo;

    #[test]
    fn an_echo_has_the_energy_and_the_decay_of_its_place_where_the_note_is_heard() {
        let (resolution, loud, faint) = (RESOLUTIONS[1], 40, 100);
        let mut frame = vec![0.0; resolution.bins() - 1];
        (frame[loud], frame[faint]) = (1.0, 1e-6);
        let background = vec![1e-3; frame.len()];
        let power = Power::new(3..4, [frame, Vec::new()], &background);
        let place = Place([[Echo::new(-200.0, 0.1), Echo::new(-10.0, 0.3)]; BANDS]);
        let echo = power.heard(&place.response(resolution), [0.0, 0.0, 1.0], 400);
        assert!((echo.column(loud).sum() - 0.1).abs() < 1e-4);
        let fall_db = 10.0 * (echo[[10, loud]] / echo[[60, loud]]).log10();
        assert!((fall_db - 60.0 * seconds(50 * resolution.hop) / 0.3).abs() < 0.01);
        assert_eq!(echo.column(faint).sum(), 0.0);
    }
}
