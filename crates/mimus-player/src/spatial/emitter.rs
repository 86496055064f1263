//! The ways from one source to the listener: straight, off the ground and the trunks, and into the shared echo.

use super::air::Absorber;
use super::layout::{Panner, Rig};
use super::line::{DelayLine, Fader, add_ramped};
use super::scatter::Scatter;
use super::{Bus, HOP, Hop, Point, Space, Stage, Viewpoint};
use crate::dsp::simd::{Aligned, LANES, SimdBase, SimdFloat, indices, vectorized};
use crate::dsp::sine::{QUARTER, phase_of, sines};

/// A reflection fades away as its detour nears this, which takes both ends 10 m or more off the ground.
const MAX_DETOUR_M: f64 = 20.0;

/// Carries one source's sound to the channels. It allocates only when it is made.
pub struct Emitter {
    air: Option<Absorber>,
    direct: Panner,
    /// The past, for the ground and the trunks.
    line: Option<DelayLine>,
    ground: Option<Ground>,
    scatter: Option<Scatter>,
    /// The gain into the echo at the end of the last hop, and that against the direct sound's.
    send: f32,
    send_share: f32,
    /// For how many hops its filters ring, and how many of those are left.
    ring_hops: usize,
    ringing: usize,
}

impl Emitter {
    /// `seed` chooses its early echo.
    pub fn new(stage: &Stage, seed: u64) -> Self {
        let past = Ground::memory(stage).max(Scatter::memory(stage));
        let memory = 2 * stage.air_latency() + past + stage.rig.memory();
        Self {
            air: stage.absorption.as_ref().map(Absorber::new),
            direct: Panner::new(&stage.rig),
            line: (past > 0).then(|| DelayLine::new(past)),
            ground: (stage.space.ground > 0.0).then(|| Ground::new(stage)),
            scatter: Scatter::new(stage, seed),
            send: 0.0,
            send_share: 0.0,
            ring_hops: 1 + memory.div_ceil(HOP),
            ringing: 0,
        }
    }

    /// Adds the next hop of a source at `place` to the hops of a bus.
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
            carry(self, stage, sound, place, listener, glide, bus);
        }
    }
}

fn carry(
    emitter: &mut Emitter,
    stage: &Stage,
    sound: Option<&Hop>,
    place: Point,
    listener: &Viewpoint,
    glide: bool,
    bus: &mut [Hop],
) {
    let mut bus = Bus::of(bus);
    let seen = listener.sees(place);
    let distance_m = seen.length();
    let gain = stage.attenuation.gain(distance_m);
    // The values at the start and the end of this hop.
    let step = |last: &mut f32, now: f32| {
        let before = std::mem::replace(last, now);
        [if glide { before } else { now }, now]
    };

    // All that arrives from the source's own direction, and whether that is anything.
    let Aligned(direct) = &mut Aligned([0.0; HOP]);
    let mut sounds = sound.is_some();
    if let (Some(air), Some(table)) = (&mut emitter.air, &stage.absorption) {
        sounds = air.push(table, sound, distance_m);
        match &mut emitter.line {
            Some(line) if sounds => air.read(table, line.next_hop()),
            Some(line) => line.push(None),
            None if sounds => air.read(table, direct),
            None => {}
        }
    } else if let Some(line) = &mut emitter.line {
        line.push(sound);
    } else if let Some(sound) = sound {
        *direct = *sound;
    }
    if let Some(late) = emitter.line.as_ref().and_then(|line| line.delayed(stage.ground_latency()))
    {
        (*direct, sounds) = (*late, true);
    }
    if let (Some(ground), Some(line)) = (&mut emitter.ground, &emitter.line) {
        let (image, image_gain) = ground.aim(stage, place, listener, glide);
        if let Some(panner) = &mut ground.panner {
            let Aligned(reflection) = &mut Aligned([0.0; HOP]);
            let reflection = ground.filter.add(line, [1.0; 2], reflection).then_some(&*reflection);
            panner.render(&stage.rig, reflection, (image, image_gain), glide, bus.channels);
        } else {
            sounds |= ground.filter.add(line, step(&mut ground.share, image_gain / gain), direct);
        }
    }
    if let Some(echo_at_m) = stage.echo_at_m() {
        // Among trees, scattered sound loses about 3 dB as the distance doubles, and direct sound 6.
        let send = step(&mut emitter.send, (gain * stage.attenuation.gain(echo_at_m)).sqrt());
        if sounds {
            add_ramped(bus.send, direct, send);
        }
        if let (Some(scatter), Some(line)) = (&mut emitter.scatter, &emitter.line) {
            let (offset, near) =
                (place - listener.position, step(&mut emitter.send_share, send[1] / gain));
            sounds |= scatter.render(line, offset, glide, (direct, near), (&mut bus, send));
        }
    }
    emitter.direct.render(&stage.rig, sounds.then_some(direct), (seen, gain), glide, bus.channels);
}

/// The source's mirror image below the ground.
struct Ground {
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
            filter: Fader::new(2 * stage.ground_latency()),
            detour: f64::INFINITY,
            panner: (!matches!(stage.rig, Rig::Ears(_))).then(|| Panner::new(&stage.rig)),
            share: 0.0,
        }
    }

    fn memory(stage: &Stage) -> usize {
        let longest = MAX_DETOUR_M / stage.speed_of_sound * f64::from(stage.sample_rate);
        if stage.space.ground > 0.0 { longest as usize + 2 * stage.ground_latency() + 2 } else { 0 }
    }

    /// Sets the filter, and returns where on the listener's axes the reflection comes from, and its gain.
    #[inline]
    fn aim(
        &mut self,
        stage: &Stage,
        place: Point,
        listener: &Viewpoint,
        glide: bool,
    ) -> (Point, f32) {
        let Point([x, y, z]) = place;
        let image = listener.sees(Point::new(x, y, 2.0 * Space::GROUND_Z_M - z));
        let detour_m = image.length() - (place - listener.position).length();
        let detour_m = detour_m.clamp(0.0, MAX_DETOUR_M);
        let detour = detour_m / stage.speed_of_sound * f64::from(stage.sample_rate);
        if detour != self.detour {
            self.detour = detour;
            // A raised cosine both dulls the sound and, shifted, delays it by part of a sample.
            let whole = detour as usize;
            // Its first tap is zero, and is left out.
            let taps = self.filter.change(whole + 1, glide);
            let width = taps.len() as f64;
            let first = phase_of((1.0 + whole as f64 - detour) / width).wrapping_add(QUARTER);
            let (stride, height) = (phase_of(1.0 / width), 1.0 / width as f32);
            vectorized!(simd => {
                for (vector, taps) in taps.chunks_mut(LANES).enumerate() {
                    let bell = sines(indices(simd, vector) * stride + first).mul_add(-height, height);
                    taps.copy_from_slice(&bell.as_array()[..taps.len()]);
                }
            });
        }
        let fade = (10.0 * (1.0 - detour_m / MAX_DETOUR_M)).min(1.0) as f32;
        let gain = fade * stage.space.ground * stage.attenuation.gain(image.length());
        (image, gain)
    }
}
