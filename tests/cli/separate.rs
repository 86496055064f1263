//! `mimus mix`, `mimus separate` and `mimus score`, each on what the one before wrote.

use std::collections::HashMap;
use std::path::Path;
use std::process::Command;

use tempfile::tempdir;

use crate::common::{mimus, read_wav, shared, write_wav};

const BIRDS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/syrinx");

/// Runs a command line of words without spaces, and returns its output and its messages.
fn run(dir: &Path, line: &str, status: i32) -> (String, String) {
    let words: Vec<&str> =
        line.split(' ').map(|word| if word == "BIRDS" { BIRDS } else { word }).collect();
    let output = mimus(dir, &words).assert().code(status).get_output().clone();
    [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap()).into()
}

/// The number after `key=` in a summary.
fn figure(summary: &str, key: &str) -> f64 {
    let mut pairs = summary.split_whitespace().filter_map(|word| word.split_once('='));
    pairs.find(|pair| pair.0 == key).unwrap().1.parse().unwrap()
}

fn table(path: impl AsRef<Path>) -> Vec<HashMap<String, String>> {
    csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect()
}

/// For each true source of a set, the angle to the nearest bird that was found in its mixture.
fn direction_errors_deg(dir: &Path, set: &str) -> Vec<f64> {
    let azimuth = |row: &HashMap<String, String>| row["azimuth_deg"].parse::<f64>().unwrap();
    let error = |label: &HashMap<String, String>| {
        let name = label["mixture"].replace("mixtures", "birds").replace("wav", "directions.csv");
        let turns = table(dir.join(name)).into_iter().map(|row| azimuth(&row) - azimuth(label));
        turns.map(|turn| ((turn + 540.0) % 360.0 - 180.0).abs()).fold(180.0, f64::min)
    };
    table(dir.join(set).join("labels.csv")).iter().map(error).collect()
}

#[test]
fn mixed_presets_come_apart_and_can_be_fitted() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    run(dir, "mix BIRDS --count 2 --seconds 2 --out set", 0);
    let (spec, mixture) = read_wav(dir.join("set/mixtures/0001.wav"));
    assert_eq!((spec.channels, spec.sample_rate, mixture.len()), (8, 16_000, 8 * 32_000));
    let sources = [1, 2, 3].map(|n| read_wav(dir.join(format!("set/sources/0001-{n}.wav"))).1);
    for (n, heard) in mixture.iter().step_by(8).enumerate() {
        assert!((heard - sources.iter().map(|source| source[n]).sum::<f32>()).abs() < 1e-6);
    }

    run(dir, "separate set/mixtures --ring 8:0.1 --out birds", 0);
    assert!(direction_errors_deg(dir, "set").iter().all(|&error| error < 1.0));
    assert!(std::fs::read(dir.join("birds/0002.png")).unwrap().starts_with(b"\x89PNG"));
    let (summary, _) = run(dir, "score set/sources birds --out scores.csv", 0);
    assert!(summary.starts_with("mixtures=2 sources=6 missed=0 "), "{summary}");
    assert!(figure(&summary, "sdr_db") > 25.0, "{summary}");
    assert_eq!(table(dir.join("scores.csv")).len(), 6);
    run(dir, "fit birds/0001-1.wav --quality fast --out presets", 0);
}

