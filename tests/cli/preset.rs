//! The preset format, against its own manual.

use mimus::preset::Preset;
use mimus::sing::{Controls, Repertoire, Voice};
use mimus::synth::{ReplayOptions, replay};
use serde_json::{Value, json};

use crate::common::mimus;

/// Uses every key of tones and noises that version 1 has. It must never be changed.
const VERSION_1: &str = include_str!("../fixtures/preset-v1.json");
/// Uses every key that version 2 adds. It must never be changed.
const VERSION_2: &str = include_str!("../fixtures/preset-v2.json");
const RATE: f64 = 48_000.0;

fn dry(preset: &str) -> Vec<f32> {
    let mut options = ReplayOptions::default();
    options.dry = true;
    replay(&Preset::from_json(preset).unwrap(), options)
}

/// The mean square of `sound` between two times.
fn power(sound: &[f32], from_s: f64, to_s: f64) -> f64 {
    let part = &sound[(from_s * RATE) as usize..(to_s * RATE) as usize];
    part.iter().map(|&x| f64::from(x * x)).sum::<f64>() / part.len() as f64
}

fn crossings_hz(sound: &[f32], from_s: f64, to_s: f64) -> f64 {
    let part = &sound[(from_s * RATE) as usize..(to_s * RATE) as usize];
    part.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count() as f64 / (to_s - from_s)
}

#[test]
fn a_preset_of_version_1_opens_whole_and_sounds_as_the_manual_says() {
    let written = Preset::from_json(VERSION_1).unwrap().to_json();
    let value = |text: &str| serde_json::from_str::<Value>(text).unwrap();
    assert_eq!(value(&written), value(VERSION_1));

    let sound = dry(VERSION_1);
    assert_eq!(sound.len(), 5 * 48_000);
    let powers = [
        // Two partials at -20 dB overall, and its repeat.
        (0.05, 0.25, 0.01 * (1.0 + 0.1) / 2.0),
        (0.55, 0.75, 0.01 * (1.0 + 0.1) / 2.0),
        // Odd partials of 4 kHz, each half the last, of which three lie under the Nyquist frequency.
        (1.1, 1.4, 0.25 * (1.0 + 0.25 + 0.0625) / 2.0),
        // Partials at both centres of an envelope.
        (2.1, 2.4, 0.25 * (1.0 + 0.01) / 2.0),
        // Amplitude modulation adds half its depth squared.
        (3.1, 3.4, 0.25 * 1.125 / 2.0),
        // Two bands of noise.
        (4.05, 4.95, 0.01 * (1.0 + 0.1) * 1.125),
    ];
    for (from_s, to_s, truth) in powers {
        let tolerance = if from_s > 4.0 { 0.1 } else { 0.01 };
        assert!((power(&sound, from_s, to_s) / truth - 1.0).abs() < tolerance, "from {from_s} s");
    }
    assert_eq!(power(&sound, 0.31, 0.49), 0.0);
    // Each of these curves is symmetric about its middle.
    assert!((crossings_hz(&sound, 0.05, 0.25) - 3000.0).abs() <= 10.0);
    assert!((crossings_hz(&sound, 3.1, 3.4) - 5500.0).abs() <= 10.0);
}

#[test]
fn a_preset_of_version_2_opens_whole_and_sounds_as_the_manual_says() {
    let value = |text: &str| serde_json::from_str::<Value>(text).unwrap();
    assert_eq!(value(&Preset::from_json(VERSION_2).unwrap().to_json()), value(VERSION_2));
    let sound = dry(VERSION_2);
    let is_near = |found: f64, truth: f64, share: f64| (found / truth - 1.0).abs() < share;
    // Halfway to its first morph, a tone has two partials at half their amplitude. Then the second is alone.
    assert!(is_near(power(&sound, 0.29, 0.31), 0.04 * 0.5 / 2.0, 0.01));
    assert!(is_near(crossings_hz(&sound, 0.48, 0.52), 2000.0, 0.02));
    // The modulation has gone through 10 t + 25 t² cycles, and is silent at 14.75 of them.
    assert!(power(&sound, 1.5932, 1.5942) < 1e-3 * power(&sound, 1.58, 1.582));
    // A noise moves in power, and holds its last morph.
    assert!(is_near(power(&sound, 2.125, 2.325), 0.01 * (1.0 + 0.25) / 2.0, 0.15));
    assert!(is_near(power(&sound, 2.5, 2.85), 0.01 * 0.25, 0.15));
    // Roughness moves the pitch by its RMS, and leaves the power.
    assert!(is_near(power(&sound, 4.1, 4.7), 0.04 / 2.0, 0.01));
    let rough = &sound[(4.1 * RATE) as usize..(4.7 * RATE) as usize];
    let ups = rough.windows(2).zip(0..).filter(|(pair, _)| pair[0] < 0.0 && pair[1] >= 0.0);
    let ups: Vec<f64> =
        ups.map(|(pair, n)| f64::from(n) + f64::from(pair[0] / (pair[0] - pair[1]))).collect();
    let squares: f64 = ups.windows(2).map(|pair| (20.0 / (pair[1] - pair[0]) - 1.0).powi(2)).sum();
    assert!(is_near((squares / ups.len() as f64).sqrt(), 0.005, 0.12));

    // Its echo stops at 3 kHz, so the tone at 4 kHz has next to none.
    let wet = replay(&Preset::from_json(VERSION_2).unwrap(), ReplayOptions::default());
    assert!(power(&wet, 1.802, 1.82) < 1e-3 * power(&wet, 0.902, 0.92));
}

