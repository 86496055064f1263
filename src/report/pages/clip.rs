//! The page of one recording.

use base64::prelude::{BASE64_STANDARD, Engine};
use maud::{Markup, html};

use super::{grade, measure_name, number, page, plot};
use crate::audio::{WavFormat, wav_bytes};
use crate::dsp::stats::median;
use crate::evaluate::{Baseline, Measure, RATE_HZ, Scores, Warning};
use crate::report::excerpt::Excerpt;
use crate::report::plot::Figure;
use crate::report::{Clip, Study, count};

/// A clip's page, whose plots can also be saved as files.
pub(crate) struct ClipPage<'a> {
    study: &'a Study,
    sets: &'a [String],
    excerpt: Excerpt,
    /// Each with the stem of its file: the excerpt, the close-up, each preset's curves, and
    /// the whole.
    pub plots: Vec<(String, Figure)>,
}

impl<'a> ClipPage<'a> {
    /// The folder of these pages, beside the index.
    pub(crate) const FOLDER: &'static str = "clips";

    pub(crate) fn new(study: &'a Study, sets: &'a [String]) -> Self {
        let excerpt = Excerpt::new(study, sets);
        let named = |part: &str, figure| (format!("{}.{part}", study.clip.name), figure);
        let mut plots = vec![
            named("excerpt", study.stacked(&excerpt)),
            named("close-up", study.side_by_side(&excerpt)),
        ];
        plots.extend(study.replays.iter().map(|replay| {
            named(
                &format!("curves-{}", replay.set + 1),
                study.curves(&excerpt, replay, &sets[replay.set]),
            )
        }));
        plots.push(named("whole", study.overview(&excerpt, sets)));
        Self { study, sets, excerpt, plots }
    }

    /// The stem of its file.
    pub(crate) fn stem(&self) -> &str {
        &self.study.clip.name
    }

    /// Its text, with or without players.
    pub(crate) fn html(&self, audio: bool) -> String {
        let (clip, span_s) = (&self.study.clip, &self.excerpt.span_s);
        let last = self.plots.len() - 1;
        let shown =
            |index: usize, caption| plot(&self.plots[index].1, &self.plots[index].0, caption);
        let body = html! {
            (heading(clip))
            (warnings(clip, self.sets))
            (scores(clip, self.sets))
            h2 { (format!("Seconds {:.1} to {:.1}", span_s.start, span_s.end)) }
            @if audio { (players(&self.excerpt)) }
            (shown(0, html! {
                "The recording, with boxes round what the fit leaves out; the pitch and level that "
                "the extractor measured, played as they are; the preset with the echo of its place; "
                "and its dry voice, which scenes and exports play."
            }))
            h2 { "Close up" }
            (shown(1, html! {
                "A note that the extracted curves lack was lost in analysis; "
                "one that only the fit lacks was lost in fitting."
            }))
            @for index in 2..last {
                (shown(index, html! {
                    "The Béziers of the preset's tones, with their control points. "
                    "Its noises and syrinxes are not drawn."
                }))
            }
            (types(clip, self.sets))
            h2 { "The whole recording" }
            (shown(last, html! {
                "Each dot is a syllable. The grey band is the part shown above."
            }))
        };
        page(&format!("{} · Mimus report", clip.title()), body)
    }
}

fn heading(clip: &Clip) -> Markup {
    let scientific = clip.species.common_name.as_ref().and(clip.species.scientific_name.as_ref());
    html! { header {
        nav { a href="../index.html#clips" { "← All clips" } }
        h1 { (clip.title()) @if let Some(name) = scientific { " " i { (name) } } }
        p.lead {
            (clip.source.credit()) ". "
            @if let Some(id) = clip.source.xc_id {
                a href={ "https://xeno-canto.org/" (id) } { "On xeno-canto" } ". "
            }
            (clip.name) ", " (format!("{:.1} s", clip.seconds))
            @if let Some(kind) = &clip.source.sound_type { ", " (kind) } "."
        }
    } }
}

