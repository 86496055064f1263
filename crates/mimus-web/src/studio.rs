//! Calls that write a preset. Only the studio's module has them, which keeps that of `mimus.js` small.

use mimus_player::dsp::semitones_to_ratio;
use mimus_player::preset::{Preset, Syllable};

use crate::bake::bake;
use crate::mailbox::{or_reply, reply_text};
use crate::presets::{described, input_preset};

fn reply_preset(preset: Option<Preset>) -> bool {
    preset.map(|preset| reply_text(preset.to_json())).is_some()
}

/// Replies with the JSON of a preset that sounds as the input's does under these controls.
#[unsafe(no_mangle)]
pub extern "C" fn bake_preset(
    semitones: f32,
    tempo: f32,
    overtones_db: f32,
    noise_db: f32,
) -> bool {
    let pitch = semitones_to_ratio(semitones);
    reply_preset(
        input_preset().and_then(|it| or_reply(bake(it, pitch, tempo, overtones_db, noise_db))),
    )
}

/// Replies with the input's preset as types, songs and a grammar.
#[unsafe(no_mangle)]
pub extern "C" fn upgrade_preset() -> bool {
    reply_preset(input_preset().and_then(|it| or_reply(it.upgraded())))
}

/// Replies with a timeline that holds one syllable of the preset that was last described.
#[unsafe(no_mangle)]
pub extern "C" fn described_syllable(index: usize) -> bool {
    reply_preset(described(index).map(|it| Preset::new(0.0, vec![Syllable { source: 0, ..it }])))
}
