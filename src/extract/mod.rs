//! Sound to curves: the background, the echo, the syllables and the pitch tracks within them.

mod activity;
mod analysis;
mod background;
mod cells;
mod comb;
mod echo;
mod editing;
mod focus;
mod loudness;
mod partials;
mod passage;
mod peaks;
mod plan;
mod room;
mod scan;
mod scope;
mod segment;
mod speech;
mod subharmonic;
mod survey;
#[cfg(test)]
mod tests;
mod track;
mod units;
mod view;

pub(crate) use analysis::{Analysis, Found, survey_passages, survey_stream};
pub(crate) use cells::row;
pub(crate) use comb::comb_track;
pub use focus::Region;
pub(crate) use loudness::{excess_loudness, loudness};
pub(crate) use partials::{Partials, Residual, Texture, Track};
pub(crate) use passage::{Passage, Passages};
pub(crate) use plan::{MAX_OVERTONE_HZ, Plan};
pub(crate) use scan::scan;
pub(crate) use scope::Scope;
pub(crate) use segment::{Keep, Segment};
pub(crate) use speech::speech_spans;
pub(crate) use survey::Survey;
pub(crate) use track::Tracker;
pub(crate) use units::{MAX_PITCH_HZ, MIN_PITCH_HZ, RANGE_HZ, RATE, samples, seconds};
pub(crate) use view::{RESOLUTIONS, Resolution, View, Warp};
