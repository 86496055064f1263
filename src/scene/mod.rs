//! Soundscapes: who sings when and where, and what a listener hears of it.
//!
//! A [`Scene`] describes birds, weather, recordings, a place and a listener. A [`Renderer`] plays it for ever, into
//! buffers of any size, and is safe to call from an audio thread. `docs/scenes.md` lists the keys.
//!
//! ```
//! use mimus::scene::{Pose, Renderer, Scene};
//!
//! let scene = Scene::from_toml(
//!     r#"
//!     layout = "binaural"
//!     space = "forest"
//!
//!     [[birds]]
//!     chirp = { freq_hz = [3000, 8000], seconds = [0.1, 0.3] }
//!     count = 3
//!     "#,
//! )?;
//! let mut renderer = Renderer::new(&scene);
//!
//! // On the audio thread:
//! let mut buffer = vec![0.0; 48_000 * renderer.channels()];
//! renderer.set_listener(Pose::at([2.0, 0.0, 0.0]).turned(90.0, 0.0, 0.0));
//! renderer.render(&mut buffer);
//! assert!(buffer.iter().any(|&sample| sample != 0.0));
//! # Ok::<(), mimus::scene::SceneError>(())
//! ```

mod bounce;
mod load;
mod noise_meter;
mod spool;

#[cfg(test)]
mod tests;

pub(crate) use bounce::{balanced, bounce};
pub use load::Scene;
pub(crate) use mimus_player::scene::{BirdGroup, Heard, LAYOUTS, MAX_BIRDS, World};
pub use mimus_player::scene::{BirdState, Pose, Renderer, SceneError};
pub(crate) use spool::Spool;
