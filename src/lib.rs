//! Mimus learns birds' voices from recordings.
//!
//! A recording is [fitted](fit) to a small, editable [preset](preset::Preset) that holds no samples.
//! A preset is [replayed](synth::replay), [sings](sing) new songs, or joins a moving chorus in a
//! [scene]. [`commands`] does what the command line does, with the results in memory.
//!
//! ```
//! use mimus::fit::{FitOptions, fit};
//! use mimus::sing::{Controls, Repertoire, Voice};
//!
//! // A recording: a second with a whistle in the middle. `audio::read_mono` reads real ones.
//! let whistle = |n: u32| (n as f32 * 0.4).sin() * f32::from((20_000..28_000).contains(&n));
//! let preset = fit(&Vec::from_iter((0..48_000).map(whistle)), 48_000, &FitOptions::default())?;
//! assert_eq!(preset.songbook().unwrap().types.len(), 1);
//!
//! let mut voice = Voice::new(&Repertoire::learn(preset), Controls::default(), 48_000, 7);
//! let mut song = vec![0.0; 96_000];
//! voice.render(&mut song);
//! assert!(song.iter().any(|sample| sample.abs() > 0.5));
//! # Ok::<(), mimus::fit::FitError>(())
//! ```
#![deny(missing_docs)]
// As WebAssembly, for the studio, it only decodes and fits.
#![cfg_attr(target_family = "wasm", allow(dead_code, unused_imports))]

// The modules stand on floors, and each imports only from the floors below it.
// Floor 7
#[cfg(not(target_family = "wasm"))]
#[doc(hidden)]
pub mod cli;
#[cfg(any(test, fuzzing))]
mod fuzz;
// Floor 6
#[cfg(not(target_family = "wasm"))]
pub mod commands;
#[cfg(all(feature = "learn", not(target_family = "wasm")))]
mod learn;
// Floor 5
#[cfg(not(target_family = "wasm"))]
mod results;
// Floor 4
#[cfg(not(target_family = "wasm"))]
mod distill;
#[cfg(not(target_family = "wasm"))]
mod export;
#[cfg(not(target_family = "wasm"))]
mod report;
#[cfg(not(target_family = "wasm"))]
mod soundscape;
#[doc(hidden)]
pub mod studio_fit;
#[cfg(not(target_family = "wasm"))]
mod xeno_canto;
// Floor 3
#[cfg(not(target_family = "wasm"))]
mod evaluate;
pub mod fit;
#[cfg(not(target_family = "wasm"))]
pub mod scene;
#[cfg(not(target_family = "wasm"))]
mod separate;
// Floor 2
mod extract;
#[cfg(not(target_family = "wasm"))]
pub mod sing;
#[cfg(not(target_family = "wasm"))]
mod spatial;
pub mod synth;
// Floor 1
pub mod audio;
mod labels;
pub mod preset;
// Floor 0
mod dsp;
mod files;
