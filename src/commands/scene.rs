//! Where a scene comes from, and what may be changed about it from outside.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::error::{Error, within};
use crate::files;
use crate::preset::{Preset, check_commercial};
use crate::scene::{LAYOUTS, MAX_BIRDS, Scene};
use crate::sing::{Repertoire, Sound};
use crate::spatial::{Layout, Space, read_head};

/// The largest recording or SOFA file. The player has a lower limit of its own on presets.
const MAX_MEGABYTES: u64 = 512;

/// What a scene is made from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum SceneSource {
    /// A scene file. The files that it names are sought from its folder.
    File(PathBuf),
    /// The text of one. The files that it names are sought from the current folder.
    Text(String),
    /// A chorus in a forest: so many birds of each repertoire. The name stands in for a missing species.
    Chorus(Vec<(String, Repertoire, usize)>),
}

/// What [`load_scene`] changes about a scene. By default it is left as it is.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SceneSettings {
    /// The channels, by a name that a scene file takes, such as `binaural`.
    pub layout: Option<String>,
    /// Renders for headphones through the head in this file.
    pub sofa: Option<PathBuf>,
    /// What reflects sound, by a name that a scene file takes, such as `forest`.
    pub space: Option<String>,
    /// The intensity of the wind, from 0 to 1. A scene that has none gets one.
    pub wind: Option<f64>,
    /// Uses only recordings that allow commercial use, as the scene's key `commercial` does.
    pub commercial: bool,
    /// Chooses the individuals, their places and their songs.
    pub seed: Option<u64>,
    /// The length.
    pub seconds: Option<f64>,
    /// Samples a second.
    pub sample_rate: Option<u32>,
    /// Makes the end run on into the start.
    pub looped: bool,
    /// Presets that the scene may name, before any file or species of the same name.
    pub presets: BTreeMap<String, Preset>,
}

/// Reads and checks a scene as `mimus render` does, and warns of the keys that have no effect.
pub fn load_scene(source: &SceneSource, settings: &SceneSettings) -> Result<Scene, Error> {
    settings.seconds.map_or(Ok(()), |it| within("seconds", it, Scene::SECONDS))?;
    settings.sample_rate.map_or(Ok(()), |it| within("sample-rate", it, Scene::SAMPLE_RATE))?;
    settings.wind.map_or(Ok(()), |it| within("wind", it, 0.0..=1.0))?;
    let layout = named("layout", settings.layout.as_deref(), &LAYOUTS)?.map(|layout| layout());
    let space = named("space", settings.space.as_deref(), &Space::NAMED)?;
    if settings.sofa.is_some() && !matches!(layout, None | Some(Layout::Binaural(_))) {
        return Err(Error::flag("sofa is for the layout binaural only"));
    }
    let mut scene = match source {
        SceneSource::File(path) => {
            files::protect(path);
            parse(&files::read_text(path)?, path, settings)?
        }
        SceneSource::Text(text) => parse(text, Path::new("<scene>"), settings)?,
        SceneSource::Chorus(birds) => chorus(birds, settings.commercial)?,
    };
    let acoustics = &mut scene.acoustics;
    match (layout, &acoustics.layout) {
        // The scene's own head and panning stay.
        (None, _)
        | (Some(Layout::Binaural(_)), Layout::Binaural(_))
        | (Some(Layout::Stereo(_)), Layout::Stereo(_)) => {}
        (Some(layout), _) => acoustics.layout = layout,
    }
    if let Some(path) = &settings.sofa {
        let head = read(path).map_err(|error| error.to_string()).and_then(|it| read_head(&it));
        acoustics.layout = Layout::Binaural(head.map_err(|why| files::FileError::new(path, why))?);
    }
    if let Some(space) = space {
        (acoustics.space, acoustics.response) = (space, None);
    }
    if let Some(intensity) = settings.wind {
        scene.set_wind(intensity);
    }
    scene.seed = settings.seed.unwrap_or(scene.seed);
    scene.seconds = settings.seconds.unwrap_or(scene.seconds);
    scene.sample_rate = settings.sample_rate.unwrap_or(scene.sample_rate);
    scene.looped |= settings.looped;
    Ok(scene)
}

/// The one of `things` that `flag` names, if it is given.
fn named<T: Copy>(
    flag: &str,
    name: Option<&str>,
    things: &[(&str, T)],
) -> Result<Option<T>, Error> {
    let Some(name) = name else { return Ok(None) };
    let names = Vec::from_iter(things.iter().map(|thing| thing.0)).join(", ");
    match things.iter().find(|thing| thing.0 == name) {
        Some(thing) => Ok(Some(thing.1)),
        None => Err(Error::flag(format_args!("{flag} is {name:?}; choose from {names}"))),
    }
}

/// The scene in `text`, which is that of the file at `path`.
fn parse(text: &str, path: &Path, settings: &SceneSettings) -> Result<Scene, Error> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let bytes = |name: &str| match settings.presets.get(name) {
        Some(preset) => Ok(preset.to_json().into_bytes()),
        None => read(&folder.join(name)),
    };
    let scene = Scene::parse(text, bytes, settings.commercial)
        .map_err(|why| Error::Scene(format!("{}: {why}", path.display())))?;
    scene.warnings().iter().for_each(|warning| files::warn(path, &warning.to_string()));
    // A game's stream is never normalised, so the player cannot know this.
    if scene.gain_db != 0.0 && scene.peak_db.is_some() {
        let remedy = "set `peak_db` instead, or `normalize = false`";
        files::warn(path, &format!("gain_db: it has no effect on a normalised mix; {remedy}"));
    }
    Ok(scene)
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    let explain = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => io::Error::other(format!("there is no file {}", path.display())),
        _ => error,
    };
    let mut bytes = Vec::new();
    File::open(path).map_err(explain)?.take((MAX_MEGABYTES << 20) + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_MEGABYTES << 20 {
        return Err(io::Error::other(format!("it may hold at most {MAX_MEGABYTES} MB")));
    }
    files::protect(path);
    Ok(bytes)
}

fn chorus(birds: &[(String, Repertoire, usize)], is_commercial: bool) -> Result<Scene, Error> {
    if birds.is_empty() {
        return Err(Error::flag("birds names no bird; `mimus list` shows them all"));
    }
    for (name, repertoire, count) in birds {
        within(&format!("birds {name}: the count"), *count, 1..=MAX_BIRDS)?;
        if is_commercial {
            check_commercial(repertoire.preset().sources())
                .map_err(|why| Error::Preset(format!("--birds {name}: {why}")))?;
        }
        if !repertoire.has(Sound::Any) {
            return Err(Error::Preset(format!(
                "--birds {name}: the preset has no syllables to sing"
            )));
        }
    }
    Scene::named_chorus(birds.to_vec()).map_err(|why| Error::flag(format_args!("birds: {why}")))
}
