//! From the passages of a recording to a preset for each of its birds.

use rayon::prelude::*;

use super::birds::{self, Heard, Maker};
use super::fitter::Fitter;
use super::full::{self, Fitted, FittedPassage};
use super::model::syllable_of;
use super::outcome::{Outcome, Sound};
use super::tidy::tidy;
use super::{FitError, FitOptions, Method, paper, syrinx};
use crate::extract::{Analysis, Keep, Segment, seconds, survey_passages, survey_stream};
use crate::preset::{MAX_SECONDS, Preset, Syllable};

/// Fits a recording that arrives in chunks of mono sound at [`RATE`](crate::extract::RATE), in
/// bounded memory. The outer error is the stream's own.
pub(crate) fn fit_stream<E: Send>(
    chunks: impl Iterator<Item = Result<Vec<f32>, E>> + Send,
    options: &FitOptions,
) -> Result<Result<Outcome, FitError>, E> {
    let alone = |preset| Outcome { birds: vec![preset], sounds: Vec::new(), is_doubtful: false };
    let outcome = match options.method {
        Method::Full => gather(
            options.birds,
            &survey_passages(chunks, &options.regions, Keep::All, |survey| {
                full::fit(
                    survey,
                    options.effort(),
                    options.seed,
                    &mut options.progress.through(survey.passage),
                )
            })?,
        ),
        Method::Paper => {
            let found = survey_stream(chunks, &options.regions, |it| paper::fit(it, options.seed))?;
            alone(Preset::new(
                found.seconds,
                paper::repeat_best(found.syllables).into_iter().collect(),
            ))
        }
        Method::Syrinx => {
            let Analysis { seconds, ambience, syllables } =
                survey_stream(chunks, &options.regions, |survey| {
                    let fitter = Fitter::new(survey, options.effort(), options.seed);
                    survey.segments.par_iter().map(|it| fit_syrinx(&fitter, it, options)).collect()
                })?;
            let syllables = syllables.into_iter().filter_map(|found| found.work).collect();
            alone(Preset { ambience, ..Preset::new(seconds, syllables) })
        }
    };
    let Preset { seconds, syllables, .. } = &outcome.birds[0];
    Ok(match () {
        _ if *seconds > MAX_SECONDS => Err(FitError::TooLong),
        _ if syllables.is_empty() => Err(FitError::nothing_found(&options.regions, *seconds)),
        _ => Ok(outcome),
    })
}

/// Gives the notes of all the passages to their birds. If there is none, the one preset is empty.
fn gather(expected: usize, passages: &[FittedPassage]) -> Outcome {
    let notes = || {
        passages
            .iter()
            .enumerate()
            .flat_map(|(index, it)| it.notes.iter().map(move |note| (index, note)))
    };
    let in_recording = |(index, note): (usize, &Fitted)| {
        let (start_s, own) = (passages[index].span_s.start as f32, &note.heard);
        Heard {
            span_s: start_s + own.span_s.start..start_s + own.span_s.end,
            type_id: own.type_id.map(|(_, id)| (index, id)),
            ..own.clone()
        }
    };
    let heard: Vec<Heard> = notes().map(in_recording).collect();
    let seconds = passages.last().map_or(0.0, |it| it.span_s.end);
    let (makers, is_doubtful) = birds::makers(&heard, seconds as f32, expected);
    let preset = |bird: usize| {
        let own: Vec<_> =
            notes().zip(&makers).filter(|it| *it.1 == Maker::Bird(bird)).map(|it| it.0).collect();
        let mut preset = Preset::new(seconds, Vec::new());
        let mut most = 0.0;
        for part in own.chunk_by(|a, b| a.0 == b.0) {
            let (passage, amount) =
                (&passages[part[0].0], part.iter().map(|it| it.1.heard.amount).sum());
            preset.syllables.extend(syllables(passage.span_s.start, part.iter().map(|it| it.1)));
            // The echo is that of the passage in which it sings most.
            if amount > most {
                (preset.ambience, most) = (passage.place.ambience(), amount);
            }
        }
        preset
    };
    let sound = |((index, note), &maker): ((usize, &Fitted), &Maker)| {
        let [start_s, end_s] = [note.model.span_s().start, note.model.span_s().end]
            .map(|it| passages[index].span_s.start + f64::from(it));
        Sound { span_s: start_s..end_s, band_hz: note.model.note().band_hz(), maker }
    };
    Outcome {
        birds: (0..)
            .take_while(|&bird| bird == 0 || makers.contains(&Maker::Bird(bird)))
            .map(preset)
            .collect(),
        sounds: notes().zip(&makers).map(sound).collect(),
        is_doubtful,
    }
}

/// The syllables of one bird's notes, in a passage that starts at `origin_s`: the runs without silence.
fn syllables<'a>(origin_s: f64, notes: impl Iterator<Item = &'a Fitted>) -> Vec<Syllable> {
    let mut notes: Vec<&Fitted> = notes.collect();
    notes.sort_by(|a, b| a.model.span_s().start.total_cmp(&b.model.span_s().start));
    let (mut groups, mut end_s) = (Vec::<Vec<&Fitted>>::new(), f32::MIN);
    for note in notes {
        match groups.last_mut() {
            Some(group) if note.model.span_s().start < end_s => group.push(note),
            _ => groups.push(vec![note]),
        }
        end_s = end_s.max(note.model.span_s().end);
    }
    let syllable = |group: &Vec<&Fitted>| {
        let errors = [0, 1].map(|n| group.iter().map(|note| note.errors[n]).sum());
        let notes = syllable_of(group.iter().map(|note| note.model.clone()));
        tidy(Syllable { onset_s: origin_s, error_db: Some(full::share_db(errors)), ..notes })
    };
    groups.iter().map(syllable).collect()
}

fn fit_syrinx(fitter: &Fitter, segment: &Segment, options: &FitOptions) -> Option<Syllable> {
    let (views, samples) = (fitter.survey.views(segment), &fitter.survey.passage.samples);
    let draft = full::draft_syllable(fitter, segment, &views);
    draft.notes().next()?;
    let sound = &samples[segment.span.start..segment.span.end.min(samples.len())];
    let seed = fitter.seed_at(seconds(segment.span.start));
    syrinx::fit(&draft, sound, &views, &fitter.place, options.quality, seed)
}
