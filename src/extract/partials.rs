//! The level of each partial along a pitch track, or of each band of a noise.

use std::ops::Range;

use ndarray::{Array2, s};

use super::{MIN_PITCH_HZ, RATE, Resolution, View, loudness, row, seconds};
use crate::dsp::lanes::{largest, sum};
use crate::dsp::stats::{best_run, weighted_mean};
use crate::preset::MAX_PARTIALS;

/// No more than this share of a partial is taken for echo: under a held note it cannot be told apart.
const MAX_ECHO: f32 = 0.5;
/// The background counts this many times over, so that its scatter does not become overtones.
const BACKGROUND_MARGIN: f32 = 2.0;
/// A track is a subharmonic if all but this share of its power lies in every nth partial.
const STRAY_POWER: f32 = 0.01;
/// A partial's own noise lies within this distance of it.
const NOISE_REACH_HZ: f32 = 700.0;
/// A noise has about this many bands over the range in which it is strong.
const NOISE_BANDS: usize = 20;

/// The fundamental of one note in consecutive frames.
#[derive(Clone, Debug)]
pub(crate) struct Track {
    pub first_frame: usize,
    pub f0_hz: Vec<f32>,
}

/// The power, by frame and bin, that neither background, echo nor other notes explain. It scatters
/// about its mean, so it may be negative.
pub(crate) struct Residual {
    pub resolution: Resolution,
    /// The time of the first frame.
    pub start_s: f32,
    pub power: Array2<f32>,
}

/// What a note's amplitudes stand for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Texture {
    /// Sines.
    Smooth,
    /// Sines with the noise around them, whose share of the amplitude in each frame is given.
    Rough(Vec<f32>),
    /// Bands of noise, as wide as the fundamental and centred on its multiples.
    Noise,
}

/// A note as it was measured: one row a frame.
#[derive(Clone, Debug)]
pub(crate) struct Partials {
    pub resolution: Resolution,
    /// The time of the first frame.
    pub start_s: f32,
    pub f0_hz: Vec<f32>,
    /// The amplitude of each partial, without background or echo.
    pub amplitudes: Array2<f32>,
    pub texture: Texture,
}

impl Residual {
    /// What is left of `view` by the echo that the recording itself predicts.
    pub(crate) fn of(view: &View) -> Self {
        let power = ndarray::Zip::from(&view.power)
            .and(&view.echo().mean)
            .and_broadcast(ndarray::aview1(&view.background))
            .map_collect(|power, echo, background| {
                power - echo.min(MAX_ECHO * power) - BACKGROUND_MARGIN * background
            });
        Self { resolution: view.resolution, start_s: view.start_s(), power }
    }

    /// The track of a pitch that is given as a function of time, over the frames within `span_s`.
    pub(crate) fn track(&self, span_s: Range<f32>, f0_hz: impl Fn(f32) -> f32) -> Track {
        let hop_s = seconds(self.resolution.hop);
        let frames = self.frames_in(span_s);
        let pitch = |frame: usize| f0_hz(self.start_s + frame as f32 * hop_s).max(1.0);
        Track { first_frame: frames.start, f0_hz: frames.map(pitch).collect() }
    }

    pub(crate) fn frames(&self) -> usize {
        self.power.nrows()
    }

    /// The frames whose times lie within `span_s`.
    pub(crate) fn frames_in(&self, span_s: Range<f32>) -> Range<usize> {
        frames_in(span_s, self.start_s, self.resolution, self.frames())
    }

    /// The track through the centre of each frame's strongest cells. It cannot break, so it follows
    /// a buzz whose peaks are lost in its echo.
    pub(crate) fn centroids(&self) -> Track {
        let centre = |frame: usize| {
            let power = row(&self.power, frame);
            let top = largest(power).max(f32::MIN_POSITIVE);
            let cells = power
                .iter()
                .zip(0u16..)
                .map(|(power, bin)| (f32::from(bin), (power / top).max(0.0).powi(2)));
            (weighted_mean(cells) * self.resolution.bin_hz()).max(MIN_PITCH_HZ)
        };
        Track { first_frame: 0, f0_hz: (0..self.frames()).map(centre).collect() }
    }

