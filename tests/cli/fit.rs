//! `mimus fit`, `replay` and `demo`: what goes in comes back.

use std::f64::consts::TAU;
use std::path::Path;

use serde_json::{Value, json};

use crate::batch::said;
use crate::calls::*;
use crate::common::{mimus, read_timeline, read_wav};

/// Fits `<dir>/a.wav`, and gives the preset and its dry replay.
fn fit(dir: &Path, options: &[&str]) -> (Value, Vec<f64>) {
    mimus(dir, &["fit", "a.wav", "--out", "out"]).args(options).assert().success();
    mimus(dir, &["replay", "out/a.json", "--dry", "--sample-rate", "44100", "--out", "out"])
        .assert()
        .success();
    let preset = read_timeline(dir.join("out/a.json"));
    (preset, read_wav(dir.join("out/a.wav")).1.into_iter().map(f64::from).collect())
}

fn fit_field(field: &Field) -> (Value, Vec<f64>) {
    let dir = tempfile::tempdir().unwrap();
    field.save(dir.path().join("a.wav"));
    fit(dir.path(), &[])
}

/// Renders a preset, and fits the sound.
fn round_trip(preset: &Value, options: &[&str]) -> (Value, Vec<f64>) {
    let dir = tempfile::tempdir().unwrap();
    std::fs::write(dir.path().join("a.json"), preset.to_string()).unwrap();
    mimus(&dir, &["replay", "a.json", "--out", "."]).assert().success();
    fit(dir.path(), options)
}

/// The frequency of a sine about `time_s`, from the rising zero crossings within 2 ms.
fn frequency_hz(sound: &[f64], time_s: f64) -> (f64, f64) {
    let rising = (index(time_s - 0.002)..index(time_s + 0.002))
        .filter(|&n| sound[n] < 0.0 && sound[n + 1] >= 0.0);
    let times: Vec<f64> = rising
        .map(|n| (n as f64 + sound[n] / (sound[n] - sound[n + 1])) / f64::from(RATE))
        .collect();
    let (first, last) = (times[0], times[times.len() - 1]);
    ((first + last) / 2.0, (times.len() - 1) as f64 / (last - first))
}

fn bezier([p0, p1, p2, p3]: [f64; 4], u: f64) -> f64 {
    p0 * (1.0 - u).powi(3)
        + 3.0 * p1 * u * (1.0 - u).powi(2)
        + 3.0 * p2 * u * u * (1.0 - u)
        + p3 * u.powi(3)
}

fn train(pitch_hz: [f64; 4], timbre: Value) -> Value {
    let [p0, p1, p2, p3] = pitch_hz;
    let tone = json!({"pitch_hz": [[0, p0], [0.2, p3, p1, p2]], "level": [[0, 0], [0.02, 1], [0.18, 0.7], [0.2, 0]], "timbre": timbre});
    json!({"version": 1, "seconds": 3, "syllables": [{"onset_s": 0.3, "gain_db": -12, "repeat": {"rate_hz": 2.5, "count": 6}, "tones": [tone]}]})
}

#[test]
fn known_curves_come_back_within_ten_cents_by_both_methods() {
    for pitch_hz in [
        [3000.0, 5000.0, 2500.0, 4000.0],
        [1500.0, 1700.0, 2600.0, 2200.0],
        [7500.0, 7000.0, 4000.0, 5000.0],
    ] {
        for method in ["full", "paper"] {
            let (_, sound) = round_trip(&train(pitch_hz, Value::Null), &["--method", method]);
            let errors: Vec<f64> = (10..=190)
                .step_by(5)
                .map(|ms| frequency_hz(&sound, 1.1 + f64::from(ms) / 1000.0))
                .map(|(time_s, hz)| cents(hz, bezier(pitch_hz, (time_s - 1.1) / 0.2)))
                .collect();
            let worst = errors.iter().copied().fold(0.0, f64::max);
            eprintln!("{method} {pitch_hz:?}: worst {worst:.1}, rms {:.1} cents", rms(&errors));
            // The paper's method sees only five points, and may stray between them.
            assert!(if method == "full" { worst } else { rms(&errors) } < 10.0);
        }
    }
}

#[test]
fn the_paper_method_finds_rate_attenuation_and_odd_harmonics() {
    for (attenuation, odd_only) in [(0.5, false), (0.3, true), (0.0, false)] {
        let timbre = json!({"rolloff": {"attenuation": attenuation, "odd_only": odd_only}});
        let (preset, _) =
            round_trip(&train([2000.0, 2600.0, 2400.0, 2200.0], timbre), &["--method", "paper"]);
        let syllable = &preset["syllables"][0];
        let rolloff = &syllable["tones"][0]["timbre"]["rolloff"];
        assert!(
            (syllable["repeat"]["rate_hz"].as_f64().unwrap() - 2.5).abs() < 0.01
                && syllable["repeat"]["count"] == 6,
            "{syllable}"
        );
        assert!(
            (rolloff["attenuation"].as_f64().unwrap() - attenuation).abs() < 0.02
                && rolloff["odd_only"] == odd_only,
            "{rolloff}"
        );
    }
}

