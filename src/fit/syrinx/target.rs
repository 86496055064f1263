//! How far a syrinx's note lies from the recorded syllable, once it is made as loud.
//!
//! The valve's cycles cannot be lined up with the bird's, so this compares on the longest window
//! alone: cell by cell for the pitch, and in bands for the colour, which chance disturbs less.

use ndarray::Array2;

use crate::extract::{self, RATE, View, loudness, row};
use crate::preset::syrinx::Syrinx;
use crate::preset::{Note, Syllable};
use crate::synth::{Variation, render_syllable};

/// The bins of a band: 250 Hz.
const BAND: usize = 8;
/// What an error in a band counts, against the same error in each of its cells.
const BAND_WEIGHT: f32 = 2.0;

pub(super) struct Target<'a> {
    view: &'a View,
    /// The power of the background and the echo.
    explained: Array2<f32>,
    /// The draft's power in each frame.
    drafted: Vec<f32>,
}

pub(super) struct Comparison {
    /// What makes the note as loud as the draft.
    pub gain: f32,
    pub error: f64,
}

impl<'a> Target<'a> {
    pub(super) fn new(views: &'a [View], draft: &Syllable) -> Self {
        let view = &views[views.len() - 1];
        let drafted =
            power(view, draft, 0..view.frames()).rows().into_iter().map(|row| row.sum()).collect();
        Self { view, explained: &view.echo().mean + &ndarray::aview1(&view.background), drafted }
    }

    /// Compares the frames that the note spans.
    pub(super) fn compare(&self, note: Syrinx) -> Comparison {
        let frame_at = |time_s| extract::samples(time_s) / self.view.resolution.hop;
        let span = note.span_s();
        let end = self.view.frames().min(frame_at(span.end) + 1);
        let frames = frame_at(span.start).min(end.saturating_sub(1))..end;
        let ours = power(
            self.view,
            &Syllable { syrinxes: vec![note], ..Syllable::default() },
            frames.clone(),
        );
        let scale = self.drafted[frames.clone()].iter().sum::<f32>() / ours.sum().max(1e-20);

        let mut error = 0.0;
        for (index, frame) in frames.enumerate() {
            let [heard, explained, ours] =
                [row(&self.view.power, frame), row(&self.explained, frame), row(&ours, index)]
                    .map(|cells| cells.as_chunks::<BAND>().0);
            for ((heard, explained), ours) in heard.iter().zip(explained).zip(ours) {
                let made: [f32; BAND] =
                    std::array::from_fn(|bin| explained[bin] + scale * ours[bin]);
                let cells: [f32; BAND] =
                    std::array::from_fn(|bin| (loudness(heard[bin]) - loudness(made[bin])).powi(2));
                let [heard, made] =
                    [heard, &made].map(|band| loudness(band.iter().sum::<f32>() / BAND as f32));
                error += f64::from(
                    cells.iter().sum::<f32>() + BAND_WEIGHT * BAND as f32 * (heard - made).powi(2),
                );
            }
        }
        Comparison { gain: scale.sqrt(), error }
    }
}

/// The power of a syllable in some frames of a view.
fn power(view: &View, syllable: &Syllable, frames: std::ops::Range<usize>) -> Array2<f32> {
    let extract::Resolution { window, hop } = view.resolution;
    let mut sound = vec![0.0; frames.len() * hop + window];
    let onset_s = ((window / 2) as f64 - (frames.start * hop) as f64) / f64::from(RATE);
    render_syllable(syllable, onset_s, Variation::plain(0), RATE, &mut sound);
    view.resolution
        .stft()
        .spectrogram(&sound, (0..frames.len()).map(|frame| window / 2 + frame * hop))
}
