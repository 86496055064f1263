//! The ways from one source to the listener: straight, off the ground, and through the reverberation.

use multiversion::multiversion;

use super::air::Absorber;
use super::layout::{Panner, Rig};
use super::line::{DelayLine, Fader, add_ramped};
use super::{HOP, Hop, Point, Space, Stage, Viewpoint};
use crate::dsp::sine::{QUARTER, phase_of, sine};

/// A reflection fades away as its detour nears this, which takes both ends 10 m or more off the ground.
const MAX_DETOUR_M: f64 = 20.0;
/// The distance at which a space states the level of its reverberation.
const REVERB_AT_M: f64 = 10.0;

/// Carries one source's sound to the channels. It allocates only when it is made.
pub struct Emitter {
    air: Option<Absorber>,
    direct: Panner,
    ground: Option<Ground>,
    /// The gain into the reverberation, at the end of the last hop.
    send: f32,
    /// For how many hops its filters ring, and how many of those are left.
    ring_hops: usize,
    ringing: usize,
}

impl Emitter {
    pub fn new(stage: &Stage) -> Self {
        let memory = 2 * stage.air_latency() + Ground::memory(stage) + stage.rig.memory();
        Self {
            air: stage.absorption.as_ref().map(Absorber::new),
            direct: Panner::new(&stage.rig),
            ground: (stage.space.ground > 0.0).then(|| Ground::new(stage)),
            send: 0.0,
            ring_hops: 1 + memory.div_ceil(HOP),
            ringing: 0,
        }
    }

    /// Adds the next hop of a source at `place` to `bus`: the channels, then the reverberation's input.
    ///
    /// A silent source passes no sound, and soon costs nothing.
    #[inline]
    pub fn render(
        &mut self,
        stage: &Stage,
        sound: Option<&Hop>,
        place: Point,
        listener: &Viewpoint,
        bus: &mut [Hop],
    ) {
        let glide = self.ringing > 0;
        if sound.is_some() || glide {
            self.ringing = if sound.is_some() { self.ring_hops } else { self.ringing - 1 };
            carry(self, stage, sound.unwrap_or(&[0.0; HOP]), place, listener, glide, bus);
        }
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn carry(
    emitter: &mut Emitter,
    stage: &Stage,
    sound: &Hop,
    place: Point,
    listener: &Viewpoint,
    glide: bool,
    bus: &mut [Hop],
) {
    let (reverb, out) = bus.split_last_mut().expect("a bus ends with the reverberation's input");
    let seen = listener.sees(place);
    let distance_m = seen.length();
    let mut sound = sound;
    if let (Some(air), Some(table)) = (&mut emitter.air, &stage.absorption) {
        sound = air.process(table, sound, distance_m);
    }
    let gain = stage.attenuation.gain(distance_m);
    let mut grounded;
    if let Some(ground) = &mut emitter.ground {
        let (reflection, image, image_gain) = ground.reflect(stage, sound, place, listener, glide);
        grounded = *ground.line.delayed(stage.ground_latency());
        if let Some(panner) = &mut ground.panner {
            panner.render(&stage.rig, &reflection, (image, image_gain), glide, out);
        } else {
            let before = std::mem::replace(&mut ground.share, image_gain / gain);
            add_ramped(
                &mut grounded,
                &reflection,
                if glide { before } else { ground.share },
                ground.share,
            );
        }
        sound = &grounded;
    }
    emitter.direct.render(&stage.rig, sound, (seen, gain), glide, out);
    if stage.space.reverb_db.is_some() {
        // Among trees, scattered sound loses about 3 dB as the distance doubles, and direct sound 6.
        let send = (gain * stage.attenuation.gain(REVERB_AT_M)).sqrt();
        add_ramped(reverb, sound, if glide { emitter.send } else { send }, send);
        emitter.send = send;
    }
}

/// The source's mirror image below the ground.
struct Ground {
    line: DelayLine,
    filter: Fader,
    /// In samples, as the filter has it.
    detour: f64,
    /// Ears can hardly tell a dull echo from below from its source, so for them it joins the direct
    /// sound, with this share of its gain, and halves their work.
    panner: Option<Panner>,
    share: f32,
}

impl Ground {
    fn new(stage: &Stage) -> Self {
        Self {
            line: DelayLine::new(Self::memory(stage)),
            filter: Fader::new(2 * stage.ground_latency() + 1),
            detour: f64::INFINITY,
            panner: (!matches!(stage.rig, Rig::Ears(_))).then(|| Panner::new(&stage.rig)),
            share: 0.0,
        }
    }

    fn memory(stage: &Stage) -> usize {
        let longest = MAX_DETOUR_M / stage.speed_of_sound * f64::from(stage.sample_rate);
        if stage.space.ground > 0.0 { longest as usize + 2 * stage.ground_latency() + 2 } else { 0 }
    }

    /// Takes in a hop. Returns its reflection, where on the listener's axes that comes from, and its gain.
    #[inline(always)]
    fn reflect(
        &mut self,
        stage: &Stage,
        sound: &Hop,
        place: Point,
        listener: &Viewpoint,
        glide: bool,
    ) -> (Hop, Point, f32) {
        self.line.push(sound);
        let Point([x, y, z]) = place;
        let image = listener.sees(Point::new(x, y, 2.0 * Space::GROUND_Z_M - z));
        let detour_m = image.length() - (place - listener.position).length();
        let detour_m = detour_m.clamp(0.0, MAX_DETOUR_M);
        let detour = detour_m / stage.speed_of_sound * f64::from(stage.sample_rate);
        if detour != self.detour {
            self.detour = detour;
            // A raised cosine both dulls the sound and, shifted, delays it by part of a sample.
            let taps = self.filter.change(detour as usize, glide);
            let width = (taps.len() - 1) as f64;
            let (first, stride) = (phase_of(-detour.fract() / width), phase_of(1.0 / width));
            for (tap, n) in taps.iter_mut().zip(0..) {
                let phase = first.wrapping_add(stride.wrapping_mul(n)).wrapping_add(QUARTER);
                *tap = (1.0 - sine(phase)) / width as f32;
            }
            taps[0] = 0.0;
        }
        let fade = (10.0 * (1.0 - detour_m / MAX_DETOUR_M)).min(1.0) as f32;
        let gain = fade * stage.space.ground * stage.attenuation.gain(image.length());
        (self.filter.read(&self.line), image, gain)
    }
}
