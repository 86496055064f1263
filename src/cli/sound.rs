//! Writing one bird to a mono WAV file, as `replay` and `sing` do.

use std::path::PathBuf;

use super::batch::{self, Input};
use crate::audio::{FileError, Reader, WavFormat, WavWriter, is_signed};
use crate::preset::Preset;
use crate::synth::{ReplayOptions, Score, perform};

#[derive(clap::Args)]
pub(super) struct SoundFile {
    /// The folder to write to
    #[arg(long, short, value_name = "DIR")]
    pub out: PathBuf,
    /// Leave out the echo of the place where the bird was recorded
    #[arg(long)]
    dry: bool,
    /// Samples a second
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = clap::value_parser!(u32).range(8_000..=384_000))]
    sample_rate: u32,
    /// How samples are stored
    #[arg(long, value_enum, default_value = "float")]
    bits: WavFormat,
}

impl SoundFile {
    /// Plays `score`, which draws on `preset`, for `seconds` into the file that is named after `input`.
    pub(super) fn write(
        &self,
        input: &Input,
        score: &mut impl Score,
        preset: &Preset,
        seconds: f64,
        seed: u64,
    ) -> anyhow::Result<()> {
        let path = input.output(&self.out, "wav");
        // A preset has the stem of its recording, which may well lie in this folder.
        if Reader::open(&path).is_ok() && !is_signed(&path) {
            let problem = "this sound is no earlier replay or song, and would be lost; \
                           move it, or choose another --out";
            return Err(FileError::new(&path, problem).into());
        }
        let mut wav = WavWriter::create(path, self.sample_rate, 1, self.bits)?.signed();
        wav.check_room((seconds * f64::from(self.sample_rate)) as u64)?;
        let options = ReplayOptions { sample_rate: self.sample_rate, dry: self.dry, seed };
        perform(score, &preset.ambience, seconds, options, |chunk| wav.write(chunk))?;
        if wav.clipped_db().is_some() {
            batch::warn(&input.path, batch::CLIPS);
        }
        Ok(wav.finish()?)
    }

    /// Sums up a batch of such files.
    pub(super) fn sum_up(&self, outcome: batch::Outcome<()>) -> anyhow::Result<()> {
        if !outcome.done.is_empty() {
            batch::say(format_args!(
                "wrote {} to {}",
                batch::count(outcome.done.len(), "file"),
                self.out.display()
            ));
        }
        outcome.status()
    }
}
