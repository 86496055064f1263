//! A place, and what listens in it.

use super::air::Absorption;
use super::layout::Rig;
use super::{Air, Attenuation, Layout, Response, Space};
use crate::dsp::simd;

/// Everything between the sources and the channels.
#[derive(Clone, Debug)]
pub struct Acoustics {
    pub layout: Layout,
    pub space: Space,
    /// A measured echo, for a space that has none of its own.
    pub response: Option<Response>,
    pub attenuation: Attenuation,
    /// Without it, nothing is absorbed.
    pub air: Option<Air>,
}

/// [`Acoustics`], ready for one sample rate.
pub struct Stage {
    pub(super) sample_rate: u32,
    pub(super) speed_of_sound: f64,
    pub(super) space: Space,
    pub(super) response: Option<Response>,
    pub(super) attenuation: Attenuation,
    pub(super) absorption: Option<Absorption>,
    pub(super) rig: Rig,
}

impl Stage {
    pub fn new(acoustics: &Acoustics, sample_rate: u32) -> Self {
        simd::detect();
        let Acoustics { ref layout, space, ref response, attenuation, air } = *acoustics;
        let speed_of_sound = air.unwrap_or_default().speed_of_sound();
        Self {
            sample_rate,
            speed_of_sound,
            space,
            response: response.clone(),
            attenuation,
            absorption: air.map(|air| Absorption::new(air, sample_rate)),
            rig: Rig::new(layout, sample_rate, speed_of_sound, attenuation),
        }
    }

    /// In metres a second.
    pub fn speed_of_sound(&self) -> f64 {
        self.speed_of_sound
    }

    /// How many samples the filters delay a direct sound. Sources make up for it by playing early.
    pub fn latency(&self) -> usize {
        self.air_latency() + self.ground_latency() + self.rig.latency()
    }

    /// Whether an emitter adds to more of a bus than its channels.
    pub(crate) fn has_echo(&self) -> bool {
        self.echo_at_m().is_some()
    }

    /// The distance at which the echo has its stated or measured level, if there is any echo.
    pub(super) fn echo_at_m(&self) -> Option<f64> {
        let has_echo = self.space.reverb_db.is_some() || self.space.scatter_db.is_some();
        self.response.as_ref().map(|it| it.distance_m).or(has_echo.then_some(Space::ECHO_AT_M))
    }

    pub(super) fn air_latency(&self) -> usize {
        self.absorption.as_ref().map_or(0, Absorption::latency)
    }

    /// Half the width of the raised cosine that dulls the ground's reflection.
    pub(super) fn ground_latency(&self) -> usize {
        let half = (self.sample_rate as f32 / self.space.ground_hz / 2.0).round().max(2.0);
        if self.space.ground > 0.0 { half as usize } else { 0 }
    }
}
