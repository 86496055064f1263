//! What a fitted preset says of itself: how it was made, who sang, and who recorded it.

use clap::ValueEnum;

use super::options::FitOptions;
use crate::audio::manifest::Credit;
use crate::audio::{self, ChannelChange, Recording};
use crate::extract::Region;
use crate::files::{self, FileError};
use crate::preset::{Preset, Provenance, Species};

/// How many birds of a recording get a preset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Birds {
    /// This many, which are then parted on weaker evidence. Fewer may be found.
    Count(usize),
    /// All that can be told apart.
    All,
}

/// The provenance and the credit of one recording's presets.
pub(crate) struct PresetOrigin {
    pub birds: Option<Birds>,
    pub provenance: Provenance,
    credit: Credit,
}

impl PresetOrigin {
    /// For a fit of `recording` on these `channels`.
    pub(crate) fn new(
        recording: &Recording,
        birds: Option<Birds>,
        options: &FitOptions,
        channels: &[ChannelChange],
    ) -> Result<Self, FileError> {
        let provenance = Provenance {
            method: name(options.method),
            settings: settings(options, channels),
            input: Some(recording.fingerprint()?),
        };
        Ok(Self { birds, provenance, credit: recording.credit()? })
    }

    /// The presets with their provenance and credit.
    pub(crate) fn add_to(&self, presets: &[Preset]) -> impl Iterator<Item = Preset> {
        presets.iter().enumerate().map(|(index, preset)| Preset {
            fit: Some(self.provenance_of(index, presets.len())),
            ..self.credited(preset, index)
        })
    }

    /// That of bird `index` of `count`.
    pub(crate) fn provenance_of(&self, index: usize, count: usize) -> Provenance {
        let asked = match self.birds {
            None => return self.provenance.clone(),
            Some(Birds::Count(count)) => count.to_string(),
            Some(Birds::All) => "all".into(),
        };
        let settings =
            format!("{}, birds {asked}, bird {} of {count}", self.provenance.settings, index + 1);
        Provenance { settings, ..self.provenance.clone() }
    }

    /// The preset of bird `index`, with its recording's names and credit. A corrected manifest so
    /// reaches it without a new fit, and what only the user knew stays.
    fn credited(&self, preset: &Preset, index: usize) -> Preset {
        let (mut credit, mut preset) = (self.credit.clone(), preset.clone());
        // A recording is named for its focal bird only.
        if index > 0 {
            (credit.0, credit.1.sound_type) = (Species::default(), None);
        }
        let kept = (preset.species.clone(), preset.sources.first().cloned().unwrap_or_default());
        let (species, source) = audio::fill_credit(credit, kept);
        preset.species = species;
        preset.sources.splice(..preset.sources.len().min(1), [source]);
        preset
    }
}

fn name(choice: impl ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

/// Everything besides the method and the recording that a fit depends on.
fn settings(options: &FitOptions, channels: &[ChannelChange]) -> String {
    let mut settings = format!(
        "mimus {}, quality {}, seed {}",
        env!("CARGO_PKG_VERSION"),
        name(options.quality),
        options.seed
    );
    settings.extend(options.no_swarm.then_some(", no swarm"));
    let place = |region: &Region| format!(", {:?} s at {:?} Hz", region.time_s, region.band_hz);
    let places: String = options.regions.iter().map(place).collect();
    settings += &match options.regions.len() {
        0 | 1 => places,
        boxes => format!(", {boxes} boxes {}", files::fingerprint_text(&places)),
    };
    match channels {
        [] => settings,
        [ChannelChange { from_s: 0.0, channel: Some(only) }] => {
            format!("{settings}, channel {}", only + 1)
        }
        _ => format!("{settings}, channels {}", files::fingerprint_text(&format!("{channels:?}"))),
    }
}
