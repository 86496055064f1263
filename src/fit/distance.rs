//! How far a note, heard through the place, lies from the recording, at several resolutions.
//!
//! The error is the squared difference of the fourth roots of power, summed over frequency and
//! integrated over time. Its unit is RMS times seconds: a missing sine costs about 1.7 times its own.

use std::ops::Range;
use std::sync::Arc;

use multiversion::multiversion;
use ndarray::{Array2, Zip, s};

use super::model::Model;
use super::place::{LANES, Lanes, Place, Response};
use super::rendering::{Frames, Rendering};
use crate::extract::{RATE, Residual, Resolution, View, loudness, row, samples, seconds};
use crate::preset::Syllable;

/// Other sound halves a cell's weight in a mean when its amplitude is this share of the note's.
const OTHER_SOUND: f32 = 0.2;

/// Gaussian noise has the mean loudness of a steady sound with this share of its power: Γ(5/4)⁴.
pub(super) const RANDOM: f32 = 0.675;
/// A note's echo is compared for this long after it.
pub(super) const TAIL_S: f32 = 0.04;
/// [`Distance::gains`] tells the gain in steps of this many samples.
pub(super) const STEP: usize = 64;

/// A stretch of a recording, and what has been explained of it.
#[derive(Clone)]
pub(super) struct Distance {
    sheets: Vec<Sheet>,
}

/// One resolution.
#[derive(Clone)]
struct Sheet {
    resolution: Resolution,
    /// The sample on which the first frame is centred.
    start: isize,
    response: Arc<Response>,
    /// The loudness of the recording.
    target: Array2<f32>,
    /// The power of the background, of earlier echo, and of the notes added so far.
    explained: Array2<f32>,
    /// What that leaves in each frame.
    errors: Vec<f32>,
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
            sheet.target = target / &total;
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

    /// Counts `model` and its echo among what is explained.
    pub(super) fn add(&mut self, model: &Model) {
        let rendering = self.render(model);
        for sheet in &mut self.sheets {
            let (first, heard) = sheet.heard(&rendering, usize::MAX, RANDOM);
            sheet.explain(first, &heard);
        }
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
                let (first, heard) = sheet.heard(&rendering, frames.start, RANDOM);
                sheet.explain(first, &heard);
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
        let spans = self.sheets.iter().map(|sheet| {
            let half = sheet.resolution.window as isize / 2;
            sheet.start - half..sheet.centre(sheet.errors.len()) + half
        });
        spans.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or(0..0)
    }

    fn weight(&self, sheet: &Sheet) -> f32 {
        seconds(sheet.resolution.hop) / self.sheets.len() as f32
    }
}

/// The frame of `view` in which `model` starts, and its mean power with its echo from there on.
pub(super) fn heard_in(view: &View, model: &Model, place: &Place) -> (usize, Array2<f32>) {
    let sheet = Sheet {
        resolution: view.resolution,
        start: view.start,
        response: Arc::new(place.response(view.resolution)),
        target: Array2::zeros((0, 0)),
        explained: Array2::zeros((0, 0)),
        errors: vec![0.0; view.frames()],
    };
    let distance = Distance { sheets: vec![sheet] };
    distance.sheets[0].heard(&distance.render(model), usize::MAX, 1.0)
}

impl Sheet {
    fn new(view: &View, place: &Place) -> Self {
        let cells = s![.., ..-1];
        let mut sheet = Self {
            resolution: view.resolution,
            start: view.start,
            response: Arc::new(place.response(view.resolution)),
            target: Zip::from(view.power.slice(cells)).map_collect(|&power| loudness(power)),
            explained: Zip::from(view.carried.slice(cells))
                .and_broadcast(ndarray::aview1(&view.background).slice(s![..-1]))
                .map_collect(|carried, background| RANDOM * (carried + background)),
            errors: Vec::new(),
        };
        sheet.measure_errors();
        sheet
    }

    fn measure_errors(&mut self) {
        let frames = 0..self.target.nrows();
        self.errors =
            frames.map(|n| error(row(&self.target, n), row(&self.explained, n))).collect();
    }

    /// Every other frame, if they overlap by more than half.
    fn thinned(&self, place: &Place) -> Self {
        if 2 * self.resolution.hop >= self.resolution.window {
            return self.clone();
        }
        let sheet = self.slice(0..self.errors.len(), 2);
        Self { response: Arc::new(place.response(sheet.resolution)), ..sheet }
    }

    fn slice(&self, frames: Range<usize>, stride: usize) -> Self {
        let cut = |cells: &Array2<f32>| {
            cells.slice(s![frames.clone();stride, ..]).as_standard_layout().into_owned()
        };
        Self {
            resolution: Resolution { hop: stride * self.resolution.hop, ..self.resolution },
            start: self.centre(frames.start),
            response: Arc::clone(&self.response),
            target: cut(&self.target),
            explained: cut(&self.explained),
            errors: self.errors[frames.clone()].iter().step_by(stride).copied().collect(),
        }
    }

    fn centre(&self, frame: usize) -> isize {
        self.start + (frame * self.resolution.hop) as isize
    }

