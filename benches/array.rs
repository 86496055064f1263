//! The physical voice beside the harmonic oscillator, and separation beside AuxIVA.
//!
//! An item is a second of sound, so `item/s` reads as times real time. AuxIVA runs only if `python3`
//! has pyroomacoustics, and its time includes Python's start.

use std::path::Path;
use std::process::Command;

use divan::Bencher;
use mimus::preset::Preset;
use mimus::synth::{ReplayOptions, replay};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const VOICE_S: u32 = 10;
const MIXTURES: u32 = 10;
const MIXTURE_S: u32 = 4;

fn main() {
    divan::main();
}

/// A voice that never pauses, at 48 kHz.
#[divan::bench(args = ["tone", "raven", "oilbird", "budgerigar"], sample_count = 10)]
fn voice(bencher: Bencher, name: &str) {
    let steady = |value: u32| format!("[[0, {value}], [{VOICE_S}, {value}]]");
    let side = |hz: u32, bronchus: &str| format!(r#"{{"tension_hz": {}{bronchus}}}"#, steady(hz));
    let bronchus = |mm: u32| format!(r#", "bronchus": {{"length_mm": {mm}, "radius_mm": 1.5}}"#);
    let syrinx = |sides: String, length_mm: u32, radius_mm: f32| {
        format!(
            r#""syrinxes": [{{"pressure_pa": {}, "gape_mm": [[0, 0.2]], "sides": [{sides}], "beak_mm": 20,
            "trachea": {{"length_mm": {length_mm}, "radius_mm": {radius_mm}}}, "breath": 0.1}}]"#,
            steady(2000)
        )
    };
    let notes = match name {
        "raven" => syrinx(side(300, ""), 70, 3.5),
        "oilbird" => syrinx(side(640, &bronchus(10)) + "," + &side(760, &bronchus(15)), 100, 2.5),
        "budgerigar" => syrinx(side(3400, ""), 50, 2.0),
        _ => format!(
            r#""tones": [{{"pitch_hz": {}, "level": {}, "timbre": {{"partials_db": {:?}}}}}]"#,
            steady(300),
            steady(1),
            [-30; 32]
        ),
    };
    let json = format!(
        r#"{{"version": 1, "seconds": {VOICE_S}, "syllables": [{{"onset_s": 0, {notes}}}]}}"#
    );
    let preset = Preset::from_json(&json).unwrap();
    bencher.counter(VOICE_S).bench(|| replay(&preset, ReplayOptions::default()));
}

fn mimus(dir: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_mimus"));
    command.current_dir(dir).args(line.split(' '));
    command
}

/// Times a command on mixtures of the three example birds, in the folder `set/mixtures`.
fn time_on_mixtures(bencher: Bencher, sample_rate: u32, command: impl Fn(&Path) -> Command) {
    let dir = tempfile::tempdir().unwrap();
    let run = |command: &mut Command| assert!(command.output().unwrap().status.success());
    let mix = format!(
        "mix --count {MIXTURES} --seconds {MIXTURE_S} --sample-rate {sample_rate} --out set"
    );
    run(mimus(dir.path(), &mix).arg(Path::new(ROOT).join("examples/syrinx")));
    bencher.counter(MIXTURES * MIXTURE_S).bench_local(|| run(&mut command(dir.path())));
}

#[divan::bench(args = [16_000, 48_000], sample_count = 3)]
fn separate(bencher: Bencher, sample_rate: u32) {
    time_on_mixtures(bencher, sample_rate, |dir| {
        mimus(dir, "separate set/mixtures --ring 8:0.1 --jobs 1 --out birds")
    });
}

#[divan::bench(args = [16_000], sample_count = 1)]
fn auxiva(bencher: Bencher, sample_rate: u32) {
    let probe = Command::new("python3").args(["-c", "import pyroomacoustics"]).output();
    if probe.is_ok_and(|output| output.status.success()) {
        time_on_mixtures(bencher, sample_rate, |dir| {
            let mut command = Command::new("python3");
            command.current_dir(dir).env("OMP_NUM_THREADS", "1");
            command.arg(Path::new(ROOT).join("tests/oracles/auxiva.py")).args([
                "set/mixtures",
                "birds",
                "3",
            ]);
            command
        });
    }
}
