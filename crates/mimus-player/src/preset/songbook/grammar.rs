//! Learns a grammar from recorded songs.
//!
//! Each song is written as phrases, with its trills as counts. Songs of one recording that differ
//! only in their counts share a rule, and so do songs that differ in one place, which becomes a choice.

use super::arrange::MAX_SONG_SYLLABLES;
use super::book::{DEFAULT_PAUSE_S, Rule, Songbook};
use super::check::MAX_RULES;
use super::layout::{LaidSong, Layout};
use super::pattern::{MAX_PATTERN_SYLLABLES, Pattern, Phrase, repeats};
use crate::dsp::stats::{median, quantile, weighted_quantile};
use crate::dsp::{db_to_gain, round_to};

/// A cycle of a trill has up to this many syllables, and so has a choice.
const MAX_UNIT: usize = 8;
/// A choice takes up at most this share of the song that it is made for.
const MAX_CHOICE_SHARE: f32 = 0.4;
/// A song is compared with this many of the latest rules, which bounds the work on a day of song.
const MAX_COMPARED: usize = 100;
/// A trill of this many cycles or more, if it was heard at one length only, may be this share
/// shorter or longer.
const MIN_TRILL: usize = 3;
const TRILL_SHARE: f32 = 0.2;
/// A longer silence is more likely the recordist's than the bird's.
pub(crate) const MAX_PAUSE_S: f32 = 20.0;
/// A rule keeps this many of its songs' pauses.
const MAX_PAUSES: usize = 8;

/// A recorded song, as a grammar sees it.
struct Example {
    kinds: Vec<usize>,
    weight: f32,
    pause_s: f32,
}

/// A rule while it is learned.
struct Draft<'a> {
    pattern: Pattern,
    songs: Vec<&'a Example>,
}

impl Songbook {
    /// The rules of the songs in `layout`, on a timeline that is so many `seconds` long.
    pub(crate) fn learn_grammar(&self, layout: &Layout, seconds: f64) -> Vec<Rule> {
        let mut rules = Vec::new();
        for recording in layout.songs.chunk_by(|a, b| a.source == b.source) {
            let (examples, mut drafts) = (examples(layout, recording, seconds), Vec::new());
            for song in &examples {
                let full = rules.len() + drafts.len() == MAX_RULES;
                if !join(&mut drafts, song) && !full {
                    drafts.push(Draft { pattern: phrases(&song.kinds), songs: vec![song] });
                }
            }
            rules.extend(drafts.into_iter().map(|draft| draft.rule(self, recording[0].source)));
        }
        rules
    }
}

/// The songs of one recording that are the bird's.
fn examples(layout: &Layout, recording: &[LaidSong], seconds: f64) -> Vec<Example> {
    let songs: Vec<&LaidSong> = recording.iter().filter(|song| !song.is_stray).collect();
    let soundings = |song: &LaidSong| &layout.soundings[song.soundings.clone()];
    let loud_db = |songs: &[&LaidSong]| {
        let all = songs.iter().flat_map(|song| soundings(song));
        let levels =
            all.map(|it| (it.placement.gain_db, it.seconds * db_to_gain(it.placement.gain_db)));
        weighted_quantile(levels, 0.6)
    };
    let bird_db = loud_db(&songs);
    let pauses_s: Vec<f32> =
        songs.windows(2).map(|pair| (pair[1].span_s.start - pair[0].span_s.end) as f32).collect();
    let last_pause_s = match songs[..] {
        // Until the next recording starts, or the timeline ends.
        [only] => {
            let starts_s =
                layout.songs.iter().filter(|it| it.source != only.source).map(|it| it.span_s.start);
            let next_s = starts_s.filter(|&it| it >= only.span_s.end).fold(seconds, f64::min);
            ((next_s - only.span_s.end) as f32).max(DEFAULT_PAUSE_S)
        }
        _ => median(pauses_s.iter().copied()),
    };
    let example = |(index, &song): (usize, &&LaidSong)| Example {
        kinds: soundings(song).iter().take(MAX_SONG_SYLLABLES).map(|it| it.kind).collect(),
        // Faint scraps are the likeliest to be something else, or to be half heard.
        weight: db_to_gain(loud_db(&[song]) - bird_db).min(1.0)
            * ((song.span_s.end - song.span_s.start) as f32).min(1.0),
        pause_s: pauses_s.get(index).unwrap_or(&last_pause_s).clamp(0.0, MAX_PAUSE_S),
    };
    songs.iter().enumerate().map(example).collect()
}

