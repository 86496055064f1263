//! Where and at what speed a recording is surveyed.

use std::ops::Range;

use rayon::iter::Either;

use super::RATE;
use super::focus::Region;
use crate::audio::Resampler;

/// Played this much faster, the lowest birds come into the range of ordinary ones.
pub(super) const LOW_SPEED: u32 = 4;
/// Their overtones end here, and anything higher is another bird.
pub(crate) const MAX_OVERTONE_HZ: f32 = 800.0;

/// What a [`scan`](super::scan) decided.
pub(crate) struct Plan {
    /// In the recording's own times and frequencies. There is at least one.
    regions: Vec<Region>,
    /// How many times faster the recording is played. What is found must be slowed down again.
    pub speed: u32,
    pub warnings: Vec<String>,
}

impl Plan {
    pub(super) fn new(regions: &[Region]) -> Self {
        Self { regions: regions.into(), speed: 1, warnings: Vec::new() }
    }

    /// Takes a time out of the regions, which must not be all of theirs.
    pub(super) fn leave_out(&mut self, span_s: &Range<f64>) {
        let parts = self.regions.iter().flat_map(|Region { time_s, band_hz }| {
            [time_s.start..time_s.end.min(span_s.start), time_s.start.max(span_s.end)..time_s.end]
                .map(|time_s| Region::new(time_s, band_hz.clone()))
        });
        self.regions = parts.filter(|it| !it.time_s.is_empty()).collect();
    }

    /// Where to listen in the sound that [`play`](Self::play) gives.
    pub(crate) fn regions(&self) -> Vec<Region> {
        let (speed, max_hz) =
            (self.speed as f32, if self.speed > 1 { MAX_OVERTONE_HZ } else { f32::INFINITY });
        let faster = |Region { time_s, band_hz }: &Region| {
            let time_s = time_s.start / f64::from(speed)..time_s.end / f64::from(speed);
            Region::new(time_s, speed * band_hz.start..speed * band_hz.end.min(max_hz))
        };
        self.regions.iter().map(faster).collect()
    }

    /// A recording's `chunks` at this speed.
    pub(crate) fn play<E: Send>(
        &self,
        chunks: impl Iterator<Item = Result<Vec<f32>, E>> + Send,
    ) -> impl Iterator<Item = Result<Vec<f32>, E>> + Send {
        if self.speed == 1 {
            return Either::Left(chunks);
        }
        let mut resampler = Resampler::new(RATE, RATE / self.speed);
        Either::Right(chunks.map(Some).chain([None]).map(move |chunk| {
            let mut faster = Vec::new();
            match chunk {
                Some(chunk) => resampler.push(&chunk?, &mut faster),
                None => resampler.finish(&mut faster),
            }
            Ok(faster)
        }))
    }
}
