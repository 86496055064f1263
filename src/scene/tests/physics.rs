//! Chirps, travel and rain against their equations.

use std::f64::consts::{PI, TAU};

use realfft::num_complex::Complex64;

use super::*;
use crate::dsp::stft::Stft;
use crate::dsp::{gain_to_db, stats};
use crate::spatial::{Array, Point, SPEED_OF_SOUND};

/// A tone that never changes.
const TONE: &str =
    "chirp = { freq_hz = 4000, seconds = 60, trill_hz = 0, envelope_power = 0, pause_s = 0 }";

/// The error in decibels against `amplitude * sin(2π cycles + φ)` for the best φ, and that φ.
fn against(
    samples: impl Iterator<Item = (f64, f64)> + Clone,
    truth: impl Fn(f64) -> (f64, f64),
) -> (f64, f64) {
    let wave = |time_s| Complex64::from_polar(truth(time_s).0, TAU * truth(time_s).1);
    let phase = samples.clone().map(|(time_s, x)| x * wave(time_s).conj()).sum::<Complex64>().arg();
    let (error, power) = samples.fold((0.0, 0.0), |(error, power), (time_s, x)| {
        (error + (x - (wave(time_s) * Complex64::cis(phase)).re).powi(2), power + x * x)
    });
    (10.0 * (error / power).log10(), phase)
}

#[test]
fn the_chirps_of_figures_2_and_3_are_equations_1_to_3() {
    for (f0, f1, r, seconds, n) in [
        (400.0, 1180.0, 9.0, 0.7, 2.0),
        (4970.0, 5350.0, 7.0, 0.2, 2.0),
        (9000.0, 2000.0, 80.0, 0.3, 1.0),
    ] {
        let take = Take::of(&format!(
            "seconds = 1.2\nlayout = 'mono'\nair = false\n[[birds]]\nposition = [1, 0, 0]\nmotion = 'still'
            chirp = {{ from_hz = {f0}, to_hz = {f1}, trill_hz = {r}, seconds = {seconds}, envelope_power = {n}, pause_s = 9 }}"
        ));
        let Heard { onset_s, offset_s, .. } = take.heard[0];
        let (a, w, k) = (0.05, TAU * r, (f1 - f0) / seconds);
        let (error_db, _) = against(take.between(0, onset_s, offset_s), |time_s| {
            let t = time_s - onset_s;
            let (sin, cos) = (w * t).sin_cos();
            let trill = f0 * (1.0 - cos) / w + k * (sin / (w * w) - t * cos / w);
            ((PI * t / seconds).sin().abs().powf(n), f0 * t + k * t * t / 2.0 + a * trill)
        });
        eprintln!("chirp from {f0} Hz: {error_db:.1} dB");
        // A fast trill is read at the start of each sample, not at its middle.
        let max_db = if r < 20.0 { -50.0 } else { -35.0 };
        assert!(error_db < max_db && (offset_s - onset_s - seconds).abs() < 1e-6);
    }
}

#[test]
fn a_swaying_bird_follows_equation_4() {
    let text = "[[birds]]\nchirp = {}\nposition = [1, 2, 3]\nsway_m = [0.5, 2, 1]\nsway_hz = [0.1, 0.3, 0.7]";
    let world = World::new(&scene(text));
    for t in [0.0, 0.4, 17.3, 80_000.1] {
        let wave = |metres: f64, hz: f64| metres * (TAU * hz * t).sin();
        let truth = Point::new(1.0 + wave(0.5, 0.1), 2.0 + wave(2.0, 0.3), 3.0 + wave(1.0, 0.7));
        assert!((world.place(0, t) - truth).length() < 1e-5);
    }
}

/// When a source at `start + velocity * t` made what reaches `ear` at `time_s`: a root of a quadratic.
fn emitted_s(start: Point, velocity: Point, ear: Point, time_s: f64) -> f64 {
    let (offset, c2) = (start - ear, SPEED_OF_SOUND * SPEED_OF_SOUND);
    let (a, half_b) = (c2 - velocity.dot(velocity), c2 * time_s + offset.dot(velocity));
    (half_b - (half_b * half_b - a * (c2 * time_s * time_s - offset.dot(offset))).sqrt()) / a
}

#[test]
fn a_bird_that_flies_past_has_the_doppler_shift_and_the_level_of_theory() {
    let (start, velocity) = (Point::new(-60.0, 10.0, 0.0), Point::new(20.0, 0.0, 0.0));
    for (layout, ears) in
        [("mono", Array::new(vec![Point::default()])), ("ring", Array::ring(8, 0.1))]
    {
        let take = Take::of(&format!(
            "seconds = 6\nlayout = '{layout}'\nair = false\n[[birds]]\n{TONE}\npath = [[0, -60, 10, 0], [6, 60, 10, 0]]"
        ));
        let mut phases = Vec::new();
        for (channel, &ear) in ears.microphones().iter().enumerate() {
            let (error_db, phase) = against(take.between(channel, 0.5, 5.9).step_by(7), |time_s| {
                let sung_s = emitted_s(start, velocity, ear, time_s);
                (1.0 / ((time_s - sung_s) * SPEED_OF_SOUND), 4000.0 * sung_s)
            });
            eprintln!("fly-by, {layout} {channel}: {error_db:.1} dB");
            assert!(error_db < -40.0);
            phases.push(phase);
        }
        assert!(phases.iter().all(|phase| (phase - phases[0]).sin().abs() < 0.02));
    }
}

