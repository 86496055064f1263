//! What listens: how a sound from one place reaches each channel.

use super::array::{self, ArrayPanner, Microphones};
use super::binaural::{self, BinauralPanner, Ears};
use super::line::add_ramped;
use super::{Array, Attenuation, Head, Hop, Point};

/// The channels of the output.
#[derive(Clone, Debug)]
pub enum Layout {
    Mono,
    Stereo(Panning),
    Binaural(Head),
    /// First-order AmbiX: W, Y, Z and X, with SN3D gains.
    Ambisonic,
    Array(Array),
}

/// How a direction is shared between two loudspeakers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Panning {
    /// Equal power, from how far to the left the source is. It is continuous all round.
    #[default]
    EqualPower,
    /// Equation 8 of Zhang et al., which puts straight ahead on the left and jumps at the back.
    Zhang,
}

impl Layout {
    pub fn channels(&self) -> usize {
        match self {
            Self::Mono => 1,
            Self::Stereo(_) | Self::Binaural(_) => 2,
            Self::Ambisonic => 4,
            Self::Array(array) => array.microphones().len(),
        }
    }
}

/// A layout whose channels differ only in level.
#[derive(Clone, Copy)]
pub(super) enum Law {
    Mono,
    Stereo(Panning),
    Ambisonic,
}

impl Law {
    /// For each channel, of a source that has this direction and gain.
    #[inline(always)]
    fn gains(self, [x, y, z]: [f32; 3], gain: f32) -> [f32; 4] {
        match self {
            Self::Mono => [gain; 4],
            Self::Stereo(Panning::EqualPower) => {
                let side = |towards: f32| gain * (0.5 + 0.5 * towards).max(0.0).sqrt();
                [side(y), side(-y), 0.0, 0.0]
            }
            Self::Stereo(Panning::Zhang) => {
                let (right, left) = (y.atan2(x) / 2.0).sin_cos();
                [gain * left, gain * right, 0.0, 0.0]
            }
            Self::Ambisonic => [gain, gain * y, gain * z, gain * x],
        }
    }
}

/// A layout, ready for one sample rate.
pub(super) enum Rig {
    Gains(Law),
    Ears(Ears),
    Microphones(Microphones),
}

impl Rig {
    pub(super) fn new(layout: &Layout, rate: u32, speed: f64, attenuation: Attenuation) -> Self {
        match layout {
            Layout::Mono => Self::Gains(Law::Mono),
            Layout::Stereo(panning) => Self::Gains(Law::Stereo(*panning)),
            Layout::Ambisonic => Self::Gains(Law::Ambisonic),
            Layout::Binaural(head) => Self::Ears(Ears::new(head, rate)),
            Layout::Array(array) => {
                Self::Microphones(Microphones::new(array, f64::from(rate) / speed, attenuation))
            }
        }
    }

    /// How many samples late the middle of the head or array hears.
    pub(super) fn latency(&self) -> usize {
        match self {
            Self::Gains(_) => 0,
            Self::Ears(ears) => ears.latency(),
            Self::Microphones(array) => array.latency(),
        }
    }

    /// For how many samples a panner rings.
    pub(super) fn memory(&self) -> usize {
        match self {
            Self::Gains(_) => 0,
            Self::Ears(ears) => ears.memory(),
            Self::Microphones(array) => array.memory(),
        }
    }
}

/// A source this far away has plane waves over any array.
pub(super) const FAR_M: f64 = 1e6;

/// One path of sound into a [`Rig`].
pub(super) enum Panner {
    /// The gains at the end of the last hop.
    Gains([f32; 4]),
    Ears(BinauralPanner),
    Microphones(ArrayPanner),
}

impl Panner {
    pub(super) fn new(rig: &Rig) -> Self {
        match rig {
            Rig::Gains(_) => Self::Gains([0.0; 4]),
            Rig::Ears(ears) => Self::Ears(BinauralPanner::new(ears)),
            Rig::Microphones(array) => Self::Microphones(ArrayPanner::new(array)),
        }
    }

    /// Adds `sound`, which may be silence, to the channels `out`, from a place on the listener's axes and with a gain.
    ///
    /// With `glide` it moves there from the last hop's place; without, it is there at once.
    #[inline(always)]
    pub(super) fn render(
        &mut self,
        rig: &Rig,
        sound: Option<&Hop>,
        (place, gain): (Point, f32),
        glide: bool,
        out: &mut [Hop],
    ) {
        match (self, rig) {
            (Self::Gains(last), Rig::Gains(law)) => {
                let Point([x, y, z]) = place.direction();
                let now = law.gains([x as f32, y as f32, z as f32], gain);
                let before = if glide { *last } else { now };
                if let Some(sound) = sound {
                    for ((out, from), to) in out.iter_mut().zip(before).zip(now) {
                        add_ramped(out, sound, [from, to]);
                    }
                }
                *last = now;
            }
            (Self::Ears(panner), Rig::Ears(ears)) => {
                binaural::render(panner, ears, sound, (place, gain), glide, out);
            }
            (Self::Microphones(panner), Rig::Microphones(array)) => {
                array::render(panner, array, sound, (place, gain), glide, out);
            }
            _ => unreachable!("a panner is used with the rig that it was made for"),
        }
    }
}
