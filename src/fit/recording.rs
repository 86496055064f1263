//! From the passages of a recording to one preset.

use rayon::prelude::*;

use super::tidy::tidy;
use super::{FitError, FitOptions, Method, full, paper, syrinx};
use crate::dsp::random;
use crate::extract::{Findings, Segment, Survey, survey_stream};
use crate::preset::{MOST_SECONDS, Preset, Syllable};

/// Fits a recording that arrives in chunks of mono sound at [`RATE`](crate::extract::RATE), in
/// bounded memory. The outer error is the stream's own.
pub(crate) fn fit_stream<E: Send>(
    chunks: impl Iterator<Item = Result<Vec<f32>, E>> + Send,
    options: &FitOptions,
) -> Result<Result<Preset, FitError>, E> {
    let Findings { seconds, ambience, syllables } =
        survey_stream(chunks, &options.regions, |survey| match options.method {
            Method::Paper => paper::fit(survey, options.seed),
            _ => survey
                .segments
                .par_iter()
                .map(|segment| fit_syllable(survey, segment, options))
                .collect(),
        })?;
    let preset = match options.method {
        Method::Paper => Preset::new(seconds, paper::repeat_best(syllables).into_iter().collect()),
        _ => Preset {
            ambience,
            ..Preset::new(seconds, syllables.into_iter().filter_map(|found| found.work).collect())
        },
    };
    Ok(match preset {
        _ if seconds > MOST_SECONDS => Err(FitError::TooLong),
        _ if preset.syllables.is_empty() => Err(FitError::nothing_found(&options.regions, seconds)),
        _ => Ok(preset),
    })
}

fn fit_syllable(survey: &Survey, segment: &Segment, options: &FitOptions) -> Option<Syllable> {
    // Seeded by its place, so that no order of work can change it.
    let seed = random::split(options.seed, (survey.passage.start + segment.span.start) as u64);
    let views = survey.views(segment);
    let draft = full::fit(survey, segment, &views, options.effort(), seed);
    draft.notes().next()?;
    if options.method == Method::Syrinx {
        return syrinx::fit(
            &draft,
            &survey.passage.samples
                [segment.span.start..segment.span.end.min(survey.passage.samples.len())],
            &views,
            options.quality,
            seed,
        );
    }
    Some(tidy(Syllable { error_db: Some(full::error_db(&views, &draft)), ..draft }))
}
