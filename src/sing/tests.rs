use std::collections::HashSet;
use std::convert::Infallible;

use proptest::prelude::*;

use super::{Controls, Repertoire, Singer, Sound, Voice, library};
use crate::dsp::bezier::Curve;
use crate::dsp::cents;
use crate::dsp::stats::{median, peak};
use crate::preset::{Preset, Repeat, Source, Syllable, Terms, Tone};
use crate::synth::{Cue, ReplayOptions, Score, perform};

/// The pitch at the start and end, the length and the gap after it, of types `a` to `e`.
const TYPES: [(f32, f32, f32, f32); 5] = [
    (6000.0, 4000.0, 0.06, 0.04),
    (3000.0, 3600.0, 0.05, 0.03),
    (2500.0, 5000.0, 0.25, 0.10),
    (7000.0, 7000.0, 0.30, 0.10),
    (900.0, 800.0, 0.20, 0.10),
];
pub(crate) const FINCH: [&str; 4] = ["aaaabbbbbbc", "aaaaaabbbbd", "aaabbbbbbbbbc", "aaaaabbbbbd"];

/// Songs spelled in types, 3 s apart. No two renditions are quite alike, and capitals are faint.
pub(crate) fn preset(songs: &[&str]) -> Preset {
    let (mut syllables, mut onset_s) = (Vec::new(), 0.5);
    for song in songs {
        for letter in song.bytes() {
            let (from, to, seconds, gap_s) = TYPES[usize::from(letter.to_ascii_lowercase() - b'a')];
            let tune = 1.0 + 0.02 * (syllables.len() as f32).sin();
            let tone = Tone::new(
                Curve::lines([(0.0, from * tune), (seconds, to * tune)]),
                Curve::lines([(0.0, 0.0), (seconds / 3.0, 0.3), (seconds, 0.0)]),
            );
            let gain_db = if letter.is_ascii_uppercase() { -18.0 } else { 0.0 };
            let (error_db, tones) = (Some(-10.0), vec![tone]);
            syllables.push(Syllable { onset_s, gain_db, error_db, tones, ..Syllable::default() });
            onset_s += f64::from(seconds + gap_s);
        }
        onset_s += 3.0;
    }
    Preset::new(onset_s, syllables)
}

pub(crate) fn recorded(songs: &[&str], sound_type: &str) -> Preset {
    let source = Source::new(None, None, None, None, Some(sound_type.into()));
    Preset { sources: vec![source], ..preset(songs) }
}

/// A syllable's true type, read from its pitch.
fn letter(syllable: &Syllable) -> char {
    let hz = syllable.tones[0].pitch_hz.at(0.0);
    char::from(b'a' + TYPES.iter().position(|kind| cents(hz, kind.0).abs() < 50.0).unwrap() as u8)
}

pub(crate) fn spell(preset: &Preset, syllables: impl IntoIterator<Item = usize>) -> String {
    syllables.into_iter().map(|index| letter(&preset.syllables[index])).collect()
}

pub(crate) fn controls(change: impl FnOnce(&mut Controls)) -> Controls {
    let mut controls = Controls::default();
    change(&mut controls);
    controls
}

pub(crate) struct Sung {
    pub text: String,
    pub cues: Vec<Cue>,
    start_s: f64,
    seconds: f64,
}

pub(crate) fn sing(preset: &Preset, controls: Controls, seed: u64, count: usize) -> Vec<Sung> {
    let repertoire = Repertoire::learn(preset.clone());
    let mut singer = Singer::new(&repertoire, controls, seed);
    let song = |_| {
        let (cues, span) = (singer.song().to_vec(), singer.song_s());
        singer.next_song();
        let text = cues.iter().map(|cue| letter(repertoire.syllable(cue.syllable))).collect();
        Sung { text, cues, start_s: span.start, seconds: span.end - span.start }
    };
    (0..count).map(song).collect()
}

#[test]
fn finds_the_true_types_and_songs_and_ignores_a_distant_bird() {
    let preset = preset(&[FINCH[0], FINCH[1], "EEE", FINCH[2], FINCH[3]]);
    let repertoire = Repertoire::learn(preset.clone());
    let types = repertoire.types().iter().map(|kind| spell(&preset, kind.members.clone()));
    assert_eq!(Vec::from_iter(types), ["a".repeat(18), "b".repeat(24), "cc".into(), "dd".into()]);
    let songs = repertoire.songs().iter().map(|song| {
        spell(
            &preset,
            repertoire.occurrences()[song.occurrences.clone()]
                .iter()
                .map(|occurrence| occurrence.syllable),
        )
    });
    assert_eq!(Vec::from_iter(songs), FINCH);
}

#[test]
fn new_songs_keep_the_order_of_the_phrases() {
    let songs = sing(&preset(&FINCH), Controls::default(), 1, 200);
    for song in &songs {
        let mut phrases = song.text.clone().into_bytes();
        phrases.dedup();
        assert!(matches!(&phrases[..], b"abc" | b"abd"), "{}", song.text);
    }
    let different: HashSet<_> = songs.iter().map(|song| &song.text).collect();
    assert!(different.len() > 3 * FINCH.len(), "{different:?}");
    let plain = sing(&preset(&FINCH), controls(|it| it.variation = 0.0), 1, 50);
    assert!(plain.iter().all(|song| FINCH.contains(&song.text.as_str())));
}

