//! How sounds are cut, scaled and framed before they are measured.

use std::ops::Range;

use ndarray::Array2;

use crate::dsp::stats::rms;
use crate::dsp::stft::Stft;

/// Everything is measured at this rate, so that figures from different recorders compare.
pub(crate) const RATE_HZ: u32 = crate::extract::RATE;

/// 4 ms follows a buzz, 64 ms parts close harmonics, and 16 ms is the usual view of birdsong.
pub(super) const WINDOWS: [usize; 3] = [128, 512, 2048];
/// Which of the windows serves where only one is used.
pub(super) const DEFAULT_WINDOW: usize = 1;

/// Nothing is recorded at 180 dB under full scale, and more gain than that could overflow.
const SILENT_RMS: f32 = 1e-9;

/// Power by frame and bin, under each of the windows.
pub(super) type Spectra = [Array2<f32>; WINDOWS.len()];

/// What brings a sound to an RMS of 1.
pub(super) fn unit_gain(samples: &[f32]) -> f32 {
    rms(samples).max(SILENT_RMS).recip()
}

pub(super) fn length_s(span_s: &Range<f64>) -> f32 {
    (span_s.end - span_s.start) as f32
}

/// The samples that a span of time covers.
pub(crate) fn sample_range(span_s: &Range<f64>) -> Range<usize> {
    let index = |time_s: f64| (time_s * f64::from(RATE_HZ)).round() as usize;
    index(span_s.start)..index(span_s.end)
}

/// A span of a sound, which is silent beyond its end.
pub(crate) fn cut(sound: &[f32], span_s: &Range<f64>) -> Vec<f32> {
    let mut samples: Vec<f32> =
        sample_range(span_s).map(|index| sound.get(index).copied().unwrap_or(0.0)).collect();
    fade_edges(&mut samples);
    samples
}

/// A bare cut would click, and a click has every frequency.
pub(super) fn fade_edges(samples: &mut [f32]) {
    const FADE: usize = RATE_HZ as usize / 500;
    let length = samples.len();
    for index in 0..FADE.min(length) {
        let gain = (index as f32 + 0.5) / FADE as f32;
        samples[index] *= gain;
        samples[length - 1 - index] *= gain;
    }
}

/// Frames overlap by half, and the first is centred on the first sample.
pub(super) fn spectra(samples: &[f32]) -> Spectra {
    WINDOWS.map(|window| {
        let hop = window / 2;
        Stft::new(window).power(samples, (0..samples.len() / hop + 1).map(|frame| frame * hop))
    })
}

/// The spacing of a spectrum that has this many bins.
pub(super) fn bin_hz(bins: usize) -> f32 {
    RATE_HZ as f32 / 2.0 / (bins - 1) as f32
}
