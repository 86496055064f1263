//! What the commands do, with their results in memory.
//!
//! Each function gives what the command of its name would write, and fails with its message, so an
//! option is called `--band` there. They work on the current `rayon` pool. Run one as a [`Job`] to
//! get its warnings, or to cancel it.
//!
//! ```
//! use std::time::Duration;
//!
//! use mimus::audio::Recording;
//! use mimus::commands::{self, FitSettings, Job};
//!
//! // A second of silence with a whistle at full scale in the middle.
//! let whistle = |n: u32| (n as f32 * 0.4).sin() * f32::from((20_000..28_000).contains(&n));
//! let samples: Vec<f32> = (0..48_000).map(whistle).collect();
//! let recording = Recording::from_samples(&samples, 1, 48_000)?;
//!
//! let mut job = Job::start(2, move || commands::fit(&recording, &FitSettings::default()))?;
//! let fitted = loop {
//!     if let Some(result) = job.wait(Duration::from_millis(50)) {
//!         break result?;
//!     }
//! };
//! assert_eq!(fitted.presets[0].seconds(), 1.0);
//! assert!(job.warnings()[0].contains("clipped"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod analyze;
mod error;
mod export;
mod fit;
mod focus;
mod presets;
mod read;
mod render;
mod scene;
mod score;
mod separate;
mod sing;
mod tables;

pub(crate) use analyze::analyze_scope;
pub use analyze::{AnalysisTables, analyze};
pub use error::Error;
pub use export::{ExportSettings, export};
pub(crate) use export::{Exporter, export_stems};
pub(crate) use fit::fit_scope;
pub use fit::{FitSettings, FittedBirds, fit};
pub use focus::Focus;
pub(crate) use presets::species_name;
pub use presets::{load_commercial_preset, load_preset, merge_types, save_preset};
pub use read::read;
pub use render::{Soundscape, render};
pub use scene::{SceneSettings, SceneSource, load_scene};
pub use score::{ScoreSettings, ScoreTables, score};
pub use separate::{Channels, Separation, separate};
pub(crate) use sing::{check_song, singer};
pub use sing::{replay, sing};
pub use tables::{curves, timeline};

pub use crate::export::Target;
pub use crate::files::{Column, Columns, Job};
// For the Python package, which has a panic hook of its own to set.
#[doc(hidden)]
pub use crate::files::hush_guarded_panics;
