//! What was stored with release 0.1, or written against it, still works.
//!
//! With `MIMUS_RECORD` naming that release's binary, these tests write their figures from it instead.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use assert_cmd::Command;
use realfft::RealFftPlanner;
use serde_json::{Map, Value, json};
use tempfile::tempdir;

use crate::batch::said;
use crate::common::{mimus, read_wav};

const RATE: usize = 48_000;

fn released(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/release-0.1").join(path)
}

fn files(folder: &str) -> Vec<PathBuf> {
    let paths = released(folder).read_dir().unwrap().map(|entry| entry.unwrap().path());
    Vec::from_iter(paths.collect::<BTreeSet<_>>())
}

fn read_json(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

fn binary() -> PathBuf {
    std::env::var_os("MIMUS_RECORD").map_or(env!("CARGO_BIN_EXE_mimus").into(), PathBuf::from)
}

/// The recorded figures in `file`, which are those that were `found` if they are being recorded.
fn recorded(file: &str, found: &Map<String, Value>) -> Map<String, Value> {
    if std::env::var_os("MIMUS_RECORD").is_some() {
        let lines = Vec::from_iter(found.iter().map(|(key, value)| format!("{key:?}: {value}")));
        fs::write(released(file), format!("{{\n{}\n}}\n", lines.join(",\n"))).unwrap();
    }
    read_json(&released(file)).as_object().unwrap().clone()
}

/// The power at each hertz, in each second of a sound.
fn spectra(path: &Path) -> Vec<Vec<f64>> {
    let fft = RealFftPlanner::new().plan_fft_forward(RATE);
    let spectrum = |second: &[f32]| {
        let (mut samples, mut bins) = (fft.make_input_vec(), fft.make_output_vec());
        for (n, (out, sample)) in samples.iter_mut().zip(second).enumerate() {
            // Fades of 20 ms, so that a note which is cut in two does not splatter.
            let edge = (n.min(RATE - n) as f32 / 960.0).min(1.0);
            *out = sample * edge * edge * (3.0 - 2.0 * edge);
        }
        fft.process(&mut samples, &mut bins).unwrap();
        bins.iter().map(|bin| f64::from(bin.norm_sqr())).collect()
    };
    read_wav(path).1.chunks(RATE).map(spectrum).collect()
}

/// The level of each third octave from 125 Hz up; null where it lies 40 dB under the strongest.
fn bands_db(spectra: &[Vec<f64>]) -> Vec<Option<f64>> {
    let edge = |band: i32| (125.0 * (f64::from(band) / 3.0).exp2()) as usize;
    let power = |band| spectra.iter().flat_map(|it| &it[edge(band)..edge(band + 1)]).sum::<f64>();
    let powers: Vec<f64> = (0..21).map(power).collect();
    let floor = 1e-4 * powers.iter().copied().fold(0.0, f64::max);
    powers.iter().map(|&it| (it > floor).then(|| (1000.0 * it.log10()).round() / 100.0)).collect()
}

/// The centre of each second's power in cents above 1 Hz; null where it lies 20 dB under the loudest.
fn pitches_cents(spectra: &[Vec<f64>]) -> Vec<Option<f64>> {
    let powers: Vec<f64> = spectra.iter().map(|it| it[1..].iter().sum()).collect();
    let floor = 0.01 * powers.iter().copied().fold(0.0, f64::max);
    let centre = |(spectrum, &power): (&Vec<f64>, &f64)| {
        let sum: f64 =
            spectrum[1..].iter().zip(1..).map(|(it, hz)| it * f64::from(hz).log2()).sum();
        (power > floor).then(|| (120_000.0 * sum / power).round() / 100.0)
    };
    spectra.iter().zip(&powers).map(centre).collect()
}

#[test]
fn every_preset_sounds_as_it_did() {
    let dir = tempdir().unwrap();
    let stem = |path: &Path| path.file_stem().unwrap().display().to_string();
    // Pitch is measured without the noises, whose chance would hide a cent.
    for path in files("presets") {
        let mut preset = read_json(&path);
        fs::write(dir.path().join(format!("{}.json", stem(&path))), preset.to_string()).unwrap();
        for syllable in preset["syllables"].as_array_mut().unwrap() {
            syllable["noises"] = json!([]);
        }
        fs::write(dir.path().join(format!("{}-tones.json", stem(&path))), preset.to_string())
            .unwrap();
    }
    let mut replay = Command::new(binary());
    replay.current_dir(&dir).args(["replay", ".", "--dry", "--out", "."]).assert().success();

    let measure = |path: &PathBuf| {
        let [whole, tones] =
            ["", "-tones"].map(|it| spectra(&dir.path().join(format!("{}{it}.wav", stem(path)))));
        (stem(path), json!([bands_db(&whole), pitches_cents(&tones)]))
    };
    let found = Map::from_iter(files("presets").iter().map(measure));
    let (mut worst, mut count) = ([0f64; 2], 0);
    for (name, then) in recorded("sounds.json", &found) {
        for (part, limit) in [0.5, 1.0].into_iter().enumerate() {
            let [now, then] = [&found[&name], &then].map(|it| it[part].as_array().unwrap());
            assert_eq!(now.len(), then.len(), "{name}");
            // One that lay just at its floor may fall on the other side now.
            let pairs = || now.iter().zip(then).map(|(a, b)| (a.as_f64(), b.as_f64()));
            assert!(pairs().filter(|(a, b)| a.is_some() != b.is_some()).count() <= 1, "{name}");
            for (now, then) in pairs().filter_map(|(a, b)| a.zip(b)) {
                assert!((now - then).abs() <= limit, "{name}: {now} was {then}");
                (worst[part], count) = (worst[part].max((now - then).abs()), count + 1);
            }
        }
    }
    eprintln!("{count} figures differ by at most {:.2} dB and {:.2} cents", worst[0], worst[1]);
    assert!(count > 800);
}

#[test]
fn every_preset_opens_whole_and_upgrades_to_the_same_replay() {
    for path in files("presets") {
        let preset = mimus::preset::Preset::from_bytes(&fs::read(&path).unwrap()).unwrap();
        assert_eq!(mimus::preset::Preset::from_json(&preset.to_json()).unwrap(), preset);
        let upgraded = mimus::preset::Preset::from_json(&preset.upgraded().unwrap().to_json());
        let [old, new] = [preset, upgraded.unwrap()].map(|it| {
            let mut all = Vec::new();
            for syllable in it.syllables {
                let notes = mimus::preset::Notes::from(syllable.clone());
                all.extend(syllable.onsets_s().map(|at_s| (at_s, syllable.gain_db, notes.clone())));
            }
            all.sort_by_key(|it| ((1e5 * it.0).round() as u64, (100.0 * it.1).round() as i64));
            all
        });
        assert_eq!(old.len(), new.len());
        for (old, new) in old.iter().zip(&new) {
            let is_same = (old.0 - new.0).abs() < 2e-6 && (old.1 - new.1).abs() < 0.006;
            assert!(is_same && old.2 == new.2, "{} at {} s", path.display(), old.0);
        }
    }
}

#[test]
fn every_scene_renders_and_every_species_answers_to_its_names() {
    let dir = tempdir().unwrap();
    for scene in files("scenes") {
        mimus(&dir, &["render", "--seconds", "1", "--out", "x.wav"]).arg(scene).assert().success();
    }
    let fitted = files("presets").into_iter().map(|path| read_json(&path));
    let species: Vec<Value> = fitted.filter(|it| it["fit"]["method"] == "distill").collect();
    assert_eq!(species.len(), 48);
    for names in species.iter().map(|preset| &preset["species"]) {
        let [common, scientific] =
            ["common_name", "scientific_name"].map(|it| names[it].as_str().unwrap());
        let short =
            ["Common ", "Eurasian ", "European ", "Northern "].map(|it| common.strip_prefix(it));
        for name in short.into_iter().flatten().chain([common, scientific]) {
            let found = mimus::sing::library::find(name).unwrap().species();
            assert_eq!(found.scientific_name.as_deref(), Some(scientific), "{name}");
        }
    }
    said(dir.path(), "sing wren --seconds 1 --out .", 0);
}

#[test]
fn every_command_keeps_its_flags() {
    let help = |command: &[&str]| {
        let done = Command::new(binary()).args(command).arg("-h").assert().success();
        String::from_utf8_lossy(&done.get_output().stdout).into_owned()
    };
    let all = help(&[]);
    let commands = all.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands =
        commands.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let flags = |command: &str| {
        let help = help(&[command]);
        let lines = help.lines().filter(|line| line.trim_start().starts_with('-'));
        let words =
            lines.flat_map(|line| line.split_whitespace().take_while(|it| it.starts_with('-')));
        (command.to_owned(), json!(BTreeSet::from_iter(words.map(|it| it.trim_end_matches(',')))))
    };
    let names = commands.filter_map(|line| line.split_whitespace().next());
    let found = Map::from_iter(names.filter(|name| *name != "help").map(flags));
    let then = recorded("flags.json", &found);
    assert_eq!(then.len(), 17);
    for (command, flags) in then {
        let now = found[&command].as_array().unwrap();
        assert!(flags.as_array().unwrap().iter().all(|it| now.contains(it)), "{command}: {flags}");
    }
}
