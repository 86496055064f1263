//! The physical voice through the commands that every voice goes through.

use std::path::Path;

use serde_json::Value;
use tempfile::tempdir;

use crate::common::{mimus, read_timeline, read_wav, shared};

const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/syrinx");

fn peak(path: impl AsRef<Path>) -> f32 {
    read_wav(path).1.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

fn syllables(path: impl AsRef<Path>) -> Vec<Value> {
    read_timeline(path)["syllables"].as_array().unwrap().clone()
}

#[test]
fn the_papers_anatomies_replay_sing_render_and_export() {
    let dir = tempdir().unwrap();
    mimus(&dir, &["replay", EXAMPLES, "--out", "replay"]).assert().success();
    mimus(&dir, &["sing", EXAMPLES, "--seconds", "6", "--out", "sing"]).assert().success();
    for name in ["oilbird", "raven", "budgerigar"] {
        for folder in ["replay", "sing"] {
            let peak = peak(dir.path().join(format!("{folder}/{name}.wav")));
            assert!((0.1..1.0).contains(&peak), "{folder}/{name}: {peak}");
        }
    }
    let raven = format!("{EXAMPLES}/raven.json");
    let scene = format!("seconds = 8\n[[birds]]\npreset = '{raven}'\n");
    std::fs::write(dir.path().join("scene.toml"), scene).unwrap();
    mimus(&dir, &["render", "scene.toml", "--out", "scene.wav"]).assert().success();
    assert!(peak(dir.path().join("scene.wav")) > 0.001);

    mimus(&dir, &["export", &raven, "--to", "samples", "--out", "samples"]).assert().success();
    let (mut folders, mut peaks) = (vec![dir.path().join("samples")], Vec::new());
    while let Some(folder) = folders.pop() {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "wav") {
                peaks.push(peak(path));
            }
        }
    }
    assert!(!peaks.is_empty() && peaks.iter().all(|&peak| peak > 0.05), "{peaks:?}");
}

#[test]
fn a_fit_finds_the_tension_of_a_syrinx_again_and_is_reported_on() {
    let dir = tempdir().unwrap();
    let gull = r#"{"version": 1, "seconds": 1, "syllables": [{"onset_s": 0.3, "syrinxes": [{
        "pressure_pa": [[0, 300], [0.25, 300, 2500, 2500]], "gape_mm": [[0, 0.05]], "gain_db": -6,
        "sides": [{"tension_hz": [[0, 1400], [0.25, 1000]]}],
        "trachea": {"length_mm": 90, "radius_mm": 5}, "beak_mm": 20}]}]}"#;
    std::fs::write(dir.path().join("gull.json"), gull).unwrap();
    mimus(&dir, &["replay", "gull.json", "--out", "sound"]).assert().success();
    let fit = |out: &str, jobs: &str| {
        mimus(&dir, &["fit", "sound", "--method", "syrinx", "--out", out, "-j", jobs])
            .assert()
            .success();
        syllables(dir.path().join(out).join("gull.json"))
    };
    let fitted = fit("one", "1");
    assert!(fitted.len() == 1 && fitted == fit("two", "2"));
    assert!(
        fitted[0].get("tones").is_none() && fitted[0]["error_db"].as_f64().unwrap() < -6.0,
        "{fitted:?}"
    );
    let tension = fitted[0]["syrinxes"][0]["sides"][0]["tension_hz"].as_array().unwrap();
    for (point, hz) in [(&tension[0], 1400.0), (tension.last().unwrap(), 1000.0)] {
        assert!((point[1].as_f64().unwrap() / hz - 1.0).abs() < 0.12, "{tension:?}");
    }
    mimus(&dir, &["report", "sound", "--presets", "one", "--out", "report"]).assert().success();
    assert!(
        std::fs::read_to_string(dir.path().join("report/index.html")).unwrap().contains("gull")
    );
}

#[test]
fn a_wrong_anatomy_is_told_with_its_remedy() {
    let dir = tempdir().unwrap();
    let oilbird = std::fs::read_to_string(format!("{EXAMPLES}/oilbird.json")).unwrap();
    std::fs::write(
        dir.path().join("long.json"),
        oilbird.replace("\"length_mm\": 100", "\"length_mm\": 900"),
    )
    .unwrap();
    let failed = mimus(&dir, &["replay", "long.json", "--out", "out"]).assert().code(1);
    let message = String::from_utf8_lossy(&failed.get_output().stderr);
    assert!(
        message.contains("syrinxes[0]: trachea.length_mm is 900; make it 10 to 250"),
        "{message}"
    );
}

#[test]
#[ignore = "needs ../shared and its judge"]
fn the_raven_the_crow_and_the_gull_keep_their_centroid_and_flatness() {
    let dir = tempdir().unwrap();
    let mut manifest = String::from("file,scientific_name\n");
    for (file, species) in [
        ("Corvus_corax_XC143170.flac", "Corvus corax"),
        ("Corvus_corone_XC497850.mp3", "Corvus corone"),
        ("Larus_argentatus_XC125486.flac", "Larus argentatus"),
    ] {
        std::fs::copy(shared("recordings").join(file), dir.path().join(file)).unwrap();
        manifest += &format!("{file},{species}\n");
    }
    std::fs::write(dir.path().join("manifest.csv"), manifest).unwrap();
    mimus(&dir, &["fit", ".", "--method", "syrinx", "--out", "presets"]).assert().success();
    mimus(&dir, &["replay", "presets", "--out", "replay"]).assert().success();
    let mut judge = assert_cmd::Command::new("bash");
    judge.current_dir(&dir).arg(shared("judge/judge")).args([
        "manifest.csv",
        "replay",
        "--csv",
        "judged.csv",
    ]);
    judge.assert().success();
    let mut judged = csv::Reader::from_path(dir.path().join("judged.csv")).unwrap();
    let rows: Vec<std::collections::HashMap<String, String>> =
        judged.deserialize().map(Result::unwrap).collect();
    assert_eq!(rows.len(), 3);
    for row in rows {
        let number = |key: &str| row[key].parse::<f64>().unwrap();
        assert!(number("centroid") < 0.25 * number("centroid_noise"), "{row:?}");
        assert!(number("flatness") < 0.25 * number("flatness_noise"), "{row:?}");
    }
}
