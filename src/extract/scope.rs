//! Where to listen in one recording: the times, the bands and the channels.

use std::collections::BTreeMap;

use super::RATE;
use super::focus::Region;
use super::plan::Plan;
use super::scan::scan;
use crate::audio::{ChannelChange, MonoReader, Recording};
use crate::files::{self, FileError};
use crate::labels::Selection;

/// A recording up to this long is held in memory after its scan, and a longer one is read again.
const MAX_KEPT_S: usize = 120;

/// The default is all of the mix.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Scope {
    /// None means everywhere.
    pub regions: Vec<Region>,
    /// In order. None means the mix throughout.
    pub channels: Vec<ChannelChange>,
}

/// A recording's sound, a second at a time.
pub(crate) type Chunks<'a> = &'a mut (dyn Iterator<Item = Result<Vec<f32>, FileError>> + Send);

impl Scope {
    /// One region, or everywhere; on one channel, counted from 0, or in the mix.
    pub(crate) fn new(region: Option<Region>, channel: Option<usize>) -> Self {
        let channels = channel.map(|_| ChannelChange { from_s: 0.0, channel });
        Self { regions: Vec::from_iter(region), channels: Vec::from_iter(channels) }
    }

    /// The parts of `boxes` within the same limits, if any have a length.
    ///
    /// If none lies on `channel`, they are all sought there.
    pub(crate) fn of_boxes(
        boxes: &[Selection],
        limit: Option<Region>,
        channel: Option<usize>,
    ) -> Option<Self> {
        let Region { time_s, band_hz } = limit.unwrap_or(Region::EVERYWHERE);
        let is_on_channel = |it: &&Selection| channel.is_some() && it.channel == channel;
        let is_narrowed = boxes.iter().any(|it| is_on_channel(&it));
        let placed = boxes.iter().filter(|it| !is_narrowed || is_on_channel(it)).filter_map(|it| {
            let (low_hz, high_hz) = it.label.band_hz.unwrap_or((0.0, f32::INFINITY));
            let region = Region::new(
                it.label.onset_s.max(time_s.start)..it.label.offset_s.min(time_s.end),
                low_hz.max(band_hz.start)..high_hz.min(band_hz.end),
            );
            let has_area = !region.time_s.is_empty() && !region.band_hz.is_empty();
            has_area.then_some((region, channel.or(it.channel)))
        });
        let placed: Vec<_> = placed.collect();
        let channels = channel_changes(&placed);
        (!placed.is_empty())
            .then(|| Self { regions: placed.into_iter().map(|it| it.0).collect(), channels })
    }

    /// The channel that is heard at a time, unless it is the mix.
    pub(crate) fn channel_at(&self, time_s: f64) -> Option<usize> {
        let due = self.channels.partition_point(|change| change.from_s <= time_s);
        self.channels[..due].last()?.channel
    }

    /// Opens a recording on these channels, at the rate of analysis.
    pub(crate) fn open(&self, recording: &Recording) -> Result<MonoReader, FileError> {
        MonoReader::new(recording.open()?, RATE).with_channels(&self.channels)
    }

    /// [Scans](scan) a recording, hands `work` the plan and the sound, and warns of what is amiss.
    pub(crate) fn listen<T>(
        &self,
        recording: &Recording,
        allows_speed: bool,
        work: impl FnOnce(&Plan, Chunks) -> Result<T, FileError>,
    ) -> Result<T, FileError> {
        let path = recording.path();
        let (mut reader, mut kept) = (self.open(recording)?, Some(Vec::new()));
        let mut seconds = 0.0;
        let keep = |chunk: &Result<Vec<f32>, FileError>| {
            seconds += chunk.as_ref().map_or(0, Vec::len) as f64 / f64::from(RATE);
            kept.take_if(|kept| kept.len() == MAX_KEPT_S);
            kept.iter_mut().zip(chunk).for_each(|(kept, chunk)| kept.push(chunk.clone()));
        };
        let plan = scan(chunks(&mut reader).inspect(keep), &self.regions, allows_speed);
        reader.warnings_for_analysis().iter().for_each(|warning| files::warn(path, warning));
        let plan = plan?;
        plan.warnings.iter().for_each(|warning| files::warn(path, warning));
        // If they all do, the work fails for that reason.
        let late = self.regions.iter().filter(|it| it.time_s.start >= seconds).count();
        if (1..self.regions.len()).contains(&late) {
            let doubt = "are the labels those of this recording?";
            files::warn(path, &format!("boxes past its end at {seconds:.1} s: {late}; {doubt}"));
        }
        match kept {
            Some(kept) => work(&plan, &mut kept.into_iter().map(Ok)),
            None => {
                reader = self.open(recording)?;
                work(&plan, &mut chunks(&mut reader))
            }
        }
    }
}

fn chunks(reader: &mut MonoReader) -> impl Iterator<Item = Result<Vec<f32>, FileError>> + Send {
    std::iter::from_fn(|| {
        let mut chunk = Vec::new();
        reader.read(RATE as usize, &mut chunk).map(|count| (count > 0).then_some(chunk)).transpose()
    })
}

/// The channel of the boxes that are open, or the mix while they differ. It changes midway between boxes.
fn channel_changes(boxes: &[(Region, Option<usize>)]) -> Vec<ChannelChange> {
    let edges = boxes
        .iter()
        .flat_map(|(it, channel)| [(it.time_s.start, 1, *channel), (it.time_s.end, -1, *channel)]);
    let mut edges: Vec<(f64, i32, Option<usize>)> = edges.collect();
    edges.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut open, mut changes) = (BTreeMap::new(), Vec::<ChannelChange>::new());
    let mut closed_s = Some(f64::NEG_INFINITY);
    for moment in edges.chunk_by(|a, b| a.0 == b.0) {
        moment.iter().for_each(|&(_, step, channel)| *open.entry(channel).or_insert(0) += step);
        open.retain(|_, count| *count > 0);
        let time_s = moment[0].0;
        let Some(&first) = open.keys().next() else {
            closed_s = Some(time_s);
            continue;
        };
        let channel = first.filter(|_| open.len() == 1);
        let from_s = closed_s.take().map_or(time_s, |closed_s| closed_s.midpoint(time_s).max(0.0));
        if channel != changes.last().and_then(|last| last.channel) {
            changes.push(ChannelChange { from_s, channel });
        }
    }
    changes
}
