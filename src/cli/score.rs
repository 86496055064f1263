//! `mimus score`.

/// Score separated sources against the true ones
#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args) -> anyhow::Result<()> {
    anyhow::bail!("not built yet")
}
