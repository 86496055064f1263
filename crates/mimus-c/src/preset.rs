//! Presets.

use std::ffi::{CString, c_char, c_void};

use mimus_player::preset::{Preset, Source};
use mimus_player::sing::Repertoire;

use crate::pointers::{c_text, create, free, shared, slice, store};
use crate::status::{MimusStatus, fail, guard};

/// A bird's voice, with the grammar of its songs. Any number of voices and threads may share one.
pub struct MimusPreset {
    pub(crate) repertoire: Repertoire,
    name: CString,
    credits: CString,
}

/// What a preset says of itself. The texts are UTF-8, and hold until the preset is freed.
#[repr(C)]
pub struct MimusPresetInfo {
    /// The species, or "" if it names none.
    pub name: *const c_char,
    /// One line for each recording that it was measured from.
    pub credits: *const c_char,
    /// Whether the licence of any of those forbids commercial use.
    pub non_commercial: bool,
}

/// Reads a preset from the `length` bytes of its JSON file. `*out` is null if that fails.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mimus_preset_load(
    bytes: *const c_void,
    length: usize,
    out: *mut *mut MimusPreset,
) -> MimusStatus {
    let load = || {
        let bytes = unsafe { slice(bytes.cast(), length, "bytes") }?;
        let preset =
            Preset::from_bytes(bytes).map_err(|why| fail(MimusStatus::InvalidPreset, why))?;
        let credits: Vec<String> = preset.sources().iter().map(Source::credit).collect();
        Ok(MimusPreset {
            name: c_text(preset.species().name().unwrap_or_default()),
            credits: c_text(&credits.join("\n")),
            repertoire: Repertoire::learn(preset),
        })
    };
    guard(|| unsafe { create(out, load) })
}

/// Gives the preset's name and credits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mimus_preset_info(
    preset: *const MimusPreset,
    out: *mut MimusPresetInfo,
) -> MimusStatus {
    guard(|| {
        let MimusPreset { repertoire, name, credits } = unsafe { shared(preset, "preset") }?;
        let non_commercial = repertoire.preset().sources().iter().any(Source::is_non_commercial);
        let info =
            MimusPresetInfo { name: name.as_ptr(), credits: credits.as_ptr(), non_commercial };
        unsafe { store(out, "out", info) }
    })
}

/// Frees a preset. The voices that were made of it keep what they need. Null is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mimus_preset_free(preset: *mut MimusPreset) {
    unsafe { free(preset) }
}
