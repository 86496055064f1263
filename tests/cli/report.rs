//! `mimus report`.

use std::fs;
use std::path::Path;
use std::process::Command;

use mimus::preset::Preset;
use mimus::synth::{ReplayOptions, replay};
use rand::{Rng, SeedableRng};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::common::{mimus, shared, write_wav};

const HOSTILE: &str = "<script>alert(1)</script>";
/// The stem and the pitch of each made-up bird.
const BIRDS: [(&str, f64); 3] = [("a #1", 2000.0), ("b", 3500.0), ("c", 6000.0)];

fn song(hz: f64) -> Value {
    let tone = json!({"pitch_hz": [[0, hz], [0.15, 1.2 * hz, 1.3 * hz, hz]], "level": [[0, 0], [0.15, 0, 0.4, 0.4]]});
    let syllables = [0.3, 0.7, 1.1].map(|onset_s| json!({"onset_s": onset_s, "tones": [tone]}));
    json!({"version": 1, "seconds": 1.6, "syllables": syllables})
}

fn save(folder: &Path, stem: &str, preset: &Value) {
    fs::create_dir_all(folder).unwrap();
    fs::write(folder.join(format!("{stem}.json")), preset.to_string()).unwrap();
}

/// A preset's sound over a faint hiss, at 48 kHz.
fn record(preset: &Value, seed: u64) -> Vec<f32> {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
    let sound = replay(&Preset::from_json(&preset.to_string()).unwrap(), ReplayOptions::default());
    sound.iter().map(|sample| sample + random.random_range(-0.003..0.003)).collect()
}

/// A folder with the birds recorded in `clips`, and the presets that made them in `true`.
fn birds() -> TempDir {
    let dir = TempDir::new().unwrap();
    fs::create_dir(dir.path().join("clips")).unwrap();
    for ((stem, hz), seed) in BIRDS.into_iter().zip(1..) {
        let samples = record(&song(hz), seed);
        write_wav(dir.path().join(format!("clips/{stem}.wav")), 48_000, 1, &samples);
        save(&dir.path().join("true"), stem, &song(hz));
    }
    let manifest =
        format!("file,common_name,recordist\na #1.wav,{HOSTILE},@someone\nb.wav,=1+1,Ann\n");
    fs::write(dir.path().join("clips/manifest.csv"), manifest).unwrap();
    dir
}

/// Runs a report of `clips` into `out`, and returns what it said.
fn report(dir: &TempDir, more: &[&str], status: i32) -> String {
    let run = mimus(dir, &["report", "clips", "--out", "out"]).args(more).assert().code(status);
    String::from_utf8_lossy(&run.get_output().stderr).into()
}

fn text(dir: &TempDir, file: &str) -> String {
    fs::read_to_string(dir.path().join("out").join(file)).unwrap()
}

fn table(dir: &TempDir, name: &str) -> Vec<Value> {
    serde_json::from_str(&text(dir, &format!("{name}.json"))).unwrap()
}

fn summary(dir: &TempDir, presets: &str, feature: &str, column: &str) -> f64 {
    let wanted = |row: &Value| {
        row["presets"] == presets && row["feature"] == feature && row["baseline"] == "shaped noise"
    };
    table(dir, "summary").into_iter().find(wanted).unwrap()[column].as_f64().unwrap()
}

fn oracle(dir: &TempDir, script: &str, args: &[&str]) {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/oracles").join(script);
    assert!(
        Command::new("python3").arg(script).args(args).current_dir(dir).status().unwrap().success()
    );
}

#[test]
fn wrong_presets_score_clearly_worse() {
    let dir = birds();
    for (index, (stem, hz)) in BIRDS.into_iter().enumerate() {
        save(&dir.path().join("shifted"), stem, &song(hz * 0.25f64.exp2()));
        save(&dir.path().join("swapped"), stem, &song(BIRDS[(index + 1) % 3].1));
        save(
            &dir.path().join("empty"),
            stem,
            &json!({"version": 1, "seconds": 1, "syllables": []}),
        );
    }
    report(
        &dir,
        &["--presets=true", "--presets=shifted", "--presets=swapped", "--presets=empty"],
        0,
    );
    assert!(summary(&dir, "true", "spectral_distance", "mean") < 0.1);
    assert!(summary(&dir, "true", "spectral_distance", "ratio_high") < 0.5);
    assert!((summary(&dir, "shifted", "pitch_error_cents", "mean") - 300.0).abs() < 5.0);
    for wrong in ["shifted", "swapped", "empty"] {
        assert!(summary(&dir, wrong, "spectral_distance", "ratio_low") > 1.0, "{wrong}");
    }
    for row in table(&dir, "clips").iter().filter(|row| row["grade"].is_string()) {
        assert_eq!(row["grade"], if row["sound"] == "true" { "good" } else { "poor" });
    }
}

