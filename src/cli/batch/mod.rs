//! What every command that takes many files shares: finding them, progress, and messages.

mod inputs;

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::LazyLock;

use anyhow::{Context, anyhow, ensure};
use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};
use rayon::iter::Either;
use rayon::prelude::*;

pub(super) use inputs::{Input, Recordings, find, find_recordings};

pub(super) use crate::files::unique_stems;
pub(super) use crate::report::count;
pub(super) use crate::results::warn_of_leftovers;

pub(super) const CLIPS: &str = "its loudest notes clip; use --bits float";

/// The progress bars, which messages must not write across.
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Tells the user something on standard error. If nobody listens there, the work goes on.
pub(super) fn say(message: impl Display) {
    // Names and tags come from strangers' files, and must not steer the terminal.
    let message = message.to_string().replace(|c: char| c.is_control() && c != '\n', " ");
    let _ = BARS.suspend(|| writeln!(std::io::stderr(), "{message}"));
}

/// Tells of something that is amiss with a file, but does not stop its work.
pub(super) fn warn(path: &Path, message: impl Display) {
    say(format_args!("warning: {}: {message}", path.display()));
}

/// The stem and the number in `<stem>-<number>`, with or without `.wav`.
pub(super) fn numbered(name: &str) -> Option<(&str, usize)> {
    let (stem, number) = name.trim_end_matches(".wav").rsplit_once('-')?;
    Some((stem, number.parse().ok()?))
}

/// Writes a command's result to standard output.
pub(super) fn print(text: impl Display) -> anyhow::Result<()> {
    let mut out = std::io::stdout().lock();
    printed(write!(out, "{text}").and_then(|()| out.flush()))
}

/// What came of writing to standard output. A reader that has left, like `head`, is no error.
pub(super) fn printed(result: std::io::Result<()>) -> anyhow::Result<()> {
    match result {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

/// A bar of `steps` steps, drawn only on a terminal and cleared when it is dropped.
pub(super) fn progress(doing: &str, steps: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len}, {eta} left");
    let bar = BARS.add(ProgressBar::new(steps).with_finish(ProgressFinish::AndClear));
    bar.set_style(style.expect("the template is valid"));
    bar.set_message(doing.to_owned());
    bar
}

/// A path as it must be typed in a command that we suggest.
pub(super) fn quoted(path: &Path) -> String {
    let text = path.to_string_lossy();
    let is_plain = text.chars().all(|c| c.is_alphanumeric() || "/._-:+".contains(c));
    if is_plain { text.into_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

/// What came of a batch.
#[must_use = "the exit status must tell of failures"]
pub(super) struct Outcome<T> {
    /// The results of the inputs that went well, in the inputs' order.
    pub done: Vec<T>,
    /// The paths of the others.
    failed: Vec<String>,
}

impl<T> Outcome<T> {
    /// An error if any input failed. Return it last, after the summary.
    pub(super) fn status(&self) -> anyhow::Result<()> {
        const MAX_NAMED: usize = 5;
        let (failed, all) =
            (self.failed.len(), count(self.failed.len() + self.done.len(), "input"));
        let names = self.failed[..failed.min(MAX_NAMED)].join(", ");
        let more = if failed > MAX_NAMED { ", ..." } else { "" };
        ensure!(failed == 0, "{failed} of {all} failed, as told above: {names}{more}");
        Ok(())
    }
}

/// Does `work` on all inputs in parallel, under a bar that says what it is `doing`.
///
/// A failure is told at once, with the input's path, and the rest go on.
pub(super) fn run<I: AsRef<Path> + Sync, T: Send>(
    doing: &str,
    inputs: &[I],
    work: impl Fn(&I) -> anyhow::Result<T> + Sync,
) -> Outcome<T> {
    let bar = progress(doing, inputs.len() as u64);
    let attempt = |input: &I| {
        // One file that trips a bug must not cost a night's batch.
        let result = catch_unwind(AssertUnwindSafe(|| work(input)))
            .unwrap_or_else(|_| Err(anyhow!("a bug in Mimus stopped this file; please report it")));
        bar.inc(1);
        result.map_err(|error| report(input.as_ref(), &error))
    };
    let results = inputs.par_iter().with_max_len(1).map(attempt);
    let (failed, done) =
        results.partition_map(|result| result.map_or_else(Either::Left, Either::Right));
    Outcome { done, failed }
}

/// Tells of a failure, and gives the path as it was shown.
fn report(path: &Path, error: &anyhow::Error) -> String {
    let (name, message) = (format!("{}: ", path.display()), format!("{error:#}"));
    say(format_args!("error: {name}{}", message.strip_prefix(&name).unwrap_or(&message)));
    path.display().to_string()
}
