//! Mimus learns birds' voices from recordings.
//!
//! A recording is [fitted](fit) to a small, editable [preset](preset::Preset) that holds no samples.
//! A preset is [replayed](synth::replay), [sings](sing) new songs, or joins a moving chorus in a
//! [scene].
#![deny(missing_docs)]

// The modules stand on floors, and each imports only from the floors below it.
// Floor 6
#[doc(hidden)]
pub mod cli;
#[cfg(any(test, fuzzing))]
mod fuzz;
// Floor 5
mod results;
// Floor 4
mod export;
mod report;
mod soundscape;
mod xeno_canto;
// Floor 3
mod evaluate;
pub mod fit;
pub mod scene;
mod separate;
// Floor 2
mod extract;
pub mod sing;
mod spatial;
pub mod synth;
// Floor 1
pub mod audio;
mod labels;
pub mod preset;
// Floor 0
mod dsp;
mod files;
