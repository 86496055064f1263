//! `mimus render` and `mimus play`.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::{TempDir, tempdir};

use crate::common::{mimus, read_wav};

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A folder with the fixture in `scene/`.
fn folder() -> TempDir {
    let dir = tempdir().unwrap();
    fs::create_dir(dir.path().join("scene")).unwrap();
    for name in ["scene.toml", "whistler.json"] {
        let from = repository("tests/fixtures/scene-v1").join(name);
        fs::copy(from, dir.path().join("scene").join(name)).unwrap();
    }
    dir
}

/// Runs `mimus render` with arguments that spaces part, and returns what it said.
fn render(dir: &TempDir, args: &str, status: i32) -> String {
    let args: Vec<_> = ["render"].into_iter().chain(args.split(' ')).collect();
    String::from_utf8_lossy(&mimus(dir, &args).assert().code(status).get_output().stderr).into()
}

fn names(folder: impl AsRef<Path>) -> Vec<String> {
    let name =
        |entry: std::io::Result<fs::DirEntry>| entry.unwrap().file_name().into_string().unwrap();
    let mut names: Vec<_> = fs::read_dir(folder).unwrap().map(name).collect();
    names.sort();
    names
}

/// The cells below the header.
fn table(path: impl AsRef<Path>, delimiter: char) -> Vec<Vec<String>> {
    let text = fs::read_to_string(path).unwrap();
    text.lines().skip(1).map(|line| line.split(delimiter).map(str::to_owned).collect()).collect()
}

fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

#[test]
fn a_scene_of_version_1_opens_and_sounds_the_same() {
    let (dir, fixture) = (folder(), repository("tests/fixtures/scene-v1"));
    render(&dir, "scene/scene.toml --out x.wav", 0);
    let (labels, recorded) =
        (table(dir.path().join("x.labels.csv"), ','), table(fixture.join("labels.csv"), ','));
    assert_eq!(labels.len(), recorded.len());
    let tolerances = [1e-4, 1e-4, 3.0, 3.0, 0.0, 0.0, 0.5, 0.5, 0.1];
    for (now, then) in labels.iter().zip(&recorded) {
        for ((a, b), tolerance) in now.iter().zip(then).zip(tolerances) {
            let near =
                || (a.parse::<f64>().unwrap() - b.parse::<f64>().unwrap()).abs() <= tolerance;
            assert!(a == b || near(), "{now:?} was {then:?}");
        }
    }

    // A named space follows the measurements. With the figures that it had, the sound is as recorded.
    let text = fs::read_to_string(fixture.join("scene.toml")).unwrap();
    let own = text.replace("\"forest\"", "{ like = 'forest', reverb_db = -9, decay_s = 1.4 }");
    fs::write(dir.path().join("scene/own.toml"), own).unwrap();
    render(&dir, "scene/own.toml --out x.wav", 0);

    // For each tenth of a second and each ear: the level, and that of the slope, which follows pitch.
    // A change of phase that no one could hear moves these by up to 1 dB, through the echo.
    let (spec, samples) = read_wav(dir.path().join("x.wav"));
    assert_eq!((spec.sample_rate, spec.channels, samples.len()), (32_000, 2, 384_000));
    let level_db = |sound: &[f32]| {
        10.0 * (sound.iter().map(|x| x * x).sum::<f32>() / sound.len() as f32).log10()
    };
    let recorded = table(fixture.join("levels.csv"), ',');
    assert_eq!(recorded.len(), 60);
    for (frames, then) in samples.chunks(6400).zip(recorded) {
        let now = [0, 1].into_iter().flat_map(|ear| {
            let sound: Vec<f32> = frames.iter().skip(ear).step_by(2).copied().collect();
            [
                level_db(&sound),
                level_db(&sound.array_windows().map(|[a, b]| b - a).collect::<Vec<_>>()),
            ]
        });
        for (now, then_db) in now.zip(&then[1..]) {
            assert!((now - then_db.parse::<f32>().unwrap()).abs() < 1.5, "{now} dB in {then:?}");
        }
    }
}

#[test]
fn stems_sum_to_the_normalised_mix_and_jobs_change_no_byte() {
    let dir = folder();
    for jobs in [1, 3] {
        render(
            &dir,
            &format!(
                "scene/scene.toml --seconds 2 --out {jobs}/x.wav --stems {jobs}/stems --jobs {jobs}"
            ),
            0,
        );
    }
    let stems = names(dir.path().join("1/stems"));
    assert_eq!(
        [&stems[0], &stems[2], &stems[6]],
        ["01-whistler-1.wav", "03-deep-whistler-1.wav", "07-rain-1.wav"]
    );
    let beside = ["x.audacity.txt", "x.labels.csv", "x.raven.txt", "x.wav"].map(str::to_owned);
    assert_eq!(names(dir.path().join("1"))[1..], beside);
    for file in stems.iter().map(|stem| format!("stems/{stem}")).chain(beside) {
        let [one, three] =
            ["1", "3"].map(|jobs| fs::read(dir.path().join(jobs).join(&file)).unwrap());
        assert!(one == three, "{file}");
    }
    let mut rest = read_wav(dir.path().join("1/x.wav")).1;
    assert!((peak(&rest) - 0.707_946).abs() < 1e-5);
    for stem in stems {
        let stem = read_wav(dir.path().join("1/stems").join(stem)).1;
        rest.iter_mut().zip(stem).for_each(|(rest, sample)| *rest -= sample);
    }
    assert!(peak(&rest) < 1e-5);
}

