//! Plots of a whole report.

use super::plot::{Axis, Figure, GREY, INK, Panel, Style, colour};
use super::summary::{Contender, Report};
use crate::evaluate::{Baseline, Measure};

pub(super) const WIDTH: u32 = 1120;
/// Ratios are shown from a 1,024th to 32, as powers of two.
const OCTAVES: [f32; 2] = [-10.0, 5.0];
const GUIDE: Style = Style::new(INK, 1.0).faded(0.6);

impl Report {
    /// Its plots, each with the stem of its files.
    pub(crate) fn figures(&self) -> [(&'static str, Figure); 2] {
        [("ratios", self.ratios()), ("distances", self.distances())]
    }

    /// The summary as a forest plot.
    fn ratios(&self) -> Figure {
        let published = Style::new(INK, 2.0);
        let rows = Measure::all().count() as f32;
        let panels = Baseline::ALL.map(|noise| {
            let ticks =
                [0.001, 0.01, 0.1, 1.0, 10.0].map(|ratio: f32| (ratio.log2(), ratio.to_string()));
            let x = Axis::new(
                "Error of the fit ÷ error of the noise",
                OCTAVES[0] - 0.3..OCTAVES[1] + 0.3,
            );
            let name =
                |measure: Measure| if noise == Baseline::White { measure.name() } else { "" };
            let names =
                Measure::all().enumerate().map(|(row, measure)| (row as f32, name(measure).into()));
            let y = Axis::new("", rows - 0.5..-0.5).named(names);
            let mut panel = Panel::new(&format!("Against {}", noise.name()), x.named(ticks), y);
            panel.fill(0.0..OCTAVES[1] + 1.0, -1.0..rows, Style::new(GREY, 0.0).faded(0.12));
            panel.line([[0.0, -1.0], [0.0, rows]], GUIDE);
            let place = |ratio: f32| ratio.log2().clamp(OCTAVES[0], OCTAVES[1]);
            for (row, measure) in Measure::all().enumerate() {
                if let Some(ratio) = measure.published_ratio().filter(|_| noise == Baseline::White)
                {
                    panel.line([-0.3, 0.3].map(|dy| [place(ratio), row as f32 + dy]), published);
                }
                for set in 0..self.sets.len() {
                    let found = self.against(set, measure, noise);
                    let y = row as f32 + 0.6 * ((set as f32 + 0.5) / self.sets.len() as f32 - 0.5);
                    panel.line(
                        found.interval.map(|end| [place(end), y]),
                        Style::new(colour(set), 2.0),
                    );
                    panel.dots([[place(found.ratio), y]], Style::new(colour(set), 7.0));
                }
            }
            panel
        });
        let mut figure = Figure::new(WIDTH);
        figure.key(set_keys(&self.sets).chain([("Zúñiga and Reiss, as published", published)]));
        figure.row(290, panels);
        figure
    }

    /// How the spectral distance is spread over the clips.
    fn distances(&self) -> Figure {
        let distance = |contender: Contender, clip| {
            contender.scores(clip).map(|scores| scores[Measure::Distance])
        };
        let axis = |label| Axis::new(label, 0.0..1.02);
        let mut spread = Panel::new(
            "All clips",
            axis("Spectral distance"),
            Axis::new("Clips this close or closer (%)", 0.0..102.0),
        );
        let noises = Baseline::ALL.map(|noise| (Contender::Noise(noise), noise_style(noise)));
        let sets =
            set_keys(&self.sets).enumerate().map(|(set, (_, style))| (Contender::Set(set), style));
        for (contender, style) in noises.into_iter().chain(sets) {
            let mut values: Vec<f32> =
                self.clips.iter().filter_map(|clip| distance(contender, clip)).collect();
            values.sort_by(f32::total_cmp);
            let percent = |rank: usize| 100.0 * rank as f32 / values.len() as f32;
            let steps = values
                .iter()
                .enumerate()
                .flat_map(|(rank, &x)| [[x, percent(rank)], [x, percent(rank + 1)]]);
            spread.line(steps, style);
        }

        let mut pairs = Panel::new(
            "Clip by clip",
            axis("Spectral distance of shaped noise"),
            axis("Spectral distance of the fit"),
        );
        pairs.line([[0.0, 0.0], [1.02, 1.02]], GUIDE).text("the fit is closer", [0.78, 0.08], GREY);
        pairs.text("the noise is closer", [0.03, 0.92], GREY);
        for set in 0..self.sets.len() {
            let points = self.clips.iter().filter_map(|clip| {
                Some([
                    distance(Contender::Noise(Baseline::Shaped), clip)?,
                    distance(Contender::Set(set), clip)?,
                ])
            });
            pairs.dots(points, Style::new(colour(set), 6.0).faded(0.75));
        }
        let mut figure = Figure::new(WIDTH);
        figure.key(
            set_keys(&self.sets)
                .chain(Baseline::ALL.map(|noise| (noise.name(), noise_style(noise)))),
        );
        figure.row(250, [spread, pairs]);
        figure
    }
}

fn set_keys(sets: &[String]) -> impl Iterator<Item = (&str, Style)> {
    sets.iter().enumerate().map(|(set, name)| (name.as_str(), Style::new(colour(set), 2.0)))
}

pub(super) fn noise_style(noise: Baseline) -> Style {
    Style::new([[0xc4, 0xc9, 0xd0], [0xf0, 0xa8, 0xc8], [0x55, 0x5d, 0x68]][noise as usize], 1.5)
}
