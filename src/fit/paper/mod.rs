//! The method of Zúñiga and Reiss (AES e-Brief 555, 2019), which is the baseline of every comparison.
//!
//! They cut one syllable, and a run of three, by hand. Here both come from the survey.

mod measure;
mod pitch;

use super::swarm::Swarm;
use super::tidy::tidy;
use crate::dsp::bezier::{Curve, Point};
use crate::dsp::stats::{median, peak};
use crate::dsp::{four_places, gain_to_db, round_to};
use crate::extract::{self, Found, RATE, Segment, Survey};
use crate::preset::{Repeat, Syllable, Tone};

/// The paper does not give the size of its swarm; this one settles well within a cent.
const SWARM: Swarm = Swarm { particles: 40, iterations: 150 };
/// The curves are compared at this many evenly spaced inner points.
const POINTS: usize = 5;
/// An envelope with silent ends needs control points above 1 to reach 1.
const HIGHEST_LEVEL: f64 = 4.0;
/// The very ends are mostly noise, so their pitch comes from stretches of this length, and may lie
/// this share beyond them.
const MAX_END_SHIFT: f32 = 0.08;
const END_S: f32 = 0.003;
/// A syllable is as typical as the energy of those within about this ratio of its length and its band.
const ALIKE: f32 = 0.25;

/// For each segment of a passage: the fit if it is the representative one, and otherwise nothing.
pub(super) fn fit(survey: &Survey, seed: u64) -> Vec<Option<Syllable>> {
    let chosen = representative(&survey.segments);
    (0..survey.segments.len())
        .map(|index| (Some(index) == chosen).then(|| fit_one(survey, index, seed)))
        .collect()
}

/// The most typical of the passages' syllables, repeated from the bird's first sound to its last.
pub(super) fn repeat_best(found: Vec<Found<Option<Syllable>>>) -> Option<Syllable> {
    let (first_s, last_s) = (found.first()?.span_s()[0], found.last()?.span_s()[0]);
    let segments: Vec<Segment> = found.iter().map(|found| found.segment.clone()).collect();
    let fitted = found
        .into_iter()
        .filter_map(|found| Some((support(&found.segment, &segments), found.work?)));
    let (_, mut syllable) = fitted.max_by(|a, b| a.0.total_cmp(&b.0))?;
    if let Some(repeat) = &mut syllable.repeat {
        let rate_hz = f64::from(repeat.rate_hz);
        let before = ((syllable.onset_s - first_s) * rate_hz)
            .round()
            .min((syllable.onset_s * rate_hz).floor());
        repeat.count =
            (1.0 + before + ((last_s - syllable.onset_s) * rate_hz).round()).min(1e6) as u32;
        syllable.onset_s = four_places((syllable.onset_s - before / rate_hz).max(0.0));
    }
    Some(syllable)
}

fn representative(segments: &[Segment]) -> Option<usize> {
    let supports: Vec<f32> = segments.iter().map(|segment| support(segment, segments)).collect();
    (!segments.is_empty()).then(|| crate::dsp::stats::argmax(&supports))
}

/// How loud a syllable is, times how much of the recording is like it.
fn support(segment: &Segment, all: &[Segment]) -> f32 {
    let traits = |segment: &Segment| [segment.seconds(), segment.band_hz[0] + segment.band_hz[1]];
    let likeness = |other: &Segment| {
        let apart: f32 = traits(segment)
            .iter()
            .zip(traits(other))
            .map(|(a, b)| ((a / b).ln() / ALIKE).powi(2))
            .sum();
        other.peak_rms * other.seconds() * (-apart).exp()
    };
    segment.peak_rms * all.iter().map(likeness).sum::<f32>()
}

fn fit_one(survey: &Survey, index: usize, seed: u64) -> Syllable {
    let (samples, segments) = (&survey.passage.samples, &survey.segments);
    let span = measure::cut(samples, segments[index].marked.clone());
    let (seconds, sound) = (extract::seconds(span.len()), &samples[span.clone()]);

    let pitch = pitch::track(samples, span.clone());
    let ends = [end_hz(pitch.iter()), end_hz(pitch.iter().rev())];
    let mut envelope = measure::envelope(sound);
    let loudest = peak(&envelope).max(f32::MIN_POSITIVE);
    envelope.iter_mut().for_each(|value| *value /= loudest);
    let mut tone = Tone::new(
        learn(&pitch, ends, f64::from(RATE / 2), seconds, seed),
        learn(&envelope, [0.0; 2], HIGHEST_LEVEL, seconds, seed),
    );
    tone.timbre = Some(measure::harmonics(sound));

    let first = index.saturating_sub(1).min(segments.len().saturating_sub(3));
    let three = &segments[first..segments.len().min(first + 3)];
    let run = &samples[three[0].span.start..three[three.len() - 1].span.end.min(samples.len())];
    let rate_hz = (three.len() > 1).then(|| measure::rate_hz(run, seconds)).flatten();
    tidy(Syllable {
        onset_s: survey.passage.time_s(span.start),
        // A sine's amplitude is π/2 times its rectified mean.
        gain_db: gain_to_db(loudest * std::f32::consts::FRAC_PI_2).round().min(0.0),
        repeat: rate_hz.map(|rate_hz| Repeat { rate_hz: round_to(rate_hz, 3), count: 1 }),
        tones: vec![tone],
        ..Syllable::default()
    })
}

/// The pitch at the first of these samples, carried there from two stretches just inside.
fn end_hz<'a>(pitch: impl ExactSizeIterator<Item = &'a f32> + Clone) -> f32 {
    let step = extract::samples(END_S).min(pitch.len() / 6).max(1);
    let [near, far] = [1, 2].map(|n| median(pitch.clone().skip(n * step).take(step).copied()));
    near + (1.5 * (near - far)).clamp(-MAX_END_SHIFT * near, MAX_END_SHIFT * near)
}

/// The one Bézier between `ends` whose two control points a swarm placed to match five points of `measured`.
fn learn(measured: &[f32], ends: [f32; 2], highest: f64, seconds: f32, seed: u64) -> Curve {
    let bezier = |place: &[f64]| {
        let [x1, y1, x2, y2] = std::array::from_fn(|axis| place[axis] as f32);
        let end = Point {
            control_times: Some([round_to(x1, 4), round_to(x2, 4)]),
            ..Point::cubic(seconds, ends[1], [y1, y2])
        };
        Curve { points: vec![Point::line(0.0, ends[0]), end] }
    };
    let at = |point: usize| measured[point * measured.len() / (POINTS + 1)];
    let cost = |place: &[f64]| {
        let curve = bezier(place);
        let squares = (1..=POINTS).map(|point| {
            (curve.at(seconds * point as f32 / (POINTS + 1) as f32) - at(point)).powi(2)
        });
        f64::from(squares.sum::<f32>().sqrt())
    };
    let guess = [1.0 / 3.0, f64::from(at(2)), 2.0 / 3.0, f64::from(at(4))];
    bezier(&SWARM.minimise(
        &guess,
        &[[0.0, 1.0], [0.0, highest], [0.0, 1.0], [0.0, highest]],
        seed,
        cost,
    ))
}
