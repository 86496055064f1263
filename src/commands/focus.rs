//! Where in a recording to listen.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::error::{Error, within};
use crate::audio::Recording;
use crate::extract::{MAX_PITCH_HZ, RANGE_HZ, Region, Scope};
use crate::files::FileError;
use crate::labels::{self, CatalogError, LabelFilter, Selection};

/// Where to listen. The default is everywhere, in the mix of the channels.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Focus {
    /// Only this time range. Its end may be infinite.
    pub time_s: Option<Range<f64>>,
    /// Only this frequency band. Its end may be infinite.
    pub band_hz: Option<Range<f64>>,
    /// Only this channel, counted from 1.
    pub channel: Option<usize>,
    /// Only the boxes of this file from Raven, Audacity, Praat or BirdNET, or of the files in this folder.
    pub labels: Option<PathBuf>,
    /// Only the boxes with this name or code, in any letter case.
    pub label: Option<String>,
    /// Only the boxes to which a detector gave at least this confidence, from 0 to 1.
    pub min_confidence: Option<f64>,
}

/// Where to listen in one recording: nowhere if it has no wanted box. Or why its labels do not tell.
type Choice = Result<Option<Scope>, String>;

impl Focus {
    /// Refuses what cannot have been meant.
    pub(crate) fn check(&self) -> Result<(), Error> {
        for (flag, range) in [("time", &self.time_s), ("band", &self.band_hz)] {
            if range.as_ref().is_some_and(|it| !(0.0 <= it.start && it.start < it.end)) {
                let remedy = "give two numbers from 0 up, the smaller first";
                return Err(Error::flag(format_args!("{flag} is no range; {remedy}")));
            }
        }
        let misses = |band: &Range<f64>| {
            band.end <= RANGE_HZ.start.into() || band.start >= MAX_PITCH_HZ.into()
        };
        if self.band_hz.as_ref().is_some_and(misses) {
            return Err(Error::flag(
                "band lies outside 40 to 12000 Hz, where birds are sought; \
                 give it in hertz, such as 2000:8000",
            ));
        }
        if self.channel == Some(0) {
            return Err(Error::flag("channel is 0; channels are counted from 1"));
        }
        if self.labels.is_none() && (self.label.is_some() || self.min_confidence.is_some()) {
            return Err(Error::flag("label and --min-confidence choose boxes; give --labels too"));
        }
        self.min_confidence.map_or(Ok(()), |it| within("min-confidence", it, 0.0..=1.0))
    }

    /// Where to listen in each of `recordings`, which come with the stems of their outputs.
    pub(crate) fn scopes(&self, recordings: &[(&Path, &str)]) -> Result<Vec<Choice>, Error> {
        let channel = self.channel.map(|number| number - 1);
        let Some(path) = &self.labels else {
            return Ok(vec![Ok(Some(Scope::new(self.limit(), channel))); recordings.len()]);
        };
        let filter = LabelFilter { name: self.label.clone(), min_confidence: self.min_confidence };
        let catalog = labels::catalog(path, recordings, &filter).map_err(|error| match error {
            CatalogError::OneForMany(..) => Error::Argument(error.to_string()),
            CatalogError::File(error) => error.into(),
        })?;
        let scope = |boxes: Vec<Selection>| match Scope::of_boxes(&boxes, self.limit(), channel) {
            None if !boxes.is_empty() => Err(format!(
                "{}: it has no box with a length, within any --time and --band given",
                path.display()
            )),
            scope => Ok(scope),
        };
        Ok(catalog.into_iter().map(|boxes| boxes.and_then(scope)).collect())
    }

    /// Where to listen in a recording that is worked on alone.
    pub(super) fn scope(&self, recording: &Recording) -> Result<Scope, Error> {
        self.check()?;
        // That it cannot be read matters more than that it has no box.
        recording.open()?;
        let choice = self.scopes(&[(recording.path(), &recording.stem())])?.swap_remove(0);
        let scope = choice.and_then(|scope| scope.ok_or(format!("it has {}", self.no_box())));
        Ok(scope.map_err(|problem| FileError::new(recording.path(), problem))?)
    }

    /// What a recording lacks that has nowhere to listen, such as `no box labelled "Wren"`.
    pub(crate) fn no_box(&self) -> String {
        let name = self.label.iter().map(|name| format!(" labelled {name:?}"));
        let sure = self.min_confidence.map(|min| format!(" at a confidence of {min} or more"));
        format!("no box{}", String::from_iter(name.chain(sure)))
    }

    /// The region that the time range and the band leave, if either is given.
    fn limit(&self) -> Option<Region> {
        let [time_s, band] =
            [&self.time_s, &self.band_hz].map(|range| range.clone().unwrap_or(0.0..f64::INFINITY));
        (self.time_s.is_some() || self.band_hz.is_some())
            .then(|| Region::new(time_s, band.start as f32..band.end as f32))
    }
}
