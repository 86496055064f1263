//! The noise layer: what the tones, the echo and the background leave unexplained.

use std::ops::Range;

use ndarray::{Array2, s};

use super::Effort;
use super::contour::Contour;
use super::distance::Sound;
use super::factors::{Factor, Remainder};
use super::timbre::relative_db;
use crate::dsp::stats::peak;
use crate::extract::{View, add_spread};
use crate::preset::{MOST_BANDS, Noise, Note, Spectrum};

/// Noise is fitted on this view: 8 ms windows.
const VIEW: usize = 1;
/// It is fitted in stretches of at most this long, each with spectra of its own.
const STRETCH_S: f32 = 0.4;
/// What is explained counts this many times, so that neither wind and hiss nor the small faults of
/// a tone come back as noise. The echo counts for less, since a held rasp looks like its own echo.
const BACKGROUND_MARGIN: f32 = 1.5;
const ECHO_MARGIN: f32 = 0.8;
const TONE_MARGIN: f32 = 1.3;
const TONE_SPILL: f32 = 0.1;
/// A factor must promise to earn this many numbers before it is worked out.
const FACTOR_NUMBERS: f32 = 12.0;
/// The cost of a wrong level against that of a missing noise.
const LEVEL_WEIGHT: f32 = 1.0;
/// The cost of a wrong colour, likewise. It is the colour that tells rasps apart.
const SPECTRUM_WEIGHT: f32 = 2.5;
/// A noise lasts while its amplitude is above this share of its peak.
const EDGE: f32 = 0.04;
/// Bands are this many bins wide.
const BAND_BINS: [usize; 6] = [1, 2, 3, 4, 6, 10];

/// The noises of a syllable whose tones make `tones`.
pub(super) fn fit(views: &[View], tones: &Sound, price: f32, effort: Effort) -> Vec<Noise> {
    let view = &views[VIEW];
    let fixed = explained(view, tones);
    let stretches = (view.frames() as f32 * view.hop_s() / STRETCH_S).ceil() as usize;
    let stretch = |n: usize| {
        // Neighbours share a frame, so that one takes over where the other ends.
        let frames =
            n * (view.frames() - 1) / stretches..(n + 1) * (view.frames() - 1) / stretches + 1;
        let cut = |cells: &Array2<f32>| {
            cells.slice(s![frames.clone(), ..cells.ncols() - 1]).as_standard_layout().into_owned()
        };
        let remainder = Remainder { power: cut(&view.power), fixed: cut(&fixed) };
        Stretch {
            view,
            start_s: frames.start as f32 * view.hop_s(),
            closed: [n == 0, n + 1 == stretches],
            remainder,
            price,
        }
        .noises(effort.noises)
    };
    (0..stretches).flat_map(stretch).collect()
}

fn explained(view: &View, tones: &Sound) -> Array2<f32> {
    let mut fixed =
        &view.echo.mean * ECHO_MARGIN + &(&ndarray::aview1(&view.background) * BACKGROUND_MARGIN);
    let (frames, power) = tones.power(view.resolution, view.resolution.hop, view.frames());
    add_spread(&mut fixed, frames.start, &power, [TONE_MARGIN, TONE_SPILL]);
    fixed
}

struct Stretch<'a> {
    view: &'a View,
    start_s: f32,
    /// Whether each end is an end of the syllable.
    closed: [bool; 2],
    remainder: Remainder,
    price: f32,
}

