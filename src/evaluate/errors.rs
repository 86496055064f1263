//! Pitch error, envelope error and spectral distance: comparisons frame by frame.
//!
//! They count only what stands above a floor, so that a preset is not blamed for leaving
//! out the wind.

use ndarray::Array2;

use super::background::Background;
use super::frames::{DEFAULT_WINDOW, Spectra, WINDOWS, bin_hz};
use super::measure::{Measure, Scores};
use super::partials::{Partial, excess, has_two_voices, partials};
use crate::dsp::cents;
use crate::dsp::stats::{mean, peak, weighted_quantile};

/// No bird's pitch is followed below this, and wind is loudest there.
const MIN_HZ: f32 = 150.0;
/// The floor lies 6 dB over the background, which then passes it in one cell of fifty.
const FLOOR_OVER_BACKGROUND: f32 = 4.0;
/// It lies at most 40 dB under the syllable's loudest cell, which masks what is fainter.
const FLOOR_UNDER_PEAK: f32 = 1e-4;
/// Envelopes are compared down to 30 dB under the recording's peak.
const ENVELOPE_FLOOR: f32 = 1e-3;
/// A frame has a pitch when the three bins of its strongest peak hold this share of its power.
const MIN_TONAL_SHARE: f32 = 0.3;
/// A partial within 6 dB of the strongest could as well have been the strongest.
const MIN_PARTIAL_SHARE: f32 = 0.25;
/// Silence, or a pitch more than an octave off, is simply the wrong note.
const MAX_ERROR_CENTS: f32 = 1200.0;

/// How well a syllable was recorded.
pub(super) struct Condition {
    /// How far its peak lies over the background.
    pub margin_db: f32,
    /// The share of its amplitude that falls in frames with two voices.
    pub overlap: f32,
}

impl Condition {
    /// By frame, `partials` holds the peaks, strongest first, and `envelope` all the power.
    fn new(margin_db: f32, partials: &[Vec<Partial>], envelope: &[f32]) -> Self {
        let doubled =
            envelope.iter().zip(partials).filter(|&(&total, peaks)| has_two_voices(peaks, total));
        let amplitude = envelope.iter().map(|power| power.sqrt()).sum::<f32>().max(f32::EPSILON);
        Self { margin_db, overlap: doubled.map(|(power, _)| power.sqrt()).sum::<f32>() / amplitude }
    }
}

/// A recorded syllable, prepared for comparisons.
pub(super) struct Reference {
    spectra: Spectra,
    /// By window and bin.
    floors: [Vec<f32>; WINDOWS.len()],
    /// By frame, the power above the floor.
    envelope: Vec<f32>,
    /// By frame, the strongest partial and then those nearly as strong; none where there is no pitch.
    partials: Vec<Vec<Partial>>,
}

impl Reference {
    /// `spectra` are of samples that were multiplied by `gain`. Also tells how well they
    /// were recorded.
    pub(super) fn new(spectra: Spectra, background: &Background, gain: f32) -> (Self, Condition) {
        let floors =
            std::array::from_fn(|window| floor(&spectra[window], &background.0[window], gain));
        let (power, floor): (_, &Vec<f32>) = (&spectra[DEFAULT_WINDOW], &floors[DEFAULT_WINDOW]);
        let envelope: Vec<f32> = frames(power).map(|frame| excess(frame, floor)).collect();
        let mut partials: Vec<Vec<Partial>> =
            frames(power).map(|frame| partials(frame, floor).collect()).collect();
        partials.iter_mut().for_each(|frame| frame.sort_by(|a, b| b.power.total_cmp(&a.power)));

        let cells = frames(power)
            .flat_map(|frame| frame.iter().zip(floor).zip(&background.0[DEFAULT_WINDOW]));
        let loudest = cells.max_by(|a, b| (a.0.0 - a.0.1).total_cmp(&(b.0.0 - b.0.1)));
        let margin = loudest.map_or(0.0, |((power, _), noise)| power / (noise * gain * gain));
        let condition = Condition::new(10.0 * margin.log10(), &partials, &envelope);

        for (frame, total) in partials.iter_mut().zip(&envelope) {
            let strongest = frame.first().map_or(0.0, |partial| partial.power);
            let tonal = strongest >= MIN_TONAL_SHARE * total;
            frame.retain(|partial| tonal && partial.power >= MIN_PARTIAL_SHARE * strongest);
        }
        (Self { spectra, floors, envelope, partials }, condition)
    }

