//! Chooses a syllable's tones, among the tracks of every window, by how they sound.

use super::Effort;
use super::distance::{Distance, Sound};
use super::polish::polish;
use super::swarm::Swarm;
use super::tone::Draft;
use crate::dsp::random;
use crate::extract::{Partials, Tracker, View};
use crate::preset::{Note, Syllable, Tone};

/// The tracker prices a new note as this many numbers.
const NOTE_NUMBERS: f32 = 8.0;
/// Each tone pays this many numbers more than it has, since a break is heard more than it is measured.
const BREAK_NUMBERS: f32 = 3.0;
/// Only a tone that earns this many times its price has enough at stake to be polished.
const POLISH_PROFIT: f32 = 300.0;
/// Notes of one voice may overlap by this much at each end, beyond their fades.
const OVERLAP_S: f32 = 0.002;

/// A draft that is worth more than its price.
struct Candidate {
    draft: Draft,
    profit: f32,
}

/// The tones of a syllable, each with the measurements behind it.
pub(super) fn choose(
    views: &[View],
    price: f32,
    effort: Effort,
    seed: u64,
) -> Vec<(Tone, Partials)> {
    let mut trackers: Vec<_> = views.iter().map(Tracker::new).collect();
    let mut distance = Distance::new(views, effort.noise_to_come);
    let mut chosen = Vec::new();
    for later_voices in (0..effort.voices).rev() {
        let tracks = trackers.iter_mut().flat_map(|tracker| tracker.voice(NOTE_NUMBERS * price));
        let candidates = tracks.map(|measured| {
            let draft = Draft::new(measured, price);
            let tone = draft.tone();
            Candidate {
                profit: distance.gain(&sound_of(&tone))
                    - price * (tone.numbers() as f32 + BREAK_NUMBERS),
                draft,
            }
        });
        let voice = schedule(candidates.filter(|candidate| candidate.profit > 0.0).collect());
        if voice.is_empty() {
            break;
        }
        for Candidate { mut draft, profit } in voice {
            let seed = random::split(seed, chosen.len() as u64);
            draft.refine(effort.knots, seed);
            let swarm = if profit > POLISH_PROFIT * price { effort.polish } else { Swarm::NONE };
            let tone = polish(draft.tone(), &distance, swarm, seed);
            let sound = sound_of(&tone);
            distance.add(&sound);
            for (tracker, view) in trackers.iter_mut().zip(views).filter(|_| later_voices > 0) {
                let (frames, power) =
                    sound.power(view.resolution, view.resolution.hop, view.frames());
                tracker.take(frames.start, &power);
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
fn schedule(mut candidates: Vec<Candidate>) -> Vec<Candidate> {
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
            voice.push(candidate);
            candidates.truncate(before[n]);
        }
    }
    voice
}
