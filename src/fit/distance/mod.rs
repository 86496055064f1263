//! How far a note, heard through the place, lies from the recording, at several resolutions.
//!
//! The error is the squared difference of the fourth roots of power, summed over frequency and
//! integrated over time. Its unit is RMS times seconds: a missing sine costs about 1.7 times its own.

mod sheet;
mod slopes;

use std::ops::Range;

use ndarray::{Array2, Zip, s};

use super::model::Model;
use super::place::Place;
use super::rendering::Rendering;
use crate::extract::{RATE, Residual, Resolution, View, loudness, row, seconds};
use crate::preset::Syllable;
use sheet::Sheet;
pub(super) use sheet::{RANDOM, TAIL_S, heard_in};
pub(super) use slopes::{Slope, Slopes};

/// Other sound halves a cell's weight in a mean when its amplitude is this share of the note's.
const OTHER_SOUND: f32 = 0.2;

/// [`Distance::gains`] tells the gain in steps of this many samples.
pub(super) const STEP: usize = 64;

/// A stretch of a recording, and what has been explained of it.
#[derive(Clone)]
pub(super) struct Distance {
    sheets: Vec<Sheet>,
}

impl Distance {
    /// With only the background and the echo of earlier sound explained. Frames that overlap by
    /// more than half are left out.
    pub(super) fn new<'a>(views: impl IntoIterator<Item = &'a View>, place: &Place) -> Self {
        Self {
            sheets: views.into_iter().map(|view| Sheet::new(view, place).thinned(place)).collect(),
        }
    }

    /// The same with every frame, for [`Self::residual`].
    pub(super) fn dense(views: &[View], place: &Place) -> Self {
        Self { sheets: views.iter().map(|view| Sheet::new(view, place)).collect() }
    }

    /// Those of its resolutions that have the windows of `kept`, with only the frames of [`Self::new`].
    pub(super) fn thinned(&self, kept: &[Resolution], place: &Place) -> Self {
        let is_kept = |sheet: &&Sheet| kept.iter().any(|it| it.window == sheet.resolution.window);
        Self { sheets: self.sheets.iter().filter(is_kept).map(|it| it.thinned(place)).collect() }
    }

    /// Only one of its resolutions, which count from the shortest window.
    pub(super) fn only(&self, index: usize) -> Self {
        Self { sheets: vec![self.sheets[index].clone()] }
    }

    /// The same, where a rough or noisy note pays for this `share` of the error that its own
    /// randomness adds to each render.
    pub(super) fn with_variance(mut self, share: f32) -> Self {
        self.sheets.iter_mut().for_each(|sheet| sheet.variance_share = share);
        self
    }

    /// The mean of renditions that have the same frames, each brought to one level from its gain.
    ///
    /// A cell counts for less where other sound lies in it, against a note whose RMS is `rms`.
    pub(super) fn mean(renditions: &[(Self, f32)], rms: f32) -> Self {
        let mut mean = renditions[0].0.clone();
        for (index, sheet) in mean.sheets.iter_mut().enumerate() {
            let [mut target, mut explained, mut total] =
                [(); 3].map(|()| Array2::<f32>::zeros(sheet.target.dim()));
            for (rendition, gain) in renditions {
                let (own, scale) = (&rendition.sheets[index], gain.sqrt().recip());
                Zip::from(&mut target)
                    .and(&mut explained)
                    .and(&mut total)
                    .and(&own.target)
                    .and(&own.explained)
                    .for_each(|target, explained, total, &heard, &other| {
                        let other = scale * loudness(other);
                        let weight = 1.0 / (OTHER_SOUND * rms + other * other);
                        *target += weight * scale * heard;
                        *explained += weight * other;
                        *total += weight;
                    });
            }
            sheet.target = (target / &total).into();
            sheet.explained = (explained / &total).mapv(|loudness| loudness.powi(4));
            sheet.measure_errors();
        }
        mean
    }

    /// The error as it stands.
    pub(super) fn error(&self) -> f32 {
        self.sheets.iter().map(|it| self.weight(it) * it.errors.iter().sum::<f32>()).sum()
    }

    /// How much adding `model` would lower the error.
    pub(super) fn gain(&self, model: &Model) -> f32 {
        self.gain_of(&self.render(model))
    }

    /// How much adding a whole syllable, whose time 0 is the first frame's, would lower the error.
    pub(super) fn syllable_gain(&self, syllable: &Syllable) -> f32 {
        let mut moved = self.clone();
        moved.sheets.iter_mut().for_each(|sheet| sheet.start = 0);
        moved.gain_of(&Rendering::of_syllable(syllable, moved.samples()))
    }

    fn gain_of(&self, rendering: &Rendering) -> f32 {
        let mut total = 0.0;
        for sheet in &self.sheets {
            sheet.gains(rendering, |_, gain| total += self.weight(sheet) * gain);
        }
        total
    }

    /// The [`Self::gain`] in each [`STEP`] of `steps`, which count from the first frame.
    pub(super) fn gains(&self, model: &Model, steps: Range<usize>) -> Vec<f32> {
        let (rendering, mut gains) = (self.render(model), vec![0.0; steps.len()]);
        for sheet in &self.sheets {
            let width = sheet.resolution.hop / STEP;
            sheet.gains(&rendering, |frame, gain| {
                // What a window sees beyond the ends of the note is earned at those ends.
                for step in frame * width..(frame + 1) * width {
                    let step = step.saturating_sub(width / 2).clamp(steps.start, steps.end - 1);
                    gains[step - steps.start] += self.weight(sheet) * gain / width as f32;
                }
            });
        }
        gains
    }

    /// How much echo follows `model`, and how much the place predicts, in one unit.
    pub(super) fn tail(&self, model: &Model) -> [f32; 2] {
        let (sheet, rendering, mut sums) = (&self.sheets[0], self.render(model), [0.0; 2]);
        let end = rendering.reach(sheet.resolution).end;
        sheet.hear(&rendering, usize::MAX, TAIL_S, |frame, _, echo| {
            let cells =
                row(&sheet.target, frame).iter().zip(row(&sheet.explained, frame)).zip(echo);
            for ((target, &explained), echo) in cells.filter(|_| sheet.centre(frame) >= end) {
                let (rest, whole) = (loudness(explained), loudness(explained + RANDOM * echo));
                sums =
                    [sums[0] + (target - rest) * (whole - rest), sums[1] + (whole - rest).powi(2)];
            }
        });
        sums.map(|sum| sum * seconds(sheet.resolution.hop))
    }

    /// Visits the [`Slopes`] of each frame of `model` at one resolution, which count from the shortest
    /// window. This `echo_share` of its echo follows its gain.
    pub(super) fn slopes(
        &self,
        index: usize,
        model: &Model,
        echo_share: f32,
        visit: impl FnMut(&Slopes),
    ) {
        self.sheets[index].slopes(&self.render(model), echo_share, visit);
    }

    /// Counts `model` and its echo among what is explained.
    pub(super) fn add(&mut self, model: &Model) {
        let rendering = self.render(model);
        self.sheets.iter_mut().for_each(|sheet| sheet.explain(&rendering, usize::MAX));
    }

    /// The part that a change to `model` within `span_s` can affect. It is quicker to compare with.
    pub(super) fn part(&self, model: &Model, span_s: Range<f32>) -> Self {
        /// The echo of what the note sang longer ago than this is left out.
        const PAST_S: f32 = 0.2;
        let frames = |sheet: &Sheet, from_s: f32| {
            let reach = sheet.resolution.window as isize / 4;
            let [from, to] =
                [from_s, span_s.end + TAIL_S / 2.0].map(|s| (s * RATE as f32) as isize);
            sheet.frames_in(from - reach..to + reach)
        };
        let with_past = |sheet: &Sheet| sheet.slice(frames(sheet, span_s.start - PAST_S), 1);
        let mut part = Self { sheets: self.sheets.iter().map(with_past).collect() };
        if span_s.start > model.span_s().start {
            let rendering = part.render(model);
            for sheet in &mut part.sheets {
                let frames = frames(sheet, span_s.start);
                sheet.explain(&rendering, frames.start);
                *sheet = sheet.slice(frames, 1);
            }
        }
        part
    }

    /// The power of the recording in one window that is neither explained nor the echo of `model`.
    pub(super) fn residual(&self, window: usize, model: &Model) -> Option<Residual> {
        let sheet = self.sheets.iter().find(|sheet| sheet.resolution.window == window)?;
        let mut power = Array2::zeros((sheet.errors.len(), sheet.resolution.bins()));
        let mut cells = power.slice_mut(s![.., ..-1]);
        cells.assign(&(sheet.target.mapv(|loudness| loudness.powi(4)) - &sheet.explained));
        sheet.hear(&self.render(model), usize::MAX, f32::INFINITY, |frame, _, echo| {
            cells.row_mut(frame).scaled_add(-RANDOM, &ndarray::aview1(echo));
        });
        Some(Residual {
            resolution: sheet.resolution,
            start_s: sheet.start as f32 / RATE as f32,
            power,
        })
    }

    /// Renders no more of `model` than its frames can see.
    fn render<'a>(&self, model: &'a Model) -> Rendering<'a> {
        Rendering::new(model, self.samples())
    }

    /// The samples under its frames.
    fn samples(&self) -> Range<isize> {
        let spans = self.sheets.iter().map(Sheet::samples);
        spans.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or(0..0)
    }

    fn weight(&self, sheet: &Sheet) -> f32 {
        seconds(sheet.resolution.hop) / self.sheets.len() as f32
    }
}