#[test]
fn the_manual_s_example_plays_and_the_schema_names_its_keys() {
    let manual = include_str!("../../docs/preset.md");
    let example = manual.split("```json").nth(1).unwrap().split("```").next().unwrap();
    assert!(power(&dry(example), 0.0, 0.1) > 0.005);
    let schema = mimus(".", &["schema"]).assert().success().get_output().stdout.clone();
    let schema: Value = serde_json::from_slice(&schema).unwrap();
    let kinds = [
        "Syllable",
        "Tone",
        "Noise",
        "Spectrum",
        "Modulation",
        "Repeat",
        "Echo",
        "Source",
        "Morph",
        "SyllableType",
        "Spread",
        "Song",
        "Rule",
    ];
    for object in kinds.map(|kind| &schema["$defs"][kind]).into_iter().chain([&schema]) {
        for key in object["properties"].as_object().unwrap().keys() {
            assert!(manual.contains(&format!("`{key}`")), "{key} is not in the manual");
        }
    }
}

#[test]
fn whole_numbers_may_be_written_with_a_point() {
    let preset = |point: &str| {
        Preset::from_json(&format!(
            r#"{{"version": 1{point}, "seconds": 1, "sources": [{{"xc_id": null}}, {{"xc_id": 7{point}}}],
            "syllables": [{{"onset_s": 0, "source": 1{point}, "repeat": {{"rate_hz": 4, "count": 3{point}}}}}]}}"#
        ))
    };
    assert_eq!(preset(".0").unwrap(), preset("").unwrap());
    assert!(
        preset(".5").unwrap_err().to_string().contains("a whole number from 0 up, but found 1.5")
    );
}

#[test]
fn a_mistake_is_named_with_its_place_and_remedy() {
    let mistakes = [
        ("/version", json!(3), "upgrade Mimus"),
        ("/seconds", json!(1e9), "seconds is 1000000000; make it 0 to 86400"),
        ("/syllables/1/onset_s", json!(-1), "syllables[1]: onset_s is -1"),
        (
            "/syllables/0/tones/0/level/1/0",
            json!(-0.1),
            "syllables[0]: tones[0]: level[1]: the time",
        ),
        ("/syllables/0/tones/0/pitch_hz/1", json!([1, 2, 3]), "give it 2, 4 or 6"),
        ("/syllables/3/tones/0/fm/depth", json!(3), "fm.depth is 3; make it 0 to 1"),
        ("/syllables/4/noises/0/spectrum/bands_db", json!([]), "the length of bands_db is 0"),
        ("/syllables/0/tones/0/timbre", json!({"partial_db": [0]}), "unknown variant `partial_db`"),
    ];
    for (place, wrong, said) in mistakes {
        let mut preset: Value = serde_json::from_str(VERSION_1).unwrap();
        *preset.pointer_mut(place).unwrap() = wrong;
        let error = Preset::from_json(&preset.to_string()).unwrap_err().to_string();
        assert!(error.contains(said), "{error}");
    }
}

#[test]
fn the_library_makes_finite_sound_at_any_rate_it_is_given() {
    for text in [VERSION_1, include_str!("../../examples/syrinx/raven.json")] {
        let (preset, mut options) = (Preset::from_json(text).unwrap(), ReplayOptions::default());
        options.sample_rate = 0;
        let mut sound = replay(&preset, options);
        assert_eq!(sound.len() as f64, (1000.0 * preset.seconds()).round());
        assert!(sound.iter().all(|sample| sample.is_finite()));
        for rate in [0, u32::MAX] {
            Voice::new(&Repertoire::learn(preset.clone()), Controls::default(), rate, 0)
                .render(&mut sound);
            assert!(sound.iter().all(|sample| sample.is_finite()));
        }
    }
}

#[test]
fn scene_keys_without_effect_are_warned_of_and_still_render() {
    let dir = tempfile::tempdir().unwrap();
    let scene =
        "seconds = 0.5\ngain_db = -6\n[[birds]]\nchirp = {}\nsway_m = [1, 1, 0]\nrange_m = 4";
    std::fs::write(dir.path().join("wood.toml"), scene).unwrap();
    let done = mimus(&dir, &["render", "wood.toml", "--out", "x.wav"]).assert().success();
    let said = String::from_utf8_lossy(&done.get_output().stderr);
    for warning in ["line 6: birds.range_m: it has no effect", "gain_db: it has no effect"] {
        assert!(said.contains(&format!("warning: wood.toml: {warning}")), "{said}");
    }
    std::fs::write(dir.path().join("wind.toml"), "seconds = 0.5\nspace = 'gorge'\n[[wind]]")
        .unwrap();
    let done = mimus(&dir, &["render", "wind.toml", "--out", "x.wav"]).assert().success();
    assert!(String::from_utf8_lossy(&done.get_output().stderr).contains("space: it has no effect"));
}
