//! `mimus analyze` on calls whose pitch and timing are known.

use std::collections::HashMap;
use std::path::Path;

use crate::batch::said;
use crate::calls::*;
use crate::common::{column, mimus};

/// The share of the calls' milliseconds whose pitch was found within 50 cents. A missing one is wrong.
fn share_in_tune(table: &Path, call: &Call) -> f64 {
    let times = column(table, "time_s").into_iter().map(|time_s| (time_s * 1000.0).round() as i64);
    let found: HashMap<i64, f64> = times.zip(column(table, "f0_hz")).collect();
    let frames = ONSETS_S.iter().flat_map(|onset_s| {
        (1..(call.seconds * 1000.0) as i64)
            .map(move |ms| ((onset_s * 1000.0).round() as i64 + ms, ms))
    });
    let right: Vec<bool> = frames
        .map(|(at, ms)| {
            found.get(&at).is_some_and(|&hz| cents(hz, (call.f0_hz)(ms as f64 / 1000.0)) < 50.0)
        })
        .collect();
    right.iter().filter(|&&right| right).count() as f64 / right.len() as f64
}

#[test]
fn pitch_is_found_in_every_kind_of_call_under_wind_hiss_and_echo() {
    let (dir, calls, seeds) =
        (tempfile::tempdir().unwrap(), [SWEEP, BUZZ, STACK, COO, WHISTLE], 0..4);
    for (call, seed) in calls.iter().flat_map(|call| seeds.clone().map(move |seed| (call, seed))) {
        Field::of(&call.sound())
            .echo(-10.0, seed)
            .hiss(-20.0, seed)
            .wind(-5.0, seed)
            .save(dir.path().join(format!("{}{seed}.wav", call.name)));
    }
    mimus(&dir, &["analyze", ".", "--out", "out"]).assert().success();
    let share = |call: &Call| {
        seeds
            .clone()
            .map(|seed| {
                share_in_tune(&dir.path().join(format!("out/{}{seed}.pitch.csv", call.name)), call)
            })
            .sum::<f64>()
            / 4.0
    };
    let shares = calls.each_ref().map(|call| (call.name, share(call)));
    eprintln!("{shares:.3?}");
    assert!(shares.iter().all(|&(_, share)| share >= 0.95), "{shares:?}");
}

#[test]
fn pitch_reaches_from_150_hz_to_12_khz() {
    let dir = tempfile::tempdir().unwrap();
    let low =
        Call { name: "low", seconds: 0.4, f0_hz: |t| 150.0 + 20.0 * t, partials: &[1.0, 0.3] };
    let high =
        Call { name: "high", seconds: 0.2, f0_hz: |t| 12_000.0 - 1000.0 * t, partials: &[1.0] };
    for call in [low, high] {
        Field::of(&call.sound()).hiss(-25.0, 0).save(dir.path().join("call.wav"));
        mimus(&dir, &["analyze", "call.wav", "--out", "."]).assert().success();
        let share = share_in_tune(&dir.path().join("call.pitch.csv"), &call);
        assert!(share >= 0.95, "{}: {share}", call.name);
    }
}

