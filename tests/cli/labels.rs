//! A detector's results and people's tables steer `analyze` and `fit`.

use std::fs;
use std::path::Path;

use crate::batch::said;
use crate::calls::*;
use crate::common::{column, write_wav};

const LOW: Call = Call { name: "low", seconds: 0.2, f0_hz: |_| 2000.0, partials: &[1.0] };
const HIGH: Call = Call { name: "high", f0_hz: |_| 3000.0, ..LOW };

/// The pitches in `dir/out/<stem>.syllables.csv`, in kilohertz.
fn pitches(dir: &Path, stem: &str) -> Vec<f64> {
    let table = dir.join(format!("out/{stem}.syllables.csv"));
    column(table, "median_f0_hz").iter().map(|hz| (hz / 1000.0).round()).collect()
}

#[test]
fn one_species_is_taken_from_a_season_and_the_rest_are_counted() {
    let dir = tempfile::tempdir().unwrap();
    let dir = dir.path();
    fs::create_dir(dir.join("in")).unwrap();
    for (stem, low_s, high_s) in
        [("a", 0.5, 2.5), ("b", 2.5, 0.5), ("c", 0.5, 2.5), ("d", 0.5, 2.5)]
    {
        let field = Field::silent().with(&LOW.sound(), low_s, 0.0).with(&HIGH.sound(), high_s, 6.0);
        field.hiss(-30.0, 0).save(dir.join(format!("in/{stem}.wav")));
    }
    let table = "INDIR,FOLDER,IN FILE,OFFSET,DURATION,scientific_name,common_name,confidence\n\
        /x,in,a.wav,0,2,Avis gravis,Low,0.9\n/x,in,a.wav,2,2,Avis acuta,High,0.9\n\
        /x,in,b.wav,2,2,Avis gravis,Low,0.8\n/x,in,c.wav,2,2,Avis gravis,Low,0.3\n";
    fs::write(dir.join("all.csv"), table).unwrap();
    for command in ["analyze", "fit"] {
        let line =
            format!("{command} in --labels all.csv --label low --min-confidence 0.8 --out out");
        let messages = said(dir, &line, 0);
        let counted =
            "passed over 2 recordings with no box labelled \"low\" at a confidence of 0.8";
        assert!(messages.contains(counted) && !messages.contains("warning"), "{messages}");
    }
    assert_eq!([pitches(dir, "a"), pitches(dir, "b")], [[2.0], [2.0]]);
    assert_eq!(dir.join("out").read_dir().unwrap().count(), 2 * 6);
    assert!(said(dir, "fit in/e.wav --labels all.csv --out out", 1).contains("no such file"));
    said(dir, "fit in --labels all.csv --min-confidence 80 --out out", 2);
}

#[test]
fn each_box_is_heard_on_its_own_channel() {
    let dir = tempfile::tempdir().unwrap();
    let dir = dir.path();
    let [left, right] =
        [(LOW, 0), (HIGH, 1)].map(|(call, seed)| Field::of(&call.sound()).hiss(-30.0, seed));
    let frames = left.0.iter().zip(right.0).flat_map(|(left, right)| [*left as f32, right as f32]);
    write_wav(dir.join("a.wav"), RATE, 2, &Vec::from_iter(frames));
    let table = "Channel\tBegin Time (s)\tEnd Time (s)\tSex\n2\t0\t1\tfemale\n1\t1\t2\tmale\n2\t2\t3\tfemale\n";
    fs::write(dir.join("duet.txt"), table).unwrap();
    let heard = |steering: &str| {
        said(dir, &format!("analyze a.wav --out out {steering}"), 0);
        pitches(dir, "a")
    };
    assert_eq!(heard("--channel 2"), [3.0; 3]);
    assert_eq!(heard("--labels duet.txt --label male"), [2.0]);
    assert_eq!(heard("--labels duet.txt --channel 2"), [3.0; 2]);
    assert_eq!(heard("--labels duet.txt"), [3.0, 2.0, 3.0]);
    fs::rename(dir.join("out/a.raven.txt"), dir.join("again.txt")).unwrap();
    assert_eq!(heard("--labels again.txt"), [3.0, 2.0, 3.0]);
    assert!(said(dir, "analyze a.wav --channel 3 --out out", 1).contains("no channel 3, only 2"));
    for channel in [1, 2] {
        assert!(
            said(dir, &format!("fit a.wav --channel {channel} --out out"), 0).starts_with("fitted")
        );
    }
}

#[test]
fn tables_stay_under_the_recordings_nyquist_frequency() {
    let dir = tempfile::tempdir().unwrap();
    let burst = |(n, x): (usize, f64)| {
        let whistle = (std::f64::consts::TAU * 3880.0 / 8000.0 * n as f64).sin();
        (0.001 * x + if n / 2000 == 3 { 0.2 * whistle } else { 0.0 }) as f32
    };
    write_wav(
        dir.path().join("a.wav"),
        8000,
        1,
        &Vec::from_iter(noise(0, 16_000).into_iter().enumerate().map(burst)),
    );
    said(dir.path(), "analyze a.wav --out .", 0);
    assert_eq!(column(dir.path().join("a.syllables.csv"), "high_hz"), [4000.0]);
    for labels in ["a.raven.txt", "a.audacity.txt"] {
        assert!(fs::read_to_string(dir.path().join(labels)).unwrap().contains("\t4000.0"));
    }
}
