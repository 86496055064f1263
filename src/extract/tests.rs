//! The survey and its parts, against sounds whose truth is known.

use std::convert::Infallible;
use std::f32::consts::TAU;

use proptest::prelude::*;

use super::peaks::{Peak, guesses};
use super::*;
use crate::dsp::cents;
use crate::dsp::random::white_noise;

/// A second of faint hiss, with a stack of these partials from 0.4 to 0.6 s.
fn passage(f0_hz: f32, gains: &[f32], level: f32) -> Passage {
    let sample = |(n, noise): (usize, f32)| {
        let time_s = seconds(n);
        let fade = ((time_s - 0.4).min(0.6 - time_s) / 0.005).clamp(0.0, 1.0);
        let partial =
            |(gain, k): (&f32, u8)| gain * (TAU * (f32::from(k) * f0_hz * time_s).fract()).sin();
        level * (fade * gains.iter().zip(1..).map(partial).sum::<f32>() + 0.003 * noise)
    };
    Passage {
        start: 0,
        samples: white_noise(1).take(RATE as usize).enumerate().map(sample).collect(),
    }
}

fn fundamental_hz(peaks_hz: &[f32]) -> f32 {
    let peaks = Vec::from_iter(peaks_hz.iter().map(|&hz| Peak { hz, rms: 1.0, salience: 1.0 }));
    guesses(&peaks, RESOLUTIONS[3])[0].unwrap().f0_hz
}

#[test]
fn a_comb_finds_a_fundamental_that_is_missing_or_has_only_odd_partials() {
    assert_eq!(fundamental_hz(&[3000.0]), 3000.0);
    for peaks_hz in
        [&[500.0, 1000.0, 1500.0][..], &[1000.0, 1500.0, 2000.0, 2500.0], &[500.0, 1500.0, 2500.0]]
    {
        assert!((fundamental_hz(peaks_hz) - 500.0).abs() < 0.1, "{peaks_hz:?}");
    }
    assert!(guesses(&[], RESOLUTIONS[0]).iter().all(Option::is_none));
}

#[test]
fn passages_hold_every_sample_once_and_are_cut_in_a_silence() {
    let length = 130 * RATE as usize;
    let is_quiet = |n: usize| (50.0..50.2).contains(&(seconds(n) % 50.5));
    let sound =
        white_noise(2).take(length).enumerate().map(|(n, x)| if is_quiet(n) { 0.0 } else { x });
    let sound = Vec::from_iter(sound);
    let chunks = sound.chunks(12_345).map(|chunk| Ok::<_, Infallible>(chunk.to_vec()));
    let passages = Vec::from_iter(Passages::new(chunks).flatten());
    assert_eq!(passages.len(), 3);
    assert_eq!(passages.iter().map(|it| it.samples.len()).sum::<usize>(), length);
    for pair in passages.windows(2) {
        assert!(pair[1].start == pair[0].start + pair[0].samples.len() && is_quiet(pair[1].start));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_note_is_found_with_its_times_pitch_and_partials_at_any_level(
        f0_hz in 500f32..4500.0,
        second in 0.1f32..0.9,
        level_db in -70f32..-6.0,
    ) {
        let level = crate::dsp::db_to_gain(level_db);
        let passage = passage(f0_hz, &[1.0, second], level);
        let survey = Survey::new(&passage, &[Region::EVERYWHERE], Keep::Loudest);
        prop_assert_eq!(survey.segments.len(), 1);
        let marked = &survey.segments[0].marked;
        prop_assert!((seconds(marked.start) - 0.4).abs() < 0.008 && (seconds(marked.end) - 0.6).abs() < 0.008);

        let views = survey.views(&survey.segments[0]);
        let mut tracker = Tracker::new(&views[2]);
        let residual = tracker.residual();
        let notes = tracker.voice(0.002 * level, &residual);
        prop_assert_eq!(notes.len(), 1);
        let (note, middle) = (&notes[0][0], notes[0][0].f0_hz.len() / 2);
        prop_assert!(cents(note.f0_hz[middle], f0_hz).abs() < 8.0);
        for (partial, truth) in [1.0, second].into_iter().enumerate() {
            prop_assert!((note.amplitudes[[middle, partial]] / (truth * level) - 1.0).abs() < 0.1);
        }
    }

    #[test]
    fn a_band_holds_just_the_bins_whose_centres_lie_in_it(low_hz in -500f32..17_000.0, width_hz in 0f32..9000.0) {
        for resolution in RESOLUTIONS {
            let band_hz = low_hz..low_hz + width_hz;
            let inside = (0..resolution.bins()).filter(|&bin| band_hz.contains(&(bin as f32 * resolution.bin_hz())));
            prop_assert!(inside.eq(resolution.bins_in(band_hz.clone())));
        }
    }
}
