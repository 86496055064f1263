//! Types, songs and the grammar: fitted, written by hand, edited and upgraded.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use mimus::preset::Preset;
use serde_json::{Value, json};
use tempfile::tempdir;

use crate::batch::said;
use crate::calls::*;
use crate::common::read_wav;

/// Uses every key of a songbook. It must never be changed.
const SONGBOOK: &str = include_str!("../fixtures/songbook-v2.json");

fn read(path: impl AsRef<Path>) -> Preset {
    Preset::from_bytes(&fs::read(path).unwrap()).unwrap()
}

/// Songs of four pairs of two notes, 3 s apart, in which no two notes are quite alike.
fn two_note_songs(seconds: f64) -> Field {
    let high =
        Call { name: "tea", seconds: 0.09, f0_hz: |t| 6000.0 - 8000.0 * t, partials: &[1.0] };
    let low = Call { name: "cher", seconds: 0.13, f0_hz: |_| 3800.0, partials: &[1.0] };
    let (sounds, mut field) = ([high.sound(), low.sound()], Field(vec![0.0; index(seconds)]));
    for (draw, n) in noise(1, 16 * (seconds / 3.0) as usize).chunks(2).zip(0..) {
        let onset_s = 0.5 + 3.0 * f64::from(n / 8) + 0.18 * f64::from(n % 8) + 0.004 * draw[0];
        field = field.with(&sounds[n as usize % 2], onset_s, draw[1]);
    }
    field.hiss(-30.0, 1)
}

#[test]
fn a_song_of_two_notes_is_two_types_and_one_rule() {
    let dir = tempdir().unwrap();
    two_note_songs(12.0).echo(-12.0, 1).save(dir.path().join("a.wav"));
    said(dir.path(), "fit a.wav --out .", 0);
    let preset = read(dir.path().join("a.json"));
    let book = preset.songbook().unwrap();
    assert_eq!(Vec::from_iter(book.types.iter().map(|it| &it.name)), ["a", "b"]);
    assert_eq!(Vec::from_iter(book.grammar.iter().map(|it| &it.pattern)), ["(a b){4}"]);

    said(dir.path(), "report a.wav --presets . --out report", 0);
    said(dir.path(), "render --birds a.json --seconds 4 --out x.wav", 0);
    for table in ["report/syllables.csv", "x.labels.csv"] {
        let names = BTreeSet::from_iter(type_names(&dir.path().join(table)));
        assert!(names.iter().filter(|it| !it.is_empty()).eq(["a", "b"]), "{table}: {names:?}");
    }
}

fn type_names(table: &Path) -> Vec<String> {
    let mut reader = csv::Reader::from_path(table).unwrap();
    let place = reader.headers().unwrap().iter().position(|it| it == "type_name").unwrap();
    reader.records().map(|row| row.unwrap()[place].into()).collect()
}

#[test]
fn a_songbook_opens_whole_and_replays_as_the_manual_says() {
    let preset = Preset::from_json(SONGBOOK).unwrap();
    let value = |text: &str| serde_json::from_str::<Value>(text).unwrap();
    assert_eq!(value(&preset.to_json()), value(SONGBOOK));
    let mut options = mimus::synth::ReplayOptions::default();
    (options.dry, options.sample_rate) = (true, RATE);
    let sound: Vec<f64> =
        mimus::synth::replay(&preset, options).into_iter().map(f64::from).collect();
    // From the file, by hand: each rendition's onset, length, pitch and amplitude.
    for (onset_s, seconds, hz, amplitude) in [
        (0.5, 0.2, 2000.0, 0.1),
        (0.8, 0.1, 4000.0, 0.01),
        (1.1, 0.2, 2500.0, 0.1),
        (3.0, 0.4, 1000.0, 1.0),
        (3.6, 0.2, 2000.0, 0.1),
        (4.2, 0.4, 1250.0, 1.0),
    ] {
        let during = &sound[index(onset_s + 0.002)..index(onset_s + seconds - 0.002)];
        let cycles = during.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
        assert!((cycles as f64 - hz * (seconds - 0.004)).abs() <= 1.0, "at {onset_s} s");
        assert!((rms(during) * 2f64.sqrt() / amplitude - 1.0).abs() < 0.01, "at {onset_s} s");
        assert_eq!(rms(&sound[index(onset_s + seconds + 0.001)..][..index(0.05)]), 0.0);
    }
    assert_eq!(rms(&sound[index(1.31)..index(2.99)]), 0.0, "the muted type sounds");
}

