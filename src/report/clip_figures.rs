//! Plots of one recording beside its presets.

use std::ops::Range;

use super::Study;
use super::excerpt::{Excerpt, Version};
use super::plot::{Axis, Figure, GREY, Heatmap, INK, Panel, Style, Xy, colour};
use super::study::Replay;
use super::summary_figures::{WIDTH, noise_style};
use crate::dsp::bezier::Curve;
use crate::dsp::db_to_gain;
use crate::evaluate::{Baseline, Evaluation, Measure, RATE_HZ, cut};
use crate::preset::{Note, Syllable};

/// What the margins leave of a figure's width, for a panel with a colour bar.
const COLUMNS: usize = WIDTH as usize - 148;
const UNSCORED: Style = Style::new([0xc4, 0xc9, 0xd0], 4.0);

impl Study {
    /// The whole recording, with the score of each syllable under it.
    pub(super) fn overview(&self, excerpt: &Excerpt, sets: &[String]) -> Figure {
        let (clip, span_s) = (&self.clip, 0.0..self.clip.seconds);
        let levels = Heatmap::levels_db(
            &self.recording,
            RATE_HZ,
            span_s.clone(),
            excerpt.top_hz,
            [COLUMNS, 130],
        );
        let mut sound = Panel::new("Recording", time_axis("", &span_s), khz_axis(excerpt.top_hz));
        sound.heatmap(Heatmap::new(levels.view(), Heatmap::level_scale(&levels)));
        self.left_out.mark(&mut sound, &span_s);

        let distance = Axis::new("Spectral distance", 0.0..1.05);
        let mut scores = Panel::new("Each syllable", time_axis("Time (s)", &span_s), distance);
        let shade = Style::new(GREY, 0.0).faded(0.12);
        scores.room_for_colour_bar().fill(narrow(&excerpt.span_s), 0.0..1.05, shade);
        let points = |evaluation: &Evaluation, is_scored: bool| -> Vec<Xy> {
            let pairs = clip.results.syllables.iter().zip(&evaluation.syllables);
            let point = |span_s: &Range<f64>, y| [span_s.start.midpoint(span_s.end) as f32, y];
            (pairs.filter(|(syllable, _)| syllable.is_scored == is_scored))
                .map(|(syllable, found)| point(&syllable.span_s, found.scores[Measure::Distance]))
                .collect()
        };
        if let Some((_, first)) = clip.fits().next().filter(|_| clip.results.unscored() > 0) {
            scores.dots(points(&first.evaluation, false), UNSCORED).key("not scored", UNSCORED);
        }
        let mut plot = |name: &str, evaluation: &Evaluation, style: Style| {
            scores.dots(points(evaluation, true), style).key(name, style);
        };
        plot(
            Baseline::Shaped.name(),
            clip.baseline(Baseline::Shaped),
            noise_style(Baseline::Shaped).sized(3.0),
        );
        for (set, fit) in clip.fits() {
            plot(&sets[set], &fit.evaluation, Style::new(colour(set), 5.0));
        }
        let mut figure = self.headed_figure();
        figure.row(130, [sound]).row(110, [scores]);
        figure
    }

    /// The excerpt in each version, one under the other.
    pub(super) fn stacked(&self, excerpt: &Excerpt) -> Figure {
        let mut figure = self.headed_figure();
        let mut panels = spectrograms(excerpt, &excerpt.span_s, [COLUMNS, 140], "Time (s)");
        self.left_out.mark(&mut panels[0], &excerpt.span_s);
        for panel in panels {
            figure.row(140, [panel]);
        }
        figure
    }

    /// Zúñiga and Reiss's comparison: a few syllables in each version, as spectrogram and waveform.
    pub(super) fn side_by_side(&self, excerpt: &Excerpt) -> Figure {
        let span_s = &excerpt.close_up_s;
        let count = excerpt.versions.len();
        // Three fit in a row, and four look best as a square.
        let across = if count == 4 { 2 } else { count.min(3) };
        let cells = [WIDTH as usize / across - 100, 220];
        let mut spectrograms = spectrograms(excerpt, span_s, cells, "").into_iter();
        let sounds: Vec<_> = excerpt
            .versions
            .iter()
            .map(|version| cut(&version.samples, &excerpt.within(span_s)))
            .collect();
        let most = 1.05 * sounds.iter().flatten().fold(0.0, |most, sample| sample.abs().max(most));
        let mut waveforms = excerpt.versions.iter().zip(&sounds).map(|(version, sound)| {
            let mut panel =
                Panel::new("", time_axis("Time (s)", span_s), Axis::new("Amplitude", -most..most));
            panel
                .waveform_from(span_s.start, sound, RATE_HZ, Style::new(version.colour, 1.0))
                .room_for_colour_bar();
            panel
        });
        let mut figure = self.headed_figure();
        for first in (0..count).step_by(across) {
            let last = (first + across).min(count) - 1;
            let barred = |(index, panel): (usize, Panel)| {
                if index == last { panel } else { panel.without_colour_bar() }
            };
            figure.row(220, (first..=last).zip(&mut spectrograms).map(barred));
            figure.row(80, (first..=last).zip(&mut waveforms).map(barred));
        }
        figure
    }

