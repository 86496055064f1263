//! The controls as changes to a preset, so that the studio saves what is heard.
//!
//! A value that would leave the format's limits stops at them.

use std::ops::RangeInclusive;

use mimus_player::dsp::bezier::Curve;
use mimus_player::dsp::{db_to_gain, gain_to_db};
use mimus_player::preset::syrinx::{self, Syrinx};
use mimus_player::preset::{Check, Modulation, Morph, Preset, Spectrum, Timbre, Tone};
use mimus_player::synth::Tilt;

/// A listed partial under this gain (-100 dB) is left out.
const INAUDIBLE: f32 = 1e-5;

/// `pitch` multiplies every frequency. The other controls are a singer's.
pub(crate) fn bake(preset: &mut Preset, pitch: f32, tempo: f32, overtones_db: f32, noise_db: f32) {
    preset.seconds /= f64::from(tempo);
    for syllable in &mut preset.syllables {
        syllable.onset_s /= f64::from(tempo);
        if let Some(repeat) = &mut syllable.repeat {
            repeat.rate_hz = scaled(repeat.rate_hz, tempo, Check::REPEAT_HZ);
        }
        for tone in &mut syllable.tones {
            tilt(tone, overtones_db);
            scale_curve(&mut tone.pitch_hz, tempo, pitch, Check::PITCH_HZ);
            scale_curve(&mut tone.level, tempo, 1.0, Check::LEVEL);
            tone.roughness.iter_mut().for_each(|it| scale_curve(it, tempo, 1.0, Check::ROUGHNESS));
            if let Some(Timbre::Envelope(spectrum)) = &mut tone.timbre {
                transpose(spectrum, pitch);
            }
            hasten(tone.fm.iter_mut().chain(&mut tone.am), &mut tone.morphs, tempo);
        }
        for noise in &mut syllable.noises {
            scale_curve(&mut noise.level, tempo, db_to_gain(noise_db), Check::LEVEL);
            transpose(&mut noise.spectrum, pitch);
            hasten(noise.am.iter_mut(), &mut noise.morphs, tempo);
        }
        syllable.syrinxes.iter_mut().for_each(|note| resize(note, pitch, tempo));
    }
}

fn scaled(value: f32, factor: f32, limits: RangeInclusive<f32>) -> f32 {
    (value * factor).clamp(*limits.start(), *limits.end())
}

fn scale_curve(curve: &mut Curve, tempo: f32, factor: f32, limits: RangeInclusive<f32>) {
    curve.map_times(|time_s| time_s / tempo);
    curve.map_values(|value| scaled(value, factor, limits.clone()));
}

fn transpose(spectrum: &mut Spectrum, pitch: f32) {
    spectrum.low_hz *= pitch;
    spectrum.high_hz = (spectrum.high_hz * pitch).max(spectrum.low_hz + 1.0);
}

fn hasten<'a>(
    modulations: impl Iterator<Item = &'a mut Modulation>,
    morphs: &mut [Morph],
    tempo: f32,
) {
    for it in modulations {
        it.rate_hz = scaled(it.rate_hz, tempo, Check::MODULATION_HZ);
        it.drift_hz_per_s = scaled(it.drift_hz_per_s, tempo * tempo, Check::DRIFT_HZ_PER_S);
    }
    morphs.iter_mut().for_each(|morph| morph.time_s /= tempo);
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

/// A higher voice is a smaller bird.
fn resize(note: &mut Syrinx, pitch: f32, tempo: f32) {
    scale_curve(&mut note.pressure_pa, tempo, 1.0, syrinx::PRESSURE_PA);
    scale_curve(&mut note.gape_mm, tempo, 1.0, syrinx::GAPE_MM);
    note.beak_mm = scaled(note.beak_mm, 1.0 / pitch, syrinx::BEAK_MM);
    note.trachea.length_mm = scaled(note.trachea.length_mm, 1.0 / pitch, syrinx::TRACHEA_MM);
    if let Some(mouth) = &mut note.mouth {
        mouth.resonance_hz = scaled(mouth.resonance_hz, pitch, syrinx::MOUTH_HZ);
    }
    for side in &mut note.sides {
        scale_curve(&mut side.tension_hz, tempo, pitch, syrinx::TENSION_HZ);
        if let Some(tube) = &mut side.bronchus {
            tube.length_mm = scaled(tube.length_mm, 1.0 / pitch, syrinx::BRONCHUS_MM);
        }
    }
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
            let mut preset = Preset::from_json(&text).unwrap();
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
            bake(&mut preset, 1.5, 2.0, 9.0, -5.0);
            let baked = render(&Preset::from_json(&preset.to_json()).unwrap(), plain);
            let error: f32 = baked.iter().zip(&wanted).map(|(a, b)| (a - b).powi(2)).sum();
            assert!(error < 1e-5 * wanted.iter().map(|x| x * x).sum::<f32>(), "{notes}: {error}");
        }
    }
}
