//! The limits of a songbook, which bound the timeline that it stands for.

use std::ops::RangeInclusive;

use super::book::{Names, Rule, Songbook};
use super::pattern::{Pattern, is_name_letter};
use super::song::{Placement, Song};
use super::types::{Spread, SyllableType};
use crate::preset::check::MAX_SYLLABLES;
use crate::preset::{Check, MAX_SECONDS, Syllable};

const MAX_TYPES: usize = 10_000;
const MAX_NAME_LETTERS: usize = 32;
pub(super) const MAX_RULES: usize = 1000;
/// The longest gap after a type, and the longest pause after a rule.
const MAX_SILENCE_S: f32 = 600.0;
/// The numbers of all renditions, if each were written in full: a day of dense song. A few rows
/// can stand for very many, so this is what bounds the memory.
const MAX_TIMELINE_NUMBERS: u64 = 20_000_000;

impl Placement {
    #[doc(hidden)]
    pub const PITCH_CENTS: RangeInclusive<f32> = -2400.0..=2400.0;
    #[doc(hidden)]
    pub const STRETCH: RangeInclusive<f32> = 0.25..=4.0;

    fn check(self) -> Result<(), String> {
        Check::within("the time", self.time_s, 0.0..=MAX_SECONDS)?;
        Check::within("pitch_cents", self.pitch_cents, Self::PITCH_CENTS)?;
        Check::within("stretch", self.stretch, Self::STRETCH)?;
        // Against its type's, which may lie at either end of the range.
        Check::within("gain_db", self.gain_db, -360.0..=360.0)
    }
}

impl Songbook {
    /// Says what lies outside the limits, if anything, in a preset with so many `sources`.
    pub(crate) fn check(&self, sources: usize) -> Result<(), String> {
        Check::within("the number of types", self.types.len(), 0..=MAX_TYPES)?;
        Check::within("the number of rules", self.grammar.len(), 0..=MAX_RULES)?;
        let (names, mut sizes) = (Names::of(&self.types), Vec::new());
        for (index, kind) in self.types.iter().enumerate() {
            let is_first = names.find(&kind.name) == Ok(index);
            sizes.push(check_type(kind, is_first).map_err(|why| format!("types[{index}]: {why}"))?);
        }
        for (index, rule) in self.grammar.iter().enumerate() {
            check_rule(rule, sources).map_err(|why| format!("grammar[{index}]: {why}"))?;
        }
        let (patterns, mut syllables, mut numbers) = (self.patterns()?, 0, 0);
        for (index, song) in self.songs.iter().enumerate() {
            let own = check_song(song, sources, &names, &sizes)
                .map_err(|why| format!("songs[{index}]: {why}"))?;
            let turns = 1 + song.again.len() as u64;
            syllables += turns * song.renditions.len().max(1) as u64;
            numbers = turns.saturating_mul(own).saturating_add(numbers);
        }
        if self.songs.is_empty() {
            numbers = patterns.iter().flat_map(Pattern::example).map(|kind| sizes[kind][0]).sum();
        }
        Check::within("the number of renditions, with `again`,", syllables, 0..=MAX_SYLLABLES)?;
        Check::within("the numbers of all renditions, in full,", numbers, 0..=MAX_TIMELINE_NUMBERS)
    }
}

/// Gives the numbers that its own notes take, and those that each variant does.
fn check_type(kind: &SyllableType, is_first_of_name: bool) -> Result<Vec<u64>, String> {
    let (name, Spread { pitch_cents, stretch, gain_db }) = (&kind.name, kind.varies);
    Check::within("the length of name", name.chars().count(), 1..=MAX_NAME_LETTERS)?;
    if !name.chars().all(is_name_letter) {
        return Err(format!("name is \"{name}\"; use only letters, digits, _ and -"));
    }
    if !is_first_of_name {
        return Err(format!("an earlier type is named \"{name}\" too; rename one"));
    }
    Check::within("gain_db", kind.gain_db, Check::DB)?;
    Check::within("gap_s", kind.gap_s, 0.0..=MAX_SILENCE_S)?;
    Check::within("varies.pitch_cents", pitch_cents, 0.0..=600.0)?;
    Check::within("varies.stretch", stretch, 0.0..=0.25)?;
    Check::within("varies.gain_db", gain_db, 0.0..=12.0)?;
    let mut sizes = Vec::new();
    for notes in kind.all_notes() {
        let syllable = Syllable::from(notes.clone());
        syllable.check(0).map_err(|why| match sizes.len() {
            0 => format!("notes: {why}"),
            variant => format!("variants[{}]: {why}", variant - 1),
        })?;
        sizes.push(syllable.numbers() as u64);
    }
    Ok(sizes)
}

fn check_rule(rule: &Rule, sources: usize) -> Result<(), String> {
    Check::within("weight", rule.weight, 0.0..=1e6)?;
    Check::within("source", rule.source, 0..=sources.saturating_sub(1))?;
    Check::within("the length of pauses_s", rule.pauses_s.len(), 1..=100)?;
    rule.pauses_s.iter().try_for_each(|&it| Check::within("pauses_s", it, 0.0..=MAX_SILENCE_S))
}

/// Gives the numbers that its renditions would take in full.
fn check_song(
    song: &Song,
    sources: usize,
    names: &Names,
    sizes: &[Vec<u64>],
) -> Result<u64, String> {
    Check::within("onset_s", song.onset_s, 0.0..=MAX_SECONDS)?;
    Check::within("error_db", song.error_db.unwrap_or(0.0), Check::DB)?;
    Check::within("source", song.source, 0..=sources.saturating_sub(1))?;
    for (index, again) in song.again.iter().enumerate() {
        again.check().map_err(|why| format!("again[{index}]: {why}"))?;
    }
    let mut numbers = 0;
    for (index, rendition) in song.renditions.iter().enumerate() {
        let check = || {
            let sizes = &sizes[names.find(&rendition.name)?];
            Check::within("the variant", rendition.variant, 0..=sizes.len() - 1)?;
            rendition.placement.check().map(|()| sizes[rendition.variant])
        };
        numbers += check().map_err(|why| format!("renditions[{index}]: {why}"))?;
    }
    Ok(numbers)
}