fn warnings(clip: &Clip, sets: &[String]) -> Markup {
    let of_fits = clip
        .fits()
        .flat_map(|(set, fit)| fit.warnings.iter().map(move |&found| (&*sets[set], found)));
    let all: Vec<(&str, Warning)> = clip
        .results
        .warnings
        .iter()
        .map(|&found| ("The recording", found))
        .chain(of_fits)
        .collect();
    html! { @if !all.is_empty() {
        ul.notes {
            @for (whose, warning) in all {
                li { b { (whose) ": " (warning.tag()) ". " } (warning) }
            }
        }
    } }
}

fn scores(clip: &Clip, sets: &[String]) -> Markup {
    let order = || Measure::ERRORS.into_iter().rev().chain(Measure::FEATURES);
    let cells =
        |scores: Scores| html! { @for measure in order() { td { (number(scores[measure])) } } };
    html! { .scroll { table {
        caption {
            "Difference from the recording in " (count(clip.results.scored(), "syllable"))
            "; less is better."
            @if let (unscored @ 1.., Some((set, _))) = (clip.results.unscored(), clip.fits().next()) {
                " These are all the syllables of the bird that " (sets[set]) " holds, whether it "
                "sings them or not. Not scored: " (unscored) " of other birds, noise or speech."
            }
        }
        thead {
            tr {
                th.text { "Sound" }
                @for measure in order() { th { (measure_name(measure)) } }
                th { "Numbers in the preset" }
            }
        }
        tbody {
            @for (set, fit) in clip.fits() { tr {
                th.text scope="row" { b { (sets[set]) } " " (grade(fit.grade())) }
                (cells(fit.evaluation.scores))
                td { (fit.numbers) }
            } }
            @for noise in Baseline::ALL.into_iter().rev() { tr.baseline {
                th.text scope="row" { (noise.name()) }
                (cells(clip.baseline(noise).scores))
                td {}
            } }
        }
    } } }
}

/// How well each type of the first preset fits the recorded syllables in which it sounds.
fn types(clip: &Clip, sets: &[String]) -> Markup {
    let Some((set, fit)) = clip.fits().next() else { return html! {} };
    let mut rows: Vec<(&str, f64, Vec<f32>)> = Vec::new();
    let syllables = clip.results.syllables.iter().zip(&fit.evaluation.syllables);
    for (name, (recorded, found)) in fit.types.iter().zip(syllables) {
        let Some(name) = name else { continue };
        let distance = found.scores[Measure::Distance];
        match rows.iter_mut().find(|row| row.0 == name) {
            Some(row) => row.2.push(distance),
            None => rows.push((name, recorded.span_s.start, vec![distance])),
        }
    }
    html! { @if !rows.is_empty() {
        h2 { "Types" }
        .scroll { table {
            caption { "The types of " (sets[set]) ", by the recorded syllables in which they sound." }
            thead { tr {
                th.text { "Type" } th { "Syllables" } th { "First at (s)" } th { "Median spectral distance" }
            } }
            tbody { @for (name, first_s, distances) in rows { tr {
                th.text scope="row" { (name) }
                td { (distances.len()) }
                td { (format!("{first_s:.2}")) }
                td { (number(median(distances))) }
            } } }
        } }
    } }
}

/// All versions get one gain, so that a wrong level can be heard.
fn players(excerpt: &Excerpt) -> Markup {
    const PEAK: f32 = 0.7;
    let samples = excerpt.versions.iter().flat_map(|version| &version.samples);
    let gain = PEAK / samples.fold(f32::EPSILON, |most, sample| sample.abs().max(most));
    html! { .players { @for version in &excerpt.versions {
        @let samples: Vec<f32> = version.samples.iter().map(|sample| gain * sample).collect();
        @let wav = BASE64_STANDARD.encode(wav_bytes(&samples, RATE_HZ, 1, WavFormat::Pcm16));
        div {
            b { (version.name) }
            audio controls aria-label=(version.name) src={ "data:audio/wav;base64," (wav) } {}
        }
    } } }
}