#[test]
fn json_and_csv_hold_the_same_at_any_number_of_jobs() {
    let dir = birds();
    report(&dir, &["--presets=true", "--jobs=1"], 0);
    for (name, rows) in [("summary", 9 * 3), ("clips", 3 * 4), ("syllables", 3 * 3 * 5)] {
        let (json, csv) = (table(&dir, name), text(&dir, &format!("{name}.csv")));
        let mut csv = csv::Reader::from_reader(csv.as_bytes());
        let header = csv.headers().unwrap().clone();
        let records: Vec<_> = csv.records().map(Result::unwrap).collect();
        assert_eq!([json.len(), records.len()], [rows; 2]);
        for (object, record) in json.iter().zip(&records) {
            for (column, cell) in header.iter().zip(record) {
                assert_eq!(object[column].as_f64(), cell.parse().ok(), "{name} {column}");
            }
        }
    }
    let files = || {
        ["index.html", "summary.csv", "syllables.json", "clips/b.html"].map(|file| text(&dir, file))
    };
    let first = files();
    report(&dir, &["--presets=true", "--jobs=3"], 0);
    assert!(files() == first);
    report(&dir, &["--presets=true", "--seed=1"], 0);
    assert!(files()[1] != first[1]);
}

#[test]
fn missing_stale_and_broken_inputs_are_named_and_the_rest_go_on() {
    let dir = birds();
    let mut stale = song(BIRDS[1].1);
    stale["fit"] = json!({"method": "full", "input": "0123456789abcdef"});
    save(&dir.path().join("true"), "b", &stale);
    assert!(report(&dir, &["--presets=true"], 0).contains("b.json: stale"));

    fs::rename(dir.path().join("clips/c.wav"), dir.path().join("clips/lonely.wav")).unwrap();
    fs::write(dir.path().join("true/a #1.json"), "{").unwrap();
    fs::write(dir.path().join("clips/junk.wav"), "no sound").unwrap();
    write_wav(dir.path().join("clips/silence.wav"), 8000, 1, &[0.0; 8000]);
    let said = report(&dir, &["--presets=true"], 1);
    for part in [
        "lonely.json: the preset is missing",
        "a #1.json: not a valid",
        "junk.wav",
        "silence.wav: no syllables",
    ] {
        assert!(said.contains(part), "{said}");
    }
    let index = text(&dir, "index.html");
    assert!(
        ["lonely", "a #1", "junk", "silence"]
            .iter()
            .all(|stem| index.contains(&format!("<b>{stem}</b>")))
    );
    let clips = table(&dir, "clips");
    assert_eq!([&clips[0]["clip"], &clips[0]["warnings"]], ["b", "stale"]);
    assert_eq!(clips.len(), 4);
}

#[test]
fn a_fresh_fit_is_not_stale_and_beats_noise() {
    let dir = birds();
    mimus(&dir, &["fit", "clips", "--out", "fits"]).assert().success();
    assert!(!report(&dir, &["--presets=fits", "--brief"], 0).contains("stale"));
    assert!(summary(&dir, "fits", "spectral_distance", "ratio_high") < 1.0);
    assert!(
        !dir.path().join("out/clips").exists()
            && !text(&dir, "index.html").contains("href=\"clips/")
    );
}

#[test]
fn one_syllable_is_the_one_that_the_last_presets_sing() {
    let dir = birds();
    for (stem, hz) in BIRDS {
        let mut preset = song(hz);
        preset["syllables"] = json!([preset["syllables"][1]]);
        save(&dir.path().join("once"), stem, &preset);
    }
    report(&dir, &["--presets=true", "--presets=once"], 0);
    assert!(summary(&dir, "once", "spectral_distance", "mean") > 0.66);
    report(&dir, &["--presets=true", "--presets=once", "--one-syllable"], 0);
    assert!(summary(&dir, "once", "spectral_distance", "mean") < 0.1);
    assert!(
        table(&dir, "syllables")
            .iter()
            .all(|row| (row["onset_s"].as_f64().unwrap() - 0.7).abs() < 0.03)
    );
}