#[test]
fn the_three_label_files_agree() {
    let dir = folder();
    render(&dir, "scene/scene.toml --seconds 3 --out x.wav", 0);
    let (csv, raven) =
        (table(dir.path().join("x.labels.csv"), ','), table(dir.path().join("x.raven.txt"), '\t'));
    let audacity = fs::read_to_string(dir.path().join("x.audacity.txt")).unwrap();
    let audacity: Vec<_> = audacity.lines().collect();
    assert!(csv.len() > 5 && raven.len() == csv.len() && audacity.len() == 2 * csv.len());
    for (index, (row, raven)) in csv.iter().zip(raven).enumerate() {
        assert!(
            raven[0] == (index + 1).to_string()
                && raven[3..7] == row[..4]
                && raven[8..] == row[4..9]
        );
        let start = format!("{}\t{}\t{} {} (az {},", row[0], row[1], row[4], row[5], row[6]);
        assert!(audacity[2 * index].starts_with(&start));
        assert_eq!(audacity[2 * index + 1], format!("\\\t{}\t{}", row[2], row[3]));
    }
}

#[test]
fn a_chorus_needs_no_scene_and_credits_its_recordings() {
    let dir = folder();
    let preset = fs::read_to_string(dir.path().join("scene/whistler.json")).unwrap();
    let source = r#""sources": [{"file": "a.wav", "licence": "CC BY-NC 4.0"}], "seconds""#;
    fs::write(
        dir.path().join("other.json"),
        preset.replace("Whistler", "Other").replace("\"seconds\"", source),
    )
    .unwrap();
    for (options, channels, bits) in [
        ("--bits 16 --loop", 2, 16),
        ("--layout ambisonic", 4, 24),
        ("--layout ring --bits float", 8, 32),
    ] {
        let birds = "--birds scene/whistler.json:2,other.json --seconds 4 --sample-rate 16000";
        assert!(
            render(&dir, &format!("{birds} --out x.wav {options}"), 0).contains("non-commercial")
        );
        let (spec, samples) = read_wav(dir.path().join("x.wav"));
        assert_eq!(
            (spec.channels, spec.bits_per_sample, samples.len()),
            (channels, bits, 64_000 * usize::from(channels))
        );
        assert!((peak(&samples) - 0.891).abs() < 1e-3);
    }
    let labels = table(dir.path().join("x.labels.csv"), ',');
    for bird in [["Whistler", "1"], ["Whistler", "2"], ["Other", "1"]] {
        assert!(labels.iter().any(|row| row[4..6] == bird), "{bird:?}");
    }
    let credits = fs::read_to_string(dir.path().join("x.credits.txt")).unwrap();
    assert!(credits.contains("Other: a.wav by an unknown recordist, CC BY-NC 4.0"));
}

#[test]
fn nothing_of_an_earlier_render_passes_for_the_new_one() {
    let dir = folder();
    fs::write(dir.path().join("chirp.toml"), "panning = 'zhang'\n[[birds]]\nchirp = {}").unwrap();
    let both = "--seconds 1 --out out/a.wav --stems stems";
    assert!(!render(&dir, &format!("--birds wren {both}"), 0).contains("warning"));
    assert_eq!(names(dir.path().join("out")).len(), 5);
    let said = render(&dir, &format!("chirp.toml --no-labels {both}"), 0);
    assert!(said.contains("1 file of an earlier run, such as 01-eurasian-wren-1.wav"), "{said}");
    assert_eq!(names(dir.path().join("out")), ["a.wav"]);

    render(&dir, "chirp.toml --seconds 1 --layout stereo --out b.wav", 0);
    assert!(read_wav(dir.path().join("b.wav")).1 == read_wav(dir.path().join("out/a.wav")).1);
}

#[test]
fn every_example_scene_renders() {
    let dir = tempdir().unwrap();
    let scenes = names(repository("examples/scenes"));
    assert!(scenes.len() >= 4);
    for scene in scenes {
        fs::copy(repository("examples/scenes").join(&scene), dir.path().join(&scene)).unwrap();
        render(
            &dir,
            &format!("{scene} --seconds 4 --sample-rate 16000 --no-labels --out x.wav"),
            0,
        );
        assert!(peak(&read_wav(dir.path().join("x.wav")).1) > 0.5, "{scene}");
    }
    assert!(!dir.path().join("x.labels.csv").exists());
}

