//! The command line: arguments, paths, progress and messages. One file a command.
// The doc comments here are help texts, in which <stem> is no tag.
#![allow(rustdoc::invalid_html_tags)]

mod batch;
mod focus;
mod presets;
mod sound;
mod wrong_call;

mod analyze;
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

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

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
    Render(render::Args),
    Play(play::Args),
    Report(report::Args),
    Export(export::Args),
    Separate(separate::Args),
    Mix(mix::Args),
    Score(score::Args),
    Get(get::Args),
    List(list::Args),
    Schema(schema::Args),
    Completions(completions::Args),
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    crate::files::hush_guarded_panics();
    crate::files::set_warning_handler(|path, warning| batch::warn(path, warning));
    let result = match Cli::try_parse() {
        Ok(cli) => run(cli),
        Err(wrong) if wrong.use_stderr() => wrong.exit(),
        Err(help) => batch::printed(help.print()),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            batch::say(format_args!("error: {error:#}"));
            ExitCode::from(if error.is::<WrongCall>() { 2 } else { 1 })
        }
    }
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
        Command::Render(args) => render::run(args),
        Command::Play(args) => play::run(args),
        Command::Report(args) => report::run(args),
        Command::Export(args) => export::run(args),
        Command::Separate(args) => separate::run(args),
        Command::Mix(args) => mix::run(args),
        Command::Score(args) => score::run(args),
        Command::Get(args) => get::run(args),
        Command::List(args) => list::run(args),
        Command::Schema(args) => schema::run(args),
        Command::Completions(args) => completions::run(args, Cli::command()),
    }
}
