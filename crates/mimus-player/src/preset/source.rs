//! Who sang, and who recorded it.

use serde::{Deserialize, Serialize};

/// The names of a species.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Species {
    /// Such as `Parus major`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scientific_name: Option<String>,
    /// Such as `Great Tit`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub common_name: Option<String>,
}

impl Species {
    #[doc(hidden)]
    pub fn new(scientific_name: Option<String>, common_name: Option<String>) -> Self {
        Self { scientific_name, common_name }
    }

    /// The name to show: the common one, or else the scientific one.
    pub fn name(&self) -> Option<&str> {
        self.common_name.as_deref().or(self.scientific_name.as_deref())
    }
}

/// A recording and its credit.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Source {
    /// The file's name, without its folder.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// Its number on xeno-canto.
    #[serde(
        deserialize_with = "super::fields::maybe_whole",
        skip_serializing_if = "Option::is_none"
    )]
    pub xc_id: Option<u64>,
    /// Who recorded it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub recordist: Option<String>,
    /// Such as `CC BY-NC-SA 4.0`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub licence: Option<String>,
    /// Such as `song` or `alarm call`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sound_type: Option<String>,
}

impl Source {
    #[doc(hidden)]
    pub fn new(
        file: Option<String>,
        xc_id: Option<u64>,
        recordist: Option<String>,
        licence: Option<String>,
        sound_type: Option<String>,
    ) -> Self {
        Self { file, xc_id, recordist, licence, sound_type }
    }

    /// Whether its licence forbids commercial use, as Creative Commons' NC ones do.
    pub fn is_non_commercial(&self) -> bool {
        let licence =
            self.licence.as_deref().unwrap_or_default().to_lowercase().replace("non-", "non");
        licence
            .split(|c: char| !c.is_alphanumeric())
            .any(|word| matches!(word, "nc" | "noncommercial"))
    }

    /// The credit as one line, such as `XC25172 by Niels Krabbe, CC BY-NC-SA 3.0`.
    pub fn credit(&self) -> String {
        let what = self.xc_id.map(|id| format!("XC{id}")).or_else(|| self.file.clone());
        format!(
            "{} by {}, {}",
            what.as_deref().unwrap_or("A recording"),
            self.recordist.as_deref().unwrap_or("an unknown recordist"),
            self.licence.as_deref().unwrap_or("licence unknown"),
        )
    }
}
