//! What a game tells a running scene, and what it asks of it.

use crate::spatial::Point;

/// A game reports places once a frame. Following them this slowly hides the steps from the pitch.
const LAG_S: f64 = 0.03;
/// A longer step is a jump: it is made at once, and has no Doppler effect.
const JUMP_M: f64 = 5.0;
/// Places are kept within this distance on each axis.
const MAX_COORDINATE_M: f32 = 1e6;

/// Where the listener is, and which way it faces.
///
/// Places are in metres: x ahead, y left and z up. The origin is 1.6 m above the ground.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pose {
    pub(super) position: [f32; 3],
    pub(super) angles_deg: [f32; 3],
}

impl Pose {
    /// At `position`, facing along x.
    pub fn at(position: [f32; 3]) -> Self {
        Self { position, angles_deg: [0.0; 3] }
    }

    /// From facing along x: turned left by the yaw, then up by the pitch, then right ear down by the roll.
    #[must_use]
    pub fn turned(self, yaw_deg: f32, pitch_deg: f32, roll_deg: f32) -> Self {
        Self { angles_deg: [yaw_deg, pitch_deg, roll_deg], ..self }
    }
}

/// One bird of a running scene.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BirdState<'a> {
    /// Such as `Great Tit`.
    pub species: &'a str,
    /// Its number among the birds of that species, from 1.
    pub individual: usize,
    /// Where the listener hears it.
    pub position: [f32; 3],
    /// Whether the listener hears it in the midst of a song.
    pub singing: bool,
}

/// The numbers as the renderer keeps them, unless one is infinite or not a number.
pub(super) fn checked_numbers(values: [f32; 3]) -> Option<[f64; 3]> {
    let finite = values.iter().all(|value| value.is_finite());
    finite.then(|| values.map(|value| f64::from(value.clamp(-MAX_COORDINATE_M, MAX_COORDINATE_M))))
}

/// Follows a place that moves in steps, through two lags, so that its speed does not jump.
pub(super) struct Follower {
    /// The target, and the output of each lag.
    stages: [Point; 3],
}

impl Follower {
    /// Sends the follower in `slot` to `target`. Its first place it takes at once.
    pub(super) fn send(slot: &mut Option<Self>, target: Point) {
        match slot {
            Some(Self { stages: [last, ..] }) if (target - *last).length() < JUMP_M => {
                *last = target
            }
            _ => *slot = Some(Self { stages: [target; 3] }),
        }
    }

    pub(super) fn advance(&mut self, seconds: f64) -> Point {
        let share = seconds / (seconds + LAG_S);
        self.stages[1] = self.stages[1].towards(self.stages[0], share);
        self.stages[2] = self.stages[2].towards(self.stages[1], share);
        self.stages[2]
    }
}
