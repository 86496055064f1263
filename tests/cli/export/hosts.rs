//! Exports, played in their real hosts.

use std::fs;
use std::path::Path;
use std::time::Duration;

use assert_cmd::Command;
use serde_json::{Value, json};
use tempfile::{TempDir, tempdir};

use super::{AWKWARD, awkward_preset, files_under, repository};
use crate::common::{mimus, read_timeline, read_wav, write_wav};

/// Four written to use every part of the format, and a whistler, a buzzer and a crow as fitted.
const VOICES: [&str; 7] = [
    "tests/fixtures/preset-v2.json",
    "tests/voices/whistler.json",
    "tests/voices/buzzer.json",
    "tests/voices/crow.json",
    "fitted/turdus-merula.json",
    "fitted/fringilla-montifringilla.json",
    "fitted/corvus-corone.json",
];
const SECONDS: f64 = 8.0;

/// Runs a program to its successful end, and gives all that it said.
pub(super) fn run(dir: &Path, program: &str, script: Option<&str>, args: &[&str]) -> String {
    let mut command = Command::new(program);
    command.args(script.map(|name| repository("tests/oracles").join(name))).args(args);
    // sclang is a Qt program, which wants a screen and will not run its browser as root.
    command.env("QT_QPA_PLATFORM", "offscreen").env("QTWEBENGINE_DISABLE_SANDBOX", "1");
    let done = command.current_dir(dir).timeout(Duration::from_secs(600)).assert().success();
    let output = done.get_output();
    String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat()).into_owned()
}

/// When a note of a preset's JSON starts and ends, from its syllable's onset.
fn span_s(note: &Value) -> [f64; 2] {
    let level = note["level"].as_array().unwrap();
    [&level[0], &level[level.len() - 1]].map(|point| point[0].as_f64().unwrap())
}

/// Only tones, and none that overlap: how two beat hangs on their phases, which the format leaves open.
fn tones_of(syllables: &[Value]) -> Vec<Value> {
    let tones = |syllable: &Value| {
        let (mut tones, mut free_s) = (syllable["tones"].as_array()?.clone(), 0.0);
        tones.retain(|tone| {
            let is_alone = span_s(tone)[0] >= free_s;
            free_s = if is_alone { span_s(tone)[1] } else { free_s };
            is_alone
        });
        let mut syllable = syllable.clone();
        (syllable["tones"], syllable["noises"]) = (json!(tones), json!([]));
        Some(syllable)
    };
    syllables.iter().filter_map(tones).collect()
}

/// Only the first few noises, but many times over, so that chance evens out.
fn noises_of(syllables: &[Value]) -> Vec<Value> {
    let noises = |(syllable, index): (&Value, u8)| {
        json!({
            "onset_s": 0.1 * f64::from(index), "gain_db": syllable.get("gain_db").unwrap_or(&json!(0)),
            "repeat": { "rate_hz": 5, "count": 30 }, "noises": syllable["noises"],
        })
    };
    syllables.iter().filter(|it| it.get("noises").is_some()).zip(0..3).map(noises).collect()
}

/// Without roughness, whose jitter each player draws for itself.
fn smoothed(syllables: &[Value]) -> Vec<Value> {
    let mut syllables = syllables.to_vec();
    let tones = syllables.iter_mut().filter_map(|it| it.get_mut("tones")?.as_array_mut());
    for tone in tones.flatten() {
        tone.as_object_mut().unwrap().remove("roughness");
    }
    syllables
}

/// Each voice whole, as its tones and as its noises, exported to `export` and replayed to `reference`.
fn export_voices(target: &str) -> TempDir {
    let dir = tempdir().unwrap();
    fs::create_dir(dir.path().join("presets")).unwrap();
    for path in VOICES.map(repository) {
        let mut whole = read_timeline(&path)["syllables"].as_array().unwrap().clone();
        whole.retain(|syllable| syllable["onset_s"].as_f64().unwrap() < SECONDS - 1.0);
        let parts = [
            ("-tones", tones_of(&smoothed(&whole))),
            ("-noises", noises_of(&whole)),
            (if path.starts_with(repository("fitted")) { "-fitted" } else { "" }, whole),
        ];
        for (suffix, syllables) in parts.into_iter().filter(|part| !part.1.is_empty()) {
            let mut preset = read_timeline(&path);
            (preset["seconds"], preset["syllables"]) = (json!(SECONDS), json!(syllables));
            preset["species"] = json!({ "common_name": AWKWARD });
            let name = format!("presets/{}{suffix}.json", path.file_stem().unwrap().display());
            fs::write(dir.path().join(name), preset.to_string()).unwrap();
        }
    }
    mimus(&dir, &["replay", "presets", "--dry", "--out", "reference"]).assert().success();
    mimus(&dir, &["export", "presets", "--to", target, "--songs", "4", "--out", "export"])
        .assert()
        .success();
    ["replayed", "sung"].iter().for_each(|name| fs::create_dir(dir.path().join(name)).unwrap());
    dir
}

