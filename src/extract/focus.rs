//! The parts of a recording that the user asked for.

use std::ops::Range;

/// A box in time and frequency.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// From the start of the recording.
    pub time_s: Range<f64>,
    /// Sound outside it is left out.
    pub band_hz: Range<f32>,
}

impl Region {
    pub(crate) const EVERYWHERE: Self =
        Self { time_s: 0.0..f64::INFINITY, band_hz: 0.0..f32::INFINITY };

    /// A box. Either end of either range may be infinite.
    pub fn new(time_s: Range<f64>, band_hz: Range<f32>) -> Self {
        Self { time_s, band_hz }
    }
}

/// The band that spans all the regions that reach into `time_s`. It is empty if none does.
pub(super) fn band_during(regions: &[Region], time_s: Range<f64>) -> Range<f32> {
    let open = regions
        .iter()
        .filter(|region| region.time_s.start <= time_s.end && time_s.start < region.time_s.end);
    open.map(|region| region.band_hz.clone())
        .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
        .unwrap_or(0.0..0.0)
}
