//! Soundscapes: who sings when and where, and what a listener hears of it.
//!
//! A [`Scene`] describes birds, rain, a place and a listener. A [`Renderer`] plays it for ever, into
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

mod bird;
mod bounce;
mod chirp;
mod description;
mod director;
mod ensemble;
mod live;
mod log;
mod motion;
mod parse;
mod rain;
mod renderer;
mod tape;
mod throat;
mod track;
mod world;

#[cfg(test)]
mod tests;

pub(crate) use bounce::bounce;
pub use description::Scene;
pub(crate) use description::{Flock, LAYOUTS, MOST_BIRDS};
pub use live::{BirdState, Pose};
pub(crate) use log::Heard;
pub use parse::SceneError;
pub use renderer::Renderer;
pub(crate) use tape::Tape;
pub(crate) use world::World;