#[test]
fn a_bird_that_is_written_by_hand_sings_every_song_of_its_rule_and_no_other() {
    let dir = tempdir().unwrap();
    let kind = |name: &str, hz: u32| json!({ "name": name, "notes": { "tones": [{ "pitch_hz": [[0, hz]], "level": [[0, 0.2], [0.05, 0.2]] }] } });
    let bird = json!({ "version": 2, "types": [kind("a", 2000), kind("b", 3000), kind("c", 4000)],
        "grammar": [{ "pattern": "a{1,2} (b|c a)? c", "pauses_s": [0.4] }] });
    fs::write(dir.path().join("bird.json"), bird.to_string()).unwrap();
    fs::write(
        dir.path().join("x.toml"),
        "seconds = 60\nsample_rate = 16000\nbirds.preset = 'bird.json'",
    )
    .unwrap();
    said(dir.path(), "render x.toml --out x.wav", 0);
    let labels = dir.path().join("x.labels.csv");
    let (onsets_s, mut text) = (crate::common::column(&labels, "onset_s"), String::new());
    for (name, pair) in type_names(&labels).iter().zip(onsets_s.windows(2)) {
        text.extend([name.as_str(), if pair[1] - pair[0] > 0.25 { " " } else { "" }]);
    }
    let songs = BTreeSet::from_iter(text.rsplit(' ').skip(1));
    assert_eq!(songs, ["ac", "aac", "abc", "aabc", "acac", "aacac"].into());
}

#[test]
fn a_mistake_in_a_songbook_is_named_and_an_edit_that_makes_one_changes_nothing() {
    for (place, wrong, said) in [
        ("/types/1/name", json!("low"), "types[1]: an earlier type is named \"low\""),
        ("/types/0/name", json!("a b"), "use only letters"),
        ("/songs/0/renditions/1/0", json!("lwo"), "renditions[1]: no type is named \"lwo\""),
        ("/songs/0/renditions/2/0", json!("low.2"), "the variant is 2; make it 0 to 1"),
        ("/songs/0/renditions/1/2", json!(9000), "pitch_cents is 9000"),
        ("/songs/0/again/0", json!([1, 2, 3, 4, 5]), "expected [time_s]"),
        ("/grammar/0/pattern", json!("(low"), "grammar[0]: pattern"),
        ("/grammar/0/pattern", json!("low{9999}"), "make it 1 to 2048"),
        ("/grammar/0/pauses_s", json!([]), "the length of pauses_s is 0"),
        ("/version", json!(1), "need \"version\": 2"),
    ] {
        let mut preset: Value = serde_json::from_str(SONGBOOK).unwrap();
        *preset.pointer_mut(place).unwrap() = wrong;
        let error = Preset::from_json(&preset.to_string()).unwrap_err().to_string();
        assert!(error.contains(said), "{error}");
    }
    let mut swollen: Value = serde_json::from_str(SONGBOOK).unwrap();
    swollen["songs"][0]["renditions"] = json!(vec![json!(["low", 0]); 2000]);
    swollen["songs"][0]["again"] = json!(vec![[0]; 2000]);
    assert!(Preset::from_json(&swollen.to_string()).unwrap_err().to_string().contains("2000000"));

    let mut preset = Preset::from_json(SONGBOOK).unwrap();
    assert!(preset.edit(|book| book.types.clear()).is_err());
    assert_eq!(preset, Preset::from_json(SONGBOOK).unwrap());
}

#[test]
fn upgrading_keeps_the_replay_and_the_old_file_and_merging_makes_it_smaller() {
    let dir = tempdir().unwrap();
    // Merging needs renditions that are alike, which few presets of that release have.
    let old = include_str!("../fixtures/release-0.1/presets/cuculus-canorus.json");
    let dir = dir.path();
    fs::write(dir.join("a.json"), old).unwrap();
    said(dir, "replay a.json --dry --out before", 0);
    said(dir, "upgrade a.json --merge --out merged", 0);
    assert!(said(dir, "upgrade a.json", 0).contains("upgraded 1 preset"));
    assert!(said(dir, "upgrade a.json", 0).contains("1 had types already"));
    assert_eq!(fs::read_to_string(dir.join("a.json.old")).unwrap(), old);
    assert!(!dir.join("a.json.old2").exists());

    said(dir, "replay a.json --dry --out after", 0);
    let [before, after] = ["before", "after"].map(|it| read_wav(dir.join(it).join("a.wav")).1);
    let level = |sound: &[f32]| rms(&Vec::from_iter(sound.iter().map(|&x| f64::from(x))));
    // Noises and phases are drawn anew.
    assert!(before.len() == after.len() && (level(&before) / level(&after) - 1.0).abs() < 0.02);
    let [whole, merged] = ["a.json", "merged/a.json"].map(|it| read(dir.join(it)));
    assert!(whole.songbook().is_some() && merged.numbers() < whole.numbers() * 3 / 4);
}

#[test]
#[ignore = "fits eleven minutes of sound"]
fn ten_minutes_of_one_song_take_at_most_four_times_the_room_of_one() {
    let dir = tempdir().unwrap();
    let [one, ten] = [60.0, 600.0].map(|seconds| {
        two_note_songs(seconds).save(dir.path().join("a.wav"));
        said(dir.path(), "fit a.wav --force --out out", 0);
        fs::metadata(dir.path().join("out/a.json")).unwrap().len()
    });
    eprintln!("one minute takes {one} bytes, and ten take {ten}");
    assert!(ten <= 4 * one);
}
