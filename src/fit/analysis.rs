//! A recording's syllables and pitch as they were measured, before any curve is fitted.
//!
//! It lives here because the choice among windows and octaves is made by resynthesis.

use rayon::prelude::*;

use super::fitter::Fitter;
use super::timbre::{self, Colour};
use super::{Effort, Quality};
use crate::dsp::bezier::Curve;
use crate::extract::{Analysis, Region, Segment, Survey, Texture, survey_stream};
use crate::preset::{MAX_PARTIALS, Note, Syllable, Tone};

/// Overtones are reported down to a smaller worth than a preset would pay for.
const OVERTONE_PRICE: f32 = 5e-5;

/// The notes of one syllable, with straight lines between the measured frames. It can be played.
pub(crate) type Measured = Syllable;

/// Measures one syllable of a passage.
fn measure(survey: &Survey, segment: &Segment) -> Measured {
    // A rough tone may stand for a rasp in a preset, but a table should not give it a pitch.
    let effort = Effort { harsh: false, ..Quality::Normal.effort() };
    let views = survey.views(segment);
    let notes = Fitter::new(survey, effort, 0)
        .draft(segment, &views, &[])
        .into_iter()
        .map(|it| it.measured);
    let tones = notes.filter(|it| it.texture != Texture::Noise).map(|mut partials| {
        partials.start_s -= views[0].start_s();
        let Colour { timbre, levels, .. } =
            timbre::fit(&partials, OVERTONE_PRICE * segment.peak_rms, f32::MAX);
        // Each frame stands for half a hop to either side.
        let lines = |values: &[f32]| {
            let frames =
                values.iter().enumerate().map(|(frame, &value)| (partials.time_s(frame), value));
            let first = (partials.start_s - partials.hop_s() / 2.0).max(0.0);
            let last = partials.time_s(values.len()) - partials.hop_s() / 2.0;
            Curve::lines(
                [(first, values[0])]
                    .into_iter()
                    .chain(frames)
                    .chain([(last, values[values.len() - 1])]),
            )
        };
        let mut tone = Tone::new(lines(&partials.f0_hz), lines(&levels));
        tone.timbre = timbre;
        tone
    });
    let mut syllable = Syllable {
        onset_s: survey.passage.time_s(segment.span.start),
        tones: tones.collect(),
        ..Syllable::default()
    };
    syllable.sort_notes();
    syllable
}

/// Measures every syllable of a recording that arrives in mono chunks at [`RATE`](crate::extract::RATE).
pub(crate) fn analyze_stream<E: Send>(
    chunks: impl Iterator<Item = Result<Vec<f32>, E>> + Send,
    regions: &[Region],
) -> Result<Analysis<Measured>, E> {
    survey_stream(chunks, regions, |survey| {
        survey.segments.par_iter().map(|segment| measure(survey, segment)).collect()
    })
}

/// The loudest voice at one moment.
pub(crate) struct PitchRow {
    /// From the start of the recording.
    pub time_s: f64,
    pub f0_hz: f32,
    /// The amplitude of the one sine that has the power of all its partials.
    pub amplitude: f32,
    /// Which of the syllable's notes it is.
    pub note: usize,
}

/// A row for each whole millisecond of the recording at which the syllable has a pitch.
pub(crate) fn pitch_rows(syllable: &Measured) -> Vec<PitchRow> {
    let [first, last] =
        [0.0, syllable.seconds()].map(|time_s| (syllable.onset_s + f64::from(time_s)) * 1000.0);
    let row = |millisecond: u64| {
        let time_s = millisecond as f64 / 1000.0;
        let own_s = (time_s - syllable.onset_s) as f32;
        let sounding =
            syllable.tones.iter().enumerate().filter(|(_, tone)| tone.span_s().contains(&own_s));
        let rows = sounding.map(|(note, tone)| {
            let f0_hz = tone.pitch_hz.at(own_s);
            let power: f32 = (1..=MAX_PARTIALS)
                .map(|number| tone.partial_gain(number, f0_hz, own_s).powi(2))
                .sum();
            PitchRow { time_s, f0_hz, amplitude: tone.level_at(own_s) * power.sqrt(), note }
        });
        rows.max_by(|a, b| a.amplitude.total_cmp(&b.amplitude))
    };
    (first.ceil() as u64..=last as u64).filter_map(row).collect()
}