#[test]
fn activity_scales_the_number_of_songs() {
    let songs_a_second = |activity| {
        let songs = sing(&preset(&FINCH), controls(|it| it.activity = activity), 3, 3000);
        2999.0 / songs[2999].start_s
    };
    assert!((songs_a_second(0.25) / songs_a_second(1.0) - 0.25).abs() < 0.02);
    assert!(songs_a_second(4.0) > 1.8 * songs_a_second(1.0));
}

#[test]
fn a_held_song_waits_for_its_call_and_never_starts_inside_the_last() {
    let mut singer = Singer::new(&Repertoire::learn(preset(&FINCH)), Controls::default(), 0);
    singer.start_at(f64::INFINITY);
    assert_eq!(singer.next_cue(1e6), None);
    singer.start_at(40.0);
    let end_s = singer.song_s().end;
    assert_eq!(singer.next_cue(end_s).unwrap().onset_s, 40.0);
    while singer.next_cue(end_s).is_some() {}
    singer.start_at(0.0);
    assert_eq!(singer.song_s().start, end_s);
}

#[test]
fn a_repeated_syllable_sings_and_an_empty_preset_is_silent() {
    let mut trill = preset(&["a"]);
    trill.syllables[0].repeat = Some(Repeat { rate_hz: 8.0, count: 12 });
    assert!(sing(&trill, Controls::default(), 0, 20).iter().all(|song| song.text.len() == 12));

    let mut out = [1.0; 48_000];
    Voice::new(&Repertoire::learn(preset(&[])), Controls::default(), 48_000, 0).render(&mut out);
    assert!(out.iter().all(|&sample| sample == 0.0));
}

#[test]
fn a_faint_syllable_that_was_written_by_hand_is_sung() {
    let mut written = preset(&["aaaa", "EEE"]);
    written.syllables.iter_mut().for_each(|syllable| syllable.error_db = None);
    assert_eq!(Repertoire::learn(written).songs().len(), 2);
}

#[test]
fn every_built_in_species_is_small_credited_and_found_by_its_names() {
    for entry in library::entries() {
        let preset = entry.preset();
        assert!(preset.to_json().len() <= 60_000, "{}", entry.stem());
        assert!(entry.sources().iter().all(|it| it.recordist.is_some() && it.licence.is_some()));
        for name in [&entry.species().common_name, &entry.species().scientific_name] {
            let name = name.as_ref().unwrap().to_uppercase();
            assert_eq!(library::find(&name).unwrap().stem(), entry.stem());
        }
        assert!(Repertoire::learn(preset).has(Sound::Any));
    }
}

#[test]
fn no_built_in_voice_passes_full_scale_and_each_commercial_one_may_be_shipped() {
    let mut sizes = Vec::new();
    for entry in library::entries() {
        let second = entry.commercial().filter(|it| it.sources() != entry.sources());
        for voice in [entry].into_iter().chain(second) {
            let options = ReplayOptions { sample_rate: 32_000, ..ReplayOptions::default() };
            let (preset, mut loudest) = (voice.preset(), 0f32);
            let mut singer =
                Singer::new(&Repertoire::learn(preset.clone()), Controls::default(), 0);
            let Ok(()) = perform(&mut singer, &preset.ambience, 15.0, options, |chunk| {
                loudest = loudest.max(peak(chunk));
                Ok::<(), Infallible>(())
            });
            assert!((0.02..0.85).contains(&loudest), "{}: {loudest}", entry.stem());
            assert!(voice.sources().iter().all(|it| it.address().is_some()), "{}", entry.stem());
            sizes.push(preset.to_json().len() as f32);
        }
        let sources = entry.commercial().into_iter().flat_map(library::Entry::sources);
        assert!(sources.map(Source::terms).all(Terms::allow_commercial_use));
    }
    assert!(library::entries().iter().filter_map(library::Entry::commercial).count() >= 80);
    assert!(median(sizes) <= 15_000.0);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn songs_keep_the_recorded_range_at_any_setting(
        seed: u64,
        pitch_semitones in Controls::PITCH_SEMITONES,
        tempo in Controls::TEMPO,
        variation in Controls::VARIATION,
        activity in Controls::ACTIVITY,
    ) {
        let preset = preset(&FINCH);
        let controls = controls(|it| {
            (it.pitch_semitones, it.tempo) = (pitch_semitones, tempo);
            (it.variation, it.activity) = (variation, activity);
        });
        let songs = sing(&preset, controls, seed, 30);
        prop_assert!(songs[0].start_s < 1.0);
        for song in &songs {
            // By hand, from `TYPES`: the songs last 1.13 to 1.27 s, at 8.87 to 10.24 syllables a second.
            let seconds = song.seconds * f64::from(tempo);
            prop_assert!((1.129..1.271).contains(&seconds), "{seconds}");
            prop_assert!((8.86..10.25).contains(&(song.cues.len() as f64 / seconds)));
            for pair in song.cues.windows(2) {
                let own_s = preset.syllables[pair[0].syllable].seconds() * pair[0].variation.stretch;
                prop_assert!(pair[0].onset_s + f64::from(own_s) < pair[1].onset_s);
                prop_assert!((cents(pair[0].variation.pitch, 1.0) - 100.0 * pitch_semitones).abs() < 75.0);
            }
        }
        prop_assert!(songs.windows(2).all(|two| two[1].start_s - two[0].start_s > two[0].seconds));
    }
}
