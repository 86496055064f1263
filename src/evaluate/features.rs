//! The six features of Zúñiga and Reiss's Table 2. Where librosa has one, it is defined as there.

use std::f64::consts::TAU;
use std::sync::{Arc, LazyLock};

use realfft::{RealFftPlanner, RealToComplex};

use super::frames::{DEFAULT_WINDOW, WINDOWS, bin_hz, unit_gain};
use super::measure::Measure;
use crate::dsp::stats::mean;

/// In the order of [`Measure::FEATURES`].
pub(crate) type Features = [f32; Measure::FEATURES.len()];

/// Logarithms take nothing smaller; it is librosa's `amin`.
const MIN_LOG_INPUT: f32 = 1e-10;
/// Contrast has a band below this and six octaves above, of which the last runs to the top.
const CONTRAST_FROM_HZ: f32 = 200.0;
const CONTRAST_BANDS: usize = 7;
/// The share of a band's bins that makes its peak, and its valley.
const CONTRAST_SHARE: f32 = 0.02;

const WINDOW: usize = WINDOWS[DEFAULT_WINDOW];
const BINS: usize = WINDOW / 2 + 1;

/// The mean of each feature over the frames of a sound, once it is brought to an RMS of 1.
///
/// Flux and variance would otherwise grow with its level, which the envelope error already judges.
pub(super) fn measure(samples: &[f32]) -> Features {
    let frames = magnitudes(samples);
    let mut sums = Features::default();
    let mut before = &[0.0; BINS];
    for frame in &frames {
        let [centroid, bandwidth] = moments_hz(frame);
        let flux = frame.iter().zip(before).map(|(now, then)| (now - then).max(0.0)).sum::<f32>();
        let features =
            [centroid, bandwidth, flatness(frame), flux, contrast_db(frame), variance(frame)];
        sums.iter_mut().zip(features).for_each(|(sum, feature)| *sum += feature);
        before = frame;
    }
    sums.map(|sum| sum / frames.len() as f32)
}

/// In double precision, because contrast and flatness look at the faintest bins. Above an MP3's
/// cut-off those lie 150 dB down, where a single-precision transform has only its own rounding.
fn magnitudes(samples: &[f32]) -> Vec<[f32; BINS]> {
    static FFT: LazyLock<Arc<dyn RealToComplex<f64>>> =
        LazyLock::new(|| RealFftPlanner::new().plan_fft_forward(WINDOW));
    static HANN: LazyLock<[f64; WINDOW]> = LazyLock::new(|| {
        std::array::from_fn(|n| 0.5 - 0.5 * (TAU * n as f64 / WINDOW as f64).cos())
    });
    let (gain, padding) = (unit_gain(samples), [0.0; WINDOW / 2]);
    let (mut bins, mut scratch) = (FFT.make_output_vec(), FFT.make_scratch_vec());
    let padded = [&padding, samples, &padding].concat();
    let frames = padded.windows(WINDOW).step_by(WINDOW / 2).map(|frame| {
        let mut frame: Vec<f64> =
            frame.iter().zip(&*HANN).map(|(&x, weight)| f64::from(x) * weight).collect();
        FFT.process_with_scratch(&mut frame, &mut bins, &mut scratch)
            .expect("the plan made these buffers");
        std::array::from_fn(|bin| (bins[bin].norm_sqr() as f32).sqrt() * gain)
    });
    frames.collect()
}

/// The mean and the standard deviation of frequency, weighted by magnitude.
fn moments_hz(frame: &[f32]) -> [f32; 2] {
    let total = frame.iter().sum::<f32>().max(f32::MIN_POSITIVE);
    let weighted = || frame.iter().enumerate().map(|(bin, magnitude)| (bin as f32, magnitude));
    let centre = weighted().map(|(bin, weight)| bin * weight).sum::<f32>() / total;
    let spread =
        weighted().map(|(bin, weight)| (bin - centre).powi(2) * weight).sum::<f32>() / total;
    [centre, spread.sqrt()].map(|bins| bins * bin_hz(frame.len()))
}

/// The geometric mean of power over its arithmetic mean.
fn flatness(frame: &[f32]) -> f32 {
    let power = |magnitude: &f32| f64::from((magnitude * magnitude).max(MIN_LOG_INPUT));
    // A product of eight cannot overflow, and saves seven logarithms.
    let log_sum: f64 =
        frame.chunks(8).map(|bins| bins.iter().map(power).product::<f64>().ln()).sum();
    let bins = frame.len() as f64;
    ((log_sum / bins).exp() * bins / frame.iter().map(power).sum::<f64>()) as f32
}

/// The height of each band's peak over its valley, averaged over the bands.
fn contrast_db(frame: &[f32]) -> f32 {
    let edge = |band: usize| CONTRAST_FROM_HZ * 2f32.powi(band as i32 - 1) / bin_hz(frame.len());
    let mut bins = Vec::with_capacity(frame.len());
    mean((0..CONTRAST_BANDS).map(|band| {
        let first = if band == 0 { 0 } else { edge(band).ceil() as usize - 1 };
        let end = if band + 1 == CONTRAST_BANDS { frame.len() } else { edge(band + 1) as usize };
        let count = ((CONTRAST_SHARE * (end - first + 1) as f32).round() as usize).max(1);
        bins.clear();
        bins.extend_from_slice(&frame[first..end]);
        let mut extreme = |order: fn(&f32, &f32) -> std::cmp::Ordering| {
            bins.select_nth_unstable_by(count - 1, order);
            mean(bins[..count].iter().copied()).max(MIN_LOG_INPUT)
        };
        10.0 * (extreme(|a, b| b.total_cmp(a)) / extreme(f32::total_cmp)).log10()
    }))
}

/// The variance of magnitude from bin to bin.
fn variance(frame: &[f32]) -> f32 {
    let middle = mean(frame.iter().copied());
    mean(frame.iter().map(|magnitude| (magnitude - middle).powi(2)))
}
