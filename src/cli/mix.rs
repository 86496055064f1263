//! `mimus mix`.

/// Make a data set of array mixtures with known sources
#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args) -> anyhow::Result<()> {
    anyhow::bail!("not built yet")
}