    /// Moves each frame of `track` to the centre of the power about its partials.
    pub(crate) fn centre(&self, track: &mut Track) {
        let bin_hz = self.resolution.bin_hz();
        for _ in 0..2 {
            for index in 0..track.f0_hz.len() {
                let power = row(&self.power, track.first_frame + index);
                let (mut moment, mut weight) = (0.0, f32::MIN_POSITIVE);
                for (number, hz, reach_hz) in self.lobes(&track.f0_hz, index) {
                    for bin in self.resolution.bins_in(hz - reach_hz..hz + reach_hz) {
                        moment += power[bin].max(0.0) * number * (bin as f32 * bin_hz - hz);
                        weight += power[bin].max(0.0) * number * number;
                    }
                }
                track.f0_hz[index] += moment / weight;
            }
        }
    }

    /// The number and the frequency of each partial in a frame of a track, and how far it spreads.
    fn lobes(&self, f0_hz: &[f32], index: usize) -> impl Iterator<Item = (f32, f32, f32)> + use<> {
        let (f0, resolution) = (f0_hz[index], self.resolution);
        // A sweep smears each partial over the frequencies that it crosses in the window's middle.
        let step_hz =
            (f0_hz[(index + 1).min(f0_hz.len() - 1)] - f0_hz[index.saturating_sub(1)]).abs() / 2.0;
        let smear_hz = 0.25 * step_hz * (resolution.window / resolution.hop) as f32;
        (1..=partial_count(f0)).map(move |number| {
            let number = number as f32;
            (number, number * f0, (0.8 * resolution.lobe_hz() + number * smear_hz).min(0.5 * f0))
        })
    }

    /// The note along `track`: as sines alone, and as sines with the noise around them.
    pub(crate) fn partials(&self, track: Track) -> [Partials; 2] {
        let Track { first_frame, f0_hz } = track;
        let count = partial_count(f0_hz.iter().copied().fold(f32::MAX, f32::min));
        let (mut smooth, mut rough) =
            (Array2::zeros((f0_hz.len(), count)), Array2::zeros((f0_hz.len(), count)));
        let mut depths = Vec::new();
        for (frame, &f0) in f0_hz.iter().enumerate() {
            let power = row(&self.power, first_frame + frame);
            let sum = |hz: f32, reach_hz: f32| {
                let bins = self.resolution.bins_in(hz - reach_hz..hz + reach_hz);
                (power[bins.clone()].iter().sum::<f32>(), bins.len() as f32)
            };
            let (mut noisy, mut all) = (0.0, f32::MIN_POSITIVE);
            for (index, (_, hz, reach_hz)) in self.lobes(&f0_hz, frame).enumerate() {
                let (lobe, lobe_bins) = sum(hz, reach_hz);
                let (band, band_bins) = sum(hz, (reach_hz + NOISE_REACH_HZ).min(0.5 * f0));
                // The noise beside a partial lies under it too.
                let density = (band - lobe).max(0.0) / (band_bins - lobe_bins).max(1.0);
                let sine = (lobe - density * lobe_bins).max(0.0);
                smooth[[frame, index]] = (2.0 * lobe.max(0.0)).sqrt();
                rough[[frame, index]] = (2.0 * band.max(0.0)).sqrt();
                noisy += (band - sine).max(0.0);
                all += band.max(0.0);
            }
            depths.push((noisy / all).sqrt());
        }
        let start_s = self.start_s + seconds(first_frame * self.resolution.hop);
        [(smooth, Texture::Smooth), (rough, Texture::Rough(depths))].map(|(amplitudes, texture)| {
            let f0_hz = f0_hz.clone();
            Partials { resolution: self.resolution, start_s, f0_hz, amplitudes, texture }
        })
    }