#[test]
fn a_buzz_and_a_rattle_become_parameters_and_a_stack_keeps_its_fundamental() {
    let first_tone = |sound: &[f64]| {
        fit_field(&Field::of(sound).hiss(-30.0, 0)).0["syllables"][0]["tones"][0].clone()
    };
    let near = |value: &Value, truth: f64, share: f64| {
        value.as_f64().is_some_and(|value| (value / truth - 1.0).abs() < share)
    };
    let buzz = first_tone(&BUZZ.sound());
    assert!(
        near(&buzz["fm"]["rate_hz"], 110.0, 0.01) && near(&buzz["fm"]["depth"], 0.14, 0.1),
        "{buzz}"
    );
    let rattle: Vec<f64> = WHISTLE
        .sound()
        .iter()
        .enumerate()
        .map(|(n, x)| x * (1.0 + 0.6 * (TAU * 60.0 * n as f64 / f64::from(RATE)).sin()))
        .collect();
    let rattle = first_tone(&rattle);
    assert!(
        near(&rattle["am"]["rate_hz"], 60.0, 0.02) && near(&rattle["am"]["depth"], 0.6, 0.25),
        "{rattle}"
    );
    let stack = first_tone(&STACK.sound());
    assert!(near(&stack["pitch_hz"][0][1], 600.0, 0.03), "{stack}");
}

/// The RMS at one frequency over a stretch of sound.
fn level_at(sound: &[f64], hz: f64) -> f64 {
    let part = |wave: fn(f64) -> f64| {
        sound
            .iter()
            .enumerate()
            .map(|(n, x)| x * wave(TAU * hz * n as f64 / f64::from(RATE)))
            .sum::<f64>()
    };
    part(f64::sin).hypot(part(f64::cos)) * 2f64.sqrt() / sound.len() as f64
}

#[test]
fn two_voices_at_once_both_come_back() {
    let low = Call { name: "low", seconds: 0.3, f0_hz: |_| 3100.0, partials: &[1.0] };
    let high = Call { f0_hz: |_| 4870.0, ..low };
    let both: Vec<f64> = low.sound().iter().zip(high.sound()).map(|(a, b)| a + 0.5 * b).collect();
    let (_, sound) = fit_field(&Field::of(&both).hiss(-30.0, 0));
    let middle = &sound[index(1.54)..index(1.56)];
    assert!(
        (level_at(middle, 3100.0) / RMS - 1.0).abs() < 0.15
            && (level_at(middle, 4870.0) / RMS - 0.5).abs() < 0.1
    );
}

#[test]
fn a_slow_deep_buzz_is_one_note_and_no_mosaic() {
    let pitches: [fn(f64) -> f64; 3] = [
        |t| (6400.0 - 1300.0 * t) * (1.0 + 0.1 * (TAU * 70.4 * t).sin()),
        |t| (5000.0 - 900.0 * t) * (1.0 + 0.12 * (TAU * 55.0 * t).sin()),
        |t| 4000.0 * (1.0 + 0.15 * (TAU * 85.0 * t).sin()),
    ];
    for f0_hz in pitches {
        let buzz = Call { name: "buzz", seconds: 0.55, f0_hz, partials: &[1.0, 0.03] };
        let (preset, _) = fit_field(&Field::of(&buzz.sound()).hiss(-70.0, 0));
        let syllables = preset["syllables"].as_array().unwrap();
        let is_one_buzz = |it: &Value| it["tones"][0]["fm"].is_object() && it["tones"][1].is_null();
        assert!(syllables.len() == 3 && syllables.iter().all(is_one_buzz), "{preset}");
    }
}

#[test]
fn faint_partials_about_a_loud_second_one_give_the_true_fundamental() {
    let partials = &[0.04, 1.0, 0.04, 0.05, 0.02];
    let call = Call { name: "plover", seconds: 0.2, f0_hz: |_| 2100.0, partials };
    let (preset, sound) = fit_field(&Field::of(&call.sound()).echo(-15.0, 0).hiss(-35.0, 0));
    let f0_hz = preset["syllables"][1]["tones"][0]["pitch_hz"][0][1].as_f64().unwrap();
    assert!(cents(f0_hz, 2100.0) < 50.0, "{f0_hz}");
    let [first, second] = [2100.0, 4200.0].map(|hz| level_at(&sound[index(1.49)..index(1.51)], hz));
    assert!((20.0 * (first / second / partials[0]).log10()).abs() < 4.0);
}