#[test]
fn credits_travel_and_leftovers_clipping_and_a_dead_microphone_are_told() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    run(dir, "mix BIRDS --count 2 --seconds 2 --out set", 0);
    let (_, mut mixture) = read_wav(dir.join("set/mixtures/0001.wav"));
    let said = run(dir, "mix BIRDS --count 1 --sources 2 --seconds 2 --out set", 0).1;
    assert!(said.contains("1 file of an earlier run, such as 0002.wav"), "{said}");
    assert!(said.contains("4 files of an earlier run, such as 0001-3.wav"), "{said}");

    mixture.iter_mut().for_each(|sample| *sample *= 100.0);
    write_wav(dir.join("a.wav"), 16_000, 8, &mixture);
    std::fs::write(dir.join("manifest.csv"), "file,recordist,licence\na.wav,Test,CC BY-NC 4.0")
        .unwrap();
    assert!(!run(dir, "separate a.wav --ring 8:0.1 --out birds", 0).1.contains("warning"));
    let said = run(dir, "separate a.wav --ring 8:0.1 --sources 1 --bits 16 --out birds", 0).1;
    assert!(said.contains("2 files of an earlier run") && said.contains("clip"), "{said}");
    let (_, source) = mimus::audio::credit(dir.join("birds/a-1.wav")).unwrap();
    assert_eq!(source.credit(), "a-1.wav by Test, CC BY-NC 4.0");

    mixture.iter_mut().step_by(8).for_each(|sample| *sample = 0.0);
    write_wav(dir.join("dead.wav"), 16_000, 8, &mixture);
    assert!(run(dir, "separate dead.wav --ring 8:0.1 --out birds", 0).1.contains("microphone 0"));
}

#[test]
fn another_recording_of_the_same_stem_does_not_overwrite_the_birds() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    let separate =
        |set: &str| run(dir, &format!("separate {set}/mixtures --ring 8:0.1 -o birds"), 0).1;
    let bytes = |name: &str| std::fs::read(dir.join("birds").join(name)).unwrap();
    run(dir, "mix BIRDS --count 1 --seconds 2 --out north", 0);
    run(dir, "mix BIRDS --count 1 --seconds 2 --sources 2 --seed 1 --out south", 0);
    separate("north");
    assert!(!separate("north").contains("warning"));
    let north = [1, 2, 3].map(|bird| bytes(&format!("0001-{bird}.wav")));
    let said = separate("south");
    assert!(said.contains("another recording") && said.contains("0001-1.wav.old"), "{said}");
    assert!(north == [1, 2, 3].map(|bird| bytes(&format!("0001-{bird}.wav.old"))));
    assert!(bytes("0001-1.wav") != north[0] && !dir.join("birds/0001-3.wav").exists());
}

#[test]
fn the_seed_alone_decides_the_bytes() {
    let dir = tempdir().unwrap();
    let bytes = |seed: u8, jobs: u8| {
        let dir = dir.path();
        run(
            dir,
            &format!(
                "mix BIRDS --count 1 --seconds 10.5 --ring 3:0.1 --sample-rate 8000 --seed {seed} -j {jobs} -o set"
            ),
            0,
        );
        run(dir, &format!("separate set/mixtures --ring 3:0.1 --sources 1 -j {jobs} -o birds"), 0);
        ["set/labels.csv", "set/mixtures/0001.wav", "birds/0001-1.wav"]
            .map(|name| std::fs::read(dir.join(name)).unwrap())
    };
    let first = bytes(1, 1);
    assert!(first == bytes(1, 3) && first[1] != bytes(2, 1)[1]);
}

#[test]
fn microphones_may_be_listed_in_a_file_or_on_the_line() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    let list = "-0.05,0,0;0.05,0.01,0;0,0.08,0;0,-0.04,0.06";
    let saved = "\u{feff}Name;X (m);Y (m);Z (m)\r\na;-0,05;0;0\r\nb;0,05;0,01;\r\n\r\nc;0;0,08;0\r\nd;0;-0,04;0,06\r\n";
    std::fs::write(dir.join("array.csv"), saved).unwrap();
    run(
        dir,
        &format!("mix BIRDS --count 1 --sources 2 --seconds 2 --distance 8 --mics {list} -o set"),
        0,
    );
    run(dir, "separate set/mixtures --mics array.csv -o birds", 0);
    assert!(direction_errors_deg(dir, "set").iter().all(|&error| error < 2.0));
}

