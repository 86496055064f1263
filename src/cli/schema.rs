//! `mimus schema`.

use super::batch;
use crate::preset::Preset;

/// Print the JSON Schema of presets
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  mimus schema > preset.schema.json")]
pub(super) struct Args {}

pub(super) fn run(_: Args) -> anyhow::Result<()> {
    batch::print(Preset::schema())
}
