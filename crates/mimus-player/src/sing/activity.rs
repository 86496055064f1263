//! The rule of activity, for one voice and for the birds of a scene.
//!
//! Under 1, activity is the share of its turns to sing that a bird takes; it rests through the
//! others. Over 1, it divides the pauses.

use rand::Rng;

use crate::dsp::random::Random;

pub(crate) const MAX_ACTIVITY: f64 = 4.0;
/// A lively bird shortens its pauses no further than this, or its songs would run together.
const MIN_PAUSE_S: f64 = 0.3;
/// Bounds how often a bird with very short songs decides whether to sing.
const MIN_REST_S: f64 = 0.05;

/// The activity above which a bird takes its next turn.
pub(crate) fn threshold(random: &mut Random) -> f64 {
    random.random()
}

/// How long it rests instead, when its song and pause would have taken `turn_s`.
pub(crate) fn rest_s(turn_s: f64, random: &mut Random) -> f64 {
    turn_s.max(MIN_REST_S) * random.random_range(0.5..1.5)
}

/// What becomes of the pause after a song.
pub(crate) fn pause_s(pause_s: f64, activity: f64) -> f64 {
    (pause_s / activity.max(1.0)).max(pause_s.min(MIN_PAUSE_S))
}
