//! The renderer's speed and memory, with Csound beside it:
//! `cargo bench --bench render [chirps|forest|blocks|syrinx|hour]`.
//!
//! Each program runs whole, on one thread, and writes a WAV file. Times are CPU times, the least of
//! several runs, from GNU time. On Debian: `apt-get install csound time`.
//! `blocks` alone calls the library, as a game would, and reads the CPU time of its thread.

use std::fs;
use std::io::{Write, stdout};
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use cpu_time::ThreadTime;
use mimus::scene::{Renderer, Scene};
use mimus::sing::library;

const SECONDS: f64 = 20.0;
const RUNS: usize = 7;
const BLOCK_FRAMES: usize = 256;

/// 100 moving voices of 4 partials, which never pause.
const CHIRPS: &str = r#"
seconds = 20
sample_rate = 48000
layout = "stereo"
space = "none"

[[birds]]
chirp = { freq_hz = [2000, 5000], seconds = [0.6, 1.0], trill_hz = [2, 6], pause_s = 0, harmonics = 4 }
count = 100
"#;

/// The same sweeps, trills, envelopes, distances and panning. It leaves out Doppler, air and labels.
const CSOUND: &str = "<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 64
nchnls = 2
0dbfs = 1
giSine ftgen 0, 0, 16384, 10, 1
instr 1
  kTime phasor 1.25
  kHz = (2000 + 10 * p4 + 1500 * kTime) * (1 + oscili:k(0.05, 4, giSine))
  kLeft oscili 5, 0.05 + p4 / 2000, giSine
  kFar = sqrt(36 + kLeft * kLeft)
  kGain = 0.05 * tablei:k(kTime / 2, giSine, 1) ^ 2 / kFar
  a1 oscili kGain, kHz, giSine
  a2 oscili kGain / 2, 2 * kHz, giSine
  a3 oscili kGain / 3, 3 * kHz, giSine
  a4 oscili kGain / 4, 4 * kHz, giSine
  aSum sum a1, a2, a3, a4
  outs aSum * sqrt(0.5 + 0.5 * kLeft / kFar), aSum * sqrt(0.5 - 0.5 * kLeft / kFar)
endin
</CsInstruments>
<CsScore>
{ 100 VOICE
i 1 0 20 $VOICE
}
</CsScore>
</CsoundSynthesizer>
";

/// Two sides at the highest tension, where the model takes the most steps.
const SYRINX: &str = r#"{"version": 1, "seconds": 20, "syllables": [{
"onset_s": 0, "repeat": {"rate_hz": 0.1, "count": 2}, "syrinxes": [{
  "pressure_pa": [[0, 2000], [10, 2000]], "gape_mm": [[0, 0.2]], "beak_mm": 20, "breath": 0.1,
  "trachea": {"length_mm": 100, "radius_mm": 2.5},
  "sides": [
    {"tension_hz": [[0, 8000]], "bronchus": {"length_mm": 10, "radius_mm": 1.5}},
    {"tension_hz": [[0, 8000]], "bronchus": {"length_mm": 15, "radius_mm": 1.5}}
  ]
}]}]}"#;

#[derive(Clone, Copy)]
struct Cost {
    cpu_s: f64,
    megabytes: f64,
}

fn measure(dir: &Path, program: &str, args: &str) -> Result<Cost> {
    let mut time = Command::new("/usr/bin/time");
    time.current_dir(dir).args(["-f", "%U %S %M", "-o", "cost", program]).args(args.split(' '));
    let output = time.output().context("GNU time is needed")?;
    ensure!(output.status.success(), "{program}: {}", String::from_utf8_lossy(&output.stderr));
    let numbers = fs::read_to_string(dir.join("cost"))?;
    let numbers: Vec<f64> = numbers.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
    Ok(Cost { cpu_s: numbers[0] + numbers[1], megabytes: numbers[2] / 1024.0 })
}

