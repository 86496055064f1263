//! The studio in Chromium: what is fitted and edited there is played on the command line.

use std::f32::consts::TAU;
use std::fs;

use serde_json::{Value, json};
use tempfile::{TempDir, tempdir};

use super::hosts::run;
use super::{AWKWARD, awkward_preset, read_json};
use crate::calls::{self, Call, Field};
use crate::common::{mimus, read_wav, write_wav};

fn studio() -> TempDir {
    let dir = tempdir().unwrap();
    mimus(&dir, &["export", "wren", "--to", "web", "--out", "."]).assert().success();
    dir
}

/// The dry replay of the one preset in `folder`.
fn replay(dir: &TempDir, folder: &str) -> Vec<f32> {
    let out = format!("{folder}/replay");
    mimus(dir, &["replay", folder, "--dry", "--bits", "float", "--out", &out]).assert().success();
    read_wav(dir.path().join(out).read_dir().unwrap().next().unwrap().unwrap().path()).1
}

fn between(sound: &[f32], from_s: f32, to_s: f32) -> &[f32] {
    &sound[(48_000.0 * from_s) as usize..(48_000.0 * to_s) as usize]
}

fn is_silent(sound: &[f32]) -> bool {
    sound.iter().all(|sample| sample.abs() < 1e-4)
}

/// The frequency of a steady tone, from its upward zero crossings.
fn frequency_hz(samples: &[f32]) -> f32 {
    let ups = samples.windows(2).enumerate().filter(|(_, pair)| pair[0] < 0.0 && pair[1] >= 0.0);
    let ups: Vec<usize> = ups.map(|(at, _)| at).collect();
    48_000.0 * (ups.len() - 1) as f32 / (ups[ups.len() - 1] - ups[0]) as f32
}

#[test]
#[ignore = "needs chromium and `npm install`"]
fn what_is_edited_in_the_studio_renders_on_the_command_line() {
    let dir = tempdir().unwrap();
    let mut steady: Value = awkward_preset();
    steady["seconds"] = json!(1);
    steady["syllables"] = json!([{ "onset_s": 0.2, "tones": [{ "pitch_hz": [[0, 3000]], "level": [[0, 0.2], [0.5, 0.2]] }] }]);
    fs::write(dir.path().join("steady.json"), steady.to_string()).unwrap();
    fs::write(dir.path().join("awkward.json"), awkward_preset().to_string()).unwrap();
    let presets = ["wren", "awkward.json", "rook", "nightingale"];
    mimus(&dir, &["export", "--to", "web", "--out", "."]).args(presets).assert().success();
    run(dir.path(), "node", Some("studio.js"), &["index.html", "steady.json", "."]);

    let dragged_hz: f32 =
        fs::read_to_string(dir.path().join("dragged_hz.txt")).unwrap().parse().unwrap();
    assert!(dragged_hz > 3100.0);
    // The sliders were at -12 semitones and twice the tempo.
    for (folder, wanted_hz, seconds) in
        [("dragged", dragged_hz, 1.0), ("slid", dragged_hz / 2.0, 0.5)]
    {
        mimus(&dir, &["replay", folder, "--dry", "--out", folder]).assert().success();
        let (_, sound) = read_wav(dir.path().join(folder).join("steady.wav"));
        assert_eq!(sound.len() as f32, 48_000.0 * seconds);
        assert!((frequency_hz(&sound[sound.len() / 4..sound.len() / 2]) - wanted_hz).abs() < 2.0);
    }
    let slid = read_json(dir.path().join("slid/steady.json"));
    assert_eq!(slid["types"][0]["notes"]["tones"][0]["timbre"]["partials_db"][1], -16);
    assert_eq!((&slid["species"], &slid["sources"]), (&steady["species"], &steady["sources"]));

    // The one bird of the chorus was dragged to the listener's left.
    mimus(&dir, &["render", "scene/chorus.toml", "--out", "chorus.wav"]).assert().success();
    let (_, chorus) = read_wav(dir.path().join("chorus.wav"));
    let energy = |side| chorus.iter().skip(side).step_by(2).map(|x| x * x).sum::<f32>();
    assert!(energy(0) > 2.0 * energy(1));

    // So it is in the page's own WAV file. The song lasts 0.25 s, and then its echo dies away.
    let saved = |name: &str| read_wav(dir.path().join("wav").join(name));
    let (spec, chorus) = saved("chorus.wav");
    let energy = |side| chorus.iter().skip(side).step_by(2).map(|x| x * x).sum::<f32>();
    assert_eq!((spec.channels, spec.bits_per_sample, chorus.len()), (2, 24, 2 * 60 * 48_000));
    assert!(energy(0) > 1.5 * energy(1));
    let (song, singing) = (saved("steady-song.wav").1, saved("steady-singing.wav").1);
    assert!((frequency_hz(&song[100..500]) / (dragged_hz / 2.0) - 1.0).abs() < 0.01);
    assert!(song.len() > 20_000 && singing.len() == 30 * 48_000);
    for sound in [song, singing] {
        assert!((sound.iter().fold(0.0, |peak, x| x.abs().max(peak)) - 0.891).abs() < 0.01);
    }
    let bytes = fs::read(dir.path().join("wav/steady-song.wav")).unwrap();
    assert!(String::from_utf8_lossy(&bytes).contains(&format!("XC77 by {AWKWARD}, CC BY-NC 4.0")));
}