/// The pattern of one song.
fn phrases(mut song: &[usize]) -> Pattern {
    let mut phrases = Vec::new();
    while !song.is_empty() {
        let unit = first_unit(song);
        let count = repeats(song, unit);
        phrases.push(Phrase { choices: vec![unit.into()], min: count, max: count });
        song = &song[count * unit.len()..];
    }
    Pattern { phrases }
}

/// The cycle whose repeats cover most of a song's start; or its first syllable if nothing repeats.
fn first_unit(song: &[usize]) -> &[usize] {
    let units = (1..=MAX_UNIT.min(song.len())).rev().map(|size| &song[..size]);
    units.max_by_key(|unit| unit.len() * (repeats(song, unit) - 1)).unwrap_or(song)
}

/// Adds `song` to a rule that holds it, or that does after one change. Says whether there was one.
fn join<'a>(drafts: &mut [Draft<'a>], song: &'a Example) -> bool {
    let start = drafts.len().saturating_sub(MAX_COMPARED);
    for may_change in [false, true] {
        for draft in &mut drafts[start..] {
            let mut patterns = vec![draft.pattern.clone()];
            if may_change {
                patterns = changes(&draft.pattern, &song.kinds);
            }
            for mut pattern in patterns {
                let holds = |song: &Example| pattern.match_whole(&song.kinds).is_some();
                if !holds(song) || may_change && !draft.songs.iter().all(|it| holds(it)) {
                    continue;
                }
                let runs = pattern.match_whole(&song.kinds).unwrap_or_default();
                for (phrase, run) in pattern.phrases.iter_mut().zip(runs) {
                    (phrase.min, phrase.max) =
                        (phrase.min.min(run.count), phrase.max.max(run.count));
                }
                // With room for its trills to be widened.
                if 2 * pattern.size() <= MAX_PATTERN_SYLLABLES {
                    draft.pattern = pattern;
                    draft.songs.push(song);
                    return true;
                }
            }
        }
    }
    false
}

/// `pattern` with each small change that may let it hold `song`, at the place where the two part.
fn changes(pattern: &Pattern, song: &[usize]) -> Vec<Pattern> {
    let (runs, length) = pattern.match_start(song);
    let (at, rest, mut changes) = (runs.len(), &song[length..], Vec::new());
    let max_size = MAX_UNIT.min((MAX_CHOICE_SHARE * song.len() as f32) as usize);
    let mut add = |change: &dyn Fn(&mut Vec<Phrase>)| {
        changes.push(pattern.clone());
        changes.last_mut().into_iter().for_each(|it| change(&mut it.phrases));
    };
    // A trill has a count of its own, which a choice would have to share.
    let is_single = pattern.phrases.get(at).is_some_and(|phrase| phrase.max == 1);
    if is_single && max_size > 0 {
        add(&|phrases| phrases[at].min = 0);
    }
    let units = (1..=max_size.min(rest.len())).map(|size| &rest[..size]);
    for unit in units.filter(|unit| repeats(rest, unit) == 1) {
        add(&|phrases| phrases.insert(at, Phrase { choices: vec![unit.into()], min: 0, max: 1 }));
        if is_single {
            add(&|phrases| phrases[at].choices.push(unit.into()));
        }
    }
    changes
}

impl Draft<'_> {
    fn rule(mut self, book: &Songbook, source: usize) -> Rule {
        for phrase in &mut self.pattern.phrases {
            if self.songs.len() == 1 && phrase.min >= MIN_TRILL {
                let slack = (TRILL_SHARE * phrase.min as f32).round() as usize;
                (phrase.min, phrase.max) = (phrase.min - slack, phrase.max + slack);
            }
        }
        let mut pauses_s: Vec<f32> = self.songs.iter().map(|song| song.pause_s).collect();
        let count = pauses_s.len().min(MAX_PAUSES);
        let share = |index: usize| (index as f32 + 0.5) / count as f32;
        let weight: f32 = self.songs.iter().map(|song| song.weight).sum();
        Rule {
            pattern: self.pattern.write(&book.types),
            weight: round_to(weight, 2).clamp(0.01, 1e6),
            pauses_s: (0..count)
                .map(|it| round_to(quantile(&mut pauses_s, share(it)), 2))
                .collect(),
            source,
        }
    }
}
