//! The arguments that say where in a recording to listen.

use std::collections::{BTreeSet, HashMap};
use std::io::ErrorKind;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};

use super::WrongCall;
use super::batch::{self, Input, Recordings};
use crate::extract::{HIGHEST_HZ, LOWEST_HZ, Region};
use crate::files::{self, FileError};
use crate::labels::{self, Label};

#[derive(clap::Args)]
#[command(next_help_heading = "Where to listen")]
pub(super) struct Focus {
    /// Only this time range, in seconds; either end may be left out
    #[arg(long, value_name = "FROM:TO", value_parser = range)]
    time: Option<Range<f64>>,
    /// Only this frequency band, in hertz; either end may be left out
    #[arg(long, value_name = "LOW:HIGH", value_parser = range)]
    band: Option<Range<f64>>,
    /// Only the boxes of this Raven table or Audacity label file; or of the one in this folder that is named after each recording
    #[arg(long, value_name = "PATH")]
    labels: Option<PathBuf>,
    /// Only the boxes with this label, in any letter case
    #[arg(long, value_name = "TEXT", requires = "labels")]
    label: Option<String>,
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

/// A batch of recordings, and where to listen in each.
pub(super) struct Focused<'a> {
    pub inputs: Vec<Input>,
    focus: &'a Focus,
    /// By stem, the files of a `--labels` folder.
    label_files: HashMap<String, Vec<PathBuf>>,
}

impl Focus {
    /// Finds the `recordings` and their labels, and refuses what cannot have been meant.
    pub(super) fn on(&self, recordings: &Recordings) -> anyhow::Result<Focused<'_>> {
        let misses =
            |band: &Range<f64>| band.end <= LOWEST_HZ.into() || band.start >= HIGHEST_HZ.into();
        let problem = "--band lies outside 150 to 12000 Hz, where birds are sought; \
            give it in hertz, such as 2000:8000";
        ensure!(!self.band.as_ref().is_some_and(misses), WrongCall(problem.into()));
        let all = batch::find_recordings(&recordings.inputs)?;
        let label_files = match &self.labels {
            Some(folder) if folder.is_dir() => label_files(folder, &all)?,
            Some(path) if !path.exists() => Err(FileError::io(path, ErrorKind::NotFound.into()))?,
            Some(path) if all.len() > 1 => Err(WrongCall(format!(
                "{} labels one recording, and there are {}; give --labels a folder of files named after them",
                path.display(),
                all.len()
            )))?,
            _ => HashMap::new(),
        };
        Ok(Focused { inputs: recordings.share(all), focus: self, label_files })
    }
}

impl Focused<'_> {
    /// Where to listen in one recording. No regions means everywhere.
    pub(super) fn regions(&self, input: &Input) -> anyhow::Result<Vec<Region>> {
        let Focus { time, band, labels, label } = self.focus;
        let is_narrowed = time.is_some() || band.is_some();
        let [time_s, band] = [time, band].map(|range| range.clone().unwrap_or(0.0..f64::INFINITY));
        let band_hz = band.start as f32..band.end as f32;
        let Some(path) = labels else {
            return Ok(is_narrowed.then(|| Region::new(time_s, band_hz)).into_iter().collect());
        };
        let (path, mut labels) =
            if path.is_dir() { self.labels_in(path, input)? } else { (&**path, read(path)?) };
        if let Some(wanted) = label {
            let present: BTreeSet<String> = labels.iter().map(|label| label.text.clone()).collect();
            labels.retain(|label| label.text.trim().to_lowercase() == wanted.trim().to_lowercase());
            ensure!(
                !labels.is_empty(),
                "{}: no box is labelled {wanted:?}; choose from {:?}",
                path.display(),
                present.iter().take(20).collect::<Vec<_>>()
            );
        }
        let regions = labels.iter().map(|label| {
            let (low_hz, high_hz) =
                label.band_hz.filter(|(low, high)| low < high).unwrap_or((0.0, f32::INFINITY));
            Region::new(
                label.onset_s.max(time_s.start)..label.offset_s.min(time_s.end),
                low_hz.max(band_hz.start)..high_hz.min(band_hz.end),
            )
        });
        let regions: Vec<_> = regions
            .filter(|region| !region.time_s.is_empty() && !region.band_hz.is_empty())
            .collect();
        ensure!(
            !regions.is_empty(),
            "{}: it has no box with a length, within any --time and --band given",
            path.display()
        );
        Ok(regions)
    }

    /// The labels of `input` in `folder`, and their file. Several must agree, as those of `analyze` do.
    fn labels_in(&self, folder: &Path, input: &Input) -> anyhow::Result<(&Path, Vec<Label>)> {
        let paths = self.label_files.get(&input.stem).and_then(|paths| paths.split_first());
        let (first, others) = paths.with_context(|| {
            format!("{} has no label file for it; name one {}.txt", folder.display(), input.stem)
        })?;
        let labels = read(first)?;
        for other in others {
            let (first, name) = (first.display(), other.display());
            ensure!(
                read(other)? == labels,
                "{first} and {name} give it different labels; keep one of them"
            );
        }
        Ok((first, labels))
    }
}

fn read(path: &Path) -> anyhow::Result<Vec<Label>> {
    files::protect(path);
    labels::parse(&files::read_text(path)?).with_context(|| path.display().to_string())
}

/// The text files of `folder`, each under the longest stem that starts its name before a dot.
fn label_files(
    folder: &Path,
    inputs: &[Input],
) -> Result<HashMap<String, Vec<PathBuf>>, FileError> {
    let mut owned: HashMap<_, _> =
        inputs.iter().map(|input| (input.stem.clone(), Vec::new())).collect();
    let entries = folder.read_dir().map_err(|error| FileError::io(folder, error))?;
    for path in entries.flatten().map(|entry| entry.path()).collect::<BTreeSet<_>>() {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let stem = name
            .rmatch_indices('.')
            .map(|(dot, _)| &name[..dot])
            .find(|stem| owned.contains_key(*stem));
        if let Some(stem) = stem.filter(|_| name.to_lowercase().ends_with(".txt")) {
            owned.entry(stem.into()).or_default().push(path.clone());
        }
    }
    Ok(owned)
}