#[test]
fn a_neighbour_is_not_scored_but_the_birds_own_missing_syllables_are() {
    let singing =
        |syllables: &[Value]| json!({"version": 1, "seconds": 12, "syllables": syllables});
    let notes = |hz: f64, gain_db: f64, first_s: f64| -> Vec<Value> {
        let note = |index: u8| {
            let mut note = song(hz)["syllables"][0].clone();
            let onset_s = first_s + 3.0 * f64::from(index / 4) + 0.25 * f64::from(index % 4);
            (note["onset_s"], note["gain_db"]) = (json!(onset_s), json!(gain_db));
            note
        };
        (0..16).map(note).collect()
    };
    let (bird, neighbour) = (notes(5000.0, 0.0, 0.2), notes(1500.0, -9.0, 1.7));
    let both: Vec<Value> =
        bird.chunks(4).zip(neighbour.chunks(4)).flat_map(|(a, b)| [a, b].concat()).collect();
    let dir = TempDir::new().unwrap();
    fs::create_dir(dir.path().join("clips")).unwrap();
    let samples = record(&singing(&both), 1);
    write_wav(dir.path().join("clips/two.wav"), 48_000, 1, &samples);

    let scored = |syllables: &[Value], options: &[&str]| {
        save(&dir.path().join("fit"), "two", &singing(syllables));
        report(&dir, &[&["--presets=fit", "--no-audio"], options].concat(), 0);
        let row = table(&dir, "clips").swap_remove(0);
        let counts = ["syllables", "unscored_syllables"].map(|key| row[key].as_u64().unwrap());
        (counts, row["spectral_distance"].as_f64().unwrap(), row["warnings"].to_string())
    };
    let (counts, distance, warnings) = scored(&bird, &[]);
    assert!(counts == [16, 16] && distance < 0.1, "{counts:?} {distance}");
    assert_eq!(warnings, r#""other sounds""#);
    assert!(text(&dir, "clips/two.html").contains("Not scored: 16 of other birds"));
    for row in table(&dir, "syllables") {
        assert_eq!(row["scored"], row["onset_s"].as_f64().unwrap() % 3.0 < 1.5, "{row}");
    }
    // Each syllable that is dropped scores 1, and there are as many as before.
    for kept in [0, 1, 8] {
        let (counts, distance, warnings) = scored(&bird[..kept], &[]);
        assert!(counts == [16, 16] && warnings.contains("missed"), "{counts:?} {warnings}");
        assert!((distance - (1.0 - kept as f64 / 16.0)).abs() < 0.06, "{distance} with {kept}");
    }
    let (counts, distance, _) = scored(&neighbour, &[]);
    assert!(counts == [16, 16] && distance < 0.15, "{counts:?} {distance}");
    assert_eq!(scored(&both, &[]).0, [32, 0]);
    let (counts, distance, _) = scored(&bird, &["--all-syllables"]);
    assert!(counts == [32, 0] && distance > 0.45, "{counts:?} {distance}");
}

#[test]
fn a_brief_report_warns_of_the_pages_that_a_full_one_left() {
    let dir = birds();
    assert!(!report(&dir, &["--presets", "true"], 0).contains("earlier run"));
    let said = report(&dir, &["--presets", "true", "--brief"], 0);
    assert!(
        said.contains("clips: it also holds") && said.contains("such as syllables.csv"),
        "{said}"
    );
}

#[test]
fn names_stay_text() {
    let dir = birds();
    fs::rename(dir.path().join("true"), dir.path().join("=fits")).unwrap();
    report(&dir, &["--presets", "=fits", "--no-audio", "--plots"], 0);
    assert!(text(&dir, "clips/a #1.close-up.svg").contains("&lt;script&gt;"));
    for page in ["index.html", "clips/a #1.html"].map(|file| text(&dir, file)) {
        assert!(page.contains("&lt;script&gt;alert(1)") && !page.contains(HOSTILE));
        assert!(!page.contains("<audio"));
    }
    let clips = text(&dir, "clips.csv");
    assert!(
        [",'=1+1,", ",'@someone,", ",'=fits,"].iter().all(|cell| clips.contains(cell)),
        "{clips}"
    );
    assert!(table(&dir, "clips").iter().any(|row| row["common_name"] == "=1+1"));
}

#[test]
fn folders_are_checked_told_apart_and_never_overwritten() {
    let dir = birds();
    assert!(report(&dir, &["--presets=nowhere"], 2).contains("nowhere is not a folder"));
    assert!(report(&dir, &["--presets=clips"], 1).contains("nothing to report"));
    for folder in ["old/fit.v1", "new/fit.v1"] {
        save(&dir.path().join(folder), "b", &song(3500.0));
    }
    let said =
        report(&dir, &["--presets=old/fit.v1/", "--presets=new/fit.v1", "--presets=true"], 1);
    assert!(said.contains("old-fit.v1: 1 good") && said.contains("true: 3 good"), "{said}");

    fs::rename(dir.path().join("clips/b.wav"), dir.path().join("clips/summary.wav")).unwrap();
    save(&dir.path().join("out"), "summary", &song(3500.0));
    report(&dir, &["--presets=out"], 1);
    assert_eq!(text(&dir, "summary.json"), song(3500.0).to_string());
}

#[test]
#[ignore = "needs the shared recordings, and Python with librosa"]
fn features_agree_with_librosa() {
    let dir = TempDir::new().unwrap();
    fs::create_dir(dir.path().join("clips")).unwrap();
    for file in [
        "Corvus_corax_XC143170.flac",
        "Strix_aluco_XC64728.flac",
        "Troglodytes_troglodytes_XC857575.mp3",
        "Parus_major_XC115586.mp3",
    ] {
        let samples = mimus::audio::read_mono(shared("recordings").join(file), 32_000).unwrap();
        let stem = file.split('.').next().unwrap();
        write_wav(dir.path().join(format!("clips/{stem}.wav")), 32_000, 1, &samples);
        save(&dir.path().join("any"), stem, &song(3000.0));
    }
    report(&dir, &["--presets=any", "--no-audio"], 0);
    oracle(&dir, "report_features.py", &["out/syllables.csv", "clips"]);
}

#[test]
#[ignore = "needs Chromium, and Python with playwright"]
fn the_pages_work_in_a_browser() {
    let dir = birds();
    save(&dir.path().join("true"), "b", &song(3600.0));
    report(&dir, &["--presets=true"], 0);
    oracle(&dir, "report_pages.py", &["out", "3"]);
}

#[test]
#[ignore = "needs Chromium, and Python with playwright"]
fn the_index_works_with_a_thousand_clips() {
    let dir = birds();
    for copy in 3..1000 {
        let (stem, hz) = BIRDS[copy % 3];
        let [from, to] =
            [stem, &copy.to_string()].map(|stem| dir.path().join(format!("clips/{stem}.wav")));
        fs::hard_link(from, to).unwrap();
        save(&dir.path().join("true"), &copy.to_string(), &song(hz + copy as f64 / 4.0));
    }
    report(&dir, &["--presets=true", "--brief"], 0);
    assert!(text(&dir, "index.html").len() < 1_000_000);
    oracle(&dir, "report_pages.py", &["out", "1000"]);
}

/// Multiplies every frequency in a preset.
fn transpose(value: &mut Value, factor: f64) {
    let scale = |hz: &mut Value| *hz = json!(hz.as_f64().unwrap() * factor);
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| transpose(item, factor)),
        Value::Object(fields) => fields.iter_mut().for_each(|(key, value)| match key.as_str() {
            "low_hz" | "high_hz" => scale(value),
            "pitch_hz" => (value.as_array_mut().unwrap().iter_mut())
                .flat_map(|point| point.as_array_mut().unwrap().iter_mut().skip(1).take(3))
                .for_each(scale),
            _ => transpose(value, factor),
        }),
        _ => {}
    }
}

