//! The Mimus player behind a C header, `include/mimus.h`, which cbindgen makes of this source.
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
