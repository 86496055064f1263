//! `mimus train`.

mod args;
#[cfg(feature = "learn")]
mod networks;

pub(super) use args::Args;
#[cfg(feature = "learn")]
pub(super) use networks::run;

#[cfg(not(feature = "learn"))]
pub(super) fn run(_: Args) -> anyhow::Result<()> {
    Err(no_networks())
}

/// The error of every command that needs a network.
#[cfg(not(feature = "learn"))]
pub(super) fn no_networks() -> anyhow::Error {
    anyhow::anyhow!(
        "this build has no networks; install with `cargo install --path . --features learn`"
    )
}
