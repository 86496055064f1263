//! The Mimus player behind a C header, `include/mimus.h`, which cbindgen makes of this source.
//!
//! ```c
//! MimusPreset *preset;
//! MimusVoice *voice;
//! if (mimus_preset_load(bytes, length, &preset) || mimus_voice_new(preset, 48000, 7, &voice)) {
//!     fprintf(stderr, "%s\n", mimus_last_error());
//! }
//! mimus_preset_free(preset);
//! mimus_voice_render(voice, samples, frames, channels);
//! ```
//!
//! `examples/sing.c` is a whole program.
//!
//! # Safety
//!
//! Every function has the same contract. A pointer is null, or valid for what the function does with
//! it; and a voice or a scene is used by one thread at a time.
#![allow(clippy::missing_safety_doc)]
#![deny(missing_docs)]

mod event;
mod pointers;
mod preset;
mod scene;
mod status;
mod voice;

use std::ffi::c_char;

pub use {event::*, preset::*, scene::*, status::*, voice::*};

/// The release of the library, such as "0.3.0".
#[unsafe(no_mangle)]
pub extern "C" fn mimus_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