#[test]
fn a_listener_who_runs_at_a_bird_hears_it_higher() {
    let take = Take::of(&format!(
        "seconds = 3\nlayout = 'mono'\nair = false\nlistener.path = [[0, 0, 0, 0], [4, 40, 0, 0]]
        [[birds]]\n{TONE}\nposition = [50, 0, 0]\nmotion = 'still'"
    ));
    let hz = 4000.0 * (1.0 + 10.0 / SPEED_OF_SOUND);
    let (error_db, _) = against(take.between(0, 0.3, 2.9), |t| (1.0 / (50.0 - 10.0 * t), hz * t));
    assert!(error_db < -45.0, "{error_db}");
    assert!(take.heard[0].band_hz.iter().all(|&edge| (f64::from(edge) - hz).abs() < 0.1));
}

#[test]
fn noise_has_the_doppler_shift_too() {
    let centre_hz = |to_m: f64| {
        let take = Take::of(&format!(
            "seconds = 9\nlayout = 'mono'\nair = false\n[[birds]]\npreset = 'bird.json'\npath = [[0, 500, 0, 0], [10, {to_m}, 0, 0]]"
        ));
        let hiss = take.heard.iter().filter(|heard| heard.syllable == 1).take(1);
        let frames = hiss.flat_map(|heard| {
            ((heard.onset_s * RATE) as usize..(heard.offset_s * RATE) as usize).step_by(256)
        });
        let power = Stft::new(512).power(&take.samples, frames.collect::<Vec<_>>().into_iter());
        power.indexed_iter().map(|((_, bin), power)| bin as f32 * power).sum::<f32>() / power.sum()
    };
    assert!((centre_hz(157.0) / centre_hz(500.0) - 1.0 / 0.9).abs() < 0.015);
}

#[test]
fn sound_from_343_metres_comes_a_second_late() {
    let onset_s = |metres: f64| {
        let text = format!(
            "seconds = 2\n[[birds]]\nchirp = {{}}\nposition = [{metres}, 0, 0]\nmotion = 'still'"
        );
        let take = Take::of(&text);
        let first = take.samples.iter().position(|&sample| sample != 0.0).unwrap() / 2;
        assert!((first as f64 / RATE - take.heard[0].onset_s).abs() < 0.002);
        take.heard[0].onset_s
    };
    assert!((onset_s(344.0) - onset_s(1.0) - 1.0).abs() < 1e-9);
}

#[test]
fn no_motion_makes_a_click() {
    for layout in ["stereo", "binaural", "ambisonic", "ring"] {
        for motion in ["hop", "roam", "fly", "sway"] {
            let take = Take::of(&format!(
                "seconds = 4\nseed = 2\nlayout = '{layout}'\nspace = 'ground'\nlistener.yaw_deg = [[0, 0], [4, 400]]
                [[birds]]\n{TONE}\nposition = [3, 2, 1]\nmotion = '{motion}'"
            ));
            let sound: Vec<f32> = take.samples.iter().step_by(take.channels).copied().collect();
            let power = Stft::new(1024).power(&sound, (10_000..180_000).step_by(512));
            let splatter = power
                .rows()
                .into_iter()
                .map(|row| row.iter().take(40).chain(row.iter().skip(130)).sum());
            let worst_db = gain_to_db(splatter.fold(0.0, f32::max).sqrt() / rms(&sound));
            assert!(worst_db < -60.0, "{layout}, {motion}: {worst_db}");
        }
    }
}

#[test]
fn rain_grows_from_single_drops_to_a_hiss_on_the_side_of_its_wall() {
    let rain = |intensity: &str| {
        Take::of(&format!(
            "seconds = 4\n[[rain]]\nintensity = {intensity}\nposition = [0, 5, 0]\nsize_m = [4, 3]"
        ))
    };
    assert_eq!(peak(&rain("0").samples), 0.0);
    let [drizzle, shower, downpour] =
        ["'drizzle'", "'shower'", "'downpour'"].map(|name| rain(name).samples);
    assert!(2.0 * rms(&drizzle) < rms(&shower) && 2.0 * rms(&shower) < rms(&downpour));
    let kurtosis = |sound: &[f32]| {
        stats::mean(sound.iter().step_by(2).map(|x| x.powi(4))) / (2.0 * rms(sound).powi(2)).powi(2)
    };
    assert!(
        kurtosis(&drizzle) > 20.0 && kurtosis(&downpour) < 5.0,
        "{} {}",
        kurtosis(&drizzle),
        kurtosis(&downpour)
    );
    let side =
        |channel| rms(&downpour.iter().skip(channel).step_by(2).copied().collect::<Vec<_>>());
    assert!(side(0) > 4.0 * side(1));
}
