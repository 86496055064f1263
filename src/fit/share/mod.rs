//! From a timeline to a songbook: finds the types, and stores once what their renditions share.
//!
//! It compares curves, and needs no recording. So it works across the passages of a long recording,
//! and across the recordings of a species.

mod again;
mod cluster;
mod forms;
mod lines;
mod portrait;
mod split;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use rayon::prelude::*;

use crate::preset::{Notes, Placed, Preset, Songbook, Syllable, SyllableType, type_name};

/// Syllables as renditions of types.
pub(crate) struct Shared {
    /// The forms of each type: its own notes, and then its variants.
    pub forms: Vec<Vec<Notes>>,
    /// In order of time.
    pub placed: Vec<Placed>,
}

impl Shared {
    /// A `tolerance` of 1 is that of a normal fit. With more, fewer renditions keep curves of their own.
    pub(crate) fn new(syllables: &[Syllable], tolerance: f32) -> Self {
        let mut syllables: Vec<Syllable> = syllables.iter().flat_map(split::at_silences).collect();
        syllables.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
        let allowance = forms::Allowance::new(&syllables, tolerance);
        let of_type = |members: &Vec<usize>| {
            forms::choose(&Vec::from_iter(members.iter().map(|&it| &syllables[it])), &allowance)
        };
        let types: Vec<_> = cluster::types(&syllables).par_iter().map(of_type).collect();

        let mut placed = Vec::new();
        for (kind, forms) in types.iter().enumerate() {
            for (variant, form) in forms.iter().enumerate() {
                placed.extend(form.renditions.iter().map(|&(syllable, placement)| Placed {
                    kind,
                    variant,
                    placement,
                    seconds: form.model.seconds() * placement.stretch,
                    source: syllable.source,
                    error_db: syllable.error_db,
                    is_stray: false,
                }));
            }
        }
        placed.sort_by(|a, b| a.placement.time_s.total_cmp(&b.placement.time_s));
        let notes = |form: &forms::Form| Notes::from(form.model.clone());
        Self { forms: types.iter().map(|it| it.iter().map(notes).collect()).collect(), placed }
    }

    /// The songbook of all its syllables.
    pub(crate) fn songbook(&self) -> Songbook {
        self.songbook_of(self.placed.clone())
    }

    /// The songbook of some of them, in order of time. It holds only the forms that they use.
    pub(crate) fn songbook_of(&self, mut placed: Vec<Placed>) -> Songbook {
        let (mut kinds, mut used) = (Vec::new(), vec![BTreeSet::new(); self.forms.len()]);
        for it in &placed {
            kinds.extend(used[it.kind].is_empty().then_some(it.kind));
            used[it.kind].insert(it.variant);
        }
        for it in &mut placed {
            it.variant = used[it.kind].range(..it.variant).count();
            it.kind = kinds.iter().take_while(|&&kind| kind != it.kind).count();
        }
        let types = kinds.iter().enumerate().map(|(index, &kind)| {
            let mut forms = used[kind].iter().map(|&variant| self.forms[kind][variant].clone());
            let mut kind = SyllableType::new(type_name(index), forms.next().unwrap_or_default());
            kind.variants = forms.collect();
            kind
        });
        let mut book = Songbook::arrange(types.collect(), &placed);
        book.songs = again::fold(book.songs);
        book
    }
}

/// Gives a plain timeline a songbook. One that is too long for a songbook's limits stays as it is.
pub(super) fn add_songbook(preset: &mut Preset, tolerance: f32) {
    if let Ok(shared) = preset.with_songbook(Shared::new(&preset.syllables, tolerance).songbook()) {
        *preset = shared;
    }
}
