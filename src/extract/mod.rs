//! Sound to curves: the background, the echo, the syllables and the pitch tracks within them.

mod activity;
mod background;
mod comb;
mod echo;
mod findings;
mod focus;
mod partials;
mod passage;
mod peaks;
mod room;
mod scope;
mod segment;
mod speech;
mod survey;
mod track;
mod view;

pub(crate) use comb::comb_track;
pub(crate) use findings::{Findings, Found, survey_passages, survey_stream};
pub use focus::Region;
pub(crate) use partials::{Partials, Residual, Texture, Track};
pub(crate) use passage::{Passage, Passages};
pub(crate) use scope::Scope;
pub(crate) use segment::{Keep, Segment};
pub(crate) use speech::speech_spans;
pub(crate) use survey::Survey;
pub(crate) use track::Tracker;
pub(crate) use view::{RESOLUTIONS, Resolution, View, Warp, row};

/// Every recording is analyzed at this rate, which carries the highest pitch and leaves room for overtones.
pub(crate) const RATE: u32 = 32_000;
/// The range of fundamentals, from bitterns and large owls to goldcrests and waxwings.
pub(crate) const LOWEST_HZ: f32 = 140.0;
pub(crate) const HIGHEST_HZ: f32 = 12_500.0;

/// How long this many samples last.
pub(crate) fn seconds(samples: usize) -> f32 {
    samples as f32 / RATE as f32
}

/// How many samples last this long.
pub(crate) fn samples(seconds: f32) -> usize {
    (seconds * RATE as f32).round() as usize
}

/// Power as the ear and classifiers weigh it: its fourth root.
#[inline(always)]
pub(crate) fn loudness(power: f32) -> f32 {
    power.sqrt().sqrt()
}
