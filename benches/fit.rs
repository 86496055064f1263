//! Times each stage of the fit on one thread: `cargo bench --bench fit -- RECORDING...`.

use std::io::{Write, stdout};
use std::time::{Duration, Instant};

use mimus::fit::stages::{STAGES, time_stages};

const RATE: u32 = 32_000;

fn main() -> anyhow::Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global()?;
    let (mut decoding, mut stages, mut seconds) =
        (Duration::ZERO, [Duration::ZERO; STAGES.len()], 0.0);
    for path in std::env::args().skip(1).filter(|argument| !argument.starts_with("--")) {
        let start = Instant::now();
        let samples = mimus::audio::read_mono(path, RATE)?;
        decoding += start.elapsed();
        seconds += samples.len() as f64 / f64::from(RATE);
        stages.iter_mut().zip(time_stages(samples)).for_each(|(sum, time)| *sum += time);
    }
    if seconds == 0.0 {
        return Ok(writeln!(
            stdout(),
            "name some recordings: cargo bench --bench fit -- RECORDING..."
        )?);
    }
    writeln!(stdout(), "{seconds:.0} s of sound; milliseconds for each second:")?;
    for (name, time) in [("decoding", decoding)].into_iter().chain(STAGES.into_iter().zip(stages)) {
        writeln!(stdout(), "{name:>14} {:6.2}", 1000.0 * time.as_secs_f64() / seconds)?;
    }
    Ok(())
}
