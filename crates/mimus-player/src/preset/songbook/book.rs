//! The three parts of a songbook.

use serde::{Deserialize, Serialize};

use super::song::Song;
use super::types::SyllableType;
use crate::dsp::stats::sorted_indices;
use crate::preset::Syllable;
use crate::preset::fields::{is_default, whole};

/// The pause after a rule that gives none, and the least for a bird that was heard only once.
pub(crate) const DEFAULT_PAUSE_S: f32 = 2.0;

/// What a bird sings.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Songbook {
    /// Each type of syllable, once.
    pub types: Vec<SyllableType>,
    /// What a replay plays. Without any, it plays each rule once.
    pub songs: Vec<Song>,
    /// What singing draws from. Without any rule, they are learned from the songs.
    pub grammar: Vec<Rule>,
}

/// One kind of song.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Rule {
    /// Names of types, with groups, choices and counts: `a{2} (b c){4,8} (d|e f)?`.
    pub pattern: String,
    /// How often it is sung, against the other rules.
    #[serde(default = "default_weight")]
    pub weight: f32,
    /// The silence after it is one of these.
    #[serde(default = "default_pauses_s")]
    pub pauses_s: Vec<f32>,
    /// Which of the preset's sources it belongs to, counting from 0.
    #[serde(default, deserialize_with = "whole", skip_serializing_if = "is_default")]
    pub source: usize,
}

fn default_weight() -> f32 {
    1.0
}

fn default_pauses_s() -> Vec<f32> {
    vec![DEFAULT_PAUSE_S]
}

impl Rule {
    /// With a weight of 1, and a pause of 2 s.
    pub fn new(pattern: impl Into<String>) -> Self {
        let (weight, pauses_s) = (default_weight(), default_pauses_s());
        Self { pattern: pattern.into(), weight, pauses_s, source: 0 }
    }
}

impl Songbook {
    /// The type of this name.
    pub fn type_mut(&mut self, name: &str) -> Option<&mut SyllableType> {
        self.types.iter_mut().find(|it| it.name == name)
    }

    /// How many numbers its types and songs take to write down.
    pub(crate) fn numbers(&self) -> usize {
        /// A type's gain, its gap and its spread.
        const OF_TYPE: usize = 5;
        let notes = self.types.iter().flat_map(SyllableType::all_notes);
        let notes = notes.map(|notes| Syllable::from(notes.clone()).numbers() - 1);
        let songs = self.songs.iter().map(|song| {
            let rows = song.renditions.iter().map(|it| it.placement.numbers() + it.variant.min(1));
            1 + rows.chain(song.again.iter().map(|it| it.numbers())).sum::<usize>()
        });
        OF_TYPE * self.types.len() + notes.chain(songs).sum::<usize>()
    }
}

/// Finds types by their names.
pub(crate) struct Names<'a> {
    types: &'a [SyllableType],
    /// Their indices, in the order of their names.
    order: Vec<usize>,
}

impl<'a> Names<'a> {
    pub(super) fn of(types: &'a [SyllableType]) -> Self {
        Self {
            types,
            order: sorted_indices(types.len(), &|a, b| types[a].name.cmp(&types[b].name)),
        }
    }

    pub(super) fn find(&self, name: &str) -> Result<usize, String> {
        let place = self.order.partition_point(|&index| self.types[index].name.as_str() < name);
        let found = self.order.get(place).filter(|&&index| self.types[index].name == name);
        found
            .copied()
            .ok_or_else(|| format!("no type is named \"{name}\"; add one, or name another"))
    }
}