#[test]
fn a_low_harsh_call_keeps_its_pulses() {
    let partials = &[0.3, 0.5, 0.8, 1.0, 0.9, 1.0, 0.8, 0.6, 0.7, 0.5, 0.4, 0.3, 0.2, 0.1];
    let call = Call { name: "croak", seconds: 0.4, f0_hz: |t| 230.0 + 50.0 * t, partials };
    let gain = |n: usize| 1.0 + 0.8 * (TAU * 45.0 * n as f64 / f64::from(RATE)).sin();
    let croak: Vec<f64> = call.sound().iter().enumerate().map(|(n, x)| x * gain(n)).collect();
    let (_, sound) = fit_field(&Field::of(&croak).echo(-12.0, 0).hiss(-30.0, 0));
    let depth = |sound: &[f64]| {
        let power: Vec<f64> = sound[index(0.05)..index(0.35)].iter().map(|x| x * x).collect();
        level_at(&power, 45.0) / power.iter().sum::<f64>()
    };
    let kept = depth(&sound[index(1.4)..]) / depth(&croak);
    assert!((0.8..1.2).contains(&kept), "{kept}");
}

#[test]
fn the_faint_start_of_a_sweep_is_kept() {
    let gain = |n: usize| 10f64.powf((n as f64 / index(0.09) as f64 - 1.0).min(0.0) * 45.0 / 20.0);
    let sweep: Vec<f64> = GLIDE.sound().iter().enumerate().map(|(n, x)| x * gain(n)).collect();
    let (_, sound) = fit_field(&Field::of(&sweep).echo(-10.0, 0).hiss(-55.0, 0));
    // Here it is 32 dB under its peak.
    let start = |sound: &[f64]| rms(&sound[index(0.02)..index(0.03)]);
    let off_db = 20.0 * (start(&sound[index(1.4)..]) / start(&sweep)).log10();
    assert!(off_db.abs() < 6.0, "{off_db}");
}

#[test]
fn a_rasp_comes_back_with_no_clear_tone_and_without_the_wind_and_hiss() {
    // White noise through a resonance at 2 kHz.
    let mut past = [0.0; 2];
    let ring = |x: f64| {
        let before = past[1];
        past = [x + 1.8 * 0.96 * past[0] - 0.81 * past[1], past[0]];
        past[0] - before
    };
    let rasp: Vec<f64> = noise(7, index(0.3)).into_iter().map(ring).collect();
    let rasp: Vec<f64> = rasp.iter().map(|x| x * 0.03).collect();
    let (preset, sound) = fit_field(&Field::of(&rasp).hiss(-25.0, 0).wind(0.0, 0));
    // Rough tones fit a narrow noise about as well as a noise does.
    let syllables = preset["syllables"].as_array().unwrap().iter();
    let mut tones = syllables.filter_map(|it| it["tones"].as_array()).flatten();
    assert!(tones.all(|tone| tone["roughness"].is_array()));
    let during = &sound[index(1.42)..index(1.68)];
    assert!((20.0 * (rms(during) / rms(&rasp)).log10()).abs() < 1.5);
    assert!([40.0, 70.0, 100.0].iter().all(|&hz| level_at(during, hz) < 1e-3));
    assert_eq!(rms(&sound[index(1.75)..index(2.35)]), 0.0);
}

/// How long the call at `onset_s` stays within 30 dB of its level.
fn audible_seconds(sound: &[f64], onset_s: f64) -> f64 {
    let around = &sound[index(onset_s - 0.1)..index(onset_s + 0.9)];
    let levels: Vec<f64> = around.chunks(index(0.001)).map(rms).collect();
    let audible = |&level: &f64| level > RMS * 10f64.powf(-30.0 / 20.0);
    let chunks =
        levels.iter().rposition(audible).unwrap() + 1 - levels.iter().position(audible).unwrap();
    (chunks * index(0.001)) as f64 / f64::from(RATE)
}

/// An echo is random, and one that starts loudly passes for more of the call. So each call is fitted in five rooms.
#[test]
fn a_call_fitted_through_a_reverb_comes_back_dry_at_its_own_length() {
    for call in [SWEEP, BUZZ, STACK, WHISTLE, GLIDE] {
        let mut errors_ms = [0, 1, 2, 3, 4].map(|seed| {
            let (preset, sound) =
                fit_field(&Field::of(&call.sound()).echo(-8.0, seed).hiss(-40.0, seed));
            let late_echo = preset["ambience"].as_array().unwrap().last().unwrap();
            assert!((0.3..0.9).contains(&late_echo["decay_s"].as_f64().unwrap()), "{late_echo}");
            let error_ms = |onset_s| 1000.0 * (audible_seconds(&sound, onset_s) - call.seconds);
            ONSETS_S.into_iter().map(error_ms).fold(0.0, |worst, error| error.abs().max(worst))
        });
        errors_ms.sort_by(f64::total_cmp);
        eprintln!("{}: {errors_ms:.0?} ms", call.name);
        assert!(errors_ms[2] <= 15.0 && errors_ms[4] <= 40.0);
    }
}

