//! The patterns of a grammar: reading them, writing them, and matching songs against them.

use super::book::{Names, Songbook};
use super::types::SyllableType;
use crate::preset::Check;

/// The most syllables that a pattern may name, or give to one song.
pub(super) const MAX_PATTERN_SYLLABLES: usize = 2048;

/// Phrases, one after another.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pattern {
    pub phrases: Vec<Phrase>,
}

/// One of several sequences of types, sung some number of times.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Phrase {
    pub choices: Vec<Vec<usize>>,
    pub min: usize,
    pub max: usize,
}

/// How a song sings one phrase.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    pub choice: usize,
    /// The place of its first syllable.
    pub start: usize,
    pub count: usize,
}

pub(super) fn is_name_letter(letter: char) -> bool {
    letter.is_alphanumeric() || matches!(letter, '_' | '-')
}

/// How many times over `song` starts with `unit`.
pub(super) fn repeats(song: &[usize], unit: &[usize]) -> usize {
    song.chunks(unit.len()).take_while(|&chunk| chunk == unit).count()
}

impl Songbook {
    /// The pattern of each rule, or what is wrong with one.
    pub(crate) fn patterns(&self) -> Result<Vec<Pattern>, String> {
        let (names, mut patterns) = (Names::of(&self.types), Vec::new());
        for (index, rule) in self.grammar.iter().enumerate() {
            let pattern = Pattern::read(&rule.pattern, &names);
            patterns.push(pattern.map_err(|why| format!("grammar[{index}]: pattern: {why}"))?);
        }
        Ok(patterns)
    }
}

impl Pattern {
    fn read(text: &str, names: &Names) -> Result<Self, String> {
        let (mut rest, mut phrases) = (text.trim_start(), Vec::new());
        while !rest.is_empty() || phrases.is_empty() {
            let (phrase, after) = read_phrase(rest, names)?;
            phrases.push(phrase);
            rest = after.trim_start();
        }
        let pattern = Self { phrases };
        Check::within("the number of its syllables", pattern.size(), 1..=MAX_PATTERN_SYLLABLES)?;
        Ok(pattern)
    }

    /// The syllables that it names, or those of its longest song if they are more.
    pub(crate) fn size(&self) -> usize {
        let size = |phrase: &Phrase| {
            let lengths = phrase.choices.iter().map(Vec::len);
            lengths.clone().max().unwrap_or(0).saturating_mul(phrase.max).max(lengths.sum())
        };
        self.phrases.iter().map(size).fold(0, usize::saturating_add)
    }

    /// The types of one of its songs: each phrase's first choice, at the middle of its counts.
    pub(super) fn example(&self) -> Vec<usize> {
        let phrase = |it: &Phrase| it.choices[0].repeat((it.min + it.max).div_ceil(2));
        self.phrases.iter().flat_map(phrase).collect()
    }

    pub(super) fn write(&self, types: &[SyllableType]) -> String {
        let mut text = String::new();
        for Phrase { choices, min, max } in &self.phrases {
            let is_group = choices.len() > 1 || choices[0].len() > 1;
            for (index, choice) in choices.iter().enumerate() {
                let mut before = if index > 0 {
                    "|"
                } else if is_group {
                    " ("
                } else {
                    " "
                };
                for &kind in choice {
                    text += std::mem::replace(&mut before, " ");
                    text += &types[kind].name;
                }
            }
            text += if is_group { ")" } else { "" };
            text += &match (min, max) {
                (1, 1) => String::new(),
                (0, 1) => "?".into(),
                _ if min == max => format!("{{{min}}}"),
                _ => format!("{{{min},{max}}}"),
            };
        }
        text.trim_start().into()
    }

    /// The runs with which `song` starts, up to the first phrase that it lacks, and their length.
    ///
    /// Counts are ignored, so that a recorded song still lends its timing once they are edited.
    pub(super) fn match_start(&self, song: &[usize]) -> (Vec<Run>, usize) {
        let (mut runs, mut start) = (Vec::new(), 0);
        for phrase in &self.phrases {
            let length = |run: &Run| run.count * phrase.choices[run.choice].len();
            let choices = phrase.choices.iter().enumerate();
            let all = choices.map(|(choice, it)| Run {
                choice,
                start,
                count: repeats(&song[start..], it),
            });
            let Some(run) = all.max_by_key(length).filter(|run| run.count > 0 || phrase.min == 0)
            else {
                break;
            };
            start += length(&run);
            runs.push(run);
        }
        (runs, start)
    }

    /// A run for each phrase, if they make up the whole of `song`.
    pub(crate) fn match_whole(&self, song: &[usize]) -> Option<Vec<Run>> {
        let (runs, length) = self.match_start(song);
        (runs.len() == self.phrases.len() && length == song.len()).then_some(runs)
    }
}

/// The phrase with which `text` starts, and the text after it.
fn read_phrase<'a>(text: &'a str, names: &Names) -> Result<(Phrase, &'a str), String> {
    let unreadable = || {
        let start: String = text.chars().take(24).collect();
        format!(
            "cannot read \"{start}\"; write it as \"a{{2}} (b c){{4,8}} (d|e f)?\", with no group inside another"
        )
    };
    let (inside, rest) = match text.strip_prefix('(') {
        Some(group) => group.split_once(')').ok_or_else(unreadable)?,
        None => text.split_at(text.len() - text.trim_start_matches(is_name_letter).len()),
    };
    let mut choices = Vec::new();
    for choice in inside.split('|') {
        let mut kinds = Vec::new();
        for name in choice.split_ascii_whitespace() {
            kinds.push(if name.chars().all(is_name_letter) {
                names.find(name)?
            } else {
                Err(unreadable())?
            });
        }
        choices.push(Some(kinds).filter(|it| !it.is_empty()).ok_or_else(unreadable)?);
    }
    let (min, max, rest) = if let Some(counts) = rest.strip_prefix('{') {
        let (counts, rest) = counts.split_once('}').ok_or_else(unreadable)?;
        let (min, max) = counts.split_once(',').unwrap_or((counts, counts));
        let count = |text: &str| text.trim().parse::<usize>().map_err(|_| unreadable());
        (count(min)?, count(max)?, rest)
    } else {
        rest.strip_prefix('?').map_or((1, 1, rest), |rest| (0, 1, rest))
    };
    Check::within("a count", max, 1..=MAX_PATTERN_SYLLABLES)?;
    Check::within("the first of two counts", min, 0..=max)?;
    Ok((Phrase { choices, min, max }, rest))
}
