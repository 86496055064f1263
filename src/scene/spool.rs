//! A sound of fixed length, kept outside memory until its peak is known.

use std::io::{self, Read, Seek, SeekFrom, Write};

const SAMPLE_BYTES: usize = size_of::<f32>();
/// It is read back this many frames at a time.
const CHUNK: usize = 8192;

/// Interleaved samples in a store, such as a temporary file. What runs past the end is added to the start.
pub(crate) struct Spool<S> {
    store: S,
    channels: usize,
    /// In samples: its length, and how many have been recorded.
    length: u64,
    recorded: u64,
    peak: f32,
    bytes: Vec<u8>,
}

impl<S: Read + Write + Seek> Spool<S> {
    pub(super) fn new(store: S, frames: u64, channels: usize) -> Self {
        Self {
            store,
            channels,
            length: frames * channels as u64,
            recorded: 0,
            peak: 0.0,
            bytes: Vec::new(),
        }
    }

    pub(super) fn record(&mut self, mut samples: &[f32]) -> io::Result<()> {
        while !samples.is_empty() {
            let at = self.recorded % self.length;
            let (head, rest) =
                samples.split_at((self.length - at).min(samples.len() as u64) as usize);
            let start = SeekFrom::Start(at * SAMPLE_BYTES as u64);
            self.bytes.clear();
            self.bytes.resize(head.len() * SAMPLE_BYTES, 0);
            if self.recorded >= self.length {
                self.store.seek(start)?;
                self.store.read_exact(&mut self.bytes)?;
            }
            for (bytes, sample) in self.bytes.as_chunks_mut().0.iter_mut().zip(head) {
                *bytes = (f32::from_ne_bytes(*bytes) + sample).to_ne_bytes();
            }
            self.store.seek(start)?;
            self.store.write_all(&self.bytes)?;
            self.recorded += head.len() as u64;
            samples = rest;
        }
        Ok(())
    }

    /// The sound from its start, times `gain`, in chunks of whole frames.
    pub(crate) fn play(&mut self, gain: f32) -> impl Iterator<Item = io::Result<Vec<f32>>> {
        let (length, step) = (self.length, CHUNK * self.channels);
        (0..length).step_by(step).map(move |at| {
            self.bytes.resize((length - at).min(step as u64) as usize * SAMPLE_BYTES, 0);
            self.store.seek(SeekFrom::Start(at * SAMPLE_BYTES as u64))?;
            self.store.read_exact(&mut self.bytes)?;
            Ok(self
                .bytes
                .as_chunks()
                .0
                .iter()
                .map(|&bytes| gain * f32::from_ne_bytes(bytes))
                .collect())
        })
    }

    /// The largest magnitude of any sample.
    pub(crate) fn peak(&self) -> f32 {
        self.peak
    }

    /// Ends the recording. Only now is the peak known, since the start may have been added to.
    pub(super) fn finish(mut self) -> io::Result<Self> {
        // The bits of numbers that are not negative sort as the numbers do, and that vectorises.
        let bits = |chunk: Vec<f32>| chunk.iter().map(|x| x.abs().to_bits()).fold(0, u32::max);
        let peak =
            self.play(1.0).try_fold(0, |peak, chunk| chunk.map(|chunk| bits(chunk).max(peak)));
        Ok(Self { peak: f32::from_bits(peak?), ..self })
    }
}
