//! The part of a recording that its page shows closely and plays.

use std::convert::Infallible;
use std::ops::Range;

use super::Study;
use super::plot::{Colour, GREY, INK, colour};
use super::study::play;
use crate::dsp::stats::weighted_quantile;
use crate::dsp::stft::Stft;
use crate::evaluate::{RATE_HZ, cut, rms, sample_range};
use crate::extract::Findings;
use crate::fit::analyze_stream;
use crate::preset::Preset;

/// Long enough for a whole song of most species, and short enough to keep a page to a few megabytes.
const EXCERPT_S: f64 = 6.0;
/// A close-up takes this many syllables, as the figures of Zúñiga and Reiss do, if they fit in its time.
const CLOSE_UP_SYLLABLES: usize = 3;
const CLOSE_UP_S: Range<f64> = 0.3..1.2;
/// The silence that is shown before and after a syllable.
const LEAD_S: f64 = 0.03;

/// A few seconds of a recording, and of everything that is compared with it.
pub(super) struct Excerpt {
    pub span_s: Range<f64>,
    /// A few syllables within it.
    pub close_up_s: Range<f64>,
    /// The highest frequency worth showing.
    pub top_hz: f32,
    /// The curves that the extractor finds, before any fitting, on the excerpt's own timeline.
    pub extracted: Preset,
    /// The recording, the extracted curves, and then the presets.
    pub versions: Vec<Version>,
}

/// The excerpt as one source plays it.
pub(super) struct Version {
    pub name: String,
    pub colour: Colour,
    pub samples: Vec<f32>,
}

impl Excerpt {
    /// Takes the part where the bird and the presets sing most, however well they match.
    pub(super) fn new(study: &Study, sets: &[String]) -> Self {
        let (clip, spans_s) = (&study.clip, &study.clip.results.spans_s[..]);
        let weight = |(index, span_s): (usize, &Range<f64>)| {
            let singers =
                clip.fits().filter(|(_, fit)| fit.evaluation.syllables[index].is_sung()).count();
            let amount =
                rms(&cut(&study.recording, span_s)).sqrt() * (span_s.end - span_s.start) as f32;
            amount * (1 + 4 * singers * singers) as f32
        };
        let weights: Vec<f32> = spans_s.iter().enumerate().map(weight).collect();
        let heaviest = |among: Range<usize>, length_s: f64, most: usize| {
            let runs = among.clone().map(|first| {
                let fits = |span_s: &Range<f64>| {
                    span_s.end - spans_s[first].start <= length_s - 2.0 * LEAD_S
                };
                first..first + spans_s[first..among.end].partition_point(fits).clamp(1, most)
            });
            let total = |run: &Range<usize>| weights[run.clone()].iter().sum::<f32>();
            runs.max_by(|a, b| total(a).total_cmp(&total(b))).unwrap_or(among)
        };
        let framed = |run: &Range<usize>, lengths_s: Range<f64>, within_s: &Range<f64>| {
            let sung_s = spans_s[run.end - 1].end - spans_s[run.start].start;
            let length_s = (sung_s + 2.0 * LEAD_S).clamp(lengths_s.start, lengths_s.end);
            let start_s = spans_s[run.start].start - ((length_s - sung_s) / 2.0).max(LEAD_S);
            let start_s = start_s.min(within_s.end - length_s).max(within_s.start);
            start_s..(start_s + length_s).min(within_s.end)
        };
        let run = heaviest(0..spans_s.len(), EXCERPT_S, usize::MAX);
        let span_s = framed(&run, EXCERPT_S / 2.0..EXCERPT_S, &(0.0..clip.seconds));
        let close_up_s =
            framed(&heaviest(run, CLOSE_UP_S.end, CLOSE_UP_SYLLABLES), CLOSE_UP_S, &span_s);

        let recording = cut(&study.recording, &span_s);
        let chunks = std::iter::once(Ok::<_, Infallible>(recording.clone()));
        let Ok(Findings { seconds, syllables, .. }) = analyze_stream(chunks, &[]);
        let extracted =
            Preset::new(seconds, syllables.into_iter().map(|found| found.work).collect());
        let version = |name: &str, colour, samples| Version { name: name.into(), colour, samples };
        let mut versions = vec![
            version("Recording", INK, recording),
            version("Extracted curves", GREY, play(&extracted, seconds, 0)),
        ];
        versions.extend(study.replays.iter().map(|replay| {
            version(
                &format!("Fitted: {}", sets[replay.set]),
                colour(replay.set),
                cut(&replay.samples, &span_s),
            )
        }));
        Self { top_hz: top_hz(&study.recording, spans_s), span_s, close_up_s, extracted, versions }
    }

    /// A span of the recording, counted from the excerpt's start.
    pub(super) fn within(&self, span_s: &Range<f64>) -> Range<f64> {
        span_s.start - self.span_s.start..span_s.end - self.span_s.start
    }
}

/// Well above nearly all of the syllables' energy, so that faint overtones show too.
fn top_hz(recording: &[f32], spans_s: &[Range<f64>]) -> f32 {
    const WINDOW: usize = 256;
    const SHARE: f32 = 0.99;
    const HEADROOM: f32 = 1.5;
    let centres: Vec<usize> =
        spans_s.iter().flat_map(|span_s| sample_range(span_s).step_by(4 * WINDOW)).collect();
    let power = Stft::new(WINDOW).power(recording, centres.into_iter()).sum_axis(ndarray::Axis(0));
    // The first two bins hold wind, if anything.
    let bins = power.iter().enumerate().skip(2).map(|(bin, &power)| (bin as f32, power));
    let hz = weighted_quantile(bins, SHARE) * RATE_HZ as f32 / WINDOW as f32;
    (HEADROOM * hz).clamp(2000.0, RATE_HZ as f32 / 2.0)
}
