//! From a plain timeline to a songbook that sounds the same, and edits to a songbook.

use super::Repertoire;
use crate::preset::{
    MAX_SECONDS, Notes, Placed, Placement, Preset, PresetError, Songbook, SyllableType, type_name,
};

/// The type of the syllables that a timeline replays but does not sing.
const STRAY: &str = "stray";

impl Preset {
    /// The preset with a [`Songbook`], if it has only a plain timeline, as all of version 1 do.
    ///
    /// Its replay stays the same, so each syllable keeps its own notes, as a variant of its type.
    pub fn upgraded(&self) -> Result<Self, PresetError> {
        match self.songbook() {
            Some(_) => Ok(self.clone()),
            None => self.with_songbook(songbook(&Repertoire::learn(self.clone()))),
        }
    }

    /// Changes its [`Songbook`], after an [upgrade](Self::upgraded) if it has none.
    ///
    /// If the result breaks the format's limits, the preset stays as it was. Clear the grammar to
    /// have it learned anew from the songs. The timeline grows to hold songs that now end later.
    pub fn edit(&mut self, change: impl FnOnce(&mut Songbook)) -> Result<(), PresetError> {
        let mut book = self.upgraded()?.songbook.unwrap_or_default();
        change(&mut book);
        let mut edited = self.with_songbook(book)?;
        if edited.end_s() > self.end_s() {
            edited.seconds = self.seconds.max(edited.end_s().ceil()).min(MAX_SECONDS);
        }
        *self = edited;
        Ok(())
    }

    fn end_s(&self) -> f64 {
        self.syllables.iter().map(|it| it.onset_s + f64::from(it.seconds())).fold(0.0, f64::max)
    }
}

fn songbook(repertoire: &Repertoire) -> Songbook {
    let syllables = &repertoire.preset().syllables;
    let mut is_sung = vec![false; syllables.len()];
    repertoire.occurrences().iter().for_each(|it| is_sung[it.syllable] = true);
    let strays: Vec<usize> = (0..syllables.len()).filter(|&it| !is_sung[it]).collect();
    let groups = repertoire.types().iter().map(|kind| &kind.members).chain([&strays]);

    let (mut types, mut placed) = (Vec::new(), Vec::new());
    for (kind, members) in groups.filter(|members| !members.is_empty()).enumerate() {
        let is_stray = !is_sung[members[0]];
        let notes = |&member: &usize| Notes::from(syllables[member].clone());
        let name = if is_stray { STRAY.into() } else { type_name(kind) };
        let variants = members[1..].iter().map(notes).collect();
        types.push(SyllableType { variants, ..SyllableType::new(name, notes(&members[0])) });
        for (variant, syllable) in members.iter().map(|&member| &syllables[member]).enumerate() {
            placed.extend(syllable.onsets_s().map(|onset_s| Placed {
                kind,
                variant,
                placement: Placement { gain_db: syllable.gain_db, ..Placement::at(onset_s) },
                seconds: syllable.seconds(),
                source: syllable.source,
                error_db: syllable.error_db,
                is_stray,
            }));
        }
    }
    // A repeat may run on past the longest timeline, where nothing is heard.
    placed.retain(|it| it.placement.time_s <= MAX_SECONDS);
    Songbook::arrange(types, &placed)
}
