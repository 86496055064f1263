//! One player everywhere: the command line, C, C# and a browser give the same samples.
#![cfg(target_os = "linux")]

use std::fs;
use std::path::{Path, PathBuf};

use assert_cmd::Command;
use tempfile::{TempDir, tempdir};

use crate::common::{mimus, read_wav};

/// Every part of the format, fitted birds that whistle and rasp, and the physical voice.
const PRESETS: [&str; 8] = [
    "tests/fixtures/preset-v1.json",
    "tests/fixtures/preset-v2.json",
    "fitted/emberiza-citrinella.json",
    "fitted/corvus-corone.json",
    // Its songs hang on the last bits of the distances between its syllables.
    "fitted/larus-argentatus.json",
    "examples/syrinx/raven.json",
    "examples/syrinx/oilbird.json",
    "examples/syrinx/budgerigar.json",
];
/// `web_player.js` makes the same scene of options.
const SCENE: &str =
    "layout = 'binaural'\nspace = 'forest'\nseed = 7\nnormalize = false\nbits = 'float'
    [[birds]]\npreset = 'preset-v2.json'\novertones_db = 6\ntempo = 1.5
    [[birds]]\npreset = 'preset-v2.json'\nposition = [2, -3, 1]\nmotion = 'still'
    [rain]\nintensity = 0.3";
const SECONDS: &str = "8";
const SEED: &str = "7";
const MAX_ERROR_DB: f32 = -60.0;

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn file_names() -> impl Iterator<Item = &'static str> {
    PRESETS.iter().map(|path| path.rsplit('/').next().unwrap())
}

/// The presets and the scene, each with the command line's sound beside it.
fn references() -> TempDir {
    let dir = tempdir().unwrap();
    for (path, name) in PRESETS.iter().zip(file_names()) {
        fs::copy(repository(path), dir.path().join(name)).unwrap();
    }
    let sing =
        ["sing", "--dry", "--bits", "float", "--seconds", SECONDS, "--seed", SEED, "--out", "."];
    mimus(&dir, &sing).args(file_names()).assert().success();
    fs::write(dir.path().join("scene.toml"), SCENE).unwrap();
    // A file fades out at its end, so it is made longer than what is compared.
    mimus(&dir, &["render", "scene.toml", "--seconds", "9", "--out", "scene.wav"])
        .assert()
        .success();
    dir
}

/// Compares the raw floats in `file` with the command line's sound of `source`.
fn assert_same(dir: &TempDir, source: &str, file: &str) {
    let (spec, wanted) = read_wav(dir.path().join(source).with_extension("wav"));
    let bytes = fs::read(dir.path().join(file)).unwrap();
    let found: Vec<f32> = bytes.as_chunks().0.iter().map(|&it| f32::from_le_bytes(it)).collect();
    assert_eq!(
        found.len(),
        48_000 * usize::from(spec.channels) * SECONDS.parse::<usize>().unwrap()
    );
    let error: f32 = found.iter().zip(&wanted).map(|(a, b)| (a - b).powi(2)).sum();
    let energy: f32 = found.iter().map(|sample| sample * sample).sum();
    let error_db = 10.0 * (error / energy).log10();
    println!("{file}: {error_db:.0} dB");
    assert!(energy > 1.0 && error_db < MAX_ERROR_DB, "{file}: {error_db} dB");
}

fn command(dir: &TempDir, program: &str) -> Command {
    let mut command = Command::new(program);
    command.current_dir(dir).env("LD_LIBRARY_PATH", libraries());
    command
}

/// Cargo builds the C libraries beside this test, since `mimus-c` is among its dependencies.
fn libraries() -> PathBuf {
    std::env::current_exe().unwrap().parent().unwrap().to_owned()
}

