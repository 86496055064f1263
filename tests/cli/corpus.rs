//! The fit on real recordings, scored from outside.

use std::process::Command;

use crate::common::{mimus, shared};

/// Runs a scorer, and gives a way to read the `name=value` figures that it prints.
fn figures(scorer: &mut Command) -> impl Fn(&str) -> f64 + use<> {
    let output = scorer.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let line = String::from_utf8(output.stdout).unwrap();
    eprint!("{line}");
    move |name| {
        line.split_whitespace()
            .find_map(|pair| pair.strip_prefix(name)?.strip_prefix('=')?.parse().ok())
            .unwrap()
    }
}

#[test]
#[ignore = "needs ../shared and Python"]
fn syllables_agree_with_those_that_the_recordists_marked() {
    for (set, least) in [("bengalese-finch-sober", 0.92), ("long-billed-hermit", 0.75)] {
        let (dir, set) = (tempfile::tempdir().unwrap(), shared("annotated").join(set));
        mimus(&dir, &["analyze", "--out", "."]).arg(&set).assert().success();
        let figure = figures(
            Command::new("python3")
                .arg(shared("judge/segments.py"))
                .arg(set.join("labels.csv"))
                .arg(dir.path()),
        );
        assert!(figure("f1") >= least);
    }
}

#[test]
#[ignore = "needs ../shared and its judge"]
fn birdnet_hears_the_species_in_small_presets() {
    let dir = tempfile::tempdir().unwrap();
    for (method, out) in [("paper", "paper"), ("full", "presets")] {
        let output = mimus(&dir, &["fit", "--method", method, "--out", out])
            .arg(shared("recordings"))
            .assert()
            .success()
            .get_output()
            .clone();
        let said = String::from_utf8(output.stderr).unwrap();
        let numbers: f64 = said
            .split(" numbers a second")
            .next()
            .unwrap()
            .rsplit(' ')
            .next()
            .unwrap()
            .parse()
            .unwrap();
        assert!(said.contains("fitted 56 recordings") && numbers <= 400.0, "{said}");
        mimus(&dir, &["replay", out, "--out", "replays"]).assert().success();
    }
    let figure = figures(
        Command::new(shared("judge/judge"))
            .arg(shared("recordings/manifest.csv"))
            .arg(dir.path().join("replays")),
    );
    // These guard the figures of docs/fitting.md, with room for a few borderline clips.
    assert!(figure("top1") >= 0.75 && figure("top5") >= 0.85);
    assert!(
        figure("centroid_vs_noise") <= 0.1
            && figure("flatness_vs_noise") <= 0.1
            && figure("flux_vs_noise") <= 0.3
    );
}

#[test]
#[ignore = "needs ../shared and its judge"]
fn known_voices_are_recovered_from_their_places_and_neighbours() {
    let mut recover = Command::new(shared("judge/recover"));
    let figure = figures(recover.args([env!("CARGO_BIN_EXE_mimus"), "--seed", "12"]));
    assert!(figure("error_db") <= -15.0 && figure("stray_db") <= -28.0);
    assert!(figure("notes") <= 1.3 && figure("level_db") <= 1.3);
}
