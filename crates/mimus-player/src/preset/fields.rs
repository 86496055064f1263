//! How some kinds of field are read and written.

use serde::de::Error;
use serde::{Deserialize, Deserializer};

/// Such a field is not written.
pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// A count or an index. R, MATLAB and pandas write 3 as `3.0`, which is an integer to JSON Schema too.
pub(super) fn whole<'de, D: Deserializer<'de>, T: TryFrom<u64>>(from: D) -> Result<T, D::Error> {
    whole_of(serde_json::Number::deserialize(from)?)
}

/// A [`whole`] number, or `null`.
pub(super) fn maybe_whole<'de, D: Deserializer<'de>>(from: D) -> Result<Option<u64>, D::Error> {
    Option::deserialize(from)?.map(whole_of).transpose()
}

fn whole_of<T: TryFrom<u64>, E: Error>(number: serde_json::Number) -> Result<T, E> {
    let pointed = || number.as_f64().filter(|&x| x == f64::from(x as u32)).map(|x| x as u64);
    let fitting = number.as_u64().or_else(pointed).and_then(|count| count.try_into().ok());
    fitting
        .ok_or_else(|| E::custom(format!("expected a whole number from 0 up, but found {number}")))
}
