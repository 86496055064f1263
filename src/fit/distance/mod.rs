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
use super::power::{Grid, Power, RANDOM};
use super::rendering::Rendering;
use crate::extract::{RATE, Residual, Resolution, View, loudness, row, seconds};
use crate::preset::Syllable;
use sheet::{Sheet, sparse_stride};
pub(super) use sheet::{TAIL_S, heard_in};
pub(super) use slopes::{FrameSlopes, Slope};

/// Other sound halves a cell's weight in a mean when its amplitude is this share of the note's.
const OTHER_SOUND: f32 = 0.2;

/// [`Distance::gains`] tells the gain in steps of this many samples.
pub(super) const STEP: usize = 64;

/// A stretch of a recording, and what has been explained of it.
#[derive(Clone)]
pub(super) struct Distance {
    sheets: Vec<Sheet>,
}

/// A note at each resolution of a [`Distance`]. It serves that one's clones too.
pub(super) struct Sound(Vec<Power>);

impl Distance {
    /// With only the background and the echo of earlier sound explained. Frames that overlap by
    /// more than half are left out.
    pub(super) fn new<'a>(views: impl IntoIterator<Item = &'a View>, place: &Place) -> Self {
        let sheet = |view| Sheet::new(view, sparse_stride(Grid::of(view)), place);
        Self { sheets: views.into_iter().map(sheet).collect() }
    }

    /// The same with every frame, for [`Self::residual`].
    pub(super) fn dense(views: &[View], place: &Place) -> Self {
        Self { sheets: views.iter().map(|view| Sheet::new(view, 1, place)).collect() }
    }

    /// Those of its resolutions that have the windows of `kept`, with only the frames of [`Self::new`].
    pub(super) fn thinned(&self, kept: &[Resolution], place: &Place) -> Self {
        let is_kept =
            |sheet: &&Sheet| kept.iter().any(|it| it.window == sheet.grid.resolution.window);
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
        let loudest = renditions.iter().map(|it| it.1).fold(0.0, f32::max);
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
            sheet.explained = (explained / &total).mapv(|loudness| loudness.powi(4)).into();
            sheet.background = sheet.background.iter().map(|it| it / loudest.powi(2)).collect();
        }
        mean
    }

    /// The error as it stands.
    pub(super) fn error(&self) -> f32 {
        self.sheets.iter().map(|it| self.weight(it) * it.error()).sum()
    }

    /// Renders as much of `model` as its frames can see.
    pub(super) fn render(&self, model: &Model) -> Sound {
        self.sound_of(&Rendering::new(model, self.samples()))
    }

    /// How much adding `model` would lower the error.
    pub(super) fn gain(&self, model: &Model) -> f32 {
        self.gain_of(&self.render(model))
    }

    /// The same for a note that has been rendered.
    pub(super) fn gain_of(&self, sound: &Sound) -> f32 {
        self.sheets.iter().zip(&sound.0).map(|(it, power)| self.weight(it) * it.gain(power)).sum()
    }

    /// The same for a whole syllable, whose time 0 is the first frame's.
    pub(super) fn syllable_gain(&self, syllable: &Syllable) -> f32 {
        let mut moved = self.clone();
        moved.sheets.iter_mut().for_each(|sheet| sheet.grid.start = 0);
        moved.gain_of(&moved.sound_of(&Rendering::of_syllable(syllable, moved.samples())))
    }

    /// The gain in each [`STEP`] of `steps`, which count from the first frame.
    pub(super) fn gains(&self, sound: &Sound, steps: Range<usize>) -> Vec<f32> {
        let mut gains = vec![0.0; steps.len()];
        for (sheet, power) in self.sheets.iter().zip(&sound.0) {
            let width = sheet.grid.resolution.hop / STEP;
            let weight = self.weight(sheet) / width as f32;
            for (frame, gain) in (power.frames.start..).zip(sheet.gains(power)) {
                // What a window sees beyond the ends of the note is earned at those ends.
                for step in frame * width..(frame + 1) * width {
                    let step = step.saturating_sub(width / 2).clamp(steps.start, steps.end - 1);
                    gains[step - steps.start] += weight * gain;
                }
            }
        }
        gains
    }

    /// How much echo follows a note, and how much the place predicts, in one unit.
    pub(super) fn tail(&self, sound: &Sound) -> [f32; 2] {
        let (sheet, power, mut sums) = (&self.sheets[0], &sound.0[0], [0.0; 2]);
        let frames = sheet.grid.frames_heard(power, TAIL_S);
        let echo = power.heard(&sheet.response, [0.0, 0.0, RANDOM], frames.len());
        for frame in power.frames.end..frames.end {
            let cells = row(&sheet.target, frame).iter().zip(row(&sheet.explained, frame));
            for ((target, &explained), echo) in cells.zip(row(&echo, frame - frames.start)) {
                let (rest, whole) = (loudness(explained), loudness(explained + echo));
                sums =
                    [sums[0] + (target - rest) * (whole - rest), sums[1] + (whole - rest).powi(2)];
            }
        }
        sums.map(|sum| sum * seconds(sheet.grid.resolution.hop))
    }

    /// Visits the slopes in each frame of `model` at one resolution, which count from the shortest
    /// window. This `echo_share` of its echo follows its gain.
    pub(super) fn slopes(
        &self,
        index: usize,
        model: &Model,
        echo_share: f32,
        visit: impl FnMut(&FrameSlopes),
    ) {
        self.sheets[index].slopes(&self.only(index).render(model).0[0], echo_share, visit);
    }

    /// Counts `model` and its echo among what is explained.
    pub(super) fn add(&mut self, model: &Model) {
        self.add_sound(&self.render(model));
    }

    /// The same for a note that has been rendered.
    pub(super) fn add_sound(&mut self, sound: &Sound) {
        self.sheets.iter_mut().zip(&sound.0).for_each(|(sheet, power)| sheet.explain(power));
    }

    /// Adds `model`, and gives its gain.
    pub(super) fn take(&mut self, model: &Model) -> f32 {
        let sound = self.render(model);
        let gain = self.gain_of(&sound);
        self.add_sound(&sound);
        gain
    }

    /// The part that a change to `model` within `span_s` can affect. It is quicker to compare with.
    pub(super) fn part(&self, model: &Model, span_s: Range<f32>) -> Self {
        /// The echo of what the note sang longer ago than this is left out.
        const PAST_S: f32 = 0.2;
        let frames = |sheet: &Sheet, from_s: f32| {
            let reach = sheet.grid.resolution.window as isize / 4;
            let [from, to] =
                [from_s, span_s.end + TAIL_S / 2.0].map(|s| (s * RATE as f32) as isize);
            sheet.grid.frames_in(from - reach..to + reach)
        };
        let with_past = |sheet: &Sheet| sheet.slice(frames(sheet, span_s.start - PAST_S));
        let mut part = Self { sheets: self.sheets.iter().map(with_past).collect() };
        if span_s.start > model.span_s().start {
            let sound = part.render(model);
            for (sheet, mut power) in part.sheets.iter_mut().zip(sound.0) {
                let frames = frames(sheet, span_s.start);
                power.end_at(frames.start);
                sheet.explain(&power);
                *sheet = sheet.slice(frames);
            }
        }
        part
    }

    /// The power of the recording in one window that is neither explained nor the echo of `model`.
    pub(super) fn residual(&self, window: usize, model: &Model) -> Option<Residual> {
        let index = self.sheets.iter().position(|sheet| sheet.grid.resolution.window == window)?;
        let (sheet, own) = (&self.sheets[index], &self.only(index).render(model).0[0]);
        let Grid { resolution, frames, .. } = sheet.grid;
        let mut cells = sheet.target.mapv(|loudness| loudness.powi(4)) - &sheet.explained;
        let echo = own.heard(&sheet.response, [0.0, 0.0, RANDOM], frames - own.frames.start);
        cells.slice_mut(s![own.frames.start.., ..]).scaled_add(-1.0, &echo);
        let mut power = Array2::zeros((frames, resolution.bins()));
        power.slice_mut(s![.., ..-1]).assign(&cells);
        Some(Residual { resolution, start_s: sheet.grid.time_s(0), power })
    }

    fn sound_of(&self, rendering: &Rendering) -> Sound {
        Sound(self.sheets.iter().map(|it| rendering.power(it.grid, &it.background)).collect())
    }

    /// The samples under its frames.
    fn samples(&self) -> Range<isize> {
        let spans = self.sheets.iter().map(|sheet| sheet.grid.samples());
        spans.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or(0..0)
    }

    fn weight(&self, sheet: &Sheet) -> f32 {
        seconds(sheet.grid.resolution.hop) / self.sheets.len() as f32
    }
}