    /// The Béziers of one replay with their control points, over the extracted curves.
    pub(super) fn curves(&self, excerpt: &Excerpt, replay: &Replay, name: &str) -> Figure {
        let span_s = &excerpt.close_up_s;
        let extracted = Traces::new(&excerpt.extracted.syllables, excerpt.span_s.start, span_s);
        let fitted = Traces::new(&replay.preset.syllables, 0.0, span_s);
        let (thick, thin) = (Style::new(GREY, 4.0).faded(0.4), Style::new(colour(replay.set), 1.5));
        let mut figure = self.headed_figure();
        figure.key([
            ("extracted", Style::new(GREY, 4.0)),
            (name, thin),
            ("control points", Style::new(INK, 4.0)),
        ]);
        for (index, label) in ["Pitch (kHz)", "Amplitude"].into_iter().enumerate() {
            let (extracted, fitted) = (&extracted[index], &fitted[index]);
            let curves = extracted.line.iter().chain(&fitted.line).map(|point| point[1]);
            // A control point may lie far out, and must not flatten the curves to be seen.
            let near = Axis::around("", curves.clone());
            let controls = fitted.handles.iter().filter(|[time_s, value]| {
                narrow(span_s).contains(time_s) && (-0.5..1.5).contains(&near.share(*value))
            });
            let shown = curves.chain(controls.map(|point| point[1]));
            let time = time_axis(if index == 0 { "" } else { "Time (s)" }, span_s);
            let mut panel = Panel::new("", time, Axis::around(label, shown));
            panel.line(extracted.line.iter().copied(), thick);
            panel.line(fitted.handles.iter().copied(), Style::new(INK, 1.0).faded(0.35));
            panel.line(fitted.line.iter().copied(), thin);
            panel.dots(fitted.handles.iter().skip(1).step_by(3).copied(), Style::new(INK, 3.5));
            panel.dots(fitted.knots.iter().copied(), thin.sized(6.0));
            figure.row([220, 130][index], [panel]);
        }
        figure
    }

    /// A saved plot must still carry its credit.
    fn headed_figure(&self) -> Figure {
        let mut figure = Figure::new(WIDTH);
        figure.caption(&format!("{}. {}", self.clip.title(), self.clip.source.credit()));
        figure
    }
}

/// One for each version, all on one scale of levels.
fn spectrograms(
    excerpt: &Excerpt,
    span_s: &Range<f64>,
    cells: [usize; 2],
    time_label: &str,
) -> Vec<Panel> {
    let measure = |version: &Version| {
        Heatmap::levels_db(&version.samples, RATE_HZ, excerpt.within(span_s), excerpt.top_hz, cells)
    };
    let levels: Vec<_> = excerpt.versions.iter().map(measure).collect();
    let scale = Heatmap::level_scale(&levels[0]);
    let panels = excerpt.versions.iter().zip(&levels).map(|(version, levels)| {
        let mut panel =
            Panel::new(&version.name, time_axis(time_label, span_s), khz_axis(excerpt.top_hz));
        panel.heatmap(Heatmap::new(levels.view(), scale.clone()));
        panel
    });
    panels.collect()
}

fn narrow(span_s: &Range<f64>) -> Range<f32> {
    span_s.start as f32..span_s.end as f32
}

fn time_axis(label: &str, span_s: &Range<f64>) -> Axis {
    Axis::new(label, narrow(span_s))
}

fn khz_axis(top_hz: f32) -> Axis {
    Axis::new("Frequency (kHz)", 0.0..top_hz / 1000.0)
}

/// Curves of one kind as marks, with gaps between the notes.
#[derive(Default)]
struct Traces {
    line: Vec<Xy>,
    knots: Vec<Xy>,
    /// A knot, its control point and a gap, over and over.
    handles: Vec<Xy>,
}

impl Traces {
    const GAP: Xy = [f32::NAN; 2];
    const STEP_S: f32 = 0.0005;

    /// The pitch in kHz and the amplitude of the tones that sound during `span_s`, when their
    /// timeline begins at `start_s`.
    fn new(syllables: &[Syllable], start_s: f64, span_s: &Range<f64>) -> [Self; 2] {
        let [mut pitch, mut level]: [Self; 2] = Default::default();
        for syllable in syllables {
            let gain = db_to_gain(syllable.gain_db);
            for onset_s in syllable
                .onsets_s()
                .map(|onset_s| start_s + onset_s)
                .take_while(|&onset_s| onset_s < span_s.end)
            {
                let shown_s = narrow(&(span_s.start - onset_s..span_s.end - onset_s));
                for tone in &syllable.tones {
                    let note_s = tone.span_s();
                    let during_s = note_s.start.max(shown_s.start)..note_s.end.min(shown_s.end);
                    if !during_s.is_empty() {
                        let place =
                            |scale: f32| move |[t, value]: Xy| [onset_s as f32 + t, scale * value];
                        pitch.add(&tone.pitch_hz, &during_s, |t| tone.f0_hz_at(t), place(0.001));
                        level.add(&tone.level, &during_s, |t| tone.level_at(t), place(gain));
                    }
                }
            }
        }
        [pitch, level]
    }

    /// `value` is the curve with its modulation.
    fn add(
        &mut self,
        curve: &Curve,
        during_s: &Range<f32>,
        value: impl Fn(f32) -> f32,
        place: impl Fn(Xy) -> Xy,
    ) {
        let steps = ((during_s.end - during_s.start) / Self::STEP_S).ceil();
        let times = (0..=steps as usize)
            .map(|step| (during_s.start + step as f32 * Self::STEP_S).min(during_s.end));
        self.line.extend(times.map(|t| place([t, value(t)])).chain([Self::GAP]));
        self.knots.extend(curve.points.iter().map(|point| place([point.time_s, point.value])));
        for piece in curve.points.windows(2) {
            let Some(controls) = piece[1].controls else { continue };
            let shares = piece[1].control_times.unwrap_or([1.0 / 3.0, 2.0 / 3.0]);
            for ((knot, control), share) in piece.iter().zip(controls).zip(shares) {
                let time_s = piece[0].time_s + share * (piece[1].time_s - piece[0].time_s);
                self.handles.extend([
                    place([knot.time_s, knot.value]),
                    place([time_s, control]),
                    Self::GAP,
                ]);
            }
        }
    }
}
