//! The species that are built in.
//!
//! Some were measured from recordings whose licences forbid commercial use. [`Entry::commercial`]
//! gives a species' voice that may be shipped, if it has one.
//!
//! ```
//! use mimus::sing::library;
//!
//! assert!(library::find("moorhen")?.commercial().is_some());
//! assert!(library::find("hoatzin")?.commercial().is_none());
//! # Ok::<(), library::UnknownSpecies>(())
//! ```

use std::sync::LazyLock;

use serde::Deserialize;

use crate::preset::{Preset, Source, Species, Terms};

/// The stem and text of each file in `fitted/`, and the text of its namesake in `fitted/commercial/`.
const FILES: &[(&str, &str, Option<&str>)] = include!(concat!(env!("OUT_DIR"), "/library.rs"));

/// Words that checklists put before an everyday name, and that a user may leave out.
const QUALIFIERS: [&str; 4] = ["Common ", "Eurasian ", "European ", "Northern "];
/// A name is suggested if this share of its letters is right.
const MIN_LIKENESS: f64 = 0.6;

/// One built-in species.
#[derive(Debug)]
pub struct Entry {
    stem: &'static str,
    json: &'static str,
    head: Head,
    /// From other recordings, which allow commercial use where its own do not.
    second_voice: Option<Box<Entry>>,
}

/// What is listed of a preset, which is read without its syllables.
#[derive(Debug, Deserialize)]
struct Head {
    species: Species,
    sources: Vec<Source>,
}

impl Entry {
    fn new(stem: &'static str, json: &'static str, second_json: Option<&'static str>) -> Self {
        let head = serde_json::from_str(json).expect("a test reads every built-in preset");
        let second_voice = second_json.map(|json| Box::new(Self::new(stem, json, None)));
        Self { stem, json, head, second_voice }
    }

    /// Its name as a file, such as `parus-major`.
    pub fn stem(&self) -> &str {
        self.stem
    }

    /// Its names.
    pub fn species(&self) -> &Species {
        &self.head.species
    }

    /// The recordings that it was measured from, with their credits.
    pub fn sources(&self) -> &[Source] {
        &self.head.sources
    }

    /// The strictest terms among those of its recordings.
    pub fn terms(&self) -> Terms {
        self.sources().iter().map(Source::terms).max().unwrap_or(Terms::Free)
    }

    /// The voice of this species that comes only from recordings which allow commercial use: this
    /// one, or a second one, or none.
    pub fn commercial(&self) -> Option<&Self> {
        self.second_voice.as_deref().or(self.terms().allow_commercial_use().then_some(self))
    }

    /// The commercial voice if that is wanted and there is one; or else this.
    pub(crate) fn voice(&self, is_commercial: bool) -> &Self {
        self.commercial().filter(|_| is_commercial).unwrap_or(self)
    }

    /// Its preset.
    pub fn preset(&self) -> Preset {
        Preset::from_json(self.json).expect("a test reads every built-in preset")
    }

    /// Every name that it answers to, folded.
    fn keys(&self) -> impl Iterator<Item = String> {
        let common = self.head.species.common_name.as_deref();
        let short = QUALIFIERS.iter().find_map(|word| common?.strip_prefix(word));
        [common, self.head.species.scientific_name.as_deref(), short]
            .into_iter()
            .flatten()
            .map(fold)
    }
}

/// No built-in species has the name.
#[derive(Debug, thiserror::Error)]
#[error("no built-in species is called {name:?}; {}", advice(.suggestions))]
pub struct UnknownSpecies {
    name: String,
    suggestions: Vec<&'static str>,
}

fn advice(suggestions: &[&str]) -> String {
    if suggestions.is_empty() {
        return "`mimus list` shows them all".into();
    }
    let quoted: Vec<_> = suggestions.iter().map(|name| format!("{name:?}")).collect();
    format!("did you mean {}? `mimus list` shows them all", quoted.join(" or "))
}

/// Every built-in species, in the order of their scientific names.
pub fn entries() -> &'static [Entry] {
    static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
        FILES.iter().map(|&(stem, json, second_json)| Entry::new(stem, json, second_json)).collect()
    });
    &ENTRIES
}

/// Finds a species by its common or scientific name. Letter case, spaces and punctuation do not matter.
pub fn find(name: &str) -> Result<&'static Entry, UnknownSpecies> {
    let key = fold(name);
    let found = entries().iter().find(|entry| entry.keys().any(|own| own == key));
    found.ok_or_else(|| UnknownSpecies { name: name.into(), suggestions: suggestions(&key) })
}

/// The species whose names hold `text`.
pub(crate) fn search(text: &str) -> impl Iterator<Item = &'static Entry> {
    let key = fold(text);
    entries().iter().filter(move |entry| entry.keys().any(|own| own.contains(&key)))
}

/// The names that hold `key`, or else the nearest in spelling.
fn suggestions(key: &str) -> Vec<&'static str> {
    const MAX_SUGGESTIONS: usize = 4;
    const MIN_PART: usize = 3;
    let likeness = |own: String| match key.len() >= MIN_PART && own.contains(key) {
        true => 1.0,
        false => strsim::normalized_damerau_levenshtein(&own, key),
    };
    let scores: Vec<f64> =
        entries().iter().map(|entry| entry.keys().map(likeness).fold(0.0, f64::max)).collect();
    let best = scores.iter().copied().fold(MIN_LIKENESS, f64::max);
    let nearest = entries().iter().zip(scores).filter(|&(_, score)| score >= best);
    nearest.filter_map(|(entry, _)| entry.species().name()).take(MAX_SUGGESTIONS).collect()
}

fn fold(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