fn render(dir: &Path, scene: &str) -> Result<Cost> {
    fs::write(dir.join("scene.toml"), scene)?;
    measure(dir, env!("CARGO_BIN_EXE_mimus"), "render scene.toml --out mimus.wav --jobs 1")
}

/// Birds of all the built-in species.
fn forest(count: usize, seconds: f64) -> String {
    let species = library::entries().iter().filter_map(|entry| entry.species().name());
    let birds: String =
        species.cycle().take(count).map(|name| format!("[[birds]]\npreset = {name:?}\n")).collect();
    format!("seconds = {seconds}\nlayout = 'binaural'\nspace = 'forest'\n{birds}")
}

/// The 99.9th percentile of the time that a block takes, as a share of its length.
fn slow_block(scene: &Scene) -> f64 {
    let mut renderer = Renderer::new(scene);
    let mut block = vec![0.0; BLOCK_FRAMES * renderer.channels()];
    let block_s = BLOCK_FRAMES as f64 / f64::from(renderer.sample_rate());
    let time = |_| {
        let start = ThreadTime::now();
        renderer.render(&mut block);
        start.elapsed()
    };
    let mut times: Vec<_> = (0..(SECONDS / block_s) as usize).map(time).collect();
    times.sort();
    times[times.len() * 999 / 1000].as_secs_f64() / block_s
}

fn least(mut run: impl FnMut() -> Result<f64>) -> Result<f64> {
    (0..RUNS).try_fold(f64::MAX, |least, _| Ok(run()?.min(least)))
}

fn main() -> Result<()> {
    let names: Vec<String> = std::env::args().skip(1).filter(|arg| !arg.starts_with('-')).collect();
    let wanted = |name: &str| names.is_empty() || names.iter().any(|wanted| wanted == name);
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let (dir, mut out) = (folder.path(), stdout());
    if wanted("chirps") {
        fs::write(dir.join("chirps.csd"), CSOUND)?;
        let (mut ours_s, mut theirs_s) = (f64::MAX, f64::MAX);
        for _ in 0..RUNS {
            ours_s = ours_s.min(render(dir, CHIRPS)?.cpu_s);
            theirs_s = theirs_s
                .min(measure(dir, "csound", "-d -m0 -W -3 -o csound.wav chirps.csd")?.cpu_s);
        }
        let ratio = theirs_s / ours_s;
        writeln!(
            out,
            "100 chirping voices, 20 s: Mimus {ours_s:.2} s, Csound {theirs_s:.2} s: {ratio:.1} times as fast"
        )?;
    }
    if wanted("forest") {
        for count in [200, 1000] {
            let cpu_s = least(|| Ok(render(dir, &forest(count, SECONDS))?.cpu_s))?;
            let speed = SECONDS / cpu_s;
            writeln!(
                out,
                "{count} birds in a binaural forest, 20 s: {cpu_s:.2} s: {speed:.1} times real time"
            )?;
        }
    }
    if wanted("blocks") {
        let scene = Scene::from_toml(&forest(200, SECONDS))?;
        let share = least(|| Ok(slow_block(&scene)))?;
        writeln!(
            out,
            "200 birds, {BLOCK_FRAMES} frames: 99.9% of blocks take at most {share:.2} of their length"
        )?;
    }
    if wanted("syrinx") {
        fs::write(dir.join("syrinx.json"), SYRINX)?;
        let args = "replay syrinx.json --out replays --jobs 1";
        let speed = SECONDS / least(|| Ok(measure(dir, env!("CARGO_BIN_EXE_mimus"), args)?.cpu_s))?;
        writeln!(out, "The costliest syrinx, 20 s: {speed:.0} times real time")?;
    }
    if wanted("hour") {
        let Cost { cpu_s, megabytes } = render(dir, &forest(200, 3600.0))?;
        writeln!(out, "200 birds for an hour: {cpu_s:.0} s, in at most {megabytes:.0} MB")?;
    }
    Ok(())
}