    /// The frames that are centred on these samples.
    fn frames_in(&self, span: Range<isize>) -> Range<usize> {
        let [first, end] = [span.start, span.end].map(|sample| {
            ((sample - self.start).max(0) as usize)
                .div_ceil(self.resolution.hop)
                .min(self.errors.len())
        });
        first..end
    }

    /// Visits each frame from a rendering's start until `tail_s` after it, with its own power and
    /// that of its echo. From frame `silent_from` on, it makes no more sound.
    fn hear(
        &self,
        rendering: &Rendering,
        silent_from: usize,
        tail_s: f32,
        mut visit: impl FnMut(usize, &Frames, &[f32]),
    ) {
        let sounding = self.frames_in(rendering.reach(self.resolution));
        let (silent_from, tail) =
            (sounding.end.min(silent_from), samples(tail_s) / self.resolution.hop);
        let mut frames = rendering.frames(self.resolution);
        let mut stored = vec![[[0.0; LANES]; 2]; self.response.len()];
        let mut echo = vec![[0.0; LANES]; self.response.len()];
        for frame in sounding.start..sounding.end.saturating_add(tail).min(self.errors.len()) {
            if frame < silent_from {
                frames.read(self.centre(frame));
            } else if frame == silent_from {
                frames.clear();
            }
            ring(&self.response, &mut stored, &frames, &mut echo);
            visit(frame, &frames, echo.as_flattened());
        }
    }

    /// Visits each frame whose error a rendering would change, with how much it would fall.
    fn gains(&self, rendering: &Rendering, mut visit: impl FnMut(usize, f32)) {
        self.hear(rendering, usize::MAX, TAIL_S, |frame, own, echo| {
            let left = error_with(row(&self.target, frame), row(&self.explained, frame), own, echo);
            visit(frame, self.errors[frame] - left);
        });
    }

    /// The first frame of a rendering, and its power from there on. What is random counts by `share`.
    fn heard(&self, rendering: &Rendering, silent_from: usize, share: f32) -> (usize, Array2<f32>) {
        /// An echo is followed for this long, which bounds the work on a long syllable.
        const MEMORY_S: f32 = 0.4;
        let bins = self.resolution.bins() - 1;
        let (zeros, mut cells) = (vec![0.0; bins], Vec::new());
        self.hear(rendering, silent_from, MEMORY_S, |_, own, echo| {
            let at = cells.len();
            cells.resize(at + bins, 0.0);
            mix(&zeros, own, echo, share, &mut cells[at..]);
        });
        let first = self.frames_in(rendering.reach(self.resolution)).start;
        let heard = Array2::from_shape_vec((cells.len() / bins, bins), cells);
        (first, heard.expect("each frame added one row"))
    }

    fn explain(&mut self, first: usize, power: &Array2<f32>) {
        let frames = first..first + power.nrows();
        self.explained.slice_mut(s![frames.clone(), ..]).scaled_add(1.0, power);
        for frame in frames {
            self.errors[frame] = error(row(&self.target, frame), row(&self.explained, frame));
        }
    }
}

/// The `echo` in the latest of `frames`.
#[multiversion(targets("x86_64+avx2+fma"))]
fn ring(response: &Response, stored: &mut [[Lanes; 2]], frames: &Frames, echo: &mut [Lanes]) {
    let parts =
        frames.smooth.as_chunks::<LANES>().0.iter().zip(frames.random.as_chunks::<LANES>().0);
    for (((shares, stored), echo), (smooth, random)) in
        response.iter().zip(stored).zip(echo).zip(parts)
    {
        let mut direct = *smooth;
        (0..LANES).for_each(|lane| direct[lane] += random[lane]);
        *echo = shares.step(stored, &direct);
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn mix(explained: &[f32], own: &Frames, echo: &[f32], share: f32, out: &mut [f32]) {
    let parts = own.smooth.iter().zip(&own.random).zip(echo).zip(explained);
    for (out, (((smooth, random), echo), explained)) in out.iter_mut().zip(parts) {
        *out = explained + smooth + share * (random + echo);
    }
}

/// The [`error`] of one frame once a note's `own` power and its `echo` are explained too.
#[multiversion(targets("x86_64+avx2+fma"))]
fn error_with(target: &[f32], explained: &[f32], own: &Frames, echo: &[f32]) -> f32 {
    let [target, explained, smooth, random, echo] =
        [target, explained, &own.smooth, &own.random, echo].map(|it| it.as_chunks::<LANES>().0);
    let mut sums = [0.0; LANES];
    for ((((target, explained), smooth), random), echo) in
        target.iter().zip(explained).zip(smooth).zip(random).zip(echo)
    {
        for n in 0..LANES {
            let power = explained[n] + smooth[n] + RANDOM * (random[n] + echo[n]);
            sums[n] += (target[n] - loudness(power)).powi(2);
        }
    }
    sums.iter().sum()
}

/// The error of one frame, whose cells are a multiple of 16.
#[multiversion(targets("x86_64+avx2+fma"))]
fn error(target: &[f32], power: &[f32]) -> f32 {
    let mut sums = [0.0; LANES];
    for (target, power) in target.as_chunks::<LANES>().0.iter().zip(power.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            sums[lane] += (target[lane] - loudness(power[lane])).powi(2);
        }
    }
    sums.iter().sum()
}
