//! A place, and what listens in it.

use super::air::Absorption;
use super::layout::Rig;
use super::{Air, Attenuation, Layout};

/// What reflects sound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Space {
    /// The share of a low sound's amplitude that the ground reflects.
    pub ground: f32,
    /// Where the ground reflects half of that.
    pub ground_hz: f32,
    /// The energy of the reverberation against that of a source 10 m away.
    pub reverb_db: Option<f32>,
    /// The time that it takes to fall by 60 dB.
    pub decay_s: f32,
}

impl Space {
    /// The origin is at the height of a standing listener's ears.
    pub const GROUND_Z_M: f64 = -1.6;
    pub const NONE: Self = Self { ground: 0.0, ground_hz: 4000.0, reverb_db: None, decay_s: 1.0 };
    pub const FOREST: Self =
        Self { ground: 0.5, ground_hz: 2500.0, reverb_db: Some(-9.0), decay_s: 1.4 };

    pub const NAMED: [(&str, Self); 6] = [
        ("none", Self::NONE),
        ("ground", Self { ground: 0.7, ..Self::NONE }),
        ("field", Self { ground: 0.6, ground_hz: 4000.0, reverb_db: Some(-24.0), decay_s: 0.5 }),
        ("lake", Self { ground: 0.9, ground_hz: 12_000.0, reverb_db: Some(-19.0), decay_s: 2.2 }),
        ("park", Self { ground: 0.6, ground_hz: 4000.0, reverb_db: Some(-15.0), decay_s: 0.9 }),
        ("forest", Self::FOREST),
    ];
}

/// Everything between the sources and the channels.
#[derive(Clone, Debug)]
pub struct Acoustics {
    pub layout: Layout,
    pub space: Space,
    pub attenuation: Attenuation,
    /// Without it, nothing is absorbed.
    pub air: Option<Air>,
}

/// [`Acoustics`], ready for one sample rate.
pub struct Stage {
    pub(super) sample_rate: u32,
    pub(super) speed_of_sound: f64,
    pub(super) space: Space,
    pub(super) attenuation: Attenuation,
    pub(super) absorption: Option<Absorption>,
    pub(super) rig: Rig,
}

impl Stage {
    pub fn new(acoustics: &Acoustics, sample_rate: u32) -> Self {
        let Acoustics { ref layout, space, attenuation, air } = *acoustics;
        let speed_of_sound = air.unwrap_or_default().speed_of_sound();
        Self {
            sample_rate,
            speed_of_sound,
            space,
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

    pub(super) fn air_latency(&self) -> usize {
        self.absorption.as_ref().map_or(0, Absorption::latency)
    }

    /// Half the width of the raised cosine that dulls the ground's reflection.
    pub(super) fn ground_latency(&self) -> usize {
        let half = (self.sample_rate as f32 / self.space.ground_hz / 2.0).round().max(2.0);
        if self.space.ground > 0.0 { half as usize } else { 0 }
    }
}
