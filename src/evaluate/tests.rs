use std::f64::consts::TAU;
use std::ops::Range;

use super::frames::{DEFAULT_WINDOW, spectra};
use super::*;
use crate::dsp::random::white_noise;
use crate::dsp::stats::rms;

const SPANS_S: [Range<f64>; 2] = [0.3..0.6, 1.0..1.2];

/// Two seconds with a rising whistle from `hz` in each of the spans.
fn whistles(hz: f64, amplitude: f32) -> Vec<f32> {
    let mut samples = vec![0.0; 2 * RATE_HZ as usize];
    for span_s in &SPANS_S {
        for (n, sample) in samples[sample_range(span_s)].iter_mut().enumerate() {
            let t = n as f64 / f64::from(RATE_HZ);
            *sample = amplitude * (TAU * hz * (t + t * t)).sin() as f32;
        }
    }
    samples
}

fn mixed(a: &[f32], b: impl IntoIterator<Item = f32>, gain: f32) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a + gain * b).collect()
}

fn recording() -> Vec<f32> {
    mixed(&whistles(3000.0, 0.2), white_noise(1), 0.002)
}

fn syllables() -> [RecordedSyllable; 2] {
    SPANS_S.map(|span_s| RecordedSyllable { span_s, is_scored: true })
}

fn score(recording: &[f32], sound: &[f32]) -> (Results, Evaluation) {
    let (results, mut sounds) = evaluate(recording, &syllables(), &[sound], Settings::default());
    (results, sounds.remove(0))
}

fn tags(warnings: &[Warning]) -> Vec<&str> {
    warnings.iter().map(|warning| warning.tag()).collect()
}

#[track_caller]
fn assert_near(value: f32, expected: f32, slack: f32) {
    assert!((value - expected).abs() <= slack, "{value} is not within {slack} of {expected}");
}

#[test]
fn features_of_white_noise_have_their_closed_forms() {
    let noise: Vec<f32> = white_noise(2).take(200_000).collect();
    let found = features::measure(&noise);
    // Under a Hann window of 512, each bin's power is exponential with a mean of 192.
    let variance = 192.0 * (1.0 - std::f32::consts::FRAC_PI_4);
    assert_near(found[Measure::Centroid as usize], 8000.0, 40.0);
    assert_near(found[Measure::Bandwidth as usize], 16_000.0 / 12f32.sqrt(), 40.0);
    assert_near(found[Measure::Flatness as usize], (-0.5772f32).exp(), 0.01);
    assert_near(found[Measure::Variance as usize], variance, 1.0);
    // Two independent Rayleigh magnitudes differ by 2 - √2 of their mean, half the time upwards.
    let rise = (192.0 - variance).sqrt() * (1.0 - 0.5f32.sqrt());
    assert_near(found[Measure::Flux as usize] / 257.0, rise, 0.03 * rise);
}

#[test]
fn a_recording_matches_itself_and_silence_matches_nothing() {
    let recording = recording();
    let (_, same) = score(&recording, &recording);
    Measure::all().for_each(|measure| assert_near(same.scores[measure], 0.0, 1e-2));
    let (results, silence) = score(&recording, &[]);
    assert_eq!([Measure::Distance, Measure::Pitch].map(|m| silence.scores[m]), [1.0, 1200.0]);
    assert_eq!(tags(&results.faults(&silence, &[])), ["missed syllables", "no better than noise"]);
}

#[test]
fn the_bird_without_its_background_is_a_good_fit() {
    let bird = whistles(3000.0, 0.2);
    let (results, fit) = score(&recording(), &bird);
    assert!(fit.scores[Measure::Distance] < 0.05 && fit.scores[Measure::Pitch] < 1.0);
    assert!(results.warnings.is_empty() && results.faults(&fit, &bird).is_empty());
}

#[test]
fn an_added_background_brings_the_features_close() {
    let settings = Settings { add_background: true, ..Settings::default() };
    let (recording, bird) = (recording(), whistles(3000.0, 0.2));
    let (_, with) = evaluate(&recording, &syllables(), &[&bird], settings);
    let (_, without) = score(&recording, &bird);
    for measure in [Measure::Centroid, Measure::Bandwidth, Measure::Flatness] {
        assert!(with[0].scores[measure] < 0.2 * without.scores[measure], "{measure:?}");
    }
}

