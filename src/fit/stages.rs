//! Times the stages of a fit, for `benches/fit.rs`. It is not part of the API.

use std::time::{Duration, Instant};

use super::Quality;
use super::full::{self, STEPS};
use crate::extract::{Keep, Passage, Region, Survey};

/// The stages, in the order of [`time_stages`].
pub const STAGES: [&str; 6] = ["survey", STEPS[0], STEPS[1], STEPS[2], STEPS[3], STEPS[4]];

/// The time that each stage takes on the current `rayon` pool, for mono `samples` at 32 kHz.
pub fn time_stages(samples: Vec<f32>) -> [Duration; STAGES.len()] {
    let (mut times, mut last) = ([Duration::ZERO; STAGES.len()], Instant::now());
    let mut lap =
        |stage: usize| times[stage] += std::mem::replace(&mut last, Instant::now()).elapsed();
    let passage = Passage { start: 0, samples };
    let survey =
        Survey::new(&passage, &[Region::new(0.0..f64::INFINITY, 0.0..f32::INFINITY)], Keep::All);
    lap(0);
    full::fit(&survey, Quality::Normal.effort(), 0, &mut |step| lap(1 + step));
    times
}