#[test]
fn what_cannot_be_separated_is_told_and_leaves_nothing() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    for channels in [1, 2, 6] {
        write_wav(dir.join(format!("{channels}.wav")), 16_000, channels, &[0.0; 24_000]);
    }
    std::fs::write(dir.join("bare.csv"), "0,0,0\n1,0,0\n").unwrap();
    for (line, status, told) in [
        ("separate 1.wav --ring 8:0.1", 1, "1.wav: it is mono"),
        ("separate 6.wav --ring 8:0.1", 1, "6 channels, but the geometry has 8"),
        ("separate 6.wav", 1, "--ring 6:RADIUS"),
        ("separate 6.wav --ambix", 1, "AmbiX has 4"),
        ("separate 2.wav", 1, "no sound in it"),
        ("separate 6.wav --ring 6", 2, "as 8:0.1"),
        ("separate 6.wav --ring 6:100", 2, "in metres"),
        ("separate 6.wav --ring 6:0.1 --ambix", 2, "cannot be used with"),
        ("separate 2.wav --mics 0,0,0;0,0,0", 2, "one place"),
        ("separate 2.wav --mics 0,0,0;0,x,0", 2, "microphone 1"),
        ("separate 2.wav --mics bare.csv", 2, "x,y,z"),
        ("mix BIRDS --sources 4 --apart 100", 2, "--apart is 100; make it 0 to 90"),
        ("mix BIRDS --seconds 600 --sample-rate 192000", 2, "make it at most 65"),
        ("mix 1.wav", 1, "silent"),
        ("score 1.wav 1.wav", 1, "silent"),
        ("score 1.wav 2.wav", 1, "1.wav"),
    ] {
        let (_, message) = run(dir, &format!("{line} --out out"), status);
        assert!(message.contains(told) && !dir.join("out").exists(), "{line}: {message}");
    }
}

/// Makes `set` from the recordings whose names start with one of `genera`.
fn mix_real(dir: &Path, genera: &[&str], options: &str) {
    let paths = shared("recordings").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut chosen: Vec<_> = paths
        .filter(|path| path.extension().unwrap() != "csv")
        .filter(|path| {
            genera
                .iter()
                .any(|genus| path.file_name().unwrap().to_str().unwrap().starts_with(genus))
        })
        .collect();
    chosen.sort();
    mimus(dir, &["mix", "--out", "set"]).args(options.split(' ')).args(chosen).assert().success();
}

fn oracle(dir: &Path, script: &str, args: &[&str]) -> String {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/oracles").join(script);
    let output = Command::new("python3").arg(script).args(args).current_dir(dir).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
#[ignore = "needs ../shared"]
fn the_papers_three_species_come_apart_on_its_ring() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    mix_real(dir, &["Acrocephalus", "Cuculus", "Pica"], "--count 100");
    run(dir, "separate set/mixtures --ring 8:0.1 --out birds", 0);
    let (summary, _) = run(dir, "score set/sources birds", 0);
    assert!(figure(&summary, "sdr_db") > 40.0 && figure(&summary, "missed") == 0.0, "{summary}");
    assert!(direction_errors_deg(dir, "set").iter().all(|&error| error < 3.0));
}

#[test]
#[ignore = "needs ../shared, pyroomacoustics, mir_eval and pystoi"]
fn birds_come_apart_in_a_simulated_field_and_others_score_them_alike() {
    for (options, scored) in [("--count 25", 4), ("--count 1 --sample-rate 44100", 1)] {
        let dir = tempdir().unwrap();
        let dir = dir.path();
        mix_real(dir, &[""], options);
        oracle(dir, "field.py", &["set", "field"]);
        run(dir, "separate field/mixtures --ring 8:0.1 --out birds", 0);
        let (summary, _) = run(dir, "score field/sources birds --out all.csv", 0);
        assert!(scored == 1 || figure(&summary, "sdr_db") > 15.0, "{summary}");

        let all = std::fs::read_to_string(dir.join("all.csv")).unwrap();
        let some: Vec<&str> = all.lines().take(1 + 3 * scored).collect();
        std::fs::write(dir.join("some.csv"), some.join("\n")).unwrap();
        let printed = oracle(dir, "separation_scores.py", &["some.csv"]);
        let differences: Vec<f64> =
            printed.split_whitespace().map(|x| x.parse().unwrap()).collect();
        assert!(
            differences[0] < 0.1 && differences[1] < 0.01 && differences[2] < 0.01,
            "{printed}"
        );
    }
}
