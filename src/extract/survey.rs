//! One look over a whole passage: its background, its echo and its syllables.

use std::ops::Range;

use ndarray::Array2;

use super::activity::Activity;
use super::background::Background;
use super::cells::keep_bins;
use super::focus::{Region, band_during};
use super::segment::{Keep, Segment};
use super::view::Excerpt;
use super::{Passage, RESOLUTIONS, Resolution, View, Warp, echo, room, samples};
use crate::dsp::stats::quantile;
use crate::preset::Echo;

/// Syllables are found at this resolution: 8 ms windows, 2 ms apart.
const COARSE: usize = 1;
/// Sound this far (50 dB) under the loudest, spread over the spectrum, counts as background.
const DYNAMIC_RANGE: f32 = 1e-5;
/// The power of silence: 160 dB under full scale.
const SILENCE: f32 = 1e-16;

/// What is known of a passage before its syllables are looked at one by one.
pub(crate) struct Survey<'a> {
    pub passage: &'a Passage,
    pub ambience: Vec<Echo>,
    pub segments: Vec<Segment>,
    /// The RMS of the focal bird when it is loud.
    pub focal_rms: f32,
    /// The share of the time that its syllables fill.
    pub busy_share: f32,
    regions: Vec<Region>,
    backgrounds: Vec<Vec<f32>>,
}

impl<'a> Survey<'a> {
    /// Looks for syllables within `regions`.
    pub(crate) fn new(passage: &'a Passage, regions: &[Region], keep: Keep) -> Self {
        let (samples, resolution) = (&passage.samples[..], RESOLUTIONS[COARSE]);
        let Background { powers: mut backgrounds, rumble_edge_hz: edge_hz, length } =
            Background::of(samples);
        let here = |region: &&Region| {
            region.time_s.start < passage.time_s(samples.len())
                && passage.time_s(0) < region.time_s.end
        };
        // A band that the user gave is trusted, however low.
        let above_rumble = |band: &Range<f32>| {
            if band.start > 0.0 || band.end < 2.0 * edge_hz {
                band.clone()
            } else {
                edge_hz..band.end
            }
        };
        let regions: Vec<Region> = regions
            .iter()
            .filter(here)
            .map(|region| Region::new(region.time_s.clone(), above_rumble(&region.band_hz)))
            .collect();

        let mut power =
            resolution.stft().spectrogram(samples, (0..samples.len()).step_by(resolution.hop));
        for (frame, row) in power.rows_mut().into_iter().enumerate() {
            let time_s = passage.time_s(frame * resolution.hop);
            let bins = resolution.bins_for(band_during(&regions, time_s..time_s));
            keep_bins(row, &bins, &backgrounds[COARSE]);
        }
        let loudest =
            quantile(&mut power.rows().into_iter().map(|row| row.sum()).collect::<Vec<_>>(), 0.998);
        for background in &mut backgrounds {
            let floor = (DYNAMIC_RANGE * loudest).max(SILENCE) / background.len() as f32;
            background.iter_mut().for_each(|power| *power += floor);
        }

        let Resolution { window, hop } = resolution;
        let ambience = room::estimate(&power, &backgrounds[COARSE], hop);
        let echo = echo::EchoFollower::new(&ambience, resolution.bins(), window).predict(
            [&Array2::zeros((0, 0)), &power],
            &backgrounds[COARSE],
            hop,
        );
        let activity = Activity::new(&power, &echo.ceiling, &backgrounds[COARSE], resolution);
        let segments = activity.segments(keep);
        let busy_share =
            segments.iter().map(|segment| segment.span.len()).sum::<usize>() as f32 / length as f32;
        Self {
            passage,
            segments,
            busy_share,
            focal_rms: activity.focal_rms,
            ambience,
            regions,
            backgrounds,
        }
    }

    /// A syllable at each of the [`RESOLUTIONS`].
    pub(crate) fn views(&self, segment: &Segment) -> Vec<View> {
        self.views_of(segment.span_s(), Warp::NONE, &RESOLUTIONS)
    }

    /// The sound that `warp` puts `span_s` at, with the warp undone.
    pub(crate) fn views_of(
        &self,
        span_s: Range<f32>,
        warp: Warp,
        resolutions: &[Resolution],
    ) -> Vec<View> {
        crate::files::stop_if_cancelled();
        let [from_s, to_s] =
            [span_s.start, span_s.end].map(|at_s| self.passage.time_s(samples(warp.time_s(at_s))));
        let band_hz = band_during(&self.regions, from_s..to_s);
        let excerpt = Excerpt::new(&self.passage.samples, span_s, warp, &self.ambience);
        let view = |&resolution: &Resolution| {
            let background = self.backgrounds[resolution.index()].clone();
            View::new(&excerpt, resolution, band_hz.clone(), background, &self.ambience)
        };
        resolutions.iter().map(view).collect()
    }
}