#[test]
fn the_same_seed_gives_the_same_bytes_at_any_jobs_and_across_passages() {
    let dir = tempfile::tempdir().unwrap();
    let once =
        Field::of(&SWEEP.sound()).with(&STACK.sound(), 0.8, 0.0).echo(-12.0, 0).hiss(-30.0, 0);
    Field(once.0.repeat(22)).save(dir.path().join("a.wav"));
    let bytes = |options: &[&str]| {
        let out = tempfile::tempdir().unwrap();
        let mut command = mimus(&dir, &["fit", "a.wav", "--birds", "all", "--out"]);
        command.arg(out.path()).args(options).assert().success();
        let read = |bird| std::fs::read_to_string(out.path().join(format!("a-{bird}.json"))).ok();
        (1..).map_while(read).collect::<Vec<String>>()
    };
    let alone = bytes(&["--jobs", "1"]);
    assert!(alone == bytes(&["--jobs", "3"]));
    let syllables = |texts: &[String]| -> Vec<_> {
        texts
            .iter()
            .flat_map(|text| mimus::preset::Preset::from_json(text).unwrap().syllables)
            .collect()
    };
    assert!(syllables(&alone) != syllables(&bytes(&["--seed", "1"])));
    assert_eq!(syllables(&alone).len(), 4 * 22);
}

#[test]
fn a_recording_with_no_bird_fails_alone_and_says_why() {
    let dir = tempfile::tempdir().unwrap();
    Field::silent().save(dir.path().join("silence.wav"));
    Field::silent().hiss(0.0, 0).wind(10.0, 0).save(dir.path().join("weather.wav"));
    Field(vec![0.5]).save(dir.path().join("sample.wav"));
    Field::of(&GLIDE.sound()).save(dir.path().join("bird.wav"));
    let output = mimus(&dir, &["fit", ".", "--out", "out"]).assert().code(1).get_output().clone();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(
        ["silence", "weather", "sample"]
            .iter()
            .all(|name| said.contains(&format!("{name}.wav: no bird"))),
        "{said}"
    );
    assert!(dir.path().join("out/bird.json").exists());
}

#[test]
fn replays_and_songs_replace_each_other_but_never_a_recording() {
    let dir = tempfile::tempdir().unwrap();
    let (dir, recording) = (dir.path(), dir.path().join("a.wav"));
    Field::of(&GLIDE.sound()).save(&recording);
    said(dir, "fit a.wav --out .", 0);
    let as_fitted = std::fs::read(&recording).unwrap();
    let retagged = [&as_fitted[..], b"id3 \0\0\0\0"].concat();
    let trimmed = as_fitted[..as_fitted.len() / 2].to_vec();
    for bytes in [as_fitted, retagged, trimmed] {
        std::fs::write(&recording, &bytes).unwrap();
        for line in ["replay a.json --out .", "sing a.json --seconds 1 --out ."] {
            assert!(said(dir, line, 1).contains("a.wav: this sound is no earlier replay"));
            assert!(bytes == std::fs::read(&recording).unwrap());
        }
    }

    std::fs::write(&recording, "").unwrap();
    for (bits, frames) in [(24, 4801), (16, 4802), (32, 4803)] {
        let seconds = f64::from(frames) / 48e3;
        said(dir, "replay a.json --out .", 0);
        said(dir, &format!("sing a.json --seconds {seconds} --bits {bits} --out ."), 0);
        let (spec, sound) = read_wav(&recording);
        assert_eq!((spec.bits_per_sample, sound.len()), (bits, frames as usize));
    }
}

#[test]
fn the_demo_needs_no_recordings_and_says_so() {
    let dir = tempfile::tempdir().unwrap();
    let output = mimus(&dir, &["demo"]).assert().success().get_output().clone();
    assert!(String::from_utf8(output.stderr).unwrap().contains("not real birds"));
    let out = dir.path().join("mimus-demo");
    assert!(
        out.join("report/index.html").exists() && out.join("presets/stand-in-crow.json").exists()
    );
    let (spec, sound) = read_wav(out.join("soundscape.wav"));
    assert!(spec.channels == 2 && sound.iter().any(|sample| sample.abs() > 0.1));
}

#[test]
fn the_demo_runs_again_inside_its_recordings() {
    let dir = tempfile::tempdir().unwrap();
    Field::of(&GLIDE.sound()).hiss(-30.0, 0).save(dir.path().join("a.wav"));
    for _ in 0..2 {
        mimus(&dir, &["demo", "."]).assert().success();
    }
    assert_eq!(dir.path().join("mimus-demo/presets").read_dir().unwrap().count(), 1);
}