/// Makes the program `name` of a C file, with the static library or the shared one.
fn compile(dir: &TempDir, source: &str, name: &str, library: &str) {
    command(dir, "cc")
        .args(["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "-o", name, "-I"])
        .args([repository("crates/mimus-c/include"), repository(source), libraries().join(library)])
        .args(["-lm", "-lpthread", "-ldl"])
        .assert()
        .success();
}

/// Plays each preset and the scene through a program that takes the arguments of `sing.c`.
fn assert_all_same(dir: &TempDir, program: &[&str]) {
    let presets = file_names().map(|name| (name, SEED));
    for (source, last) in presets.chain([("scene.toml", "preset-v2.json")]) {
        let out = format!("{source}.f32");
        command(dir, program[0])
            .args(&program[1..])
            .args([source, &out, SECONDS, last])
            .assert()
            .success();
        assert_same(dir, source, &out);
    }
}

#[test]
fn c_plays_as_the_command_line_does_and_survives_misuse() {
    let dir = references();
    compile(&dir, "crates/mimus-c/examples/sing.c", "sing", "libmimus_c.a");
    assert_all_same(&dir, &[dir.path().join("sing").to_str().unwrap()]);
    compile(&dir, "tests/oracles/misuse.c", "misuse", "libmimus_c.so");
    command(&dir, dir.path().join("misuse").to_str().unwrap()).assert().success();
}

#[test]
#[ignore = "needs valgrind"]
fn c_is_clean_under_valgrind() {
    let dir = references();
    compile(&dir, "crates/mimus-c/examples/sing.c", "sing", "libmimus_c.so");
    compile(&dir, "tests/oracles/misuse.c", "misuse", "libmimus_c.so");
    fs::write(dir.path().join("cut.json"), r#"{"version": 2, "seconds": 1, "syl"#).unwrap();
    for (call, code) in [
        ("./misuse", 0),
        ("./sing preset-v2.json out 2 1", 0),
        ("./sing raven.json out 1 1", 0),
        ("./sing scene.toml out 1 preset-v2.json", 0),
        ("./sing scene.toml out 1", 1),
        ("./sing cut.json out 1 1", 1),
        ("./sing scene.wav out 1 1", 1),
        ("./sing missing.json out 1 1", 1),
    ] {
        command(&dir, "valgrind")
            .args(["--error-exitcode=99", "--leak-check=full", "--errors-for-leak-kinds=all"])
            .args(call.split(' '))
            .assert()
            .code(code);
    }
}

#[test]
#[ignore = "needs Mono"]
fn c_sharp_plays_as_the_command_line_does() {
    let dir = references();
    let sources = ["crates/mimus-c/csharp/Mimus.cs", "tests/oracles/UnityHost.cs"].map(repository);
    command(&dir, "mcs")
        .args(["-warn:4", "-warnaserror", "-out:host.exe"])
        .args(sources)
        .assert()
        .success();
    assert_all_same(&dir, &["mono", "host.exe"]);
}

#[test]
#[ignore = "needs chromium and `npm install`"]
fn chromium_plays_as_the_command_line_does_while_the_page_is_blocked() {
    let dir = references();
    mimus(&dir, &["export", "great tit", "--to", "web", "--out", "."]).assert().success();
    let sources = Vec::from_iter(file_names().chain(["scene.toml"]));
    let script = repository("tests/oracles/web_player.js");
    command(&dir, "node").arg(script).args([SECONDS, SEED]).args(&sources).assert().success();
    for source in sources {
        for way in ["offline", "worklet"] {
            assert_same(&dir, source, &format!("{source}.{way}.f32"));
        }
    }
}

#[test]
#[ignore = "needs chromium and `npm install`"]
fn the_released_web_example_and_api_work_with_and_without_a_worklet() {
    let dir = tempdir().unwrap();
    mimus(&dir, &["export", "great tit", "--to", "web", "--out", "."]).assert().success();
    fs::copy(repository("tests/fixtures/web-example-v1.js"), dir.path().join("example.js"))
        .unwrap();
    command(&dir, "node").arg(repository("tests/oracles/web_api.js")).assert().success();
}

#[test]
#[ignore = "needs the examples, which `cargo test` builds only when it is given no target"]
fn the_released_game_example_works() {
    let dir = tempdir().unwrap();
    let built = Path::new(env!("CARGO_BIN_EXE_mimus")).with_file_name("examples");
    let mut game = Command::new(built.join("game"));
    game.current_dir(repository("")).arg(dir.path().join("walk.wav")).assert().success();
    let (spec, sound) = read_wav(dir.path().join("walk.wav"));
    assert_eq!((spec.channels, sound.len()), (2, 2 * 20 * 48_000));
    let energy = |part: &[f32]| part.iter().map(|sample| sample * sample).sum::<f32>();
    assert!(sound.chunks(sound.len() / 4).all(|quarter| energy(quarter) > 1.0));
}
