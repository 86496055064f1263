//! A checked songbook laid out in time, and the timeline of syllables that it stands for.

use std::ops::Range;

use super::book::{Names, Songbook};
use super::song::{Placement, Rendition, Song};
use super::types::Notes;
use crate::dsp::semitones_to_ratio;
use crate::dsp::stats::sorted_indices;
use crate::preset::{Check, MAX_SECONDS, Syllable};

/// Every rendition of a songbook, each time that it sounds.
pub(crate) struct Layout {
    /// Song by song, and in order of time within each.
    pub soundings: Vec<Sounding>,
    /// In the order of their sources, and of time within each.
    pub songs: Vec<LaidSong>,
}

/// A rendition on the timeline.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sounding {
    pub kind: usize,
    pub variant: usize,
    /// With its time on the timeline, and its type's gain included.
    pub placement: Placement,
    pub seconds: f32,
    /// Its place among the timeline's syllables, unless its type is muted.
    pub syllable: Option<usize>,
}

impl Sounding {
    pub(crate) fn end_s(&self) -> f64 {
        self.placement.time_s + f64::from(self.seconds)
    }
}

/// One time that a song sounds. It has a rendition or more.
pub(crate) struct LaidSong {
    pub soundings: Range<usize>,
    pub span_s: Range<f64>,
    pub source: usize,
    pub error_db: Option<f32>,
    pub is_stray: bool,
}

impl Layout {
    pub(crate) fn of(book: &Songbook) -> Self {
        let seconds = |notes: &Notes| Syllable::from(notes.clone()).seconds();
        let lengths_s: Vec<Vec<f32>> =
            book.types.iter().map(|kind| kind.all_notes().map(seconds).collect()).collect();
        let examples = if book.songs.is_empty() { examples(book, &lengths_s) } else { Vec::new() };
        let mut turns = Vec::new();
        for song in book.songs.iter().chain(&examples).filter(|it| !it.renditions.is_empty()) {
            turns.push((song, Placement::at(song.onset_s)));
            turns.extend(song.again.iter().map(|&again| (song, again)));
        }
        let order = sorted_indices(turns.len(), &|a, b| {
            let (a, b) = (turns[a], turns[b]);
            a.0.source.cmp(&b.0.source).then(a.1.time_s.total_cmp(&b.1.time_s))
        });

        let names = Names::of(&book.types);
        let mut layout = Self { soundings: Vec::new(), songs: Vec::new() };
        for (song, whole) in order.into_iter().map(|turn| turns[turn]) {
            let (rows, start) = (&song.renditions, layout.soundings.len());
            let time_s = |row: usize| rows[row].placement.time_s;
            for row in sorted_indices(rows.len(), &|a, b| time_s(a).total_cmp(&time_s(b))) {
                let Rendition { ref name, variant, placement } = rows[row];
                let kind = names.find(name).expect("the songbook was checked");
                let mut placement = whole.of_part(placement);
                placement.gain_db += book.types[kind].gain_db;
                let seconds = lengths_s[kind][variant] * placement.stretch;
                layout.soundings.push(Sounding {
                    kind,
                    variant,
                    placement,
                    seconds,
                    syllable: None,
                });
            }
            let own = &layout.soundings[start..];
            layout.songs.push(LaidSong {
                soundings: start..layout.soundings.len(),
                span_s: own[0].placement.time_s
                    ..own.iter().map(Sounding::end_s).fold(0.0, f64::max),
                source: song.source,
                error_db: song.error_db,
                is_stray: song.stray,
            });
        }
        layout.number_syllables(book);
        layout
    }

    fn number_syllables(&mut self, book: &Songbook) {
        let time_s = |index: usize| self.soundings[index].placement.time_s;
        let mut order =
            sorted_indices(self.soundings.len(), &|a, b| time_s(a).total_cmp(&time_s(b)));
        order.retain(|&index| !book.types[self.soundings[index].kind].muted);
        for (syllable, index) in order.into_iter().enumerate() {
            self.soundings[index].syllable = Some(syllable);
        }
    }

    /// When the last rendition ends.
    pub(crate) fn end_s(&self) -> f64 {
        self.songs.iter().map(|song| song.span_s.end).fold(0.0, f64::max)
    }

    /// Each rendition that sounds, in full and in order of time.
    pub(crate) fn syllables(&self, book: &Songbook) -> Vec<Syllable> {
        let count = self.soundings.iter().filter_map(|it| it.syllable).count();
        let mut syllables = vec![Syllable::default(); count];
        for song in &self.songs {
            for sounding in &self.soundings[song.soundings.clone()] {
                let Some(index) = sounding.syllable else { continue };
                let Placement { time_s, pitch_cents, stretch, gain_db } = sounding.placement;
                let kind = &book.types[sounding.kind];
                let notes =
                    sounding.variant.checked_sub(1).map_or(&kind.notes, |it| &kind.variants[it]);
                syllables[index] = Syllable {
                    onset_s: time_s.min(MAX_SECONDS),
                    gain_db: gain_db.clamp(*Check::DB.start(), *Check::DB.end()),
                    error_db: song.error_db,
                    source: song.source,
                    ..notes.clone().into()
                };
                syllables[index].warp(semitones_to_ratio(pitch_cents / 100.0), stretch);
            }
        }
        syllables
    }
}

/// A song for each rule, for a songbook that has none of its own.
fn examples(book: &Songbook, lengths_s: &[Vec<f32>]) -> Vec<Song> {
    let (mut songs, mut onset_s) = (Vec::new(), 0.0);
    for (rule, pattern) in book.grammar.iter().zip(book.patterns().unwrap_or_default()) {
        let (mut renditions, mut time_s) = (Vec::new(), 0.0);
        for kind in pattern.example() {
            renditions.push(Rendition::new(&book.types[kind].name, time_s));
            time_s += f64::from(lengths_s[kind][0] + book.types[kind].gap_s);
        }
        songs.push(Song { source: rule.source, ..Song::new(onset_s, renditions) });
        onset_s += time_s + f64::from(rule.pauses_s[0]);
    }
    songs
}
