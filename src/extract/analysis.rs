//! Surveys a whole recording, passage by passage, and puts the results together.

use rayon::prelude::*;

use super::{Keep, Passages, RATE, Region, Segment, Survey};
use crate::dsp::stats::weighted_quantile;
use crate::preset::Echo;

/// The focal bird's level is the one that this share of the passages' syllables stays under.
const FOCAL_SHARE: f32 = 0.9;

/// What a recording holds.
pub(crate) struct Analysis<T> {
    pub seconds: f64,
    pub ambience: Vec<Echo>,
    /// The focal bird's syllables, in order.
    pub syllables: Vec<Found<T>>,
}

/// A syllable, and the work that was done on it.
pub(crate) struct Found<T> {
    /// Its samples count from the start of the recording.
    pub segment: Segment,
    pub work: T,
}

impl<T> Found<T> {
    /// Its onset and offset.
    pub(crate) fn span_s(&self) -> [f64; 2] {
        [self.segment.marked.start, self.segment.marked.end]
            .map(|sample| sample as f64 / f64::from(RATE))
    }
}

/// Surveys mono `chunks` at [`RATE`] within `regions` (everywhere if there are none), and gives the
/// results of `work` on each passage, in order. Each thread holds one passage.
pub(crate) fn survey_passages<T: Send, E: Send>(
    chunks: impl Iterator<Item = Result<Vec<f32>, E>> + Send,
    regions: &[Region],
    keep: Keep,
    work: impl Fn(&Survey) -> T + Sync,
) -> Result<Vec<T>, E> {
    let regions = if regions.is_empty() { &[Region::EVERYWHERE] } else { regions };
    let parts = Passages::new(chunks).par_bridge().map(|passage| {
        let passage = passage?;
        Ok((passage.start, work(&Survey::new(&passage, regions, keep))))
    });
    let mut parts: Vec<(usize, T)> = parts.collect::<Result<_, E>>()?;
    parts.sort_by_key(|part| part.0);
    Ok(parts.into_iter().map(|part| part.1).collect())
}

/// The same for `work` that gives one result for each of a passage's segments.
pub(crate) fn survey_stream<T: Send, E: Send>(
    chunks: impl Iterator<Item = Result<Vec<f32>, E>> + Send,
    regions: &[Region],
    work: impl Fn(&Survey) -> Vec<T> + Sync,
) -> Result<Analysis<T>, E> {
    let parts = survey_passages(chunks, regions, Keep::Loudest, |survey| {
        let passage = survey.passage;
        let later =
            |span: &std::ops::Range<usize>| passage.start + span.start..passage.start + span.end;
        let placed = |(segment, work): (&Segment, T)| Found {
            segment: Segment {
                marked: later(&segment.marked),
                span: later(&segment.span),
                ..*segment
            },
            work,
        };
        let syllables = survey.segments.iter().zip(work(survey)).map(placed).collect();
        (
            survey.focal_rms,
            Analysis {
                seconds: passage.time_s(passage.samples.len()),
                ambience: survey.ambience.clone(),
                syllables,
            },
        )
    })?;

    // A passage in which the bird was silent took some other sound for it.
    let energy = |part: &Analysis<T>| {
        part.syllables
            .iter()
            .map(|found| found.segment.peak_rms * found.segment.seconds())
            .sum::<f32>()
    };
    let focal_rms =
        weighted_quantile(parts.iter().map(|(rms, part)| (*rms, energy(part))), FOCAL_SHARE);
    let richest = parts.iter().map(|(_, part)| part).max_by(|a, b| energy(a).total_cmp(&energy(b)));
    let ambience = richest
        .map(|part| part.ambience.iter().map(super::room::audible).collect())
        .unwrap_or_default();
    let seconds = parts.last().map_or(0.0, |(_, part)| part.seconds);
    let syllables = parts
        .into_iter()
        .flat_map(|(_, part)| part.syllables)
        .filter(|found| found.segment.is_focal(focal_rms));
    Ok(Analysis { seconds, ambience, syllables: syllables.collect() })
}
