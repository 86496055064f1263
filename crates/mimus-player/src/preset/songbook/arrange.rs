//! Makes a songbook of syllables that have been given to types.

use std::ops::Range;

use super::book::Songbook;
use super::song::{Placement, Rendition, Song};
use super::types::{DEFAULT_GAP_S, Spread, SyllableType};
use crate::dsp::round_to;
use crate::dsp::stats::{mean, median, sorted_indices};

/// A silence this long ends a song. Breaths within a song are shorter, and rests between songs longer.
pub const SONG_GAP_S: f32 = 0.6;
/// An unbroken stream is cut after this many syllables, which bounds a singer's memory.
pub(crate) const MAX_SONG_SYLLABLES: usize = 512;
/// A spread is measured from at least this many pairs of renditions.
const MIN_PAIRS: usize = 3;
/// No bird repeats itself more exactly than the first; more than the second is likelier the fit's doing.
const SPREADS: [Spread; 2] = [
    Spread { pitch_cents: 5.0, stretch: 0.01, gain_db: 0.5 },
    Spread { pitch_cents: 80.0, stretch: 0.1, gain_db: 3.0 },
];

/// A syllable of the timeline, as a rendition of a type.
#[derive(Clone, Copy, Debug)]
pub struct Placed {
    pub kind: usize,
    pub variant: usize,
    /// With its time on the timeline, and its whole gain.
    pub placement: Placement,
    pub seconds: f32,
    pub source: usize,
    pub error_db: Option<f32>,
    pub is_stray: bool,
}

impl Placed {
    fn span_s(&self) -> Range<f64> {
        self.placement.time_s..self.placement.time_s + f64::from(self.seconds)
    }
}

impl Songbook {
    /// Cuts the syllables into songs at their silences, and measures each type's gain, gap and spread.
    #[doc(hidden)]
    pub fn arrange(mut types: Vec<SyllableType>, placed: &[Placed]) -> Self {
        let stream = |it: &Placed| (it.source, it.is_stray);
        let order = sorted_indices(placed.len(), &|a, b| {
            let (a, b) = (&placed[a], &placed[b]);
            stream(a).cmp(&stream(b)).then(a.placement.time_s.total_cmp(&b.placement.time_s))
        });
        let placed: Vec<Placed> = order.into_iter().map(|index| placed[index]).collect();
        let streams = placed.chunk_by(|a, b| stream(a) == stream(b));
        let songs: Vec<&[Placed]> =
            streams.flat_map(|stream| split_at_silences(stream, Placed::span_s)).collect();

        let mut heard = vec![(Vec::new(), Vec::new()); types.len()];
        for song in &songs {
            for (index, own) in song.iter().enumerate() {
                let gap_s = |next: &Placed| (next.placement.time_s - own.span_s().end) as f32;
                heard[own.kind].0.push(own);
                heard[own.kind].1.extend(song.get(index + 1).map(gap_s));
            }
        }
        for (kind, (renditions, gaps_s)) in types.iter_mut().zip(heard) {
            kind.gain_db = median(renditions.iter().map(|it| it.placement.gain_db)).round() + 0.0;
            kind.gap_s = if gaps_s.is_empty() {
                DEFAULT_GAP_S
            } else {
                round_to(median(gaps_s).max(0.0), 3)
            };
            kind.varies = spread(&renditions).unwrap_or_default();
        }
        let start_s = |song: usize| songs[song][0].placement.time_s;
        let order = sorted_indices(songs.len(), &|a, b| start_s(a).total_cmp(&start_s(b)));
        let songs = order.into_iter().map(|index| song(songs[index], &types)).collect();
        Self { types, songs, grammar: Vec::new() }
    }
}

/// The songs among `syllables`, which are in order of time.
pub(crate) fn split_at_silences<T>(syllables: &[T], span_s: fn(&T) -> Range<f64>) -> Vec<&[T]> {
    let (mut songs, mut start, mut until_s) = (Vec::new(), 0, f64::MIN);
    for (index, span_s) in syllables.iter().map(span_s).enumerate() {
        let is_break = span_s.start - until_s >= f64::from(SONG_GAP_S);
        if index > 0 && is_break || index - start == MAX_SONG_SYLLABLES {
            songs.push(&syllables[start..index]);
            start = index;
        }
        until_s = until_s.max(span_s.end);
    }
    songs.push(&syllables[start..]);
    songs
}

fn song(placed: &[Placed], types: &[SyllableType]) -> Song {
    let Placed { placement: Placement { time_s: onset_s, .. }, source, is_stray, .. } = placed[0];
    let rendition = |&Placed { kind, variant, placement, .. }: &Placed| Rendition {
        name: types[kind].name.clone(),
        variant,
        placement: Placement {
            time_s: microseconds(placement.time_s - onset_s),
            gain_db: round_to(placement.gain_db - types[kind].gain_db, 2),
            ..placement
        },
    };
    let errors_db = placed.iter().filter_map(|it| it.error_db);
    Song {
        source,
        error_db: errors_db.clone().next().map(|_| round_to(mean(errors_db), 0)),
        stray: is_stray,
        ..Song::new(microseconds(onset_s), placed.iter().map(rendition).collect())
    }
}

/// To the nearest microsecond, so that it prints short.
fn microseconds(time_s: f64) -> f64 {
    (time_s * 1e6).round() / 1e6
}

/// From the differences between one rendition and the next, which a crescendo or a new perch hardly changes.
fn spread(renditions: &[&Placed]) -> Option<Spread> {
    /// The median difference between two draws from a normal distribution, in standard deviations.
    const MEDIAN_DIFFERENCE: f32 = 0.954;
    let pairs = renditions.windows(2).filter(|pair| pair[0].variant == pair[1].variant);
    let deviation = |value: fn(&Placement) -> f32, limit: fn(Spread) -> f32, decimals| {
        let steps =
            pairs.clone().map(|it| (value(&it[1].placement) - value(&it[0].placement)).abs());
        let [min, max] = SPREADS.map(limit);
        round_to((median(steps) / MEDIAN_DIFFERENCE).clamp(min, max), decimals)
    };
    (pairs.clone().count() >= MIN_PAIRS).then(|| Spread {
        pitch_cents: deviation(|it| it.pitch_cents, |it| it.pitch_cents, 0),
        stretch: deviation(|it| it.stretch, |it| it.stretch, 2),
        gain_db: deviation(|it| it.gain_db, |it| it.gain_db, 1),
    })
}
