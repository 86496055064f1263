//! The controls as changes to a preset, so that the studio saves what is heard.
//!
//! A value that would leave the format's limits stops at them.

use std::ops::RangeInclusive;

use mimus_player::dsp::{db_to_gain, gain_to_db};
use mimus_player::preset::{Check, Preset, Spectrum, Syllable, Timbre, Tone};
use mimus_player::synth::Tilt;

/// A listed partial under this gain (-100 dB) is left out.
const INAUDIBLE: f32 = 1e-5;

/// `pitch` multiplies every frequency. The other controls are a singer's.
pub(crate) fn bake(
    mut preset: Preset,
    pitch: f32,
    tempo: f32,
    overtones_db: f32,
    noise_db: f32,
) -> Result<Preset, String> {
    let change = |syllable: &mut Syllable| {
        syllable.tones.iter_mut().for_each(|tone| tilt(tone, overtones_db));
        for noise in &mut syllable.noises {
            noise.level.map_values(|level| scaled(level, db_to_gain(noise_db), Check::LEVEL));
        }
        syllable.warp(pitch, 1.0 / tempo);
    };
    let hasten = |time_s: &mut f64| *time_s /= f64::from(tempo);
    hasten(&mut preset.seconds);
    if let Some(mut book) = preset.songbook.take() {
        for kind in &mut book.types {
            kind.gap_s /= tempo;
            kind.all_notes_mut().for_each(|notes| notes.change(change));
        }
        for song in &mut book.songs {
            let rows =
                song.renditions.iter_mut().map(|it| &mut it.placement).chain(&mut song.again);
            rows.map(|it| &mut it.time_s).chain([&mut song.onset_s]).for_each(hasten);
        }
        book.grammar.iter_mut().flat_map(|rule| &mut rule.pauses_s).for_each(|it| *it /= tempo);
        preset = preset.with_songbook(book).map_err(|error| error.to_string())?;
    } else {
        for syllable in &mut preset.syllables {
            hasten(&mut syllable.onset_s);
            if let Some(repeat) = &mut syllable.repeat {
                repeat.rate_hz = scaled(repeat.rate_hz, tempo, Check::REPEAT_HZ);
            }
            change(syllable);
        }
    }
    preset.check().map(|()| preset)
}

fn scaled(value: f32, factor: f32, limits: RangeInclusive<f32>) -> f32 {
    (value * factor).clamp(*limits.start(), *limits.end())
}

fn tilt(tone: &mut Tone, db_per_octave: f32) {
    if db_per_octave == 0.0 || db_per_octave < 0.0 && tone.timbre.is_none() {
        return;
    }
    let tilt = Tilt::new(tone, db_per_octave);
    // A sine and a rolloff become lists of partials.
    if tone.levels_db().is_empty() {
        let gains = tilt.partials(tone);
        let count = gains.iter().rposition(|&gain| gain > INAUDIBLE).unwrap_or(0) + 1;
        tone.timbre =
            Some(Timbre::PartialsDb(gains[..count].iter().map(|&it| short_db(it)).collect()));
    } else if let Some(Timbre::PartialsDb(own) | Timbre::Envelope(Spectrum { bands_db: own, .. })) =
        &mut tone.timbre
    {
        for levels in tone.morphs.iter_mut().map(|morph| &mut morph.levels_db).chain([own]) {
            levels.iter_mut().for_each(|level| *level = db_to_gain(*level));
            tilt.apply(levels);
            levels.iter_mut().for_each(|level| *level = short_db(*level));
        }
    }
}

/// To a thousandth of a decibel, so that it prints short.
fn short_db(gain: f32) -> f32 {
    (1000.0 * gain_to_db(gain)).round() / 1000.0
}

#[cfg(test)]
mod tests {
    use mimus_player::synth::{Variation, render_syllable};

    use super::*;

    #[test]
    fn a_baked_syllable_sounds_as_the_controls_make_the_plain_one() {
        let tone = r#""pitch_hz": [[0, 900], [0.2, 1200]], "level": [[0, 0.2], [0.2, 0.1]]"#;
        let bands = r#"{"low_hz": 500, "high_hz": 6500, "bands_db": [-9, 0, -20, -30]}"#;
        let morphs = r#""morphs": [{"time_s": 0.1, "levels_db": [0, -30, -12, -40]}]"#;
        for notes in [
            format!(r#""tones": [{{{tone}, "am": {{"rate_hz": 30, "depth": 0.5}}}}]"#),
            format!(r#""tones": [{{{tone}, "timbre": {{"rolloff": {{"attenuation": 0.2}}}}}}]"#),
            format!(
                r#""tones": [{{{tone}, "timbre": {{"partials_db": [-6, 0, -20, -30]}}, {morphs}}}]"#
            ),
            format!(r#""tones": [{{{tone}, "timbre": {{"envelope": {bands}}}, {morphs}}}]"#),
            format!(
                r#""noises": [{{"level": [[0, 0.1], [0.2, 0.1]], "spectrum": {bands}, {morphs}}}]"#
            ),
        ] {
            let text = format!(
                r#"{{"version": 2, "seconds": 1, "syllables": [{{"onset_s": 0, {notes}}}]}}"#
            );
            let preset = Preset::from_json(&text).unwrap();
            let render = |preset: &Preset, variation| {
                let mut sound = vec![0.0; 9600];
                render_syllable(&preset.syllables[0], 0.0, variation, 48_000, &mut sound);
                // The fades at a note's edges are stretched when it is played, but not when it is baked.
                sound[100..4700].to_vec()
            };
            let plain = Variation::plain(0);
            let varied =
                Variation { pitch: 1.5, stretch: 0.5, overtones_db: 9.0, noise_db: -5.0, ..plain };
            let wanted = render(&preset, varied);
            for preset in [preset.upgraded().unwrap(), preset] {
                let json = bake(preset, 1.5, 2.0, 9.0, -5.0).unwrap().to_json();
                let baked = render(&Preset::from_json(&json).unwrap(), plain);
                let error: f32 = baked.iter().zip(&wanted).map(|(a, b)| (a - b).powi(2)).sum();
                assert!(
                    error < 1e-5 * wanted.iter().map(|x| x * x).sum::<f32>(),
                    "{notes}: {error}"
                );
            }
        }
    }
}
