//! A whole recording's spectrogram, wrapped into rows like text.

use std::ops::Range;

use super::style::WHITE;
use super::{Axis, CYAN, Figure, Heatmap, Panel, Style, Xy};

const WIDTH: u32 = 1600;
/// The pixels of a row's data area: what the margins leave of the width.
const CELLS: [usize; 2] = [WIDTH as usize - 148, 220];
/// At this length a note of 20 ms is still five pixels wide.
const ROW_S: f64 = 6.0;
/// Beyond this the rows get longer, so that the picture stays one that viewers can open.
const MAX_ROWS: f64 = 20.0;

/// Where a syllable lies.
pub(crate) struct SyllableBox {
    pub span_s: Range<f64>,
    pub band_hz: [f32; 2],
}

/// Mono sound with what was found in it.
#[derive(Default)]
pub(crate) struct Sonogram<'a> {
    pub title: &'a str,
    /// A line under the title, such as the credit.
    pub caption: &'a str,
    pub samples: &'a [f32],
    pub sample_rate: u32,
    /// The time of the first sample, on the clock of the tracks and boxes.
    pub start_s: f64,
    /// Lines through `[time_s, hz]`; a point that is not finite leaves a gap.
    pub tracks: &'a [Vec<Xy>],
    pub boxes: &'a [SyllableBox],
}

impl Sonogram<'_> {
    /// The picture, up to a little above the highest box.
    pub(crate) fn figure(&self) -> Figure {
        let seconds = self.samples.len() as f64 / f64::from(self.sample_rate);
        let rows = (seconds / ROW_S).ceil().clamp(1.0, MAX_ROWS);
        let row_s = if rows == 1.0 { seconds } else { (seconds / rows * 2.0).ceil() / 2.0 };
        let nyquist_hz = self.sample_rate as f32 / 2.0;
        let highest_hz = self.boxes.iter().map(|found| found.band_hz[1]).reduce(f32::max);
        let top_hz = highest_hz.map_or(nyquist_hz, |hz| (1.25 * hz).max(2000.0).min(nyquist_hz));
        let spans = (0..rows as usize).map(|row| row as f64 * row_s..(row + 1) as f64 * row_s);
        let levels: Vec<_> = spans
            .clone()
            .map(|span_s| Heatmap::levels_db(self.samples, self.sample_rate, span_s, top_hz, CELLS))
            .collect();
        let scale = Heatmap::level_scale(levels.iter().flatten());

        let mut figure = Figure::new(WIDTH);
        figure.title(self.title).caption(self.caption);
        for (span_s, levels) in spans.zip(&levels) {
            let shown_s = (self.start_s + span_s.start) as f32..(self.start_s + span_s.end) as f32;
            let x = Axis::new("Time (s)", shown_s.clone());
            let mut panel = Panel::new("", x, Axis::new("Frequency (kHz)", 0.0..top_hz / 1000.0));
            panel.heatmap(Heatmap::new(levels.view(), scale.clone()));
            self.annotate(&mut panel, shown_s);
            figure.row(CELLS[1] as u32, [panel]);
        }
        figure
    }

    fn annotate(&self, panel: &mut Panel, shown_s: Range<f32>) {
        let shows = |from_s: f32, to_s: f32| from_s < shown_s.end && to_s > shown_s.start;
        for found in self.boxes {
            let span_s = found.span_s.start as f32..found.span_s.end as f32;
            if shows(span_s.start, span_s.end) {
                let band_khz = found.band_hz[0] / 1000.0..found.band_hz[1] / 1000.0;
                panel.outline(span_s, band_khz, Style::new(WHITE, 1.0).faded(0.7));
            }
        }
        for track in self.tracks {
            if track.iter().any(|point| shows(point[0], point[0])) {
                let points = track.iter().map(|&[time_s, hz]| [time_s, hz / 1000.0]);
                panel.line(points, Style::new(CYAN, 1.2));
            }
        }
    }
}
