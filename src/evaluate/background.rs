//! What a recording holds while the bird is silent.

use std::f32::consts::LN_2;
use std::ops::Range;

use super::baseline::coloured_noise;
use super::frames::{DEFAULT_WINDOW, WINDOWS, fade_edges, sample_range};
use crate::dsp::stats::median;
use crate::dsp::stft::Stft;

/// With this many frames a bin's median is good to half a decibel.
const MAX_FRAMES: usize = 200;

/// Mean power by bin, under each of the windows.
pub(super) struct Background(pub [Vec<f32>; WINDOWS.len()]);

impl Background {
    /// Measures it between the syllables. A recording without pauses is taken to have none.
    pub(super) fn measure(recording: &[f32], spans_s: &[Range<f64>]) -> Self {
        let spans = spans_s.iter().map(sample_range);
        let starts = [0].into_iter().chain(spans.clone().map(|span| span.end));
        let pauses = starts.zip(spans.map(|span| span.start).chain([recording.len()]));
        Self(WINDOWS.map(|window| {
            let centres: Vec<usize> = pauses
                .clone()
                .flat_map(|(from, to)| {
                    (from + window / 2..to.saturating_sub(window / 2)).step_by(window)
                })
                .collect();
            let chosen = centres.iter().copied().step_by(centres.len().div_ceil(MAX_FRAMES).max(1));
            let power = Stft::new(window).power(recording, chosen);
            // The median passes over echoes and other birds. For noise it is ln 2 of the mean.
            power.columns().into_iter().map(|bin| median(bin.iter().copied()) / LN_2).collect()
        }))
    }

    /// Steady noise of its spectrum and level.
    pub(super) fn noise(&self, length: usize, seed: u64) -> Vec<f32> {
        let mut noise = coloured_noise(&self.0[DEFAULT_WINDOW], length, seed);
        fade_edges(&mut noise);
        noise
    }
}
