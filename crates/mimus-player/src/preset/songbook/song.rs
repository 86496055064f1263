//! A recorded song: renditions of types, each a short row of numbers.

use std::fmt;

use serde::de::{Error, SeqAccess, Visitor};
use serde::ser::SerializeSeq;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::preset::fields::{is_default, whole};

/// A song, or a burst of calls, as it was recorded.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Song {
    /// Its place on the timeline.
    pub onset_s: f64,
    /// Which of the preset's sources it came from, counting from 0.
    #[serde(default, deserialize_with = "whole", skip_serializing_if = "is_default")]
    pub source: usize,
    /// What the fit left unexplained, against the recorded song: 0 dB is as bad as silence.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error_db: Option<f32>,
    /// Whether it is echo or another bird, which is replayed but teaches the singer nothing.
    #[serde(default, skip_serializing_if = "is_default")]
    pub stray: bool,
    /// Its syllables, with times from its onset.
    pub renditions: Vec<Rendition>,
    /// Where on the timeline the whole song sounds again, and how.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub again: Vec<Placement>,
}

impl Song {
    /// A song that sounds once.
    pub fn new(onset_s: f64, renditions: Vec<Rendition>) -> Self {
        Self { onset_s, source: 0, error_db: None, stray: false, renditions, again: Vec::new() }
    }
}

/// One sounding of a type.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rendition {
    /// The name of its type.
    pub name: String,
    /// Which of the type's variants it sounds, counting from 1; or 0 for the type's own notes.
    pub variant: usize,
    /// When and how it sounds.
    pub placement: Placement,
}

impl Rendition {
    /// The type's own notes, as they are written, at `time_s` from the song's onset.
    pub fn new(name: impl Into<String>, time_s: f64) -> Self {
        Self { name: name.into(), variant: 0, placement: Placement::at(time_s) }
    }
}

/// When something sounds, and how it differs there from what is written.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Placement {
    /// When it starts.
    pub time_s: f64,
    /// How much higher it is.
    pub pitch_cents: f32,
    /// Multiplies its durations.
    pub stretch: f32,
    /// How much louder it is.
    pub gain_db: f32,
}

impl Placement {
    /// As it is written.
    pub const fn at(time_s: f64) -> Self {
        Self { time_s, pitch_cents: 0.0, stretch: 1.0, gain_db: 0.0 }
    }

    /// Where a part of it lands that has the placement `part` within it.
    #[doc(hidden)]
    pub fn of_part(self, part: Self) -> Self {
        Self {
            time_s: self.time_s + f64::from(self.stretch) * part.time_s,
            pitch_cents: self.pitch_cents + part.pitch_cents,
            stretch: self.stretch * part.stretch,
            gain_db: self.gain_db + part.gain_db,
        }
    }

    /// The numbers after the time, up to the last that is not its default.
    fn changes(self) -> impl Iterator<Item = f32> {
        let changes = [(self.pitch_cents, 0.0), (self.stretch, 1.0), (self.gain_db, 0.0)];
        let count = changes.iter().rposition(|it| it.0 != it.1).map_or(0, |last| last + 1);
        changes.into_iter().take(count).map(|it| it.0)
    }

    /// How many numbers it takes to write down.
    pub(super) fn numbers(self) -> usize {
        1 + self.changes().count()
    }

    fn write<S: SerializeSeq>(self, mut row: S) -> Result<S::Ok, S::Error> {
        row.serialize_element(&self.time_s)?;
        self.changes().try_for_each(|number| row.serialize_element(&number))?;
        row.end()
    }
}

impl Serialize for Placement {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.write(to.serialize_seq(None)?)
    }
}

impl Serialize for Rendition {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut row = to.serialize_seq(None)?;
        row.serialize_element(&match self.variant {
            0 => self.name.clone(),
            variant => format!("{}.{variant}", self.name),
        })?;
        self.placement.write(row)
    }
}

/// Reads a row: a name if it has one, and then a placement.
struct Row {
    has_name: bool,
}

impl<'de> Visitor<'de> for Row {
    type Value = Rendition;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let name = if self.has_name { "\"name\", " } else { "" };
        write!(f, "[{name}time_s], with pitch_cents, stretch and gain_db after it if need be")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut row: A) -> Result<Rendition, A::Error> {
        let wrong_length =
            || A::Error::custom(format!("expected {}", &self as &dyn serde::de::Expected));
        let name: Option<String> = if self.has_name { row.next_element()? } else { None };
        let time_s = row.next_element()?.ok_or_else(wrong_length)?;
        let (mut changes, mut count) = ([0.0, 1.0, 0.0], 0);
        while let Some(number) = row.next_element()? {
            *changes.get_mut(count).ok_or_else(wrong_length)? = number;
            count += 1;
        }
        let (name, [pitch_cents, stretch, gain_db]) = (name.unwrap_or_default(), changes);
        let numbered = name.split_once('.').and_then(|(name, it)| Some((name, it.parse().ok()?)));
        let (name, variant) = numbered.unwrap_or((&name, 0));
        let placement = Placement { time_s, pitch_cents, stretch, gain_db };
        Ok(Rendition { name: name.into(), variant, placement })
    }
}

impl<'de> Deserialize<'de> for Placement {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Ok(from.deserialize_seq(Row { has_name: false })?.placement)
    }
}

impl<'de> Deserialize<'de> for Rendition {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_seq(Row { has_name: true })
    }
}

#[cfg(feature = "schemars")]
impl schemars::JsonSchema for Placement {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "Placement".into()
    }

    fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
        schemars::json_schema!({
            "description": "[time_s, pitch_cents, stretch, gain_db]. The last three are 0, 1 and 0 if they are left out.",
            "type": "array", "items": { "type": "number" }, "minItems": 1, "maxItems": 4
        })
    }
}

#[cfg(feature = "schemars")]
impl schemars::JsonSchema for Rendition {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "Rendition".into()
    }

    fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
        schemars::json_schema!({
            "description": "[name, time_s, pitch_cents, stretch, gain_db]. The last three are 0, 1 and 0 if they are left out. The name \"a.2\" is the second variant of type \"a\".",
            "type": "array", "prefixItems": [{ "type": "string" }], "items": { "type": "number" },
            "minItems": 2, "maxItems": 5
        })
    }
}
