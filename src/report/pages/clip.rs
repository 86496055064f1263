//! The page of one recording.

use std::path::{Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine};
use maud::{Markup, html};

use super::{CLIP_FOLDER, grade, measure_name, number, page, plot};
use crate::audio::{WavFormat, wav_bytes};
use crate::evaluate::{Baseline, Measure, RATE_HZ, Scores, Warning};
use crate::report::excerpt::Excerpt;
use crate::report::{Clip, Study};

impl Study {
    /// Where the index in `folder` expects its page.
    pub(crate) fn page_path(&self, folder: &Path) -> PathBuf {
        folder.join(CLIP_FOLDER).join(format!("{}.html", self.clip.name))
    }

    /// The text of its page, with or without players.
    pub(crate) fn page(&self, sets: &[String], audio: bool) -> String {
        let (clip, excerpt) = (&self.clip, Excerpt::new(self, sets));
        let stem = |part: &str| format!("{}.{part}", clip.name);
        let body = html! {
            (heading(clip))
            (warnings(clip, sets))
            (scores(clip, sets))
            h2 { "Seconds " (format!("{:.1} to {:.1}", excerpt.span_s.start, excerpt.span_s.end)) }
            @if audio { (players(&excerpt)) }
            (plot(&self.stacked(&excerpt), &stem("excerpt"), html! {
                "The recording; the pitch and level that the extractor measured, played as they are; and the preset."
            }))
            h2 { "Close up" }
            (plot(&self.side_by_side(&excerpt), &stem("close-up"), html! {
                "What the extracted curves lack was lost in analysis. What only the fit lacks was lost in fitting."
            }))
            @for (index, replay) in self.replays.iter().enumerate() {
                (plot(&self.curves(&excerpt, index, &sets[replay.set]), &stem(&format!("curves-{}", index + 1)), html! {
                    "The Béziers of the preset's tones, with their control points. Its noises and syrinxes are not drawn."
                }))
            }
            h2 { "The whole recording" }
            (plot(&self.overview(&excerpt, sets), &stem("whole"), html! {
                "Each dot is one of the " (clip.results.spans_s.len()) " syllables that were scored. The grey band is the part shown above."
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
            @if let Some(id) = clip.source.xc_id { a href={ "https://xeno-canto.org/" (id) } { "On xeno-canto" } ". " }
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
        ul.notes { @for (whose, warning) in all { li { b { (whose) ": " (warning.tag()) ". " } (warning) } } }
    } }
}

fn scores(clip: &Clip, sets: &[String]) -> Markup {
    let order = || Measure::ERRORS.into_iter().rev().chain(Measure::FEATURES);
    let cells =
        |scores: Scores| html! { @for measure in order() { td { (number(scores[measure])) } } };
    html! { .scroll { table {
        caption { "Difference from the recording; less is better" }
        thead { tr { th.text { "Sound" } @for measure in order() { th { (measure_name(measure)) } } th { "Numbers in the preset" } } }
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
