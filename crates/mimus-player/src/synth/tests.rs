//! The synthesizer against closed forms.

use std::f64::consts::TAU;

use super::*;
use crate::dsp::bezier::Curve;
use crate::dsp::spectrum::power_spectrum;
use crate::dsp::stats::mean;
use crate::preset::{Modulation, Noise, Spectrum, Syllable, Timbre, Tone};

const RATE: u32 = 48_000;

fn steady(seconds: f32) -> Curve {
    Curve::lines([(0.0, 1.0), (seconds, 1.0)])
}

fn sweep(from_hz: f32, to_hz: f32, timbre: Option<Timbre>) -> Syllable {
    let tone = Tone {
        pitch_hz: Curve::lines([(0.0, from_hz), (0.5, to_hz)]),
        level: steady(0.5),
        timbre,
        ..Tone::default()
    };
    Syllable { tones: vec![tone], ..Syllable::default() }
}

fn hiss(bands_db: Vec<f32>, seconds: f32) -> Syllable {
    let spectrum = Spectrum { low_hz: 3000.0, high_hz: 5000.0, bands_db };
    Syllable {
        noises: vec![Noise { level: steady(seconds), spectrum, ..Noise::default() }],
        ..Syllable::default()
    }
}

fn render(syllable: &Syllable, rate: u32) -> Vec<f32> {
    let mut out = vec![0.0; (syllable.seconds() * rate as f32) as usize];
    render_syllable(syllable, 0.0, Variation::plain(1), rate, &mut out);
    out
}

/// The mean power between two frequencies, about the middle of `sound`.
fn power_between(sound: &[f32], low_hz: f32, high_hz: f32) -> f32 {
    let frames = sound[1024..sound.len() - 1025].windows(2048).step_by(512);
    let [low, high] = [low_hz, high_hz].map(|hz| (hz * 2048.0 / RATE as f32) as usize);
    mean(frames.map(|frame| power_spectrum(frame, 2048).iter().take(high).skip(low).sum()))
}

#[test]
fn a_sweep_with_overtones_is_the_sum_of_its_chirps() {
    let sound =
        render(&sweep(2000.0, 5000.0, Some(Timbre::PartialsDb(vec![0.0, -20.0, -40.0]))), RATE);
    for n in (100..23_900).step_by(7) {
        let t = n as f64 / f64::from(RATE);
        let phase = TAU * (2000.0 * t + 3000.0 * t * t);
        let truth = phase.sin() + 0.1 * (2.0 * phase).sin() + 0.01 * (3.0 * phase).sin();
        assert!((f64::from(sound[n]) - truth).abs() < 0.01, "at {t} s");
    }
}

#[test]
fn modulation_gives_the_sidebands_of_theory() {
    let mut syllable = sweep(6000.0, 6000.0, None);
    syllable.tones[0].am = Some(Modulation::new(300.0, 0.5, 0.0));
    assert!(
        (power_between(&render(&syllable, RATE), 6150.0, 6450.0) - 0.25f32.powi(2) / 2.0).abs()
            < 1e-3
    );
    // A modulation index of 1: the first sideband has the amplitude J1(1).
    syllable.tones[0].am = None;
    syllable.tones[0].fm = Some(Modulation::new(300.0, 0.05, 0.0));
    assert!(
        (power_between(&render(&syllable, RATE), 6150.0, 6450.0) - 0.44005f32.powi(2) / 2.0).abs()
            < 1e-3
    );
}

#[test]
fn partials_take_their_gains_from_a_spectral_envelope() {
    let spectrum = Spectrum { low_hz: 1000.0, high_hz: 4000.0, bands_db: vec![-6.0, 0.0, -20.0] };
    let sound = render(&sweep(700.0, 700.0, Some(Timbre::Envelope(spectrum.clone()))), RATE);
    for hz in (1..9).map(|number| 700.0 * number as f32) {
        let amplitude = (2.0 * power_between(&sound, hz - 200.0, hz + 200.0)).sqrt();
        assert!(
            (amplitude - Timbre::Envelope(spectrum.clone()).gain(1, hz)).abs() < 2e-3,
            "at {hz} Hz"
        );
    }
}

#[test]
fn partials_beyond_nyquist_do_not_fold_back() {
    let sound = render(
        &sweep(7000.0, 11_000.0, Some(Timbre::Rolloff { attenuation: 1.0, odd_only: false })),
        RATE,
    );
    assert!(power_between(&sound, 0.0, 6500.0) < 1e-7);
}

#[test]
fn a_level_that_starts_loud_fades_in_and_out() {
    let mut out = vec![0.0; 25_000];
    render_syllable(&sweep(200.0, 200.5, None), 0.0103, Variation::plain(0), RATE, &mut out);
    assert!(out.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.05));
}

#[test]
fn noise_bands_have_their_stated_rms_at_any_rate() {
    for rate in [16_000, 48_000, 96_000] {
        let sound = render(&hiss(vec![0.0, -6.0206, -200.0, -200.0], 4.0), rate);
        let power = mean(sound.iter().map(|x| x * x));
        assert!((power / 1.25 - 1.0).abs() < 0.06, "{power} at {rate} Hz");
    }
    let sound = render(&hiss(vec![0.0; 10], 2.0), RATE);
    assert!(
        power_between(&sound, 3000.0, 5000.0) > 9.3
            && power_between(&sound, 7000.0, 24_000.0) < 1e-3
    );
}

#[test]
fn buffer_sizes_do_not_change_the_sound() {
    let syllables = [
        Syllable { onset_s: 0.013, ..sweep(900.0, 4000.0, None) },
        Syllable { onset_s: 0.2, ..hiss(vec![0.0; 11], 0.1) },
    ];
    let in_buffers_of = |size: usize| {
        let (mut synth, mut timeline, mut out) =
            (Synth::new(RATE), Timeline::new(&syllables, 3), vec![0.0; 30_000]);
        for buffer in out.chunks_mut(size) {
            assert!(synth.render(&mut timeline, buffer) || buffer.iter().all(|&x| x == 0.0));
        }
        out
    };
    let whole = in_buffers_of(30_000);
    assert!([1, 31, 32, 500].into_iter().all(|size| in_buffers_of(size) == whole));
}