#[test]
fn the_papers_figures_are_drawn() {
    let dir = folder();
    render(&dir, "scene/scene.toml --seconds 2 --out x.wav --figures figures", 0);
    let figures = ["activity", "birds", "chirps", "paths", "spectrograms", "waveforms"]
        .map(|name| format!("{name}.png"));
    assert_eq!(names(dir.path().join("figures")), figures);
    for figure in figures {
        let bytes = fs::read(dir.path().join("figures").join(figure)).unwrap();
        assert!(bytes.starts_with(b"\x89PNG") && bytes.len() > 5000);
    }
}

#[test]
fn a_refusal_says_why_and_leaves_nothing() {
    let dir = folder();
    fs::write(
        dir.path().join("scene/bad.toml"),
        "seconds = 2\n\n[[birds]]\npreset = 'whistler.json'\ncuont = 2",
    )
    .unwrap();
    fs::copy(dir.path().join("scene/scene.toml"), dir.path().join("scene/plain")).unwrap();
    for (args, status, message) in [
        (
            "scene/bad.toml --out x.wav",
            1,
            "bad.toml: line 5: birds.cuont: no such key here; did you mean `count`?",
        ),
        ("lost.toml --out x.wav", 1, "lost.toml: there is no such file"),
        ("scene/plain --out scene/plain", 1, "this is an input"),
        ("scene/scene.toml --seconds 86400 --out x.wav", 1, "holds 4 GB"),
        (
            "scene/scene.toml --out x.wav --stems scene/plain",
            1,
            "a file stands where a folder is needed",
        ),
        ("scene/scene.toml --sofa scene/whistler.json --out x.wav", 1, "not a SOFA file"),
        ("--birds nonesuch --out x.wav", 1, "no built-in species"),
        ("--birds scene/whistler.json:0 --out x.wav", 2, "from 1 to 2000"),
        ("scene/scene.toml --seconds -1 --out x.wav", 2, "--seconds is -1"),
        ("scene/scene.toml --out x.mp3", 2, ".wav"),
        ("--out x.wav", 2, "SCENE.toml"),
    ] {
        let said = render(&dir, args, status);
        assert!(said.contains(message), "{args}: {said}");
        assert_eq!(names(&dir), ["scene"], "{args}");
    }
}

#[test]
#[ignore = "needs Debian's libmysofa1"]
fn a_sofa_file_that_trips_its_reader_gives_only_an_error() {
    let dir = folder();
    let mut bytes = fs::read("/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa").unwrap();
    bytes[811] = 0;
    fs::write(dir.path().join("a.sofa"), bytes).unwrap();
    let said = render(&dir, "--birds wren --sofa a.sofa --out a.wav", 1);
    assert!(said.starts_with("error: a.sofa: it is damaged; "), "{said}");
}

#[test]
fn a_mix_that_clips_or_is_silent_is_warned_of() {
    let dir = tempdir().unwrap();
    for (setting, warning) in
        [("normalize = false\ngain_db = 50", "clips by"), ("activity = 0", "silent")]
    {
        fs::write(
            dir.path().join("x.toml"),
            format!("seconds = 1\n{setting}\n[[birds]]\nchirp = {{}}"),
        )
        .unwrap();
        assert!(render(&dir, "x.toml --out x.wav", 0).contains(warning));
    }
}

#[test]
#[cfg(not(feature = "play"))]
fn play_says_how_to_get_it() {
    let dir = folder();
    let said =
        mimus(&dir, &["play", "scene/scene.toml"]).assert().code(1).get_output().stderr.clone();
    assert!(String::from_utf8_lossy(&said).contains("--features play"));
}

#[test]
fn wind_fills_the_silence_and_a_recording_has_its_stem_and_its_ratio() {
    let dir = folder();
    let hum: Vec<f32> = (0..9600).map(|n| 0.1 * (0.05 * n as f32).sin()).collect();
    crate::common::write_wav(dir.path().join("scene/hum.wav"), 48_000, 1, &hum);
    let scene =
        "seconds = 3\nbirds.preset = 'whistler.json'\nsound = { file = 'hum.wav', snr_db = 6 }";
    fs::write(dir.path().join("scene/hum.toml"), scene).unwrap();
    render(&dir, "scene/hum.toml --wind breeze --out x.wav --stems stems", 0);
    assert_eq!(names(dir.path().join("stems"))[1..], ["02-wind-1.wav", "03-hum.wav"]);
    let ratios = crate::common::column(dir.path().join("x.labels.csv"), "snr_db");
    assert!(ratios.len() > 2 && ratios.iter().all(|db| (-6.0..12.0).contains(db)), "{ratios:?}");

    render(&dir, "--birds scene/whistler.json --wind 0.3 --seconds 8 --out y.wav", 0);
    assert!(read_wav(dir.path().join("y.wav")).1.chunks(4800).all(|part| peak(part) > 1e-4));
    assert!(render(&dir, "--birds wren --wind 2 --out y.wav", 2).contains("make it 0 to 1"));
}
