//! The player's scene, with the built-in species and with text in any encoding.

use std::io::{self, Cursor};
use std::ops::{Deref, DerefMut};
use std::path::Path;
use std::sync::Arc;

use mimus_player::dsp::waveform::Waveform;
use mimus_player::scene::{self as player, Assets, SceneError};

use crate::audio::{IS_RECORDING, Reader, WavFormat, usual_extension};
use crate::files::{self, FileError, decode_text};
use crate::preset::Preset;
use crate::sing::{Repertoire, library};
use crate::spatial::{Head, read_head};

/// Birds, weather, recordings, a place and a listener. Cloning one is cheap, because presets are shared.
///
/// It differs from the scene of `mimus-player` in knowing the built-in species, and more sound formats than WAV.
#[derive(Clone, Debug)]
pub struct Scene {
    player: player::Scene,
    /// That of its file.
    pub(crate) format: WavFormat,
}

impl Scene {
    pub(crate) const SECONDS: std::ops::RangeInclusive<f64> = player::Scene::SECONDS;
    pub(crate) const SAMPLE_RATE: std::ops::RangeInclusive<u32> = player::Scene::SAMPLE_RATE;

    fn new(player: player::Scene) -> Self {
        let format = match player.bits {
            16 => WavFormat::Pcm16,
            24 => WavFormat::Pcm24,
            _ => WavFormat::Float,
        };
        Self { player, format }
    }

    /// Reads and checks a scene whose birds are built-in species or chirps.
    ///
    /// ```
    /// let error = mimus::scene::Scene::from_toml("seed = 1\nlayout = 'sterio'").unwrap_err();
    /// assert_eq!(error.to_string(), r#"line 2: layout: "sterio" is not known; did you mean `stereo`?"#);
    /// ```
    pub fn from_toml(text: &str) -> Result<Self, SceneError> {
        Self::from_toml_with(text, |_| Err(io::Error::other("`Scene::from_toml_with` reads files")))
    }

    /// Reads and checks a scene that may name presets, recordings and a SOFA file. `read` gives their bytes.
    ///
    /// A preset that `read` cannot give is looked for among the built-in species.
    ///
    /// ```no_run
    /// let folder = std::path::Path::new("assets");
    /// let text = std::fs::read_to_string(folder.join("wood.toml"))?;
    /// let scene = mimus::scene::Scene::from_toml_with(&text, |name| std::fs::read(folder.join(name)))?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_toml_with(
        text: &str,
        read: impl FnMut(&str) -> io::Result<Vec<u8>>,
    ) -> Result<Self, SceneError> {
        Self::parse(text, read, false)
    }

    /// As [`Self::from_toml_with`]. `is_commercial` has the effect of the key `commercial`.
    pub(crate) fn parse(
        text: &str,
        read: impl FnMut(&str) -> io::Result<Vec<u8>>,
        is_commercial: bool,
    ) -> Result<Self, SceneError> {
        player::Scene::parse(text, &mut FilesAndSpecies(read), is_commercial).map(Self::new)
    }

    /// So many birds of each repertoire, roaming in a forest and answering their rivals, in stereo.
    ///
    /// ```
    /// use mimus::sing::{Repertoire, library};
    ///
    /// let wren = Repertoire::learn(library::find("wren")?.preset());
    /// let scene = mimus::scene::Scene::chorus([(wren, 3)])?;
    /// assert_eq!((scene.birds(), scene.channels()), (3, 2));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there are more than 2,000 birds.
    pub fn chorus(
        birds: impl IntoIterator<Item = (Repertoire, usize)>,
    ) -> Result<Self, SceneError> {
        player::Scene::chorus(birds).map(Self::new)
    }

    /// As [`Self::chorus`], with a name for each preset, which stands in if it names no species.
    pub(crate) fn named_chorus(
        birds: impl IntoIterator<Item = (String, Repertoire, usize)>,
    ) -> Result<Self, SceneError> {
        player::Scene::named_chorus(birds).map(Self::new)
    }

    /// The keys of its text that have no effect, each with its line and the reason.
    pub fn warnings(&self) -> &[SceneError] {
        self.player.warnings()
    }

    /// How many birds it has.
    pub fn birds(&self) -> usize {
        self.player.birds()
    }

    /// How many channels its layout has.
    pub fn channels(&self) -> usize {
        self.player.channels()
    }

    /// Samples a second, in each channel.
    pub fn sample_rate(&self) -> u32 {
        self.player.sample_rate()
    }

    /// Sets the rate to that of a device. The birds sing the same songs at any rate.
    ///
    /// # Errors
    ///
    /// If it is not from 8,000 to 192,000.
    pub fn set_sample_rate(&mut self, sample_rate: u32) -> Result<(), SceneError> {
        self.player.set_sample_rate(sample_rate)
    }

    /// Chooses other individuals, places and songs.
    pub fn set_seed(&mut self, seed: u64) {
        self.player.set_seed(seed);
    }
}

impl Deref for Scene {
    type Target = player::Scene;

    fn deref(&self) -> &player::Scene {
        &self.player
    }
}

impl DerefMut for Scene {
    fn deref_mut(&mut self) -> &mut player::Scene {
        &mut self.player
    }
}

/// Assets from a function that gives the bytes of files, or else from the built-in species.
struct FilesAndSpecies<F>(F);

impl<F: FnMut(&str) -> io::Result<Vec<u8>>> Assets for FilesAndSpecies<F> {
    fn preset(&mut self, name: &str, is_commercial: bool) -> Result<Preset, String> {
        match self.0(name) {
            Ok(bytes) if usual_extension(&bytes).is_some() => {
                Err(format!("{name}: {IS_RECORDING}"))
            }
            Ok(bytes) => {
                Preset::from_json(&decode_text(&bytes)).map_err(|why| format!("{name}: {why}"))
            }
            Err(error) => {
                library::find(name).map(|it| it.voice(is_commercial).preset()).map_err(|unknown| {
                    let is_path = name.contains(['/', '\\', '.']);
                    if is_path { format!("{name}: {error}") } else { unknown.to_string() }
                })
            }
        }
    }

    fn head(&mut self, name: &str) -> Result<Head, String> {
        let bytes = self.0(name).map_err(|error| format!("{name}: {error}"))?;
        read_head(&bytes).map_err(|why| format!("{name}: {why}"))
    }

    fn waveform(&mut self, name: &str) -> Result<Waveform, String> {
        let bytes = self.0(name).map_err(|error| format!("{name}: {error}"))?;
        decode(Path::new(name), bytes.into()).map_err(|error| error.to_string())
    }
}

/// All the channels of the sound file that messages call `name`.
fn decode(name: &Path, bytes: Arc<[u8]>) -> Result<Waveform, FileError> {
    let (mut reader, mut samples) =
        (Reader::new(name, || Ok(Cursor::new(Arc::clone(&bytes))))?, Vec::new());
    reader.read(Waveform::MAX_SAMPLES.div_ceil(reader.channels()), &mut samples)?;
    reader.warnings().iter().for_each(|warning| files::warn(name, warning));
    Waveform::new(reader.sample_rate(), reader.channels(), &samples)
        .map_err(|why| FileError::new(name, why))
}