#[test]
#[ignore = "needs chromium and `npm install`"]
fn an_edit_of_a_type_reaches_every_rendition() {
    /// When each rendition of `a` starts: plain, stretched and transposed, as a variant, and in a song's repeat.
    const ONSETS_S: [f32; 4] = [0.5, 0.8, 3.0, 5.0];
    let dir = studio();
    let tone = |pitch_hz, level| json!({ "tones": [{ "pitch_hz": pitch_hz, "level": level }] });
    let even = json!([[0, 0.3], [0.2, 0.3]]);
    let two = json!({ "version": 2, "seconds": 7,
        "types": [
            { "name": "a", "notes": tone(json!([[0, 3000], [0.1, 3100], [0.2, 3000]]), even.clone()),
              "variants": [tone(json!([[0, 2800], [0.2, 2900]]), even)] },
            { "name": "b", "notes": tone(
                json!([[0, 11_500], [0.01, 4000], [0.2, 3800]]),
                json!([[0, 0.02], [0.01, 0.02], [0.02, 0.3], [0.2, 0.3]])) }],
        "songs": [
            { "onset_s": 0.5, "renditions": [["a", 0], ["a", 0.3, 200, 1.05], ["b", 0.6]] },
            { "onset_s": 3, "renditions": [["a.1", 0], ["b", 0.3]], "again": [[5, -100]] }] });
    fs::write(dir.path().join("two.json"), two.to_string()).unwrap();
    run(dir.path(), "node", Some("studio_types.js"), &[]);

    fs::create_dir(dir.path().join("before")).unwrap();
    fs::write(dir.path().join("before/two.json"), two.to_string()).unwrap();
    let [before, line, point, muted, moved] =
        ["before", "line", "point", "muted", "moved"].map(|step| replay(&dir, step));
    let rise = |after: &[f32], from_s: f32| {
        let [old, new] =
            [&before, after].map(|it| frequency_hz(between(it, from_s, from_s + 0.03)));
        new / old
    };
    for (sound, is_whole) in [(&line, true), (&point, false)] {
        let wanted = rise(sound, ONSETS_S[0] + 0.085);
        assert!(wanted > 1.05);
        for onset_s in ONSETS_S {
            assert!((rise(sound, onset_s + 0.085) / wanted - 1.0).abs() < 0.015, "{onset_s}");
            // The middle point leaves the start nearly where it was.
            assert_eq!(rise(sound, onset_s + 0.002) - 1.0 > 0.5 * (wanted - 1.0), is_whole);
        }
        assert!((rise(sound, 1.2) - 1.0).abs() < 0.002, "b has moved");
    }
    assert!(ONSETS_S.iter().all(|&at_s| is_silent(between(&muted, at_s, at_s + 0.2))));
    assert!((rise(&muted, 1.2) - 1.0).abs() < 0.002);
    assert!((frequency_hz(between(&moved, 0.59, 0.62)) - 3900.0).abs() < 20.0);
    assert!((frequency_hz(between(&moved, 0.89, 0.91)) - 3095.0).abs() < 20.0);
}

