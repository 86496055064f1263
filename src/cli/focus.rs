//! The arguments that say where in a recording to listen.

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, ensure};

use super::WrongCall;
use super::batch::{self, Input};
use crate::audio::{FileError, MonoReader};
use crate::extract::{HIGHEST_HZ, LOWEST_HZ, RATE, Region};
use crate::{files, labels};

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

impl Focus {
    /// Refuses what cannot have been meant.
    pub(super) fn check(&self, inputs: &[Input]) -> Result<(), WrongCall> {
        if self
            .band
            .as_ref()
            .is_some_and(|band| band.end <= LOWEST_HZ.into() || band.start >= HIGHEST_HZ.into())
        {
            return Err(WrongCall("--band lies outside 150 to 12000 Hz, where birds are sought; give it in hertz, such as 2000:8000".into()));
        }
        match &self.labels {
            Some(path) if inputs.len() > 1 && !path.is_dir() => Err(WrongCall(format!(
                "{} labels one recording, and there are {}; give --labels a folder of files named after them",
                path.display(),
                inputs.len()
            ))),
            _ => Ok(()),
        }
    }

    /// Where to listen in one recording. No regions means everywhere.
    pub(super) fn regions(&self, input: &Input) -> anyhow::Result<Vec<Region>> {
        let [time_s, band] =
            [&self.time, &self.band].map(|range| range.clone().unwrap_or(0.0..f64::INFINITY));
        let band_hz = band.start as f32..band.end as f32;
        let Some(path) = &self.labels else {
            return Ok((self.time.is_some() || self.band.is_some())
                .then(|| Region::new(time_s, band_hz))
                .into_iter()
                .collect());
        };
        let path = if path.is_dir() { named_after(&input.path, path)? } else { path.clone() };
        files::protect(&path);
        let mut labels =
            labels::parse(&files::read_text(&path)?).with_context(|| path.display().to_string())?;
        if let Some(wanted) = &self.label {
            let present: std::collections::BTreeSet<String> =
                labels.iter().map(|label| label.text.clone()).collect();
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
}

/// The first text file in `folder` whose name is the recording's stem, a dot and anything.
fn named_after(recording: &Path, folder: &Path) -> anyhow::Result<PathBuf> {
    let start = format!("{}.", recording.file_stem().unwrap_or_default().to_string_lossy());
    let fits = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        name.starts_with(&start) && name.to_lowercase().ends_with(".txt")
    };
    let entries = folder.read_dir().map_err(|error| FileError::io(folder, error))?;
    let found = entries.flatten().map(|entry| entry.path()).filter(fits).min();
    found.ok_or_else(|| {
        anyhow!("{} has no label file for it; name one {start}txt", folder.display())
    })
}

/// Hands `work` a recording as chunks at the rate of analysis, and then tells of its faults.
pub(super) fn listen<T>(
    path: &Path,
    work: impl FnOnce(
        &mut (dyn Iterator<Item = Result<Vec<f32>, FileError>> + Send),
    ) -> Result<T, FileError>,
) -> Result<T, FileError> {
    let mut reader = MonoReader::open(path, RATE)?;
    let result = work(&mut std::iter::from_fn(|| {
        let mut chunk = Vec::new();
        reader.read(RATE as usize, &mut chunk).map(|count| (count > 0).then_some(chunk)).transpose()
    }));
    reader.warnings().iter().for_each(|warning| batch::warn(path, warning));
    result
}
