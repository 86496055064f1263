//! The preset: a bird's voice as curves and parameters, and its JSON form.

pub(crate) use mimus_player::preset::*;
pub use mimus_player::preset::{Preset, PresetError, Source, Species};
// Former names, until their last users have moved.
#[allow(unused_imports)]
pub(crate) use mimus_player::preset::{
    MAX_AT_ONCE as MOST_AT_ONCE, MAX_BANDS as MOST_BANDS, MAX_PARTIALS as MOST_PARTIALS,
    MAX_SECONDS as MOST_SECONDS,
};
