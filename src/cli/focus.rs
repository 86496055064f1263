//! The arguments that say where in a recording to listen.

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{anyhow, ensure};

use super::WrongCall;
use super::batch::{self, Input, Recordings};
use crate::extract::{MAX_PITCH_HZ, RANGE_HZ, Region, Scope};
use crate::files;
use crate::labels::{self, CatalogError, LabelFilter, Selection};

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
        let misses = |band: &Range<f64>| {
            band.end <= RANGE_HZ.start.into() || band.start >= MAX_PITCH_HZ.into()
        };
        let problem = "--band lies outside 40 to 12000 Hz, where birds are sought; \
            give it in hertz, such as 2000:8000";
        ensure!(!self.band.as_ref().is_some_and(misses), WrongCall(problem.into()));
        let channel = self.channel.map(|number| usize::from(number) - 1);
        let Some(path) = &self.labels else {
            let task = |input| Task { input, scope: Ok(Scope::new(self.limit(), channel)) };
            return Ok(recordings.find()?.into_iter().map(task).collect());
        };
        let all = batch::find_recordings(&recordings.inputs)?;
        let names: Vec<(&Path, &str)> = all.iter().map(|it| (&*it.path, &*it.stem)).collect();
        let filter = LabelFilter { name: self.label.clone(), min_confidence: self.min_confidence };
        let catalog = labels::catalog(path, &names, &filter).map_err(|error| match error {
            CatalogError::OneForMany(..) => WrongCall(error.to_string()).into(),
            CatalogError::File(error) => anyhow!(error),
        })?;
        let (lacking, wanted): (Vec<_>, Vec<_>) = (recordings
            .share(all.into_iter().zip(catalog).collect())
            .into_iter())
        .partition(|(input, boxes)| boxes.as_ref().is_ok_and(Vec::is_empty) && input.path.exists());
        if !lacking.is_empty() {
            let name = self.label.iter().map(|name| format!(" labelled {name:?}"));
            let sure = self.min_confidence.map(|min| format!(" at a confidence of {min} or more"));
            let (count, which) =
                (batch::count(lacking.len(), "recording"), String::from_iter(name.chain(sure)));
            batch::say(format_args!("passed over {count} with no box{which}"));
        }
        let scope = |boxes: Vec<Selection>| match Scope::of_boxes(&boxes, self.limit(), channel) {
            // The recording is missing, and will say so itself.
            None if boxes.is_empty() => Ok(Scope::default()),
            scope => scope.ok_or(format!(
                "{}: it has no box with a length, within any --time and --band given",
                path.display()
            )),
        };
        Ok(wanted
            .into_iter()
            .map(|(input, boxes)| Task { input, scope: boxes.and_then(scope) })
            .collect())
    }

    /// The region that `--time` and `--band` leave, if either is given.
    fn limit(&self) -> Option<Region> {
        let [time_s, band] =
            [&self.time, &self.band].map(|range| range.clone().unwrap_or(0.0..f64::INFINITY));
        (self.time.is_some() || self.band.is_some())
            .then(|| Region::new(time_s, band.start as f32..band.end as f32))
    }
}
