//! The Mimus player as a WebAssembly module. `build.sh` builds it, and `mimus.js` is its one caller.
//!
//! A call takes numbers as its arguments, and bytes through [`mailbox`]. One that gives nothing or
//! false has failed, and its reply says why.
//!
//! ```js
//! const address = player.input(json.length);
//! new Uint8Array(player.memory.buffer, address, json.length).set(json);
//! const voice = player.new_voice(48000, 7n, true);
//! const first = player.render(voice, 128);
//! const samples = new Float32Array(player.memory.buffer, first, 128);
//! ```

#[cfg(feature = "studio")]
mod bake;
pub mod mailbox;
mod passage;
pub mod presets;
pub mod scenes;
mod singing;
mod songs;
pub mod sound;
#[cfg(feature = "studio")]
pub mod studio;
