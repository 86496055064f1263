//! `mimus replay`.

use super::sound::SoundFile;
use super::{batch, presets};
use crate::synth::Timeline;

/// Play presets on their recordings' own timelines
///
/// Writes <stem>.wav, in mono, as long and as loud as the recording.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mimus replay presets --out replays
  mimus replay presets/wren.json --dry --bits 16 --out replays")]
pub(super) struct Args {
    #[command(flatten)]
    presets: presets::Presets,
    #[command(flatten)]
    file: SoundFile,
    /// Chooses the noise, in the voice and in its echo
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    args.file.sum_up(batch::run("replaying", &args.presets.find()?, |input| {
        let preset = presets::read(input)?;
        let mut timeline = Timeline::new(&preset.syllables, args.seed);
        args.file.write(input, &mut timeline, &preset, preset.seconds, args.seed)
    }))
}