#[test]
#[ignore = "needs the shared recordings"]
fn wrong_presets_of_real_birds_score_clearly_worse() {
    let (dir, corpus) = (TempDir::new().unwrap(), shared("recordings"));
    mimus(&dir, &["fit", "--out=right", "--shard=1/4"]).arg(&corpus).assert().success();
    let mut presets: Vec<_> = fs::read_dir(dir.path().join("right"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    presets.retain(|path| path.extension().is_some_and(|extension| extension == "json"));
    presets.sort();
    let read = |index: usize| -> Value {
        serde_json::from_slice(&fs::read(&presets[index % presets.len()]).unwrap()).unwrap()
    };
    let mut command = mimus(
        &dir,
        &[
            "report",
            "--out=out",
            "--brief",
            "--presets=right",
            "--presets=shifted",
            "--presets=swapped",
        ],
    );
    for (index, path) in presets.iter().enumerate() {
        let (stem, mut preset) = (path.file_stem().unwrap().to_str().unwrap(), read(index));
        command.arg(corpus.join(preset["sources"][0]["file"].as_str().unwrap()));
        transpose(&mut preset, 0.25f64.exp2());
        save(&dir.path().join("shifted"), stem, &preset);
        save(&dir.path().join("swapped"), stem, &read(index + 1));
    }
    command.assert().success();
    let clips = table(&dir, "clips");
    let distances = |sound| {
        clips
            .iter()
            .filter(move |row| row["sound"] == sound)
            .map(|row| row["spectral_distance"].as_f64().unwrap())
    };
    let means = |presets| {
        ["spectral_distance", "pitch_error_cents"]
            .map(|feature| summary(&dir, presets, feature, "mean"))
    };
    let right = means("right");
    for wrong in ["shifted", "swapped"] {
        let found = means(wrong);
        eprintln!(
            "distance and cents of {} clips: right {right:?}, {wrong} {found:?}",
            presets.len()
        );
        assert!(found[0] > right[0] + 0.15 && found[1] > right[1] + 150.0);
        // A fit that explains next to nothing, as of a colony, is no nearer than a wrong preset.
        let pairs: Vec<(f64, f64)> = distances("right").zip(distances(wrong)).collect();
        let ties: Vec<_> = pairs.iter().filter(|(right, wrong)| right >= wrong).collect();
        assert!(ties.len() <= 1 && ties.iter().all(|(right, _)| *right > 0.8), "{pairs:?}");
    }
}