    /// These frames as a noise, if they hold anything.
    pub(crate) fn bands(&self, frames: Range<usize>) -> Option<Partials> {
        /// A bin is strong if its loudness is this share of the strongest one's.
        const STRONG: f32 = 0.25;
        let power = self.power.slice(s![frames.clone(), ..]);
        let strengths = power.sum_axis(ndarray::Axis(0)).mapv(|sum| loudness(sum.max(0.0)));
        let least = STRONG * strengths.fold(0.0, |most, strength| strength.max(most));
        let (strong, _) = best_run(&strengths.iter().map(|it| it - least).collect::<Vec<_>>());
        let bins = self.resolution.bins() - 1;
        let width = strong.len().div_ceil(NOISE_BANDS).max(strong.end.div_ceil(MAX_PARTIALS - 8));
        let count = (bins.checked_div(width)? - 1).min(MAX_PARTIALS);
        let amplitudes = Array2::from_shape_fn((frames.len(), count), |(frame, band)| {
            // A band of an even width takes half of the bins at its edges.
            let (low, high) = ((band + 1) * width - width / 2, (band + 1) * width + width / 2);
            let cells = &row(&self.power, frames.start + frame)[low..=high];
            let edges = if width % 2 == 0 { (cells[0] + cells[high - low]) / 2.0 } else { 0.0 };
            (2.0 * (cells.iter().sum::<f32>() - edges).max(0.0)).sqrt()
        });
        Some(Partials {
            resolution: self.resolution,
            start_s: self.start_s + seconds(frames.start * self.resolution.hop),
            f0_hz: vec![width as f32 * self.resolution.bin_hz(); frames.len()],
            amplitudes,
            texture: Texture::Noise,
        })
    }
}

/// Which of `count` frames from `start_s` on lie within `span_s`.
fn frames_in(
    span_s: Range<f32>,
    start_s: f32,
    resolution: Resolution,
    count: usize,
) -> Range<usize> {
    let [first, end] = [span_s.start, span_s.end]
        .map(|time_s| (((time_s - start_s) / seconds(resolution.hop)).ceil() as usize).min(count));
    first..end.max(first)
}

fn partial_count(f0_hz: f32) -> usize {
    ((0.48 * RATE as f32 / f0_hz) as usize).clamp(1, MAX_PARTIALS)
}

impl Partials {
    /// Which partial the true fundamental is: more than 1 if the track is a subharmonic.
    pub(super) fn fundamental(&self) -> usize {
        let powers = self.energies();
        let least = (1.0 - STRAY_POWER) * powers.iter().sum::<f32>();
        let holds_all =
            |&nth: &usize| powers.iter().skip(nth - 1).step_by(nth).sum::<f32>() > least;
        (2..=powers.len()).rev().find(holds_all).unwrap_or(1)
    }

    /// The sum of each partial's squared amplitudes.
    pub(crate) fn energies(&self) -> Vec<f32> {
        let mut sums = vec![0.0; self.amplitudes.ncols()];
        for frame in 0..self.amplitudes.nrows() {
            sums.iter_mut().zip(row(&self.amplitudes, frame)).for_each(|(sum, it)| *sum += it * it);
        }
        sums
    }

    /// The step from one frame to the next.
    pub(crate) fn hop_s(&self) -> f32 {
        seconds(self.resolution.hop)
    }

    /// The time of a frame.
    pub(crate) fn time_s(&self, frame: usize) -> f32 {
        self.start_s + frame as f32 * self.hop_s()
    }

    /// The frames whose times lie within `span_s`.
    pub(crate) fn frames_in(&self, span_s: Range<f32>) -> Range<usize> {
        frames_in(span_s, self.start_s, self.resolution, self.f0_hz.len())
    }

    /// Some of its frames.
    pub(crate) fn part(&self, frames: Range<usize>) -> Self {
        Self {
            resolution: self.resolution,
            start_s: self.time_s(frames.start),
            f0_hz: self.f0_hz[frames.clone()].to_vec(),
            amplitudes: self.amplitudes.slice(s![frames.clone(), ..]).to_owned(),
            texture: match &self.texture {
                Texture::Rough(depths) => Texture::Rough(depths[frames].to_vec()),
                other => other.clone(),
            },
        }
    }

    /// In each frame, the amplitude of the one sine that has the power of all the partials.
    pub(crate) fn envelope(&self) -> Vec<f32> {
        let amplitude = |frame| sum(row(&self.amplitudes, frame), |it| it * it).sqrt();
        (0..self.amplitudes.nrows()).map(amplitude).collect()
    }

    /// The share of its power that is noise.
    pub(crate) fn noise_share(&self) -> f32 {
        let Texture::Rough(depths) = &self.texture else {
            return f32::from(self.texture == Texture::Noise);
        };
        let envelope = self.envelope();
        let noisy = envelope.iter().zip(depths).map(|(level, depth)| (level * depth).powi(2));
        noisy.sum::<f32>() / envelope.iter().map(|level| level * level).sum::<f32>().max(1e-30)
    }
}
