//! The plot of a separation: where the birds were, and what came out for each.

use std::ops::Range;

use super::plot::{Axis, Figure, GREY, Heatmap, Panel, Style, colour};
use crate::separate::{BirdTrack, Geometry, Tracking};

const WIDTH: u32 = 1000;
const SPECTROGRAM: [usize; 2] = [350, 130];
const MAX_HZ: f32 = 10_000.0;

/// Keeps the stretch of a bird's sound in which it was heard most clearly.
pub(crate) struct BirdExcerpt {
    span_s: Range<f64>,
    sample_rate: u32,
    /// How many samples are still to pass before it starts, and how many it has in all.
    skip: usize,
    length: usize,
    samples: Vec<f32>,
}

impl BirdExcerpt {
    pub(crate) fn new(bird: &BirdTrack, sample_rate: u32) -> Self {
        let span_s = bird.clearest().span_s.clone();
        let [skip, end] = [span_s.start, span_s.end].map(|s| (s * f64::from(sample_rate)) as usize);
        Self { span_s, sample_rate, skip, length: end - skip, samples: Vec::new() }
    }

    /// Takes the next samples of the bird.
    pub(crate) fn push(&mut self, sound: &[f32]) {
        self.samples.extend(sound.iter().skip(self.skip).take(self.length - self.samples.len()));
        self.skip = self.skip.saturating_sub(sound.len());
    }

    fn spectrogram(&self, title: &str) -> Panel {
        let Range { start, end } = self.span_s;
        let top_hz = MAX_HZ.min(0.5 * self.sample_rate as f32);
        let levels = Heatmap::levels_db(
            &self.samples,
            self.sample_rate,
            0.0..end - start,
            top_hz,
            SPECTROGRAM,
        );
        let time = Axis::new("Time (s)", start as f32..end as f32);
        let mut panel = Panel::new(title, time, Axis::new("kHz", 0.0..top_hz / 1000.0));
        panel.heatmap(Heatmap::new(levels.view(), Heatmap::level_scale(&levels)));
        panel
    }
}

/// `excerpts` are in the order of the birds.
pub(crate) fn draw(
    stem: &str,
    tracking: &Tracking,
    geometry: &Geometry,
    excerpts: &[BirdExcerpt],
) -> Figure {
    let (label, range) = match geometry {
        Geometry::Stereo => ("Pan (°, left is 90)", -100.0..100.0),
        _ => ("Azimuth (°)", -10.0..370.0),
    };
    let ticks = (-2..=8i16).map(|n| 45.0 * f32::from(n)).filter(|deg| range.contains(deg));
    let bearing = Axis::new(label, range.clone()).named(ticks.map(|deg| (deg, format!("{deg}"))));
    let mut tracks =
        Panel::new("When", Axis::new("Time (s)", 0.0..tracking.seconds as f32), bearing);
    // As on a map of the sky: ahead is up, the horizon is the circle, and the zenith its centre.
    let sky = |azimuth_deg: f64, elevation_deg: f64| {
        let (left, ahead) = azimuth_deg.to_radians().sin_cos();
        [left, ahead].map(|x| (x * elevation_deg.to_radians().cos()) as f32)
    };
    let mut map = Panel::new(
        "Seen from above",
        Axis::new("Left (+y)", 1.3..-1.3),
        Axis::new("Ahead (+x)", -1.3..1.3),
    );
    let faint = Style::new(GREY, 1.0);
    map.line((0..=72).map(|step| sky(5.0 * f64::from(step), 0.0)), faint);

    let mut spectrograms = Vec::new();
    for (index, (bird, excerpt)) in tracking.birds.iter().zip(excerpts).enumerate() {
        let (colour, direction, number) =
            (colour(index), bird.direction(), (index + 1).to_string());
        for point in &bird.points {
            let deg = geometry.bearing_deg(point.direction()) as f32;
            let ends = [point.span_s.start, point.span_s.end];
            tracks.line(ends.map(|time_s| [time_s as f32, deg]), Style::new(colour, 3.0));
        }
        let place = sky(direction.azimuth_deg, direction.elevation_deg);
        map.line([[0.0, 0.0], place], Style::new(colour, 1.5))
            .dots([place], Style::new(colour, 9.0));
        map.text(&number, sky(direction.azimuth_deg, 0.0).map(|x| 1.15 * x), colour);
        let title = format!("Bird {number}, at {:.0}°", geometry.bearing_deg(direction));
        spectrograms.push(excerpt.spectrogram(&title));
    }
    map.equal_scales();

    let mut figure = Figure::new(WIDTH);
    figure
        .title(stem)
        .caption("Each spectrogram shows the stretch in which its bird was clearest.");
    figure.row(240, [map, tracks]);
    let mut spectrograms = spectrograms.into_iter().peekable();
    while spectrograms.peek().is_some() {
        figure.row(SPECTROGRAM[1] as u32, spectrograms.by_ref().take(2));
    }
    figure
}
