//! The command line: arguments, paths, progress and messages. One file a command.
// The doc comments here are help texts, in which <stem> is no tag.
#![allow(rustdoc::invalid_html_tags)]

mod batch;
mod focus;
mod presets;
mod sound;
mod wrong_call;

mod analyze;
mod classify;
mod completions;
mod demo;
mod distill;
mod export;
mod fit;
mod get;
mod list;
mod mix;
mod play;
mod render;
mod replay;
mod report;
mod schema;
mod score;
mod separate;
mod sing;
mod train;
mod upgrade;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::{commands, files};
use wrong_call::WrongCall;

/// Learns birds' voices from recordings, and makes them sing in moving soundscapes
#[derive(Parser)]
#[command(name = "mimus", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Threads to use; the results do not depend on it [default: one a core]
    #[arg(long, short, global = true, value_name = "N", display_order = 100, value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
}

#[derive(clap::Subcommand)]
enum Command {
    Demo(demo::Args),
    Analyze(analyze::Args),
    Fit(fit::Args),
    Replay(replay::Args),
    Sing(sing::Args),
    Distill(distill::Args),
    Upgrade(upgrade::Args),
    Render(render::Args),
    Play(play::Args),
    Report(report::Args),
    Export(export::Args),
    Separate(separate::Args),
    Mix(mix::Args),
    Score(score::Args),
    Train(train::Args),
    Classify(classify::Args),
    Get(get::Args),
    List(list::Args),
    Schema(schema::Args),
    Completions(completions::Args),
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    main_with(std::env::args_os()).into()
}

/// Runs the command that `arguments` name, the program's own name first, and gives its exit status.
///
/// It sets up the process for that command, and so is called once.
pub fn main_with(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    files::hush_guarded_panics();
    files::start_protecting();
    files::set_warning_handler(|path, warning| batch::warn(path, warning));
    let result = match Cli::try_parse_from(arguments) {
        Ok(cli) => run(cli),
        Err(wrong) if wrong.use_stderr() => wrong.exit(),
        Err(help) => batch::printed(help.print()),
    };
    let Err(error) = result else { return 0 };
    batch::say(format_args!("error: {error:#}"));
    let is_argument = matches!(error.downcast_ref(), Some(commands::Error::Argument(_)));
    if is_argument || error.is::<WrongCall>() { 2 } else { 1 }
}

fn run(cli: Cli) -> anyhow::Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(cli.jobs.map_or(0, usize::from)).build_global()?;
    match cli.command {
        Command::Demo(args) => demo::run(args),
        Command::Analyze(args) => analyze::run(args),
        Command::Fit(args) => fit::run(args),
        Command::Replay(args) => replay::run(args),
        Command::Sing(args) => sing::run(args),
        Command::Distill(args) => distill::run(args),
        Command::Upgrade(args) => upgrade::run(args),
        Command::Render(args) => render::run(args),
        Command::Play(args) => play::run(args),
        Command::Report(args) => report::run(args),
        Command::Export(args) => export::run(args),
        Command::Separate(args) => separate::run(args),
        Command::Mix(args) => mix::run(args),
        Command::Score(args) => score::run(args),
        Command::Train(args) => train::run(args),
        Command::Classify(args) => classify::run(args),
        Command::Get(args) => get::run(args),
        Command::List(args) => list::run(args),
        Command::Schema(args) => schema::run(args),
        Command::Completions(args) => completions::run(args, Cli::command()),
    }
}