#[test]
fn errors_of_pitch_and_level_read_true() {
    for cents in [-300.0, 10.0, 70.0, 300.0] {
        let sound = whistles(3000.0 * (cents / 1200f64).exp2(), 0.2);
        let (results, fit) = score(&recording(), &sound);
        assert_near(fit.scores[Measure::Pitch], cents.abs() as f32, 2.0);
        assert_eq!(tags(&results.faults(&fit, &sound)).contains(&"out of tune"), cents != 10.0);
    }
    let loud = whistles(3000.0, 0.2 * 10f32.sqrt());
    let (results, fit) = score(&recording(), &loud);
    assert_near(fit.scores[Measure::Envelope], 10.0, 0.1);
    assert!(fit.scores[Measure::Variance] < 1.0);
    assert!(tags(&results.faults(&fit, &loud)).contains(&"wrong level"));
}

#[test]
fn sound_between_the_syllables_is_told_of() {
    let mut sound = whistles(3000.0, 0.2);
    sound.copy_within(sample_range(&SPANS_S[0]), 48_000);
    let (results, fit) = score(&recording(), &sound);
    let [Warning::Extra { share }] = results.faults(&fit, &sound)[..] else { panic!() };
    assert_near(share, 0.3 / 0.8, 0.01);
}

#[test]
fn baselines_have_the_length_the_level_and_their_colour() {
    let syllable = cut(&recording(), &SPANS_S[0]);
    let power = &spectra(&syllable)[DEFAULT_WINDOW];
    for (noise, tilt) in [(Baseline::White, 4.0), (Baseline::Pink, 1.0)] {
        let samples = noise.like(&syllable, power, 3);
        assert_eq!(samples.len(), syllable.len());
        assert_near(rms(&samples), rms(&syllable), 1e-4);
        let spectrum = spectra(&samples)[DEFAULT_WINDOW].sum_axis(ndarray::Axis(0)).to_vec();
        let octave = |bin: usize| spectrum[bin..2 * bin].iter().sum::<f32>();
        assert_near(octave(128) / octave(32) / tilt, 1.0, 0.15);
    }
    let (results, _) = score(&recording(), &[]);
    let [white, pink, shaped] = Baseline::ALL.map(|noise| results.baselines[noise as usize].scores);
    assert!(shaped[Measure::Envelope] < 1.0);
    for measure in [Measure::Centroid, Measure::Pitch, Measure::Distance] {
        assert!(shaped[measure] < 0.9 * white[measure].min(pink[measure]), "{measure:?}");
    }
}

#[test]
fn bad_recordings_are_told_apart() {
    let clean = recording();
    let cases = [
        (mixed(&clean, white_noise(4), 0.2), vec!["noisy"]),
        (clean.iter().map(|x| (8.0 * x).clamp(-1.0, 1.0)).collect(), vec!["clipped"]),
        (mixed(&clean, whistles(5520.0, 0.15), 1.0), vec!["overlapping birds"]),
        (mixed(&clean, whistles(6000.0, 0.15), 1.0), vec![]),
    ];
    for (recording, expected) in cases {
        assert_eq!(tags(&score(&recording, &[]).0.warnings), expected);
    }
}

#[test]
fn the_interval_is_the_normal_one_for_many_clips() {
    let pairs = white_noise(5).take(400).map(|x| [10.0 + x, 20.0]).chain([[f32::NAN, 1.0]]);
    let found = Comparison::new(pairs, 0);
    assert_eq!(found.clips, 400);
    assert_near(found.own[1], 1.0, 0.06);
    let half = 1.96 * found.own[1] / 400f32.sqrt() / 20.0;
    assert_near(found.interval[0], found.ratio - half, 0.1 * half);
    assert_near(found.interval[1], found.ratio + half, 0.1 * half);
    assert!(Comparison::new([[1.0, 2.0]].into_iter(), 0).interval[0].is_nan());
}

#[test]
fn any_span_of_any_sound_scores_within_bounds() {
    let mut random = crate::dsp::random::seeded(6);
    for seed in 0..40 {
        let mut up_to = |most: f64| rand::Rng::random_range(&mut random, 0.0..most);
        let noise = |seed, gain: f64, length: f64| -> Vec<f32> {
            white_noise(seed).take(length as usize).map(|x| x * 10f64.powf(-gain) as f32).collect()
        };
        let recording = noise(seed, up_to(7.0), up_to(9000.0));
        let sound = noise(seed + 99, up_to(7.0), up_to(9000.0));
        let start_s = up_to(0.2);
        let span_s = start_s..start_s + 1e-4 + up_to(0.4).powi(2);
        let syllables = [RecordedSyllable { span_s, is_scored: true }];
        let (results, fits) = evaluate(&recording, &syllables, &[&sound], Settings::default());
        for scores in results.baselines.iter().chain(&fits).map(|found| found.scores) {
            assert!((0.0..=1.0).contains(&scores[Measure::Distance]));
            assert!(
                Measure::all().all(|m| m == Measure::Pitch || scores[m].is_finite()),
                "{scores:?}"
            );
        }
    }
}
