//! `mimus play`.

#[cfg(feature = "play")]
mod device;

use super::WrongCall;
use super::render::SceneArgs;
use crate::commands::SceneSettings;
use crate::preset::Check;
use crate::scene::Scene;

/// Play a soundscape through the speakers
///
/// It never repeats, and plays until it is interrupted. It needs a build with `--features play`.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mimus play --birds \"great tit:2,blackbird\" --layout binaural
  mimus play examples/scenes/dawn.toml --seconds 60")]
pub(super) struct Args {
    #[command(flatten)]
    source: SceneArgs,
    /// Stop after this time
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    seconds: Option<f64>,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let checked = args.seconds.map_or(Ok(()), |s| Check::within("seconds", s, Scene::SECONDS));
    checked.map_err(|why| WrongCall(format!("--{why}")))?;
    device::play(args.source.scene(SceneSettings::default())?, args.seconds)
}

#[cfg(not(feature = "play"))]
mod device {
    pub(super) fn play(_: crate::scene::Scene, _: Option<f64>) -> anyhow::Result<()> {
        anyhow::bail!(
            "this build cannot play sound; write a file with `mimus render`, or install with \
             `cargo install --path . --features play` (on Linux it needs libasound2-dev)"
        )
    }
}