#[test]
fn syllables_have_their_times_and_bands_in_every_file() {
    let dir = tempfile::tempdir().unwrap();
    Field::of(&GLIDE.sound()).hiss(-25.0, 0).save(dir.path().join("a.wav"));
    mimus(&dir, &["analyze", "a.wav", "--out", "."]).assert().success();
    let table = |name| column(dir.path().join("a.syllables.csv"), name);
    assert_eq!(table("onset_s").len(), 3);
    for (n, onset_s) in ONSETS_S.into_iter().enumerate() {
        assert!(
            (table("onset_s")[n] - onset_s).abs() < 0.005
                && (table("offset_s")[n] - onset_s - 0.15).abs() < 0.01
        );
        assert!((2700.0..3100.0).contains(&table("low_hz")[n]) && table("high_hz")[n] > 4400.0);
    }
    let partial = column(dir.path().join("a.pitch.csv"), "partial2_db");
    assert!((partial[partial.len() / 2] + 14.0).abs() <= 1.0);
    let lines = |name| std::fs::read_to_string(dir.path().join(name)).unwrap().lines().count();
    assert_eq!((lines("a.raven.txt"), lines("a.audacity.txt")), (4, 6));
    assert!(std::fs::read(dir.path().join("a.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn a_faint_neighbour_a_bump_and_an_insect_are_not_syllables() {
    let dir = tempfile::tempdir().unwrap();
    let bump: Vec<f64> = (0..index(0.1))
        .map(|n| 0.8 * (n as f64 / 130.0).sin() * (-(n as f64) / 700.0).exp())
        .collect();
    let insect = Call { name: "insect", seconds: 3.6, f0_hz: |_| 7000.0, partials: &[1.0] };
    let field = Field::of(&GLIDE.sound())
        .with(&STACK.sound(), 0.9, -24.0)
        .with(&bump, 2.0, 0.0)
        .with(&insect.sound(), 0.0, -10.0);
    field.hiss(-40.0, 0).wind(-10.0, 0).save(dir.path().join("a.wav"));
    mimus(&dir, &["analyze", "a.wav", "--out", "."]).assert().success();
    let onsets_s = column(dir.path().join("a.syllables.csv"), "onset_s");
    assert!(
        onsets_s.len() == 3 && onsets_s.iter().zip(ONSETS_S).all(|(a, b)| (a - b).abs() < 0.01),
        "{onsets_s:?}"
    );
    assert!(column(dir.path().join("a.pitch.csv"), "f0_hz").iter().all(|&hz| hz < 5000.0));
}

#[test]
fn the_user_steers_by_time_band_or_label() {
    let dir = tempfile::tempdir().unwrap();
    Field::of(&GLIDE.sound())
        .with(&COO.sound(), 0.8, -28.0)
        .hiss(-50.0, 0)
        .save(dir.path().join("a.wav"));
    std::fs::write(dir.path().join("a.txt"), "0.7\t1.3\tDove\n2.3\t2.7\ttit\n").unwrap();
    let onsets = |steering: &[&str]| {
        mimus(&dir, &["analyze", "a.wav", "--out", "out"]).args(steering).assert().success();
        column(dir.path().join("out/a.syllables.csv"), "onset_s")
            .iter()
            .map(|onset_s| (onset_s * 10.0).round() as u8)
            .collect::<Vec<_>>()
    };
    assert_eq!(onsets(&[]), [4, 14, 24]);
    assert_eq!(onsets(&["--time", "1.3:"]), [14, 24]);
    assert_eq!(onsets(&["--band", "300:1000"]), [8]);
    // This band lies between two bins of the survey.
    assert_eq!(onsets(&["--band", "380:495"]), [8]);
    assert_eq!(onsets(&["--labels", "a.txt", "--label", "dove"]), [8]);
    assert_eq!(onsets(&["--labels", ".", "--label", "TIT"]), [24]);
    mimus(&dir, &["analyze", "a.wav", "--out", "out", "--band", "2:8"]).assert().code(2);
    mimus(&dir, &["analyze", "a.wav", "--out", "out", "--labels", "a.txt", "--label", "owl"])
        .assert()
        .code(1);
}

#[test]
fn a_folder_of_labels_gives_each_recording_its_own_or_says_why_not() {
    let dir = tempfile::tempdir().unwrap();
    let dir = dir.path();
    let write = |name: &str, text: &str| std::fs::write(dir.join(name), text).unwrap();
    for name in ["a.wav", "a.2.wav"] {
        Field::of(&GLIDE.sound()).hiss(-40.0, 0).save(dir.join(name));
    }
    write("a.selections.txt", "0.3\t0.7\n");
    write("a.2.selections.txt", "1.3\t2.7\n");
    said(dir, "analyze . --labels . --out out", 0);
    let count = |stem| column(dir.join(format!("out/{stem}.syllables.csv")), "onset_s").len();
    assert_eq!([count("a"), count("a.2")], [1, 2]);

    said(dir, "fit a.wav a.2.wav --labels out --out presets", 0);
    let preset = std::fs::read_to_string(dir.join("presets/a.2.json")).unwrap();
    assert!(preset.contains("seed 0, 2 boxes "), "{preset}");
    let corrected = "Begin Time (s)\tEnd Time (s)\n1.3\t1.7\n";
    write("out/a.raven.txt", corrected);
    assert!(
        said(dir, "analyze . --labels out --out out", 1).contains("different labels; keep one")
    );
    assert_eq!(std::fs::read_to_string(dir.join("out/a.raven.txt")).unwrap(), corrected);

    said(dir, "fit . --labels a.selections.txt --shard 1/2 --out presets", 2);
    assert!(said(dir, "fit . --labels none --out presets", 1).contains("none: there is no such"));
    assert!(said(dir, "analyze a.wav --time 90: --out out", 0).contains("the recording ends at"));
}

#[test]
fn a_partial_that_is_not_there_has_no_level() {
    let dir = tempfile::tempdir().unwrap();
    let hollow =
        Call { name: "hollow", seconds: 0.2, f0_hz: |_| 2000.0, partials: &[1.0, 0.0, 0.5] };
    Field::of(&hollow.sound()).hiss(-50.0, 0).save(dir.path().join("a.wav"));
    said(dir.path(), "analyze a.wav --out .", 0);
    let table = std::fs::read_to_string(dir.path().join("a.pitch.csv")).unwrap();
    assert!(table.lines().nth(100).unwrap().contains(",0,,-6,"), "{table}");
}