fn stems(dir: &Path) -> Vec<String> {
    let stem = |path: std::path::PathBuf| path.file_stem().unwrap().display().to_string();
    files_under(&dir.join("presets")).into_iter().map(stem).collect()
}

fn check_replays(dir: &Path) {
    let args = ["presets", "reference", "replayed"];
    println!("{}", run(dir, "python3", Some("compare_hosts.py"), &args));
}

/// The host's replays match ours, and its singing starts at once and goes on.
fn check_renders(dir: &Path) {
    check_replays(dir);
    let (spec, sung) = read_wav(dir.join("sung/whistler.wav"));
    let second = 48_000 * usize::from(spec.channels);
    for part in [&sung[..second], &sung[5 * second..]] {
        assert!(part.iter().any(|sample| sample.abs() > 0.05));
    }
}

#[test]
#[ignore = "needs chromium, `npm install`, and Python with soundfile"]
fn web_audio_matches_replay() {
    let dir = export_voices("web");
    for (out, method) in [("replayed", "replay"), ("sung", "sing")] {
        run(
            dir.path(),
            "node",
            Some("web_host.js"),
            &["export", out, method, &SECONDS.to_string()],
        );
        for stem in stems(dir.path()) {
            let path = dir.path().join(out).join(stem);
            let bytes = fs::read(path.with_extension("f32")).unwrap();
            let samples: Vec<f32> =
                bytes.as_chunks().0.iter().map(|&it| f32::from_le_bytes(it)).collect();
            write_wav(path.with_extension("wav"), 48_000, 1, &samples);
        }
    }
    check_renders(dir.path());
}

#[test]
#[ignore = "needs SuperCollider, and Python with soundfile"]
fn supercollider_matches_replay() {
    let dir = export_voices("supercollider");
    let said = run(dir.path(), "sclang", Some("supercollider_host.scd"), &[&SECONDS.to_string()]);
    assert!(!["ERROR", "FAILURE", "exception"].iter().any(|word| said.contains(word)), "{said}");
    assert!(said.contains(&format!("title: {}\n", AWKWARD.replace('\n', " "))), "{said}");
    check_renders(dir.path());
}

#[test]
#[ignore = "needs Pure Data, and Python with soundfile"]
fn pure_data_matches_replay() {
    let dir = export_voices("pd");
    let pd = |args: &[&str]| {
        let offline = "-nogui -noprefs -nostdpath -nosound -nomidi -nrt -batch -r 48000".split(' ');
        run(dir.path(), "pd", None, &Vec::from_iter(offline.chain(args.iter().copied())))
    };
    let host = fs::read_to_string(repository("tests/oracles/pd_host.pd")).unwrap();
    let replays = stems(dir.path()).into_iter().map(|stem| ("replay", "replayed", stem));
    for (message, out, stem) in replays.chain([("sing", "sung", "whistler".into())]) {
        fs::write(dir.path().join("host.pd"), host.replace("BIRD", &stem)).unwrap();
        let start = format!("start {message} {SECONDS} {out}/{stem}.wav");
        let said = pd(&["-open", "host.pd", "-send", &start]);
        assert!(said.lines().all(|line| line.contains("biggest amplitude")), "{said}");
    }
    assert_eq!(pd(&["-open", "export/whistler~-help.pd", "-send", "pd quit"]), "");
    check_renders(dir.path());
}

#[test]
#[ignore = "needs Python with scipy and soundfile"]
fn a_player_that_follows_the_docs_matches_replay() {
    let dir = export_voices("csv");
    run(dir.path(), "python3", Some("doc_player.py"), &["presets", "replayed"]);
    check_replays(dir.path());
}

#[test]
#[ignore = "needs Python with pysfizz and soundfile"]
fn sfizz_plays_the_sfz_map() {
    let dir = tempdir().unwrap();
    fs::write(dir.path().join("émeu.json"), awkward_preset().to_string()).unwrap();
    mimus(&dir, &["export", "émeu.json", "--to", "samples", "--songs", "3", "--out", "."])
        .assert()
        .success();
    println!("{}", run(dir.path(), "python3", Some("sfz_host.py"), &["émeu"]));
}
