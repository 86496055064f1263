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
#[ignore = "needs ../shared and Python"]
fn types_agree_with_the_labels_of_the_finch_s_recordists() {
    let (dir, set) = (tempfile::tempdir().unwrap(), shared("annotated/bengalese-finch-sober"));
    mimus(&dir, &["fit", "--out", "."]).arg(&set).assert().success();
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/type_agreement.py");
    let mut scorer = Command::new("python3");
    scorer.args([script, env!("CARGO_BIN_EXE_mimus")]).arg(dir.path()).arg(set.join("labels.csv"));
    assert!(figures(&mut scorer)("v_measure") >= 0.83);
}

#[test]
#[ignore = "needs ../shared and its judge"]
fn birdnet_hears_the_species_in_small_presets_and_not_in_the_paper_s() {
    let dir = tempfile::tempdir().unwrap();
    let [paper, full] = ["paper", "full"].map(|method| {
        let mut fit = mimus(&dir, &["fit", "--method", method, "--out", method]);
        let done = fit.arg(shared("recordings")).assert().success();
        let said = String::from_utf8_lossy(&done.get_output().stderr);
        let numbers = said.split(" numbers a second").next().unwrap().rsplit(' ').next().unwrap();
        assert!(said.contains("fitted 56 recordings"), "{said}");
        assert!(numbers.parse::<f64>().unwrap() <= 150.0, "{said}");
        mimus(&dir, &["replay", method, "--out", method]).assert().success();
        let mut judge = Command::new(shared("judge/judge"));
        figures(judge.arg(shared("recordings/manifest.csv")).arg(dir.path().join(method)))
    });
    // These guard the figures of docs/measurements.md, with room for a few borderline clips.
    assert!(full("top1") >= 0.7 && full("top5") >= 0.84);
    assert!(full("centroid_vs_noise") <= 0.11 && full("flatness_vs_noise") <= 0.11);
    assert!(full("flux_vs_noise") <= 0.33);
    assert!(paper("top1") <= 0.2 && paper("centroid_vs_noise") <= 0.6);
}

#[test]
#[ignore = "needs ../shared and its judge"]
fn known_voices_are_recovered_from_their_places_and_neighbours() {
    let mut recover = Command::new(shared("judge/recover"));
    let figure = figures(recover.args([env!("CARGO_BIN_EXE_mimus"), "--seed", "12"]));
    assert!(figure("error_db") <= -15.0 && figure("stray_db") <= -28.0);
    assert!(figure("notes") <= 1.3 && figure("level_db") <= 1.3 && figure("numbers") <= 60.0);
}
