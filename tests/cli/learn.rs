//! `mimus train`, `mimus separate --model` and `mimus classify`. Most of it needs `--features learn`.

use std::path::Path;

use tempfile::tempdir;

use crate::common::mimus;

/// Runs a command line of words without spaces, and returns its output and its messages.
fn run(dir: &Path, line: &str, status: i32) -> (String, String) {
    let output =
        mimus(dir, &Vec::from_iter(line.split(' '))).assert().code(status).get_output().clone();
    [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap()).into()
}

#[test]
#[cfg(not(feature = "learn"))]
fn a_build_without_networks_says_how_to_get_them() {
    let dir = tempdir().unwrap();
    for line in
        ["train separator set -o m", "separate a.wav --model m -o b", "classify a.wav --model m"]
    {
        assert!(run(dir.path(), line, 1).1.contains("--features learn"), "{line}");
    }
}

#[test]
#[cfg(feature = "learn")]
fn a_killed_run_resumes_and_its_model_separates_only_its_own_array() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    let dir = tempdir().unwrap();
    let (dir, train) = (dir.path(), "train separator set --steps 40 --batch 1 --depth 0 --out");
    run(dir, "mix wren cuckoo --sources 2 --seconds 1 --count 10 --ring 3:0.1 --out set", 0);
    run(dir, &format!("{train} whole"), 0);

    let mut command = Command::new(env!("CARGO_BIN_EXE_mimus"));
    command.current_dir(dir).args(train.split(' ')).arg("killed").stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    BufReader::new(child.stderr.take().unwrap())
        .lines()
        .find(|it| it.as_ref().unwrap().starts_with("step"));
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(run(dir, &format!("{train} killed --seed 1"), 1).1.contains("seed 0, not 1"));
    assert!(run(dir, &format!("{train} killed"), 0).1.contains("resuming after step"));
    let read = |name: &str| std::fs::read(dir.join(name)).unwrap();
    assert_eq!(read("killed.csv"), read("whole.csv"));
    assert!(read("killed.png").starts_with(b"\x89PNG") && !dir.join("killed.checkpoint").exists());

    run(dir, "separate set/mixtures/0001.wav --model killed --sources 2 --out birds", 0);
    assert_eq!(crate::common::read_wav(dir.join("birds/0001-2.wav")).1.len(), 16_000);
    assert_eq!(
        crate::common::column(dir.join("birds/0001.directions.csv"), "azimuth_deg").len(),
        2
    );
    let refusal = run(dir, "separate set/sources/0001-1.wav --model killed --out birds", 1).1;
    assert!(refusal.contains("the model is for 3 at 16000 Hz"), "{refusal}");
    let refusal = run(dir, "classify set/sources --model killed", 1).1;
    assert!(refusal.contains("killed: it is a separator model"), "{refusal}");
}

#[test]
#[cfg(feature = "learn")]
fn a_classifier_of_presets_writes_labels_that_fit_and_train_read() {
    let dir = tempdir().unwrap();
    let (dir, tiny) = (dir.path(), "--batch 8 --channels 4 --units 16 --frames 64");
    run(dir, &format!("train classifier wren cuckoo --steps 60 {tiny} --out model"), 0);
    run(dir, "sing wren cuckoo --seconds 4 --seed 99 --out songs", 0);
    let (names, _) = run(dir, "classify songs --model model --out labels.csv", 0);
    let names: Vec<_> = names.lines().map(|line| line.split('\t').nth(1).unwrap()).collect();
    assert_eq!(names, ["Cuculus canorus", "Troglodytes troglodytes"]);

    let fit = ["fit", "songs/cuculus-canorus.wav", "--labels", "labels.csv", "--label", names[0]];
    mimus(dir, &fit).args(["--quality", "fast", "--out", "presets"]).assert().success();
    assert!(dir.join("presets/cuculus-canorus.json").is_file());
    let again = format!("train classifier songs --labels labels.csv --steps 1 {tiny} --out again");
    assert!(run(dir, &again, 0).1.contains(&names.join(", ")));
}
