//! Presets as JSON text.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};

use super::fields::{is_default, whole};
use super::{Check, Echo, Preset, Provenance, Source, Species, Syllable, VERSION};

/// The one limit on a preset's text, wherever it is loaded. A whole day's dense song is smaller.
pub const MAX_MEGABYTES: usize = 256;
/// Syllables, notes and sources together. They are counted unread, since `{}` grows fifty times in memory.
const MAX_OBJECTS: usize = 5_000_000;

/// Why a text is not a preset.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PresetError {
    /// It is not JSON of a preset's shape.
    #[error(
        "not a valid preset: {0}; correct it there (`mimus schema` prints the format), or fit the recording again"
    )]
    Syntax(String),
    /// A later release wrote it.
    #[error(
        "the preset has format version {0}, and this release reads up to version {VERSION}; upgrade Mimus"
    )]
    Version(u64),
    /// A value lies outside the format's limits.
    #[error("{0}")]
    Value(String),
}

/// A bird's voice: syllables on a timeline, made of curves and parameters, with no samples.
// It stands apart from `Preset`, so that no caller can deserialize one that has not been checked.
#[derive(Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(remote = "Preset", rename = "Preset", deny_unknown_fields)]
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
    /// The length of the timeline.
    seconds: f64,
    /// The echo of the place where the bird was recorded. The syllables are dry.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    ambience: Vec<Echo>,
    syllables: Vec<Syllable>,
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
        let Head { version } = serde_json::from_str(text).map_err(syntax)?;
        if version > u64::from(VERSION) {
            return Err(PresetError::Version(version));
        }
        Check::within("version", version, 1..=u64::from(VERSION)).map_err(PresetError::Value)?;
        let objects = text.matches('{').count();
        Check::within("the number of objects", objects, 1..=MAX_OBJECTS)
            .map_err(PresetError::Value)?;
        let mut preset =
            Format::deserialize(&mut serde_json::Deserializer::from_str(text)).map_err(syntax)?;
        preset.check().map_err(PresetError::Value)?;
        preset.syllables.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
        preset.syllables.iter_mut().for_each(Syllable::sort_notes);
        Ok(preset)
    }

    /// Reads and checks the bytes of a preset's file, which is UTF-8 text.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, PresetError> {
        let not_text = |_| PresetError::Value("this is not text in UTF-8; save it as that".into());
        // A caller in C may well count the zero that ends its string.
        Self::from_json(str::from_utf8(bytes).map_err(not_text)?.trim_end_matches('\0'))
    }

    /// The preset as JSON, one curve to a line.
    pub fn to_json(&self) -> String {
        let mut bytes = Vec::new();
        let mut serializer =
            serde_json::Serializer::with_formatter(&mut bytes, Layout { depth: 0 });
        Format::serialize(self, &mut serializer)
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

/// Gives each key a line and keeps arrays on theirs, where the usual layout would give each number one.
struct Layout {
    depth: usize,
}

impl Layout {
    fn new_line<W: ?Sized + Write>(&self, out: &mut W) -> io::Result<()> {
        write!(out, "\n{}", "\t".repeat(self.depth))
    }
}

impl serde_json::ser::Formatter for Layout {
    fn write_f32<W: ?Sized + Write>(&mut self, out: &mut W, value: f32) -> io::Result<()> {
        write!(out, "{value}")
    }

    fn write_f64<W: ?Sized + Write>(&mut self, out: &mut W, value: f64) -> io::Result<()> {
        write!(out, "{value}")
    }

    fn begin_array_value<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        out.write_all(if first { b"" } else { b", " })
    }

    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth += 1;
        out.write_all(b"{")
    }

    fn end_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth -= 1;
        self.new_line(out)?;
        out.write_all(b"}")
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        out.write_all(if first { b"" } else { b"," })?;
        self.new_line(out)
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }
}
