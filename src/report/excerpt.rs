//! The part of a recording that its page shows closely and plays.

use std::convert::Infallible;
use std::ops::Range;

use super::Study;
use super::plot::{GREY, INK, Rgb, colour};
use super::study::play;
use crate::dsp::stats::{peak, rms, weighted_quantile};
use crate::dsp::stft::Stft;
use crate::evaluate::{RATE_HZ, RecordedSyllable, cut, sample_range};
use crate::extract::Analysis;
use crate::fit::analyze_stream;
use crate::preset::Preset;

/// Long enough for a whole song of most species, and short enough to keep a page to a few
/// megabytes.
const EXCERPT: Zoom = Zoom { syllables: usize::MAX, sung_s: 5.5, lead_s: 0.25, length_s: 3.0..6.0 };
/// Three syllables, as Zúñiga and Reiss cut them, if their control points can then be told apart.
const CLOSE_UP: Zoom = Zoom { syllables: 3, sung_s: 0.5, lead_s: 0.02, length_s: 0.25..1.2 };
/// Syllables at the ends of a part that weigh less than this against the heaviest are another bird's.
const MIN_WEIGHT_SHARE: f32 = 0.05;

/// How to choose a part of a recording.
struct Zoom {
    /// The most syllables that it takes, and the most time from the first to the last.
    syllables: usize,
    sung_s: f64,
    /// The silence that is shown before and after them.
    lead_s: f64,
    length_s: Range<f64>,
}

impl Zoom {
    /// The heaviest run of the syllables, and the part of `within_s` that shows it.
    fn choose(
        &self,
        spans_s: &[Range<f64>],
        weights: &[f32],
        within_s: &Range<f64>,
    ) -> (Range<usize>, Range<f64>) {
        let runs = (0..spans_s.len()).map(|first| {
            let fits = |span_s: &Range<f64>| span_s.end - spans_s[first].start <= self.sung_s;
            first..first + spans_s[first..].partition_point(fits).clamp(1, self.syllables)
        });
        let total = |run: &Range<usize>| weights[run.clone()].iter().sum::<f32>();
        let run = runs.max_by(|a, b| total(a).total_cmp(&total(b))).unwrap_or(0..1);
        let min_weight = MIN_WEIGHT_SHARE * peak(&weights[run.clone()]);
        let mut kept = run.clone().filter(|&index| weights[index] >= min_weight);
        let first = kept.next().unwrap_or(run.start);
        let last = kept.next_back().unwrap_or(first);

        let sung_s = spans_s[last].end - spans_s[first].start;
        let length_s = (sung_s + 2.0 * self.lead_s).clamp(self.length_s.start, self.length_s.end);
        let start_s = spans_s[first].start - ((length_s - sung_s) / 2.0).max(self.lead_s);
        let start_s = start_s.min(within_s.end - length_s).max(within_s.start);
        (first..last + 1, start_s..(start_s + length_s).min(within_s.end))
    }
}

/// A few seconds of a recording, and of everything that is compared with it.
pub(super) struct Excerpt {
    pub span_s: Range<f64>,
    /// A few syllables within it.
    pub close_up_s: Range<f64>,
    /// The highest frequency worth showing.
    pub top_hz: f32,
    /// The curves that the extractor finds, before any fitting, on the excerpt's own timeline.
    pub extracted: Preset,
    /// The recording, the extracted curves, and then each preset with its echo and without.
    pub versions: Vec<Version>,
}

/// The excerpt as one source plays it.
pub(super) struct Version {
    pub name: String,
    pub colour: Rgb,
    pub samples: Vec<f32>,
}

impl Excerpt {
    /// Takes the part where the bird and the presets sing most, however well they match.
    pub(super) fn new(study: &Study, sets: &[String]) -> Self {
        let clip = &study.clip;
        let weighted = |(index, syllable): (usize, &RecordedSyllable)| {
            let span_s = syllable.span_s.clone();
            let singers =
                clip.fits().filter(|(_, fit)| fit.evaluation.syllables[index].is_sung()).count();
            let amount = rms(&cut(&study.recording, &span_s)) * (span_s.end - span_s.start) as f32;
            (span_s, amount * (1 + 4 * singers * singers) as f32)
        };
        let scored = clip.results.syllables.iter().enumerate().filter(|pair| pair.1.is_scored);
        let (spans_s, weights): (Vec<_>, Vec<_>) = scored.map(weighted).unzip();
        let (run, span_s) = EXCERPT.choose(&spans_s, &weights, &(0.0..clip.seconds));
        let (_, close_up_s) = CLOSE_UP.choose(&spans_s[run.clone()], &weights[run], &span_s);

        let recording = cut(&study.recording, &span_s);
        let chunks = std::iter::once(Ok::<_, Infallible>(recording.clone()));
        let Ok(Analysis { seconds, syllables, .. }) = analyze_stream(chunks, &[]);
        let extracted =
            Preset::new(seconds, syllables.into_iter().map(|found| found.work).collect());
        let version = |name: &str, colour, samples| Version { name: name.into(), colour, samples };
        let mut versions = vec![
            version("Recording", INK, recording),
            version("Extracted curves", GREY, play(&extracted, seconds, 0, true)),
        ];
        for replay in &study.replays {
            let (set, colour) = (&sets[replay.set], colour(replay.set));
            versions.push(version(
                &format!("Fitted: {set}"),
                colour,
                cut(&replay.samples, &span_s),
            ));
            // Without an ambience, the replay is the dry voice.
            if !replay.preset.ambience.is_empty() {
                let dry = play(&replay.preset, span_s.end, 0, true);
                versions.push(version(&format!("Dry voice: {set}"), colour, cut(&dry, &span_s)));
            }
        }
        Self { top_hz: top_hz(&study.recording, &spans_s), span_s, close_up_s, extracted, versions }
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
