//! Presets as JSON text.

use serde::{Deserialize, Serialize};
#[cfg(not(web_module))]
use serde_json::from_str;

use super::fields::{is_default, whole};
use super::lines::Lines;
#[cfg(web_module)]
use super::tree::from_str;
use super::{
    Check, Echo, Preset, PresetError, Provenance, Rule, Song, Songbook, Source, Species, Syllable,
    SyllableType, VERSION,
};

/// The one limit on a preset's text, wherever it is loaded. A whole day's dense song is smaller.
pub const MAX_MEGABYTES: usize = 256;
/// Syllables, notes and sources together. They are counted unread, since `{}` grows fifty times in memory.
const MAX_OBJECTS: usize = 5_000_000;

/// A bird's voice, made of curves and parameters, with no samples.
// It stands apart from `Preset`, so that no caller can deserialize one that has not been checked.
#[derive(Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(rename = "Preset", deny_unknown_fields)]
struct Format {
    /// The version of the format.
    #[serde(deserialize_with = "whole")]
    version: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    species: Species,
    /// The recordings that it was measured from.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    sources: Vec<Source>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    fit: Option<Provenance>,
    /// The length of the timeline. With `types`, it is by default long enough for the songs.
    seconds: Option<f64>,
    /// The echo of the place where the bird was recorded. The syllables are dry.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    ambience: Vec<Echo>,
    /// Each type of syllable, once.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    types: Option<Vec<SyllableType>>,
    /// What singing draws from. Without any rule, they are learned from the songs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    grammar: Vec<Rule>,
    /// What a replay plays. Without any, it plays each rule once.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    songs: Vec<Song>,
    /// A plain timeline, in place of types, grammar and songs. Version 1 has only this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    syllables: Option<Vec<Syllable>>,
}

impl Format {
    fn of(preset: &Preset) -> Self {
        let Preset { version, species, sources, fit, seconds, ambience, .. } = preset.head();
        let Songbook { types, songs, grammar } = preset.songbook.clone().unwrap_or_default();
        let types = preset.songbook.is_some().then_some(types);
        let syllables = types.is_none().then(|| preset.syllables.clone());
        let seconds = Some(seconds);
        Self { version, species, sources, fit, seconds, ambience, types, grammar, songs, syllables }
    }

    fn checked(self) -> Result<Preset, PresetError> {
        let Self {
            version,
            species,
            sources,
            fit,
            seconds,
            ambience,
            types,
            grammar,
            songs,
            syllables,
        } = self;
        let wrong = |why: &str| Err(PresetError::Syntax(why.into()));
        let has_book = types.is_some() || !songs.is_empty() || !grammar.is_empty();
        match (has_book, &syllables) {
            (true, _) if version == 1 => {
                return wrong("`types`, `songs` and `grammar` need \"version\": 2");
            }
            (true, Some(_)) => {
                return wrong("`syllables` cannot stand beside `types`, `songs` or `grammar`");
            }
            (false, None) => return wrong("missing field `types` or `syllables`"),
            (false, _) if seconds.is_none() => return wrong("missing field `seconds`"),
            _ => {}
        }
        let timeline = Preset::new(seconds.unwrap_or_default(), syllables.unwrap_or_default());
        let mut preset = Preset { version, species, sources, fit, ambience, ..timeline };
        preset.check().map_err(PresetError::Value)?;
        if has_book {
            return preset
                .lay_out(Songbook { types: types.unwrap_or_default(), songs, grammar }, seconds);
        }
        preset.syllables.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
        preset.syllables.iter_mut().for_each(Syllable::sort_notes);
        Ok(preset)
    }
}

impl Preset {
    /// Reads and checks a preset.
    ///
    /// ```
    /// let whistle = r#"{"version": 1, "seconds": 1, "syllables": [{"onset_s": 0.2, "tones": [
    ///     {"pitch_hz": [[0, 3000], [0.3, 4000]], "level": [[0, 0], [0.3, 0, 0.6, 0.6]]}]}]}"#;
    /// assert_eq!(mimus_player::preset::Preset::from_json(whistle)?.seconds(), 1.0);
    /// # Ok::<(), mimus_player::preset::PresetError>(())
    /// ```
    pub fn from_json(text: &str) -> Result<Self, PresetError> {
        /// Read first, because a later version may hold keys that this one would call mistakes.
        #[derive(Deserialize)]
        #[serde(expecting = "a preset")]
        struct Head {
            #[serde(deserialize_with = "whole")]
            version: u64,
        }
        let syntax = |error: serde_json::Error| PresetError::Syntax(error.to_string());
        if text.len() > MAX_MEGABYTES << 20 {
            let why =
                format!("a preset may hold at most {MAX_MEGABYTES} MB; fit a shorter passage");
            return Err(PresetError::Value(why));
        }
        let text = text.trim_start_matches('\u{feff}');
        let Head { version } = from_str(text).map_err(syntax)?;
        if version > u64::from(VERSION) {
            return Err(PresetError::Version(version));
        }
        Check::within("version", version, 1..=u64::from(VERSION)).map_err(PresetError::Value)?;
        let objects = text.matches('{').count();
        Check::within("the number of objects", objects, 1..=MAX_OBJECTS)
            .map_err(PresetError::Value)?;
        from_str::<Format>(text).map_err(syntax)?.checked()
    }

    /// Reads and checks the bytes of a preset's file, which is UTF-8 text.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, PresetError> {
        let not_text = |_| PresetError::Value("this is not text in UTF-8; save it as that".into());
        // A caller in C may well count the zero that ends its string.
        Self::from_json(str::from_utf8(bytes).map_err(not_text)?.trim_end_matches('\0'))
    }

    /// The preset as JSON, one curve or rendition to a line.
    pub fn to_json(&self) -> String {
        let mut bytes = Vec::new();
        let mut serializer = serde_json::Serializer::with_formatter(&mut bytes, Lines::default());
        Format::of(self)
            .serialize(&mut serializer)
            .expect("a preset has only text keys, and memory takes any write");
        bytes.push(b'\n');
        String::from_utf8(bytes).expect("JSON is UTF-8")
    }

    /// The JSON Schema of the format.
    #[cfg(feature = "schemars")]
    #[doc(hidden)]
    pub fn schema() -> String {
        format!("{:#}\n", schemars::schema_for!(Format).as_value())
    }
}
