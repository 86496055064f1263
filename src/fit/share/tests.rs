use proptest::prelude::*;

use super::*;
use crate::dsp::bezier::Curve;
use crate::dsp::{cents, db_to_gain};
use crate::preset::{Timbre, Tone};

/// A sweep between two pitches, at its own onset, pitch, length and gain.
fn sweep(
    [from_hz, to_hz]: [f32; 2],
    onset_s: f64,
    [pitch, stretch, gain_db]: [f32; 3],
) -> Syllable {
    let tone = Tone::new(
        Curve::lines([(0.0, from_hz), (0.1, to_hz)]),
        Curve::lines([(0.0, 0.0), (0.02, 1.0), (0.08, 0.7), (0.1, 0.0)]),
    );
    let mut syllable = Syllable { onset_s, gain_db, tones: vec![tone], ..Syllable::default() };
    syllable.warp(pitch, stretch);
    syllable
}

fn shared(syllables: Vec<Syllable>) -> Preset {
    let mut preset = Preset::new(1000.0, syllables);
    add_songbook(&mut preset, 1.0);
    preset
}

const FALL: [f32; 2] = [6000.0, 4500.0];
const RISE: [f32; 2] = [3000.0, 3600.0];

#[test]
fn a_rendition_that_its_type_does_not_explain_keeps_its_own_curves() {
    let mut syllables =
        Vec::from_iter((0..8).map(|n| sweep(FALL, 0.2 * f64::from(n), [1.0, 1.0, -9.0])));
    syllables[5].tones[0].pitch_hz = Curve::lines([(0.0, 6000.0), (0.05, 4900.0), (0.1, 4500.0)]);
    let preset = shared(syllables.clone());
    let types = &preset.songbook().unwrap().types;
    assert_eq!((types.len(), types[0].variants.len()), (1, 1));
    assert_eq!(preset.syllables[5].tones, syllables[5].tones);
}

#[test]
fn a_song_that_comes_again_is_one_row_and_silent_notes_do_no_harm() {
    let at = |n: u8| 3.0 * f64::from(n / 6) + 0.15 * f64::from(n % 6);
    let mut syllables = Vec::from_iter((0..60).map(|n| sweep(RISE, at(n), [1.0, 1.0, -9.0])));
    let book = shared(syllables.clone()).songbook.unwrap();
    assert_eq!((book.songs.len(), book.songs[0].again.len()), (1, 9));

    syllables.iter_mut().step_by(7).for_each(|it| it.tones[0].level.map_values(|_| 0.0));
    assert!(shared(syllables).songbook.is_some());
}

#[test]
fn a_whistle_that_stands_for_a_rich_call_is_not_played_far_louder_than_that_was() {
    let whistle = sweep([600.0, 500.0], 0.0, [1.0, 1.0, -20.0]);
    let mut rich = whistle.clone();
    rich.tones[0].timbre = Some(Timbre::PartialsDb(vec![0.0; 16]));
    let [whistle, rich] = [whistle, rich].map(|it| lines::Frames::of(&it));
    let (placement, _) = whistle.align(&rich, f32::INFINITY).unwrap();
    // Sixteen equal partials have 12 dB more energy than one.
    assert!((12.0..15.2).contains(&placement.gain_db), "{}", placement.gain_db);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn two_notes_are_two_types_and_each_rendition_comes_back(
        changes in prop::collection::vec([0.98f32..1.02, 0.93f32..1.07, -20f32..-6.0], 6..40),
    ) {
        let note = |(n, change): (usize, &[f32; 3])| sweep([FALL, RISE][n % 2], 0.1 + 0.2 * n as f64, *change);
        let truth: Vec<Syllable> = changes.iter().enumerate().map(note).collect();
        let preset = shared(truth.clone());
        let types = &preset.songbook().unwrap().types;
        prop_assert!(types.len() == 2 && types.iter().all(|kind| kind.variants.is_empty()));
        for (found, truth) in preset.syllables.iter().zip(&truth) {
            let time_s = truth.onset_s + 0.05;
            let [(found_hz, found_level), (true_hz, true_level)] = [found, truth].map(|it| {
                let (tone, time_s) = (&it.tones[0], (time_s - it.onset_s) as f32);
                (tone.pitch_hz.at(time_s), tone.level.at(time_s) * db_to_gain(it.gain_db))
            });
            prop_assert!(cents(found_hz, true_hz).abs() < 12.0, "{found_hz} for {true_hz}");
            prop_assert!((found_level / true_level - 1.0).abs() < 0.08);
            prop_assert!((found.onset_s - truth.onset_s).abs() < 0.004);
        }
    }
}
