//! `mimus distill`.

/// Make one compact preset a species from many
#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args) -> anyhow::Result<()> {
    anyhow::bail!("not built yet")
}
