//! Scenes as TOML text.

mod acoustics;
mod assets;
mod backgrounds;
mod birds;
mod places;
mod unused;
mod value;

use std::io;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::description::GAIN_DB;
use super::track::Track;
use super::{MAX_BIRDS, Scene, SceneError};
use crate::sing::activity::MAX_ACTIVITY;
pub use assets::Assets;
use assets::Files;
use places::{path, point};
use value::{Result, SCENE_KEYS, Table, Value, line_of};

/// The latest version of the format. A scene that states none has version 1.
const VERSION: u64 = 1;
/// TOML takes up to a hundred times its text in memory.
const MAX_MEGABYTES: usize = 16;

impl Scene {
    /// Reads and checks a scene whose birds are chirps.
    ///
    /// ```
    /// let error = mimus_player::scene::Scene::from_toml("seed = 1\nlayout = 'sterio'").unwrap_err();
    /// assert_eq!(error.to_string(), r#"line 2: layout: "sterio" is not known; did you mean `stereo`?"#);
    /// ```
    pub fn from_toml(text: &str) -> Result<Self> {
        Self::from_toml_with(text, |_| Err(io::Error::other("`Scene::from_toml_with` reads files")))
    }

    /// Reads and checks a scene that may name presets, WAV files and a SOFA file. `read` gives their bytes.
    ///
    /// ```no_run
    /// let folder = std::path::Path::new("assets");
    /// let text = std::fs::read_to_string(folder.join("wood.toml"))?;
    /// let scene = mimus_player::scene::Scene::from_toml_with(&text, |name| std::fs::read(folder.join(name)))?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_toml_with(
        text: &str,
        read: impl FnMut(&str) -> io::Result<Vec<u8>>,
    ) -> Result<Self> {
        Self::parse(text, &mut Files(read), false)
    }

    /// `is_commercial` has the effect of the key `commercial`, whatever the text says.
    #[doc(hidden)]
    pub fn parse(text: &str, assets: &mut dyn Assets, is_commercial: bool) -> Result<Self> {
        if text.len() > MAX_MEGABYTES << 20 {
            let problem =
                format!("a scene may hold at most {MAX_MEGABYTES} MB; give its paths fewer points");
            return Err(SceneError::new(problem));
        }
        let text = text.trim_start_matches('\u{feff}');
        let root = DeTable::parse(text).map_err(|error| syntax(text, &error))?;
        let root = Spanned::new(root.span(), DeValue::Table(root.into_inner()));
        let root = Value::root(text, &root);
        // Read first, because a later version may hold keys that this one would call mistakes.
        root.any_table()?.read("version", |value| match value.whole(1..=u64::MAX) {
            Ok(VERSION) => Ok(()),
            Ok(_) => {
                Err(value
                    .error(format_args!("this release reads version {VERSION}; upgrade Mimus")))
            }
            Err(_) => Err(value.expected(VERSION)),
        })?;
        scene(&root.table(SCENE_KEYS)?, assets, is_commercial)
    }
}

/// The key is whatever stands before the equals sign on the faulty line.
fn syntax(text: &str, error: &toml::de::Error) -> SceneError {
    let line = error.span().map(|span| line_of(text, span.start));
    let key = line.and_then(|line| text.lines().nth(line - 1)?.split_once('='));
    let key = key.map(|(key, _)| key.trim().to_owned()).filter(|key| (1..40).contains(&key.len()));
    SceneError { line, key, problem: format!("this is not valid TOML: {}", error.message().trim()) }
}

fn scene(table: &Table, assets: &mut dyn Assets, is_commercial: bool) -> Result<Scene> {
    let mut scene = Scene::empty();
    table.set("seconds", &mut scene.seconds, |v| v.number(Scene::SECONDS))?;
    table.set("seed", &mut scene.seed, |v| v.whole(0..=u64::MAX))?;
    table.set("sample_rate", &mut scene.sample_rate, |v| v.whole(Scene::SAMPLE_RATE))?;
    table.set("doppler", &mut scene.doppler, |v| v.flag())?;
    table.set("gain_db", &mut scene.gain_db, |v| v.single(GAIN_DB))?;
    table.set("peak_db", &mut scene.peak_db, |v| v.single(-120.0..=0.0).map(Some))?;
    if table.read("normalize", |v| v.flag())? == Some(false) {
        table.forbid("peak_db", "a scene that is not normalised has no set peak")?;
        scene.peak_db = None;
    }
    table.set("bits", &mut scene.bits, bits)?;
    table.set("loop", &mut scene.looped, |v| v.flag())?;
    table.set("activity", &mut scene.activity, |v| v.curve(0.0..=MAX_ACTIVITY))?;
    table.set("most_at_once", &mut scene.most_at_once, |v| v.whole(1..=MAX_BIRDS))?;
    acoustics::read(table, &mut scene.acoustics, assets)?;
    if let Some(listener) = table.read("listener", |v| v.table("position path yaw_deg"))? {
        listener.set("position", &mut scene.listener_path, |v| Ok(Track::steady(point(&v)?.0)))?;
        listener.set("path", &mut scene.listener_path, |v| {
            listener.forbid("position", "the path says where the listener is")?;
            path(&v)
        })?;
        listener.set("yaw_deg", &mut scene.listener_yaw_deg, |v| v.curve(-1e7..=1e7))?;
    }
    let is_commercial = table.read("commercial", |v| v.flag())?.unwrap_or(false) || is_commercial;
    table.set("birds", &mut scene.groups, |v| birds::read(&v, assets, is_commercial))?;
    backgrounds::read(table, &mut scene, assets)?;
    if scene.groups.len() + scene.rains.len() + scene.winds.len() + scene.playbacks.len() == 0 {
        let problem = "the scene is empty; add a [[birds]] table with a `preset`, \
                       or a [[rain]], [[wind]] or [[sound]] table";
        return Err(SceneError::new(problem.into()));
    }
    scene.warnings = unused::warnings(table, &scene);
    Ok(scene)
}

fn bits(value: Value) -> Result<u8> {
    match value.whole(16..=24) {
        Ok(bits @ (16 | 24)) => Ok(bits),
        _ => value
            .choice(&[("16", 16), ("24", 24), ("float", 32)])
            .map_err(|_| value.expected("16, 24 or \"float\"")),
    }
}
