//! What listens: how a sound from one place reaches each channel.

use super::array::{ArrayPanner, Microphones};
use super::binaural::{BinauralPanner, Ears};
use super::line::add_ramped;
use super::{Array, Attenuation, Head, Hop, Point};

/// The channels of the output.
#[derive(Clone, Debug)]
pub(crate) enum Layout {
    Mono,
    Stereo(Panning),
    Binaural(Head),
    /// First-order AmbiX: W, Y, Z and X, with SN3D gains.
    Ambisonic,
    Array(Array),
}

/// How a direction is shared between two loudspeakers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Panning {
    /// Equal power, from how far to the left the source is. It is continuous all round.
    #[default]
    EqualPower,
    /// Equation 8 of Zhang et al., which puts straight ahead on the left and jumps at the back.
    Zhang,
}

impl Layout {
    pub(crate) fn channels(&self) -> usize {
        match self {
            Self::Mono => 1,
            Self::Stereo(_) | Self::Binaural(_) => 2,
            Self::Ambisonic => 4,
            Self::Array(array) => array.microphones().len(),
        }
    }
}

/// A layout, ready for one sample rate.
pub(super) enum Rig {
    /// The gain of each channel, for a direction.
    Gains(fn([f32; 3]) -> [f32; 4]),
    Ears(Ears),
    Microphones(Microphones),
}

impl Rig {
    pub(super) fn new(layout: &Layout, rate: u32, speed: f64, attenuation: Attenuation) -> Self {
        match layout {
            Layout::Mono => Self::Gains(|_| [1.0; 4]),
            Layout::Stereo(Panning::EqualPower) => Self::Gains(|[_, y, _]| {
                [1.0 + y, 1.0 - y, 0.0, 0.0].map(|share| (0.5 * share).max(0.0).sqrt())
            }),
            Layout::Stereo(Panning::Zhang) => Self::Gains(|[x, y, _]| {
                let (right, left) = (y.atan2(x) / 2.0).sin_cos();
                [left, right, 0.0, 0.0]
            }),
            Layout::Ambisonic => Self::Gains(|[x, y, z]| [1.0, y, z, x]),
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

    /// Adds `sound` to the channels `out`, from a place on the listener's axes and with a gain.
    ///
    /// With `glide` it moves there from the last hop's place; without, it is there at once.
    #[inline(always)]
    pub(super) fn render(
        &mut self,
        rig: &Rig,
        sound: &Hop,
        (place, gain): (Point, f32),
        glide: bool,
        out: &mut [Hop],
    ) {
        match (self, rig) {
            (Self::Gains(last), Rig::Gains(law)) => {
                let now = law(place.direction().0.map(|x| x as f32)).map(|share| share * gain);
                let before = if glide { *last } else { now };
                for ((out, from), to) in out.iter_mut().zip(before).zip(now) {
                    add_ramped(out, sound, from, to);
                }
                *last = now;
            }
            (Self::Ears(panner), Rig::Ears(ears)) => {
                panner.render(ears, sound, (place, gain), glide, out);
            }
            (Self::Microphones(panner), Rig::Microphones(array)) => {
                panner.render(array, sound, (place, gain), glide, out);
            }
            _ => unreachable!("a panner is used with the rig that it was made for"),
        }
    }
}