impl Stretch<'_> {
    fn noises(&self, most: usize) -> Vec<Noise> {
        let error = |factors: &[Factor]| self.remainder.error(factors) * self.view.hop_s();
        let (mut factors, bare) = (Vec::new(), error(&[]));
        let mut least = bare;
        while factors.len() < most && least > FACTOR_NUMBERS * self.price {
            let mut more = factors.clone();
            self.remainder.grow(&mut more);
            let left = error(&more);
            if least - left < FACTOR_NUMBERS * self.price || left.is_nan() {
                break;
            }
            (factors, least) = (more, left);
        }
        // Each is kept only if it still pays as it will be written, beside the others.
        let mut noises: Vec<Noise> =
            factors.iter().filter_map(|factor| self.noise(factor)).collect();
        let mut written: Vec<Factor> = noises.iter().map(|noise| self.factor(noise)).collect();
        let mut least = error(&written);
        for index in (0..noises.len()).rev() {
            let factor = written.remove(index);
            let without = error(&written);
            if without - least < self.price * noises[index].numbers() as f32 {
                noises.remove(index);
                least = without;
            } else {
                written.insert(index, factor);
            }
        }
        noises
    }

    /// A factor as curves and bands.
    fn noise(&self, factor: &Factor) -> Option<Noise> {
        let (hop_s, amplitudes) =
            (self.view.hop_s(), factor.course.iter().map(|power| power.sqrt()).collect::<Vec<_>>());
        let frames =
            above(&amplitudes, EDGE * peak(&amplitudes)).filter(|frames| frames.len() > 1)?;
        // What leaving each bin out would cost: less where other sound masks it.
        let mut worth = vec![0.0; factor.spectrum.len()];
        for frame in frames.clone().step_by(2) {
            let cells =
                factor.spectrum.iter().zip(crate::extract::row(&self.remainder.fixed, frame));
            let loudness = crate::extract::loudness;
            worth.iter_mut().zip(cells).for_each(|(worth, (share, &fixed))| {
                *worth += 2.0
                    * hop_s
                    * (loudness(fixed + share * factor.course[frame]) - loudness(fixed)).powi(2)
            });
        }
        let (spectrum, strongest) = self.spectrum(&factor.spectrum, &worth)?;
        let amplitudes: Vec<f32> =
            amplitudes[frames.clone()].iter().map(|amplitude| amplitude * strongest).collect();
        let breadth = worth.iter().sum::<f32>() / (amplitudes.iter().sum::<f32>() * hop_s);
        let closed = [
            self.closed[0] || frames.start > 0,
            self.closed[1] || frames.end < factor.course.len(),
        ];
        let level = Contour::level(
            &amplitudes,
            self.start_s + frames.start as f32 * hop_s,
            hop_s,
            closed,
            LEVEL_WEIGHT * breadth,
            self.price,
        );
        Some(Noise { level: level.curve(), spectrum, am: level.modulation })
    }

    /// The bands, of the width and range that pay best, and the RMS of the strongest.
    fn spectrum(&self, shares: &[f32], worth: &[f32]) -> Option<(Spectrum, f32)> {
        let layout = |width: usize| {
            let first =
                crate::dsp::stats::argmax(worth).saturating_sub(width / 2).max(1) % width + 1;
            let profit = |(shares, worth): (&[f32], &[f32])| {
                let mean = shares.iter().sum::<f32>() / width as f32;
                let blur: f32 = shares
                    .iter()
                    .zip(worth)
                    .map(|(share, worth)| {
                        worth * (crate::extract::loudness(mean / share) - 1.0).powi(2).min(1.0)
                    })
                    .sum();
                SPECTRUM_WEIGHT * (worth.iter().sum::<f32>() - blur) - self.price
            };
            let profits: Vec<f32> = shares[first..]
                .chunks_exact(width)
                .zip(worth[first..].chunks_exact(width))
                .map(profit)
                .collect();
            let (bands, profit) = best_run(&profits);
            (profit, width, first + bands.start * width..first + bands.end * width)
        };
        let (_, width, bins) = BAND_BINS
            .into_iter()
            .map(layout)
            .filter(|(_, width, bins)| {
                (*width / 2 + 1..=MOST_BANDS).contains(&(bins.len() / width))
            })
            .max_by(|a, b| a.0.total_cmp(&b.0))?;
        let bands: Vec<f32> = shares[bins.clone()]
            .chunks(width)
            .map(|band| band.iter().sum::<f32>().sqrt())
            .collect();
        let [low_hz, high_hz] = [bins.start, bins.end]
            .map(|edge| ((edge as f32 - 0.5) * self.view.resolution.bin_hz()).round());
        Some((Spectrum { low_hz, high_hz, bands_db: relative_db(&bands) }, peak(&bands)))
    }

    /// The power that a noise is expected to have.
    fn factor(&self, noise: &Noise) -> Factor {
        let (frames, bins) = self.remainder.power.dim();
        let (spectrum, bin_hz) = (&noise.spectrum, self.view.resolution.bin_hz());
        let share = |bin: usize| {
            spectrum.gain_at(bin as f32 * bin_hz).powi(2) * bin_hz / spectrum.width_hz()
        };
        let power =
            |frame: usize| noise.level_at(self.start_s + frame as f32 * self.view.hop_s()).powi(2);
        Factor {
            spectrum: (0..bins).map(share).collect(),
            course: (0..frames).map(power).collect(),
        }
    }
}

/// From the first value above `least` to the last.
fn above(values: &[f32], least: f32) -> Option<Range<usize>> {
    Some(
        values.iter().position(|&value| value > least)?
            ..values.iter().rposition(|&value| value > least)? + 1,
    )
}

/// The run of values with the greatest sum, and that sum.
fn best_run(values: &[f32]) -> (Range<usize>, f32) {
    let (mut best, mut start, mut sum) = ((0..0, 0.0), 0, 0.0);
    for (index, value) in values.iter().enumerate() {
        sum += value;
        if sum <= 0.0 {
            (start, sum) = (index + 1, 0.0);
        } else if sum > best.1 {
            best = (start..index + 1, sum);
        }
    }
    best
}
