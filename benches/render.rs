//! The renderer's speed and memory, with Csound beside it: `cargo bench --bench render [chirps|forest|hour]`.
//!
//! Each program runs whole, on one thread, and writes a WAV file. Times are CPU times, the least of
//! several runs, from GNU time. On Debian: `apt-get install csound time`.

use std::fs;
use std::io::{Write, stdout};
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use mimus::sing::library;

const SECONDS: f64 = 20.0;
const RUNS: usize = 7;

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

/// 200 birds of all the built-in species.
fn forest(seconds: f64) -> String {
    let species = library::entries().iter().filter_map(|entry| entry.species().name());
    let birds: String =
        species.cycle().take(200).map(|name| format!("[[birds]]\npreset = {name:?}\n")).collect();
    format!("seconds = {seconds}\nlayout = 'binaural'\nspace = 'forest'\n{birds}")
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
        let cpu_s = (0..RUNS).try_fold(f64::MAX, |least, _| {
            render(dir, &forest(SECONDS)).map(|cost| cost.cpu_s.min(least))
        })?;
        writeln!(
            out,
            "200 birds in a binaural forest, 20 s: {cpu_s:.2} s: {:.1} times real time",
            SECONDS / cpu_s
        )?;
    }
    if wanted("hour") {
        let Cost { cpu_s, megabytes } = render(dir, &forest(3600.0))?;
        writeln!(out, "The same for an hour: {cpu_s:.0} s, in at most {megabytes:.0} MB")?;
    }
    Ok(())
}