/// A loud low bird and a fainter high one, which overlap at times, over hiss and a hum.
fn duet() -> Vec<f32> {
    let low = Call { name: "low", seconds: 0.18, f0_hz: |t| 2100.0 - 1200.0 * t, partials: &[1.0] };
    let high =
        Call { name: "high", seconds: 0.12, f0_hz: |t| 5700.0 + 5000.0 * t, partials: &[1.0] };
    let mut field = Field(vec![0.0; calls::index(12.0)]);
    for (call, step_s, gain_db) in [(low, 0.31, 0.0), (high, 0.23, -6.0)] {
        for n in (0..(11.0 / step_s) as u32).filter(|n| n % 10 < 8) {
            field = field.with(&call.sound(), 0.3 + step_s * f64::from(n), gain_db);
        }
    }
    let hum = |n: usize| 0.02 * (TAU * (300 * n % 44_100) as f32 / calls::RATE as f32).sin();
    field.hiss(-40.0, 1).0.iter().enumerate().map(|(n, &x)| x as f32 + hum(n)).collect()
}

#[test]
#[ignore = "needs chromium and `npm install`"]
fn what_is_fitted_in_the_studio_replays_on_the_command_line() {
    let dir = studio();
    let at = |name: &str| dir.path().join(name);
    write_wav(at("duet.wav"), calls::RATE, 1, &duet());
    write_wav(at("long.wav"), calls::RATE, 1, &duet().repeat(15));
    write_wav(at("silence.wav"), 8000, 1, &[0.0; 8000]);
    write_wav(at("endless.wav"), 1000, 1, &vec![0.0; 1000 * 660]);
    fs::write(at("noise.bin"), "not sound ".repeat(500)).unwrap();
    run(dir.path(), "node", Some("studio_fit.js"), &[]);

    // The box was drawn round the first half of the high bird.
    for (step, hz, every_s, sings_late) in [
        ("first", 2010.0, 0.31, true),
        ("second", 6075.0, 0.23, true),
        ("box", 6075.0, 0.23, false),
    ] {
        let sound = replay(&dir, step);
        // The first notes start together, and the high one passes for the low one's third partial.
        for at_s in (1..5).map(|note| 0.34 + every_s * note as f32) {
            let found_hz = frequency_hz(between(&sound, at_s, at_s + 0.07));
            assert!((found_hz / hz - 1.0).abs() < 0.02, "{step}: {found_hz} Hz at {at_s} s");
        }
        assert_eq!(is_silent(between(&sound, 7.0, 12.0)), !sings_late, "{step}");
    }
    let [first, second] = ["first/duet.json", "second/duet-2.json"].map(|it| read_json(at(it)));
    let names = json!({ "common_name": "Low <b>Whistler", "scientific_name": "Avis gravis" });
    let sources = json!([{ "file": "duet.wav", "recordist": "R. Ø.", "licence": "CC BY-NC 4.0" }]);
    assert_eq!([&first["species"], &second["species"]], [&names, &Value::Null]);
    assert_eq!([&first["sources"], &second["sources"]], [&sources; 2]);

    mimus(&dir, &["fit", "duet.wav", "--birds", "all", "--out", "native"]).assert().success();
    assert_eq!(first["fit"], read_json(at("native/duet-1.json"))["fit"]);
}
