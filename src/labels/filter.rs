//! Choosing boxes by name and by confidence.

use unicode_normalization::UnicodeNormalization;

use super::label::Selection;

/// Which boxes are wanted.
#[derive(Clone, Debug, Default)]
pub(crate) struct LabelFilter {
    pub name: Option<String>,
    pub min_confidence: Option<f64>,
}

impl LabelFilter {
    pub(super) fn has_name(&self, selection: &Selection) -> bool {
        let Some(wanted) = &self.name else { return true };
        let is_wanted = |name: &str| key(name).eq(key(wanted));
        selection.names().any(|name| {
            // BirdNET joins two names, as in `Parus major_Great Tit`. A person's `song_b` is one.
            let halves = name.split_once('_').or_else(|| name.split_once(','));
            let halves =
                halves.filter(|(first, _)| selection.confidence.is_some() || first.contains(' '));
            is_wanted(name) || halves.is_some_and(|(a, b)| is_wanted(a) || is_wanted(b))
        })
    }

    /// A box with no confidence is a person's, and is kept.
    pub(super) fn is_sure(&self, selection: &Selection) -> bool {
        selection.confidence.zip(self.min_confidence).is_none_or(|(own, min)| own >= min)
    }
}

/// A name without its letter case, its spacing, the coding of its accents and the shape of its apostrophes.
fn key(name: &str) -> impl Iterator<Item = char> {
    let words = name.split(|c: char| c.is_whitespace() || c == '_').filter(|word| !word.is_empty());
    let letters = words.flat_map(|word| word.nfc().chain([' ']));
    letters.flat_map(char::to_lowercase).map(|c| if c == '’' { '\'' } else { c })
}
