//! One dry bird.

use mimus_player::sing::{Controls, Sound, Voice};
use mimus_player::synth::RATES_HZ;

use crate::event::MimusEvent;
use crate::pointers::{create, exclusive, free, samples, shared, store};
use crate::preset::MimusPreset;
use crate::status::{MimusStatus, fail, guard};

/// One bird that sings for ever, or when it is told to; dry and in mono.
pub struct MimusVoice(Voice);

/// Transposes the voice: -12 to 12, at first 0. It counts from the next syllable.
pub const MIMUS_CONTROL_PITCH_SEMITONES: u32 = 0;
/// The speed within a song: 0.5 to 2, at first 1. It counts from the next song.
pub const MIMUS_CONTROL_TEMPO: u32 = 1;
/// From 0, the recorded songs, to 1, a new path through them at every chance; at first 0.5.
pub const MIMUS_CONTROL_VARIATION: u32 = 2;
/// How much it sings: 0.01 to 4, at first 1.
pub const MIMUS_CONTROL_ACTIVITY: u32 = 3;
/// 1 for songs, 2 for calls, or at first 0 for both.
pub const MIMUS_CONTROL_SOUND: u32 = 4;
/// Tilts the overtones, in dB an octave: -24 to 24, at first 0. It counts from the next syllable.
pub const MIMUS_CONTROL_OVERTONES_DB: u32 = 5;
/// The gain of the noises: -60 to 24, at first 0. It counts from the next syllable.
pub const MIMUS_CONTROL_NOISE_DB: u32 = 6;
/// Cuts the pauses between songs to this length; at first infinite.
pub const MIMUS_CONTROL_MAX_PAUSE_S: u32 = 7;
/// At 0 it sings only when it is triggered; at first 1.
pub const MIMUS_CONTROL_AUTOMATIC: u32 = 8;

/// Makes a voice. The seed chooses the individual and all its songs. `*out` is null if that fails.
///
/// The sample rate is from 1,000 to 768,000.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mimus_voice_new(
    preset: *const MimusPreset,
    sample_rate: u32,
    seed: u64,
    out: *mut *mut MimusVoice,
) -> MimusStatus {
    let make = || {
        let repertoire = &unsafe { shared(preset, "preset") }?.repertoire;
        if !RATES_HZ.contains(&sample_rate) {
            let (min, max) = RATES_HZ.into_inner();
            let message = format_args!("the sample rate is {sample_rate}; make it {min} to {max}");
            return Err(fail(MimusStatus::InvalidArgument, message));
        }
        Ok(MimusVoice(Voice::new(repertoire, Controls::default(), sample_rate, seed)))
    };
    guard(|| unsafe { create(out, make) })
}

/// Sets one of the `MIMUS_CONTROL_` controls. A value beyond its range counts as the nearer end.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mimus_voice_set(
    voice: *mut MimusVoice,
    control: u32,
    value: f32,
) -> MimusStatus {
    guard(|| {
        let MimusVoice(voice) = unsafe { exclusive(voice, "voice") }?;
        if value.is_nan() {
            return Err(fail(MimusStatus::InvalidArgument, "`value` is not a number"));
        }
        let mut controls = voice.controls();
        match control {
            MIMUS_CONTROL_PITCH_SEMITONES => controls.pitch_semitones = value,
            MIMUS_CONTROL_TEMPO => controls.tempo = value,
            MIMUS_CONTROL_VARIATION => controls.variation = value,
            MIMUS_CONTROL_ACTIVITY => controls.activity = value,
            MIMUS_CONTROL_SOUND => {
                controls.sound = [Sound::Any, Sound::Song, Sound::Call][(value as usize).min(2)];
            }
            MIMUS_CONTROL_OVERTONES_DB => controls.overtones_db = value,
            MIMUS_CONTROL_NOISE_DB => controls.noise_db = value,
            MIMUS_CONTROL_MAX_PAUSE_S => controls.max_pause_s = value,
            MIMUS_CONTROL_AUTOMATIC => voice.set_automatic(value > 0.0),
            _ => {
                let message =
                    format_args!("there is no control {control}; see MIMUS_CONTROL_ in mimus.h");
                return Err(fail(MimusStatus::InvalidArgument, message));
            }
        }
        voice.set_controls(controls);
        Ok(())
    })
}

/// Sings one song now. In the midst of a song, the new one follows as soon as that ends.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mimus_voice_trigger(voice: *mut MimusVoice) -> MimusStatus {
    guard(|| unsafe { exclusive(voice, "voice") }.map(|voice| voice.0.trigger()))
}

/// Overwrites `out` with `frames` frames, each the same sample in all its `channels`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mimus_voice_render(
    voice: *mut MimusVoice,
    out: *mut f32,
    frames: usize,
    channels: u32,
) -> MimusStatus {
    guard(|| {
        let channels = channels as usize;
        if channels == 0 {
            return Err(fail(MimusStatus::InvalidArgument, "`channels` is 0; make it 1 or more"));
        }
        let out = unsafe { samples(out, frames, channels) }?;
        unsafe { exclusive(voice, "voice") }?.0.render(&mut out[..frames]);
        // From the end, so that no sample is overwritten before it is spread.
        for frame in (0..frames).rev().take_while(|_| channels > 1) {
            let sample = out[frame];
            out[frame * channels..][..channels].fill(sample);
        }
        Ok(())
    })
}

/// Takes the oldest event among those that have been rendered. The latest 1,024 are kept.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mimus_voice_next_event(
    voice: *mut MimusVoice,
    out: *mut MimusEvent,
) -> MimusStatus {
    guard(|| unsafe {
        store(out, "out", MimusEvent::default())?;
        store(out, "out", MimusEvent::new(exclusive(voice, "voice")?.0.next_event()))
    })
}

/// Frees a voice. Null is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mimus_voice_free(voice: *mut MimusVoice) {
    unsafe { free(voice) }
}
