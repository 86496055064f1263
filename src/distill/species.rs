//! Which presets are distilled together.

use std::collections::BTreeMap;

use crate::files::slug;
use crate::preset::{Preset, Species};

/// The presets of one species.
pub(crate) struct SpeciesGroup {
    /// The stem of the file that they become.
    pub stem: String,
    pub presets: Vec<Preset>,
}

impl SpeciesGroup {
    /// Gathers presets by their stems. The groups are in order of those, and keep the presets' order.
    pub(crate) fn gather(presets: impl IntoIterator<Item = (String, Preset)>) -> Vec<Self> {
        let mut by_stem: BTreeMap<String, Vec<Preset>> = BTreeMap::new();
        for (stem, preset) in presets {
            by_stem.entry(stem).or_default().push(preset);
        }
        by_stem.into_iter().map(|(stem, presets)| Self { stem, presets }).collect()
    }

    /// Each name from the first preset that has it.
    pub(crate) fn species(&self) -> Species {
        let name = |of: fn(&Species) -> &Option<String>| {
            self.presets.iter().find_map(|preset| of(&preset.species).clone())
        };
        Species::new(name(|species| &species.scientific_name), name(|species| &species.common_name))
    }
}

/// Names `species` without its subspecies, or by the `given` scientific name if that is another.
///
/// Returns the stem of its group, if it has any name.
pub(crate) fn name_species(species: &mut Species, given: Option<&str>) -> Option<String> {
    let binomial = |name: &str| name.split_whitespace().take(2).collect::<Vec<_>>().join(" ");
    let [own, given] = [species.scientific_name.as_deref(), given].map(|name| name.map(binomial));
    if given.is_some() && given.as_deref().map(slug) != own.as_deref().map(slug) {
        *species = Species::new(given, None);
    } else {
        species.scientific_name = own;
    }
    let names = [&species.scientific_name, &species.common_name];
    names.into_iter().flatten().map(|name| slug(name)).find(|stem| !stem.is_empty())
}
