//! Times the stages of a fit, for `benches/fit.rs`. It is not part of the API.

use std::time::{Duration, Instant};

use super::{Quality, full};
use crate::extract::{Passage, Region, Survey};

/// The stages, in the order of [`time_stages`].
pub const STAGES: [&str; 5] = ["survey", "spectrograms", "tones", "noise", "error"];

/// The time that each stage takes on one thread, for mono `samples` at 32 kHz.
pub fn time_stages(samples: Vec<f32>) -> [Duration; STAGES.len()] {
    let (mut times, mut last) = ([Duration::ZERO; STAGES.len()], Instant::now());
    let mut lap =
        |stage: usize| times[stage] += std::mem::replace(&mut last, Instant::now()).elapsed();
    let (passage, effort) = (Passage { start: 0, samples }, Quality::Normal.effort());
    let survey = Survey::new(&passage, &[Region::new(0.0..f64::INFINITY, 0.0..f32::INFINITY)]);
    lap(0);
    for segment in &survey.segments {
        let (views, price) = (survey.views(segment), full::price(&survey, segment, effort));
        lap(1);
        let syllable = full::tones(&views, price, effort, 0);
        lap(2);
        let syllable = full::add_noises(syllable, &views, price, effort);
        lap(3);
        std::hint::black_box(full::error_db(&views, &syllable));
        lap(4);
    }
    times
}
