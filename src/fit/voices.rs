//! Chooses a syllable's tones, among the tracks of every window, by how they sound.

use super::Effort;
use super::distance::{Distance, Sound};
use super::tone::Draft;
use crate::dsp::random;
use crate::extract::{Partials, Tracker, View};
use crate::preset::{Note, Syllable, Tone};

/// The tracker prices a new note as this many numbers.
const NOTE_NUMBERS: f32 = 8.0;
/// Notes of one voice may overlap by this much at each end, beyond their fades.
const OVERLAP_S: f32 = 0.002;
/// A tone explains a peak that lies within this share of a lobe of one of its partials, if that
/// partial has this share of the peak's amplitude.
const EXPLAINED_LOBE: f32 = 0.8;
const EXPLAINED_SHARE: f32 = 0.25;

/// A draft that is worth more than its price.
struct Candidate {
    draft: Draft,
    profit: f32,
}

/// The tones of a syllable, each with the measurements behind it.
pub(super) fn choose(
    views: &[View],
    distance: &mut Distance,
    price: f32,
    effort: Effort,
    seed: u64,
) -> Vec<(Tone, Partials)> {
    let mut trackers: Vec<_> = views.iter().map(Tracker::new).collect();
    let mut chosen = Vec::new();
    for _ in 0..effort.voices {
        let tracks = trackers.iter().zip(views).flat_map(|(tracker, view)| {
            tracker
                .voice(NOTE_NUMBERS * price)
                .into_iter()
                .map(move |track| Partials::measure(view, track))
        });
        let candidates = tracks.map(|measured| {
            let draft = Draft::new(measured, price);
            let tone = draft.tone();
            Candidate {
                profit: distance.gain(&sound_of(&tone)) - price * tone.numbers() as f32,
                draft,
            }
        });
        let voice = schedule(candidates.filter(|candidate| candidate.profit > 0.0).collect());
        if voice.is_empty() {
            break;
        }
        for mut draft in voice {
            let seed = random::split(seed, chosen.len() as u64);
            draft.refine(effort.knots, seed);
            let tone = super::polish::polish(draft.tone(), distance, effort.polish, seed);
            distance.add(&sound_of(&tone));
            for (tracker, view) in trackers.iter_mut().zip(views) {
                tracker.forget(tone.span_s(), |time_s, hz, rms| {
                    explains(&tone, time_s, hz, rms, view.resolution.lobe_hz())
                });
            }
            chosen.push((tone, draft.measured));
        }
    }
    chosen
}

pub(super) fn sound_of(tone: &Tone) -> Sound {
    Sound::of(&Syllable { tones: vec![tone.clone()], ..Syllable::default() })
}

/// The most profitable candidates that follow one another in time.
fn schedule(mut candidates: Vec<Candidate>) -> Vec<Draft> {
    let span = |candidate: &Candidate| {
        let measured = &candidate.draft.measured;
        let (start_s, end_s) = (measured.start_s, measured.time_s(measured.f0_hz.len() - 1));
        let overlap_s = OVERLAP_S.min((end_s - start_s) / 4.0);
        start_s + overlap_s..end_s - overlap_s
    };
    candidates.sort_by(|a, b| span(a).end.total_cmp(&span(b).end));
    let before: Vec<usize> = candidates
        .iter()
        .map(|next| candidates.partition_point(|earlier| span(earlier).end <= span(next).start))
        .collect();
    // The best total of the first n candidates.
    let mut best = vec![0.0f32];
    for (n, candidate) in candidates.iter().enumerate() {
        best.push(best[n].max(best[before[n]] + candidate.profit));
    }
    let mut voice = Vec::new();
    while let Some(candidate) = candidates.pop() {
        let n = candidates.len();
        if best[n + 1] > best[n] {
            voice.push(candidate.draft);
            candidates.truncate(before[n]);
        }
    }
    voice
}

/// Whether a peak at `hz` is one of the tone's partials, or a sideband of one.
fn explains(tone: &Tone, time_s: f32, hz: f32, rms: f32, lobe_hz: f32) -> bool {
    // A window sees all the frequencies that the tone crosses within it.
    let seen_s = 0.5 / lobe_hz;
    let pitches =
        [-1.0, -0.5, 0.0, 0.5, 1.0].map(|share| tone.pitch_hz.at(time_s + share * seen_s));
    let (depth, number) =
        (tone.fm.map_or(0.0, |fm| fm.depth), (hz / pitches[2]).round().clamp(1.0, 1000.0));
    let low_hz = number * pitches.into_iter().fold(f32::MAX, f32::min) * (1.0 - depth)
        - EXPLAINED_LOBE * lobe_hz;
    let high_hz =
        number * pitches.into_iter().fold(0.0, f32::max) * (1.0 + depth) + EXPLAINED_LOBE * lobe_hz;
    let level = || {
        [-seen_s, 0.0, seen_s]
            .map(|shift_s| tone.level.at(time_s + shift_s))
            .into_iter()
            .fold(0.0, f32::max)
    };
    (low_hz..high_hz).contains(&hz)
        && (tone.timbre.is_none() && number == 1.0
            || level() * tone.partial_gain(number as usize, pitches[2]) > EXPLAINED_SHARE * rms)
}
