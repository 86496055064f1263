//! Cuts a recording of any length into passages that fit in memory.

use super::RATE;

/// A passage is at most this long: long enough to hear the background and the echo, and short
/// enough to follow them as they change.
const MAX_SAMPLES: usize = 60 * RATE as usize;
/// The cut falls in the quietest 50 ms of the last third.
const QUIET: usize = RATE as usize / 20;
/// Nothing is cut off that would leave less than this to stand alone.
const MIN_SAMPLES: usize = 15 * RATE as usize;
/// The pole of the filter that takes off DC: about 10 Hz.
const DC_POLE: f32 = 0.998;

/// A stretch of a recording, in mono at [`RATE`].
pub(crate) struct Passage {
    /// The place of its first sample in the recording.
    pub start: usize,
    pub samples: Vec<f32>,
}

impl Passage {
    /// When one of its samples falls in the recording.
    pub(crate) fn time_s(&self, sample: usize) -> f64 {
        (self.start + sample) as f64 / f64::from(RATE)
    }
}

/// The passages of a stream of chunks.
pub(crate) struct Passages<I> {
    chunks: std::iter::Fuse<I>,
    held: Passage,
    /// The running mean, which is taken off.
    offset: Option<f32>,
}

impl<I: Iterator> Passages<I> {
    pub(crate) fn new(chunks: I) -> Self {
        Self {
            chunks: chunks.fuse(),
            held: Passage { start: 0, samples: Vec::new() },
            offset: None,
        }
    }
}

impl<E, I: Iterator<Item = Result<Vec<f32>, E>>> Iterator for Passages<I> {
    type Item = Result<Passage, E>;

    fn next(&mut self) -> Option<Self::Item> {
        let held = &mut self.held;
        while held.samples.len() < MAX_SAMPLES + MIN_SAMPLES {
            let chunk = match self.chunks.next() {
                Some(Ok(chunk)) => chunk,
                Some(Err(error)) => return Some(Err(error)),
                None => break,
            };
            let sound = chunk.iter().map(|&sample| if sample.is_finite() { sample } else { 0.0 });
            let mut offset =
                self.offset.unwrap_or_else(|| crate::dsp::stats::mean(sound.clone().take(QUIET)));
            held.samples.extend(sound.map(|sample| {
                // The tiny constant keeps digital silence from sinking into slow subnormal numbers.
                offset = DC_POLE * offset + ((1.0 - DC_POLE) * sample + 1e-20);
                sample - offset
            }));
            self.offset = Some(offset);
        }
        let cut = if held.samples.len() < MAX_SAMPLES + MIN_SAMPLES {
            held.samples.len()
        } else {
            quietest(&held.samples)
        };
        let rest = Passage { start: held.start + cut, samples: held.samples.split_off(cut) };
        (cut > 0).then(|| Ok(std::mem::replace(held, rest)))
    }
}

fn quietest(samples: &[f32]) -> usize {
    // Differences, so that rumble does not decide.
    let energy = |&at: &usize| {
        samples[at - QUIET / 2..at + QUIET / 2]
            .windows(2)
            .map(|pair| (pair[1] - pair[0]).powi(2))
            .sum::<f32>()
    };
    let places = (MAX_SAMPLES * 2 / 3..MAX_SAMPLES).step_by(QUIET).map(|at| (energy(&at), at));
    places.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(MAX_SAMPLES, |place| place.1)
}
