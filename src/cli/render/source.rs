//! Where a scene comes from: a file, or a list of birds.

use std::path::PathBuf;

use anyhow::Context;
use clap::builder::PossibleValuesParser;

use crate::cli::{WrongCall, presets};
use crate::commands::{SceneSettings, SceneSource, load_scene};
use crate::scene::{LAYOUTS, MAX_BIRDS, Scene};
use crate::sing::Repertoire;
use crate::spatial::Space;

// The arguments of a command that plays a scene, to be flattened into its own.
#[derive(clap::Args)]
pub(in crate::cli) struct SceneArgs {
    /// The scene file
    #[arg(value_name = "SCENE.toml", required_unless_present = "birds", conflicts_with = "birds")]
    scene: Option<PathBuf>,
    /// A chorus in a forest, in place of a scene: presets or built-in species, each with its count
    #[arg(long, value_name = "PRESET[:N],...", value_delimiter = ',')]
    birds: Vec<String>,
    /// The channels [default: the scene's, or stereo]
    #[arg(long, value_parser = named(&LAYOUTS))]
    layout: Option<String>,
    /// Render for headphones through the head in this file
    #[arg(long, value_name = "FILE.sofa")]
    sofa: Option<PathBuf>,
    /// What reflects sound [default: the scene's]
    #[arg(long, value_parser = named(&Space::NAMED))]
    space: Option<String>,
    /// Wind in the leaves: calm, breeze, strong, gale, or from 0 to 1 [default: the scene's, or none]
    #[arg(long, value_name = "INTENSITY", value_parser = wind)]
    wind: Option<f64>,
    #[command(flatten)]
    licence: presets::Licence,
    /// Chooses the individuals, their places and their songs [default: the scene's, or 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

fn named<T>(things: &[(&'static str, T)]) -> PossibleValuesParser {
    PossibleValuesParser::new(things.iter().map(|(name, _)| *name))
}

fn wind(text: &str) -> Result<f64, &'static str> {
    let named = mimus_player::scene::Scene::WINDS.iter().find(|it| it.0 == text).map(|it| it.1);
    named.or_else(|| text.parse().ok()).ok_or("give calm, breeze, strong, gale, or from 0 to 1")
}

impl SceneArgs {
    /// The scene, with what the arguments and the command's own `settings` change.
    pub(in crate::cli) fn scene(&self, settings: SceneSettings) -> anyhow::Result<Scene> {
        let source = match &self.scene {
            Some(path) => SceneSource::File(path.clone()),
            None => chorus(&self.birds, self.licence)?,
        };
        let (layout, sofa, space) = (self.layout.clone(), self.sofa.clone(), self.space.clone());
        let (seed, wind, commercial) = (self.seed, self.wind, self.licence.commercial);
        Ok(load_scene(
            &source,
            &SceneSettings { layout, sofa, space, seed, wind, commercial, ..settings },
        )?)
    }
}

/// A folder stands for each of the presets in it.
fn chorus(entries: &[String], licence: presets::Licence) -> anyhow::Result<SceneSource> {
    let mut birds = Vec::new();
    for entry in entries.iter().map(|entry| entry.trim()).filter(|entry| !entry.is_empty()) {
        let (name, count) = counted(entry)?;
        for input in presets::find(&[name.into()])? {
            let preset = licence.read(&input).with_context(|| format!("--birds {entry}"))?;
            birds.push((input.stem, Repertoire::learn(preset), count));
        }
    }
    Ok(SceneSource::Chorus(birds))
}

/// Splits `name:count`. What follows the colon of a Windows drive is no count.
fn counted(entry: &str) -> Result<(&str, usize), WrongCall> {
    let Some((name, count)) =
        entry.rsplit_once(':').filter(|(_, rest)| !rest.contains(['/', '\\']))
    else {
        return Ok((entry, 1));
    };
    let count = count.trim().parse().ok().filter(|count| (1..=MAX_BIRDS).contains(count));
    let wrong = || WrongCall(format!("--birds {entry}: make the count from 1 to {MAX_BIRDS}"));
    Ok((name.trim(), count.ok_or_else(wrong)?))
}
