//! Calls whose input is a preset's JSON.

use std::cell::RefCell;

use mimus_player::dsp::semitones_to_ratio;
use mimus_player::preset::Preset;
use mimus_player::sing::Repertoire;
use mimus_player::synth::{Cue, Variation, impulse_response, usable_rate};

use crate::bake::bake;
use crate::mailbox::{or_reply, reply_numbers, reply_text, take_input};
use crate::songs::SongHead;

/// Presets stay learned until their texts add up to this, so a flock of one species is read once.
const MAX_KEPT_BYTES: usize = 4 << 20;

thread_local! {
    /// The oldest first.
    static LEARNED: RefCell<Vec<(Vec<u8>, Repertoire)>> = const { RefCell::new(Vec::new()) };
}

pub(crate) fn input_preset() -> Option<Preset> {
    or_reply(Preset::from_bytes(&take_input()))
}

pub(crate) fn input_repertoire() -> Option<Repertoire> {
    let text = take_input();
    LEARNED.with_borrow_mut(|learned| {
        if let Some((_, repertoire)) = learned.iter().find(|known| known.0 == text) {
            return Some(repertoire.clone());
        }
        let repertoire = Repertoire::learn(or_reply(Preset::from_bytes(&text))?);
        while learned.iter().map(|known| known.0.len()).sum::<usize>() > MAX_KEPT_BYTES {
            learned.remove(0);
        }
        learned.push((text, repertoire.clone()));
        Some(repertoire)
    })
}

/// Whether it is a valid preset.
#[unsafe(no_mangle)]
pub extern "C" fn check_preset() -> bool {
    input_preset().is_some()
}

/// Replies with the level of its loud syllables, the level of each syllable, and its recorded songs.
#[unsafe(no_mangle)]
pub extern "C" fn describe_preset() -> bool {
    let Some(repertoire) = input_repertoire() else { return false };
    let mut numbers = vec![f64::from(repertoire.level_db())];
    let syllables = 0..repertoire.syllables().count();
    numbers.extend(syllables.map(|syllable| f64::from(repertoire.features(syllable).level_db)));
    for song in repertoire.songs() {
        let sung = &repertoire.occurrences()[song.occurrences.clone()];
        let cues = sung.iter().map(|each| Cue {
            onset_s: each.onset_s - sung[0].onset_s,
            syllable: each.syllable,
            variation: Variation::plain(0),
        });
        let (seconds, pause_s) = (song.seconds.into(), song.pause_s.into());
        SongHead { seconds, pause_s, ..SongHead::default() }
            .write(&Vec::from_iter(cues), &mut numbers);
    }
    reply_numbers(&numbers);
    true
}

/// Replies with the JSON of a preset that sounds as this one does under these controls.
#[unsafe(no_mangle)]
pub extern "C" fn bake_preset(
    semitones: f32,
    tempo: f32,
    overtones_db: f32,
    noise_db: f32,
) -> bool {
    let pitch = semitones_to_ratio(semitones);
    let baked =
        input_preset().and_then(|it| or_reply(bake(it, pitch, tempo, overtones_db, noise_db)));
    baked.map(|preset| reply_text(preset.to_json())).is_some()
}

/// Replies with the impulse response of its ambience.
#[unsafe(no_mangle)]
pub extern "C" fn preset_ambience(sample_rate: u32, seed: u64) -> bool {
    let Some(preset) = input_preset() else { return false };
    let response = impulse_response(&preset.ambience, usable_rate(sample_rate), seed);
    reply_numbers(&Vec::from_iter(response.into_iter().map(f64::from)));
    true
}
