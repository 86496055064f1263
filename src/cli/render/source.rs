//! Where a scene comes from: a file, or a list of birds.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::cli::{WrongCall, batch, presets};
use crate::scene::{LAYOUTS, MAX_BIRDS, Scene};
use crate::sing::{Repertoire, Sound};
use crate::spatial::{Layout, Space, read_head};
use crate::{audio, files};

/// The largest SOFA file. The player has a lower limit of its own on presets.
const MAX_MEGABYTES: u64 = 512;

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
    layout: Option<fn() -> Layout>,
    /// Render for headphones through the head in this file
    #[arg(long, value_name = "FILE.sofa")]
    sofa: Option<PathBuf>,
    /// What reflects sound [default: the scene's]
    #[arg(long, value_parser = named(&Space::NAMED))]
    space: Option<Space>,
    /// Chooses the individuals, their places and their songs [default: the scene's, or 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

fn named<T: Copy + Send + Sync>(things: &'static [(&str, T)]) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(things.iter().map(|(name, _)| *name)).map(|chosen| {
        things.iter().find(|(name, _)| *name == chosen).expect("clap lets only these through").1
    })
}

impl SceneArgs {
    /// The scene, with what the arguments change.
    pub(in crate::cli) fn scene(&self) -> anyhow::Result<Scene> {
        let layout = self.layout.map(|layout| layout());
        if self.sofa.is_some() && !matches!(layout, None | Some(Layout::Binaural(_))) {
            return Err(WrongCall("--sofa is for the layout binaural only".into()).into());
        }
        let mut scene = self.scene.as_deref().map_or_else(|| chorus(&self.birds), open)?;
        let acoustics = &mut scene.acoustics;
        match (layout, &acoustics.layout) {
            // The scene's own head and panning stay.
            (None, _)
            | (Some(Layout::Binaural(_)), Layout::Binaural(_))
            | (Some(Layout::Stereo(_)), Layout::Stereo(_)) => {}
            (Some(layout), _) => acoustics.layout = layout,
        }
        if let Some(path) = &self.sofa {
            let head = || read_head(&read(path)?).map_err(|why| anyhow!(why));
            acoustics.layout =
                Layout::Binaural(head().with_context(|| path.display().to_string())?);
        }
        acoustics.space = self.space.unwrap_or(acoustics.space);
        scene.seed = self.seed.unwrap_or(scene.seed);
        Ok(scene)
    }
}

fn open(path: &Path) -> anyhow::Result<Scene> {
    let text = files::read_text(path)?;
    files::protect(path);
    let folder = path.parent().unwrap_or(Path::new(""));
    let scene = Scene::from_toml_with(&text, |name| read(&folder.join(name)))
        .with_context(|| path.display().to_string())?;
    scene.warnings().iter().for_each(|warning| batch::warn(path, warning));
    // A game's stream is never normalised, so the library cannot know this.
    if scene.gain_db != 0.0 && scene.peak_db.is_some() {
        let remedy = "set `peak_db` instead, or `normalize = false`";
        batch::warn(path, format_args!("gain_db: it has no effect on a normalised mix; {remedy}"));
    }
    Ok(scene)
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    let explain = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => io::Error::other(format!("there is no file {}", path.display())),
        _ => error,
    };
    if audio::looks_like_audio(path) {
        return Err(io::Error::other(presets::IS_RECORDING));
    }
    let mut bytes = Vec::new();
    File::open(path).map_err(explain)?.take((MAX_MEGABYTES << 20) + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_MEGABYTES << 20 {
        return Err(io::Error::other(format!("it may hold at most {MAX_MEGABYTES} MB")));
    }
    files::protect(path);
    Ok(bytes)
}

/// A folder stands for each of the presets in it.
fn chorus(entries: &[String]) -> anyhow::Result<Scene> {
    let mut birds = Vec::new();
    for entry in entries.iter().map(|entry| entry.trim()).filter(|entry| !entry.is_empty()) {
        let (name, count) = counted(entry)?;
        for input in presets::find(&[name.into()])? {
            let learn = || {
                let repertoire = Repertoire::learn(presets::read(&input)?);
                ensure!(repertoire.has(Sound::Any), "the preset has no syllables to sing");
                Ok(repertoire)
            };
            birds.push((
                input.stem.clone(),
                learn().with_context(|| format!("--birds {entry}"))?,
                count,
            ));
        }
    }
    if birds.is_empty() {
        return Err(WrongCall("--birds names no bird; `mimus list` shows them all".into()).into());
    }
    Ok(Scene::named_chorus(birds).map_err(|why| WrongCall(format!("--birds: {why}")))?)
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
