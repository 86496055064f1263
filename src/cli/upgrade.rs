//! `mimus upgrade`.

use std::path::PathBuf;

use anyhow::Context;

use super::batch::{self, Input};
use super::presets;
use crate::commands::merge_types;
use crate::files;

/// Rewrite presets that are plain timelines as types, songs and a grammar
///
/// The replay stays the same. No command needs this: every version opens as it is. Without --out, each file is replaced, and the old one is kept as <name>.json.old.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mimus upgrade presets
  mimus upgrade presets --merge --out smaller")]
pub(super) struct Args {
    #[command(flatten)]
    presets: presets::Presets,
    /// The folder to write to [default: each preset's own file]
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Also store alike renditions once, as a fit does; this makes it smaller, and changes the sound a little
    #[arg(long)]
    merge: bool,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let outcome = batch::run("upgrading", &args.presets.find()?, |input| upgrade(input, &args));
    let changed = outcome.done.iter().filter(|&&is_changed| is_changed).count();
    if !outcome.done.is_empty() {
        batch::say(format_args!(
            "upgraded {}; {} had types already",
            batch::count(changed, "preset"),
            outcome.done.len() - changed
        ));
    }
    outcome.status()
}

/// Says whether the preset was a plain timeline.
fn upgrade(input: &Input, args: &Args) -> anyhow::Result<bool> {
    let old = presets::read(input)?;
    let new = if args.merge { merge_types(&old) } else { old.upgraded() };
    let new = new.context("it is too large to have types, and still opens as it is")?;
    match &args.out {
        Some(folder) => files::write_atomic(input.output(folder, "json"), new.to_json())?,
        None if new == old => {}
        None => files::replace_input(&input.path, new.to_json())?,
    }
    Ok(new != old)
}
