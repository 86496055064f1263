//! Reading recordings.
//!
//! WAV, FLAC, MP3, Ogg and the rest are recognised by their content, at any rate and channel count.
//!
//! ```no_run
//! let samples = mimus::audio::read_mono("great-tit.mp3", 32_000)?;
//! let (species, source) = mimus::audio::credit("great-tit.mp3")?;
//! println!("{:?}, {} s: {}", species.name(), samples.len() / 32_000, source.credit());
//! # Ok::<(), mimus::audio::FileError>(())
//! ```

mod block;
mod bytes;
mod cancellation;
mod compressed;
mod credit;
mod downmix;
mod edits;
mod encode;
pub(crate) mod licence;
pub(crate) mod manifest;
mod mono;
mod mp4;
mod opus;
mod reader;
mod recording;
mod resample;
mod sniff;
mod tags;
#[cfg(test)]
mod tests;
mod unsupported;
mod wav;
mod writer;

pub use crate::files::FileError;
pub use credit::credit;
pub(crate) use credit::{fill_credit, xc_id};
pub(crate) use downmix::ChannelChange;
pub use encode::WavFormat;
pub use mono::{MonoReader, read_mono};
pub(crate) use reader::{RATES_HZ, Reader};
pub use recording::Recording;
pub(crate) use resample::{Resampler, resample};
pub(crate) use sniff::{IS_RECORDING, looks_like_audio, usual_extension};
pub(crate) use writer::{WavWriter, is_signed, wav_bytes, write_wav};
