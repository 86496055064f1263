//! Everything that symphonia unpacks.

use std::fs::File;

use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;

pub(super) struct Compressed {
    format: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track: u32,
    pub frames: Option<u64>,
}

impl Compressed {
    pub(super) fn open(file: File) -> Result<Self, Error> {
        let stream = MediaSourceStream::new(Box::new(file), Default::default());
        let probe = symphonia::default::get_probe();
        let format =
            probe.probe(&Default::default(), stream, Default::default(), Default::default())?;
        let none = || Error::Unsupported("no audio track");
        let track = format.default_track(TrackType::Audio).ok_or_else(none)?;
        let codec = track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or_else(none)?;
        let decoder =
            symphonia::default::get_codecs().make_audio_decoder(codec, &Default::default())?;
        Ok(Self { decoder, track: track.id, frames: track.num_frames, format })
    }

    /// Replaces `block` with the next samples, and gives their rate and channel count.
    pub(super) fn next(&mut self, block: &mut Vec<f32>) -> Option<(u32, usize)> {
        loop {
            let packet = self.format.next_packet().ok()??;
            if packet.track_id == self.track
                && let Ok(sound) = self.decoder.decode(&packet)
            {
                sound.copy_to_vec_interleaved(block);
                return Some((sound.spec().rate(), sound.spec().channels().count()));
            }
        }
    }
}
