//! The arguments that say where in a recording to listen.

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::anyhow;

use super::batch::{self, Input, Recordings};
use crate::extract::Scope;
use crate::{commands, files};

#[derive(clap::Args)]
#[command(next_help_heading = "Where to listen")]
pub(super) struct Focus {
    /// Only this time range, in seconds; either end may be left out
    #[arg(long, value_name = "FROM:TO", value_parser = range)]
    time: Option<Range<f64>>,
    /// Only this frequency band, in hertz; either end may be left out
    #[arg(long, value_name = "LOW:HIGH", value_parser = range)]
    band: Option<Range<f64>>,
    /// Only this channel, counted from 1
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    channel: Option<u16>,
    /// Only the boxes of this file from Raven, Audacity, Praat or BirdNET, or of the files in this folder
    #[arg(long, value_name = "PATH")]
    labels: Option<PathBuf>,
    /// Only the boxes with this name or code, in any letter case
    #[arg(long, value_name = "TEXT", requires = "labels")]
    label: Option<String>,
    /// Only the boxes to which a detector gave at least this confidence, from 0 to 1
    #[arg(long, value_name = "P", requires = "labels", value_parser = confidence)]
    min_confidence: Option<f64>,
}

fn range(text: &str) -> Result<Range<f64>, &'static str> {
    let end = |text: &str, open: f64| {
        if text.trim().is_empty() { Some(open) } else { text.trim().parse().ok() }
    };
    let ends = [":", "..", "-"].into_iter().find_map(|mark| text.split_once(mark));
    let range = ends.and_then(|(from, to)| Some(end(from, 0.0)?..end(to, f64::INFINITY)?));
    range
        .filter(|range| 0.0 <= range.start && range.start < range.end)
        .ok_or("write two numbers from 0 up, the smaller first, such as 2:8.5")
}

fn confidence(text: &str) -> Result<f64, &'static str> {
    let number = files::parse_number(text.trim()).filter(|number| (0.0..=1.0).contains(number));
    number.ok_or("give a number from 0 to 1, such as 0.8")
}

/// A recording, and where to listen in it.
pub(super) struct Task {
    pub input: Input,
    /// Or why its labels do not tell.
    scope: Result<Scope, String>,
}

impl Task {
    /// All of a recording.
    pub(super) fn whole(input: &Input) -> Self {
        Self { input: input.clone(), scope: Ok(Scope::default()) }
    }

    pub(super) fn scope(&self) -> anyhow::Result<&Scope> {
        self.scope.as_ref().map_err(|problem| anyhow!("{problem}"))
    }
}

impl AsRef<Path> for Task {
    fn as_ref(&self) -> &Path {
        &self.input.path
    }
}

impl Focus {
    /// Finds the `recordings` and their labels, and refuses what cannot have been meant.
    ///
    /// Those whose labels have no box that is wanted are left out, and counted in one line.
    pub(super) fn tasks(&self, recordings: &Recordings) -> anyhow::Result<Vec<Task>> {
        let focus = commands::Focus {
            time_s: self.time.clone(),
            band_hz: self.band.clone(),
            channel: self.channel.map(usize::from),
            labels: self.labels.clone(),
            label: self.label.clone(),
            min_confidence: self.min_confidence,
        };
        focus.check()?;
        let all = batch::find_recordings(&recordings.inputs)?;
        let names: Vec<(&Path, &str)> = all.iter().map(|it| (&*it.path, &*it.stem)).collect();
        let scopes = focus.scopes(&names)?;
        // One that is missing stays, to say so itself.
        let (lacking, wanted): (Vec<_>, Vec<_>) =
            (recordings.share(all.into_iter().zip(scopes).collect()).into_iter())
                .partition(|(input, scope)| *scope == Ok(None) && input.path.exists());
        if !lacking.is_empty() {
            let count = batch::count(lacking.len(), "recording");
            batch::say(format_args!("passed over {count} with {}", focus.no_box()));
        }
        let task = |(input, scope): (Input, Result<Option<Scope>, String>)| Task {
            input,
            scope: scope.map(Option::unwrap_or_default),
        };
        Ok(wanted.into_iter().map(task).collect())
    }
}