    /// Its spectrogram under the default window.
    pub(super) fn power(&self) -> &Array2<f32> {
        &self.spectra[DEFAULT_WINDOW]
    }

    /// Fills in the three errors of `sound`, and returns its level in dB against the recording's.
    pub(super) fn compare(&self, sound: &Spectra, scores: &mut Scores) -> f32 {
        let floor = &self.floors[DEFAULT_WINDOW];
        let envelope: Vec<f32> =
            frames(&sound[DEFAULT_WINDOW]).map(|frame| excess(frame, floor)).collect();
        let min_power = (ENVELOPE_FLOOR * peak(&self.envelope)).max(f32::EPSILON);
        let apart_db =
            |own: f32, recorded: f32| 10.0 * (own.max(min_power) / recorded.max(min_power)).log10();
        scores[Measure::Pitch] = self.pitch_error_cents(&sound[DEFAULT_WINDOW]);
        scores[Measure::Envelope] = mean(
            envelope
                .iter()
                .zip(&self.envelope)
                .map(|(&own, &recorded)| apart_db(own, recorded).abs()),
        );
        scores[Measure::Distance] = mean(
            (self.spectra.iter().zip(sound).zip(&self.floors))
                .map(|((recorded, own), floor)| distance(recorded, own, floor)),
        );
        apart_db(envelope.iter().sum(), self.envelope.iter().sum())
    }

    /// The median over the frames that have a pitch, weighted by the recording's amplitude.
    fn pitch_error_cents(&self, sound: &Array2<f32>) -> f32 {
        let errors = frames(sound).zip(&self.partials).filter_map(|(frame, recorded)| {
            let weight = recorded.first()?.power.sqrt();
            let own = partials(frame, &self.floors[DEFAULT_WINDOW])
                .max_by(|a, b| a.power.total_cmp(&b.power));
            let errors =
                own.iter().flat_map(|own| recorded.iter().map(|other| cents(own.hz, other.hz)));
            Some((errors.map(f32::abs).fold(MAX_ERROR_CENTS, f32::min), weight))
        });
        let errors: Vec<_> = errors.collect();
        if errors.is_empty() { f32::NAN } else { weighted_quantile(errors, 0.5) }
    }
}

fn frames(power: &Array2<f32>) -> impl Iterator<Item = &[f32]> {
    power.as_slice().expect("spectrograms are stored frame by frame").chunks(power.ncols())
}

fn floor(power: &Array2<f32>, background: &[f32], gain: f32) -> Vec<f32> {
    let mut floor: Vec<f32> =
        background.iter().map(|noise| noise * gain * gain * FLOOR_OVER_BACKGROUND).collect();
    floor[..(MIN_HZ / bin_hz(background.len())).ceil() as usize].fill(f32::INFINITY);
    let cells = frames(power).flat_map(|frame| frame.iter().zip(&floor));
    let min_power =
        FLOOR_UNDER_PEAK * cells.map(|(power, floor)| power - floor).fold(f32::EPSILON, f32::max);
    floor.iter().map(|floor| floor.max(min_power)).collect()
}

/// The Soergel distance between levels above the floor: 0 if they are equal, 1 if they
/// share nothing.
fn distance(recorded: &Array2<f32>, sound: &Array2<f32>, floor: &[f32]) -> f32 {
    let (mut shared, mut either) = (0.0, 0.0);
    for (recorded, sound) in frames(recorded).zip(frames(sound)) {
        for ((&a, &b), &floor) in recorded.iter().zip(sound).zip(floor) {
            let height =
                |power: f32| if power > floor { f64::from((power / floor).ln()) } else { 0.0 };
            shared += height(a.min(b));
            either += height(a.max(b));
        }
    }
    // With nothing above the floor nothing is shared, and silence must not pass for a match.
    if either > 0.0 { (1.0 - shared / either) as f32 } else { 1.0 }
}
