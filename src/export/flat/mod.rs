//! The one flattening that feeds every target.
//!
//! A host needs to know nothing of Béziers, timbres or grammar: it gets notes made of straight
//! lines and tables, and lists of when to play them.

mod line;
mod note;

pub(super) use line::Line;
pub(super) use note::{FlatNote, Kind};

use crate::preset::{Preset, Source, Syllable};
use crate::sing::{Controls, Repertoire, Singer, Sound};
use crate::synth::{Cue, Score, Timeline};

/// Hosts hold every note in memory, and Pure Data counts in single precision.
const MAX_NOTES: usize = 50_000;
/// A song ends with the last syllable that starts within this time.
const MAX_SONG_S: f64 = 60.0;
/// Names and credits are cut here, which is within every host's limit on a string.
const MAX_LETTERS: usize = 240;

/// How much to export.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    /// How many songs to compose.
    pub songs: usize,
    /// How many samples to make of each syllable type.
    pub variations: usize,
    /// Those of the samples.
    pub sample_rate: u32,
    pub format: crate::audio::WavFormat,
    pub seed: u64,
}

/// Why a preset cannot be exported.
#[derive(Debug, thiserror::Error)]
pub(crate) enum FlatError {
    #[error("the preset has no syllables to export; fit a recording in which the bird is heard")]
    Empty,
    #[error(
        "the preset sounds {0} notes, and an export holds {MAX_NOTES}; shrink it with `mimus distill`"
    )]
    TooLarge(usize),
}

/// Syllables to play, with onsets from the start, and the silence that follows.
pub(super) struct Passage {
    pub cues: Vec<Cue>,
    pub seconds: f64,
    pub pause_s: f64,
    pub sound: Sound,
}

/// An order to play one note.
pub(super) struct Event {
    pub start_s: f64,
    /// An index into [`Flat::notes`].
    pub note: usize,
    /// Factors on its frequencies, its durations and its amplitude.
    pub factors: [f32; 3],
}

/// A preset, ready for any target.
pub(crate) struct Flat {
    pub(super) stem: String,
    pub(super) options: Options,
    pub(super) repertoire: Repertoire,
    /// Every tone and noise, in the order of their syllables.
    pub(super) notes: Vec<FlatNote>,
    /// What `mimus replay` plays.
    pub(super) timeline: Passage,
    /// What `mimus sing` sings first.
    pub(super) songs: Vec<Passage>,
    /// What the songs lack.
    pub(super) omission: Option<String>,
}

impl Flat {
    /// `stem` names its files, and must come from [`Flat::safe_stem`].
    pub(crate) fn new(stem: &str, preset: Preset, options: Options) -> Result<Self, FlatError> {
        let sounded = |each: &Syllable| each.notes().count().max(1) * each.onsets_s().count();
        let count = preset.syllables.iter().map(sounded).sum();
        if count > MAX_NOTES {
            return Err(FlatError::TooLarge(count));
        }
        let repertoire = Repertoire::learn(preset);
        if !repertoire.has(Sound::Any) {
            return Err(FlatError::Empty);
        }
        let preset = repertoire.preset();
        let mut score = Timeline::new(&preset.syllables, options.seed);
        let cues = std::iter::from_fn(|| score.next_cue(preset.seconds)).collect();
        let mut songs = compose(&repertoire, options);
        let mut omission = None;
        for song in songs.iter_mut().filter(|song| song.seconds > MAX_SONG_S) {
            song.cues.retain(|cue| cue.onset_s < MAX_SONG_S);
            song.seconds = song.cues.iter().map(|cue| end_s(&repertoire, cue)).fold(0.0, f64::max);
            omission = Some(format!("No syllable starts later than {MAX_SONG_S} s into a song."));
        }
        Ok(Self {
            stem: stem.into(),
            options,
            notes: repertoire.syllables().enumerate().flat_map(FlatNote::all).collect(),
            timeline: Passage { cues, seconds: preset.seconds, pause_s: 0.0, sound: Sound::Any },
            songs,
            omission,
            repertoire,
        })
    }

    /// A stem that is one plain word to every file system and host.
    pub(crate) fn safe_stem(stem: &str) -> String {
        let words = stem.split(|c: char| !c.is_alphanumeric() && c != '_');
        let safe = Vec::from_iter(words.filter(|word| !word.is_empty())).join("-");
        if safe.is_empty() { "bird".into() } else { safe }
    }

    /// Whether the licence of any source forbids commercial use.
    pub(crate) fn is_non_commercial(&self) -> bool {
        self.preset().sources.iter().any(Source::is_non_commercial)
    }

    pub(super) fn preset(&self) -> &Preset {
        self.repertoire.preset()
    }

    /// Its names, on one line.
    pub(super) fn title(&self) -> String {
        let species = self.preset().species();
        one_line(&match (&species.common_name, &species.scientific_name) {
            (Some(common), Some(scientific)) => format!("{common} ({scientific})"),
            _ => species.name().unwrap_or(&self.stem).into(),
        })
    }

    /// One line for each source.
    pub(super) fn credits(&self) -> Vec<String> {
        self.preset().sources.iter().map(|source| one_line(&source.credit())).collect()
    }

    /// The passage's notes in order. All are later by the same moment if the first needs a run-up.
    pub(super) fn events(&self, passage: &Passage) -> Vec<Event> {
        let mut events = Vec::new();
        for Cue { onset_s, syllable, variation } in &passage.cues {
            let first = self.notes.partition_point(|note| note.syllable < *syllable);
            let own = self.notes[first..].iter().take_while(|note| note.syllable == *syllable);
            events.extend(own.zip(first..).map(|(flat, note)| Event {
                start_s: onset_s + f64::from(flat.start_s * variation.stretch),
                note,
                factors: [variation.pitch, variation.stretch, variation.gain],
            }));
        }
        events.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        let early_s = events.first().map_or(0.0, |first| first.start_s.min(0.0));
        events.iter_mut().for_each(|event| event.start_s -= early_s);
        events
    }
}

/// When a cue's syllable ends.
pub(super) fn end_s(repertoire: &Repertoire, cue: &Cue) -> f64 {
    cue.span_s(repertoire.syllable(cue.syllable)).end
}

fn compose(repertoire: &Repertoire, options: Options) -> Vec<Passage> {
    let preset = repertoire.preset();
    let mut singer = Singer::new(repertoire, Controls::default(), options.seed);
    let song = |_| {
        let (cues, span) = (singer.song().to_vec(), singer.song_s());
        singer.next_song();
        let source = preset.sources.get(repertoire.syllable(cues[0].syllable).source);
        Passage {
            cues,
            seconds: span.end - span.start,
            pause_s: singer.song_s().start - span.end,
            sound: source.map_or(Sound::Any, Sound::of),
        }
    };
    (0..options.songs).map(song).collect()
}

/// Text that cannot end a comment in any host.
fn one_line(text: &str) -> String {
    let plain = |c: char| if c.is_control() || c.is_whitespace() { ' ' } else { c };
    text.chars().take(MAX_LETTERS).map(plain).collect()
}
