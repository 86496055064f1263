//! Calls whose input is a preset's JSON.

use std::cell::RefCell;

use mimus_player::preset::{Preset, Syllable};
use mimus_player::sing::Repertoire;
use mimus_player::synth::{impulse_response, usable_rate};

use crate::mailbox::{or_reply, reply_numbers, take_input};

/// Presets stay learned until their texts add up to this, so a flock of one species is read once.
const MAX_KEPT_BYTES: usize = 4 << 20;

thread_local! {
    /// The oldest first.
    static LEARNED: RefCell<Vec<(Vec<u8>, Repertoire)>> = const { RefCell::new(Vec::new()) };
    static DESCRIBED: RefCell<Option<Repertoire>> = const { RefCell::new(None) };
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

/// Replies with the level of its loud syllables, and then the type of each syllable that a cue may name.
#[unsafe(no_mangle)]
pub extern "C" fn describe_preset() -> bool {
    let Some(repertoire) = input_repertoire() else { return false };
    let kinds = (0..repertoire.syllables().count()).map(|index| repertoire.type_of(index) as f64);
    reply_numbers(&Vec::from_iter([repertoire.level_db().into()].into_iter().chain(kinds)));
    DESCRIBED.set(Some(repertoire));
    true
}

/// A syllable of the preset that was last described.
pub(crate) fn described(index: usize) -> Option<Syllable> {
    let found = DESCRIBED.with_borrow(|it| it.as_ref()?.syllables().nth(index).cloned());
    or_reply(found.ok_or("the preset has no such syllable"))
}

/// Replies with the impulse response of its ambience.
#[unsafe(no_mangle)]
pub extern "C" fn preset_ambience(sample_rate: u32, seed: u64) -> bool {
    let Some(preset) = input_preset() else { return false };
    let response = impulse_response(&preset.ambience, usable_rate(sample_rate), seed);
    reply_numbers(&Vec::from_iter(response.into_iter().map(f64::from)));
    true
}
