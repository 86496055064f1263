//! Notes at another pitch and pace. A value that would leave the format's limits stops at them.

use std::ops::RangeInclusive;

use super::check::MAX_SYLLABLE_S;
use super::syrinx::{self, Syrinx};
use super::{Check, Modulation, Morph, Noise, Spectrum, Syllable, Timbre, Tone};
use crate::dsp::bezier::Curve;

impl Syllable {
    /// Multiplies its notes' frequencies by `pitch`, and their durations by `stretch`.
    pub fn warp(&mut self, pitch: f32, stretch: f32) {
        self.tones.iter_mut().for_each(|note| note.warp(pitch, stretch));
        self.noises.iter_mut().for_each(|note| note.warp(pitch, stretch));
        self.syrinxes.iter_mut().for_each(|note| note.warp(pitch, stretch));
    }
}

impl Tone {
    fn warp(&mut self, pitch: f32, stretch: f32) {
        warp_curve(&mut self.pitch_hz, stretch, pitch, Check::PITCH_HZ);
        warp_curve(&mut self.level, stretch, 1.0, Check::LEVEL);
        self.roughness.iter_mut().for_each(|it| warp_curve(it, stretch, 1.0, Check::ROUGHNESS));
        if let Some(Timbre::Envelope(spectrum)) = &mut self.timbre {
            transpose(spectrum, pitch);
        }
        self.fm.iter_mut().chain(&mut self.am).for_each(|it| slow(it, stretch));
        delay(&mut self.morphs, stretch);
    }
}

impl Noise {
    fn warp(&mut self, pitch: f32, stretch: f32) {
        warp_curve(&mut self.level, stretch, 1.0, Check::LEVEL);
        transpose(&mut self.spectrum, pitch);
        self.am.iter_mut().for_each(|it| slow(it, stretch));
        delay(&mut self.morphs, stretch);
    }
}

impl Syrinx {
    /// A higher voice is a smaller bird.
    fn warp(&mut self, pitch: f32, stretch: f32) {
        warp_curve(&mut self.pressure_pa, stretch, 1.0, syrinx::PRESSURE_PA);
        warp_curve(&mut self.gape_mm, stretch, 1.0, syrinx::GAPE_MM);
        self.beak_mm = scaled(self.beak_mm, 1.0 / pitch, syrinx::BEAK_MM);
        self.trachea.length_mm = scaled(self.trachea.length_mm, 1.0 / pitch, syrinx::TRACHEA_MM);
        if let Some(mouth) = &mut self.mouth {
            mouth.resonance_hz = scaled(mouth.resonance_hz, pitch, syrinx::MOUTH_HZ);
        }
        for side in &mut self.sides {
            warp_curve(&mut side.tension_hz, stretch, pitch, syrinx::TENSION_HZ);
            if let Some(tube) = &mut side.bronchus {
                tube.length_mm = scaled(tube.length_mm, 1.0 / pitch, syrinx::BRONCHUS_MM);
            }
        }
    }
}

fn scaled(value: f32, factor: f32, limits: RangeInclusive<f32>) -> f32 {
    (value * factor).clamp(*limits.start(), *limits.end())
}

fn warp_curve(curve: &mut Curve, stretch: f32, factor: f32, limits: RangeInclusive<f32>) {
    curve.map_times(|time_s| scaled(time_s, stretch, 0.0..=MAX_SYLLABLE_S));
    curve.map_values(|value| scaled(value, factor, limits.clone()));
}

fn transpose(spectrum: &mut Spectrum, pitch: f32) {
    spectrum.low_hz = scaled(spectrum.low_hz, pitch, Spectrum::LOW_HZ);
    spectrum.high_hz = scaled(spectrum.high_hz, pitch, spectrum.high_limits_hz());
}

fn slow(modulation: &mut Modulation, stretch: f32) {
    let Modulation { rate_hz, drift_hz_per_s, .. } = modulation;
    *rate_hz = scaled(*rate_hz, 1.0 / stretch, Check::MODULATION_HZ);
    *drift_hz_per_s = scaled(*drift_hz_per_s, stretch.powi(-2), Check::DRIFT_HZ_PER_S);
}

fn delay(morphs: &mut [Morph], stretch: f32) {
    morphs.iter_mut().for_each(|it| it.time_s = scaled(it.time_s, stretch, 0.0..=MAX_SYLLABLE_S));
}
