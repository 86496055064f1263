//! `mimus completions`.

use super::batch;

/// Print a script that completes Mimus's commands and flags in your shell
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mimus completions bash > ~/.local/share/bash-completion/completions/mimus
  mimus completions zsh > ~/.zfunc/_mimus
  mimus completions fish > ~/.config/fish/completions/mimus.fish")]
pub(super) struct Args {
    shell: clap_complete::Shell,
}

pub(super) fn run(args: Args, mut command: clap::Command) -> anyhow::Result<()> {
    // Through memory, because the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "mimus", &mut script);
    batch::print(String::from_utf8_lossy(&script))
}
