//! How far a rendering lies from a recorded syllable, on spectrograms of several resolutions.
//!
//! The error is the squared difference of the fourth roots of power, summed over frequency and
//! integrated over time. Its unit is RMS times seconds: a missing sine costs about 1.7 times its own.

use std::ops::Range;

use multiversion::multiversion;
use ndarray::Array2;

use crate::extract::{self, RATE, View, loudness, row};
use crate::preset::Syllable;
use crate::synth::{Delivery, render_syllable};

/// Which of the views are compared, and at every how manieth frame.
const COMPARED: [usize; 3] = [0, 1, 3];
const STRIDE: usize = 2;
/// An even shortfall across a tile of this many bins is what the noise layer can fill.
const TILE: usize = 16;

/// Sound on a syllable's timeline.
pub(super) struct Sound {
    /// The place of its first sample, from the syllable's onset.
    start: isize,
    samples: Vec<f32>,
}

impl Sound {
    /// Plays `syllable` through the synthesizer.
    pub(super) fn of(syllable: &Syllable) -> Self {
        let start_s = syllable.start_s();
        let start = (start_s * RATE as f32).floor() as isize;
        let mut samples = vec![0.0; extract::samples(syllable.seconds() - start_s) + 2];
        render_syllable(
            syllable,
            -start as f64 / f64::from(RATE),
            Delivery::plain(0),
            RATE,
            &mut samples,
        );
        Self { start, samples }
    }

    /// The frames that it reaches, of `frames` that lie `hop` apart, and its power in them.
    pub(super) fn power(
        &self,
        resolution: extract::Resolution,
        hop: usize,
        frames: usize,
    ) -> (Range<usize>, Array2<f32>) {
        // The outer tenth of a Hann window carries next to nothing.
        let reach = resolution.window * 2 / 5;
        let padded = [&vec![0.0; reach], &self.samples[..]].concat();
        let start = self.start - reach as isize;
        let frame_from = |sample: isize| (sample.max(0) as usize).div_ceil(hop).min(frames);
        let reached = frame_from(start)..frame_from(start + (padded.len() + reach) as isize);
        let power = resolution
            .stft()
            .power(&padded, reached.clone().map(|frame| ((frame * hop) as isize - start) as usize));
        (reached, power)
    }
}

/// A recorded syllable, and what has been explained of it.
#[derive(Clone)]
pub(super) struct Distance {
    sheets: Vec<Sheet>,
    forgiven: f32,
}

/// One resolution.
#[derive(Clone)]
struct Sheet {
    resolution: extract::Resolution,
    target: Array2<f32>,
    /// The power of the background, the echo and the sounds added so far.
    explained: Array2<f32>,
    errors: Vec<f32>,
}

impl Distance {
    /// With only background and echo explained, and a share `forgiven` of what noise could add.
    pub(super) fn new(views: &[View], forgiven: f32) -> Self {
        let sheet = |view: &View| {
            let every = ndarray::s![..;STRIDE, ..];
            let target = Array2::from_shape_vec(
                view.power.slice(every).dim(),
                (0..view.frames())
                    .step_by(STRIDE)
                    .flat_map(|frame| row(&view.power, frame))
                    .map(|&power| loudness(power))
                    .collect(),
            )
            .expect("whole rows were taken");
            let mut explained = Array2::zeros(target.dim());
            ndarray::Zip::from(&mut explained)
                .and(view.echo.mean.slice(every))
                .and_broadcast(ndarray::aview1(&view.background))
                .for_each(|sum, echo, background| *sum = echo + background);
            let silence = vec![0.0; target.ncols()];
            let errors = (0..target.nrows())
                .map(|frame| error(row(&target, frame), row(&explained, frame), &silence, forgiven))
                .collect();
            Sheet { resolution: view.resolution, target, explained, errors }
        };
        Self { sheets: COMPARED.iter().map(|&index| sheet(&views[index])).collect(), forgiven }
    }

    /// The error as it stands.
    pub(super) fn error(&self) -> f32 {
        self.sheets.iter().map(|sheet| sheet.weight() * sheet.errors.iter().sum::<f32>()).sum()
    }

    /// How much adding `sound` would lower the error.
    pub(super) fn gain(&self, sound: &Sound) -> f32 {
        let gain = |sheet: &Sheet| {
            let (frames, power) = sheet.power(sound);
            let gain = |(n, frame)| {
                sheet.errors[frame]
                    - error(
                        row(&sheet.target, frame),
                        row(&sheet.explained, frame),
                        row(&power, n),
                        self.forgiven,
                    )
            };
            sheet.weight() * frames.enumerate().map(gain).sum::<f32>()
        };
        self.sheets.iter().map(gain).sum()
    }

    /// Counts `sound` among what is explained.
    pub(super) fn add(&mut self, sound: &Sound) {
        for sheet in &mut self.sheets {
            let (frames, power) = sheet.power(sound);
            for (n, frame) in frames.enumerate() {
                sheet.errors[frame] = error(
                    row(&sheet.target, frame),
                    row(&sheet.explained, frame),
                    row(&power, n),
                    self.forgiven,
                );
                sheet.explained.row_mut(frame).scaled_add(1.0, &power.row(n));
            }
        }
    }
}

impl Sheet {
    fn weight(&self) -> f32 {
        extract::seconds(STRIDE * self.resolution.hop) / COMPARED.len() as f32
    }

    fn power(&self, sound: &Sound) -> (Range<usize>, Array2<f32>) {
        sound.power(self.resolution, STRIDE * self.resolution.hop, self.errors.len())
    }
}

/// The error of one frame once `added` joins `explained`.
#[multiversion(targets("x86_64+avx2+fma"))]
fn error(target: &[f32], explained: &[f32], added: &[f32], forgiven: f32) -> f32 {
    let [target, explained, added] =
        [target, explained, added].map(|cells| cells.as_chunks::<TILE>().0);
    let (mut squares, mut fillable) = ([0.0; TILE], 0.0);
    for ((target, explained), added) in target.iter().zip(explained).zip(added) {
        let mut short = [0.0; TILE];
        for bin in 0..TILE {
            short[bin] = target[bin] - loudness(explained[bin] + added[bin]);
            squares[bin] += short[bin] * short[bin];
        }
        fillable += short.iter().sum::<f32>().max(0.0).powi(2);
    }
    squares.iter().sum::<f32>() - forgiven * fillable / TILE as f32
}
