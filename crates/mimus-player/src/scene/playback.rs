//! The user's own recording, as a background or as a source at a place.

use super::World;
use super::mixer::{MixerInput, Tick};
use super::world::{CROSSFADE_S, Seed};
use crate::dsp::{db_to_gain, random};
use crate::spatial::{Bus, Emitter, HOP, Hop, Layout, Point};

/// One `[[sound]]`, as it plays.
pub(super) struct PlaybackSource {
    playback: usize,
    /// Only a source has one.
    emitter: Option<Emitter>,
    /// The frame in which it starts.
    start: u64,
}

impl PlaybackSource {
    pub(super) fn new(world: &World, playback: usize) -> Self {
        let described = &world.scene.playbacks[playback];
        let seed = random::split(world.seed(Seed::Playbacks), playback as u64);
        let emitter = described.path.as_ref().map(|_| Emitter::new(&world.stage, seed));
        let start = (described.start_s * f64::from(world.scene.sample_rate)).round() as u64;
        let latency = if emitter.is_some() { world.stage.latency() as u64 } else { 0 };
        Self { playback, emitter, start: start.saturating_sub(latency) }
    }

    /// One channel of the hop that starts at `frame`, unless it is silent.
    fn read(&self, world: &World, channel: usize, frame: u64) -> Option<Hop> {
        let playback = &world.scene.playbacks[self.playback];
        let (samples, gain) =
            (&playback.waveform.channels()[channel], db_to_gain(playback.gain_db));
        let overlap = (CROSSFADE_S * f64::from(world.scene.sample_rate)) as usize;
        let overlap = overlap.min(samples.len() / 2);
        let period = (samples.len() - overlap) as u64;
        let sample = |played: u64| {
            if !playback.repeats || played < period {
                return usize::try_from(played).ok().and_then(|at| samples.get(at)).copied();
            }
            let at = (played % period) as usize;
            let Some(end) = samples.get(period as usize + at) else { return Some(samples[at]) };
            let share = at as f32 / overlap as f32;
            Some(share.sqrt() * samples[at] + (1.0 - share).sqrt() * end)
        };
        let mut hop = [0.0; HOP];
        for (out, frame) in hop.iter_mut().zip(frame..) {
            let fade = if world.scene.looped { world.fade(frame) } else { 1.0 };
            *out = gain * fade * frame.checked_sub(self.start).and_then(sample).unwrap_or(0.0);
        }
        hop.iter().any(|&sample| sample != 0.0).then_some(hop)
    }
}

impl MixerInput for PlaybackSource {
    fn render(&mut self, world: &World, tick: &Tick, bus: &mut [Hop]) {
        let playback = &world.scene.playbacks[self.playback];
        let read = |channel: usize| self.read(world, channel, tick.frame);
        if let Some(path) = &playback.path {
            let (sound, place) = (read(0), Point(path.at(world.written_s(tick.heard_s[1]))));
            if let Some(emitter) = &mut self.emitter {
                emitter.render(&world.stage, sound.as_ref(), place, &tick.listener, bus);
            }
            return;
        }

        let (mut bus, count) = (Bus::of(bus), playback.waveform.channels().len());
        let is_ambisonic = matches!(world.scene.acoustics.layout, Layout::Ambisonic);
        if count == 4 && (is_ambisonic || bus.channels.len() != 4) {
            // From AmbiX's order to W, X, Y and Z.
            bus.add_field([0, 3, 1, 2].map(|it| read(it).unwrap_or([0.0; HOP])).each_ref());
            return;
        }
        // One channel goes to all alike, which in ambisonics is W alone.
        let heard = if is_ambisonic { 1 } else { bus.channels.len() };
        for (channel, out) in bus.channels[..heard].iter_mut().enumerate() {
            let sound = read(channel % count);
            out.iter_mut().zip(sound.iter().flatten()).for_each(|(out, sample)| *out += sample);
        }
    }
}
