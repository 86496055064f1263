use proptest::prelude::*;

use super::distill;
use crate::preset::{Preset, Repeat, Species, Syllable};
use crate::sing::tests::{FINCH, controls, preset, recorded, sing, spell};
use crate::sing::{Controls, Sound};

#[test]
fn distilling_drops_strays_and_keeps_song_apart_from_calls() {
    let song = recorded(&["aaaaEbbbbbbc", "DD", FINCH[1], FINCH[2]], "male, song");
    let calls = recorded(&["e", "ee", "e"], "alarm call");
    let both = distill(Species::default(), vec![song, calls], 60_000).unwrap();
    let all = spell(&both, 0..both.syllables.len());
    assert_eq!(all, [FINCH[0], FINCH[1], FINCH[2], "eeee"].concat());
    let count_calls = |sound| {
        let songs = sing(&both, controls(|it| it.sound = sound), 5, 100);
        assert!(songs.iter().all(|song| song.text.contains('e') != song.text.contains('a')));
        songs.iter().filter(|song| song.text.contains('e')).count()
    };
    assert_eq!((count_calls(Sound::Song), count_calls(Sound::Call)), (0, 100));
    assert!((1..100).contains(&count_calls(Sound::Any)));
}

#[test]
fn distilling_prefers_the_better_fitted_song() {
    let mut two = preset(&["aaaabbbbc", "aaaabbbbd"]);
    for (index, syllable) in two.syllables.iter_mut().enumerate() {
        syllable.error_db = Some(if index < 9 { -1.0 } else { -15.0 });
    }
    let one = distill(Species::default(), vec![two], 2100).unwrap();
    assert_eq!(spell(&one, 0..one.syllables.len()), "aaaabbbbd");
}

#[test]
fn recordings_share_their_types_and_a_long_song_takes_little_room() {
    let song = format!("d{}{}c", "a".repeat(20), "ab".repeat(15));
    let both = vec![recorded(&[&song], "song"), recorded(&["bbbbaae"], "song")];
    let small = distill(Species::default(), both, 8000).unwrap();
    assert_eq!(spell(&small, 0..small.syllables.len()), format!("{song}bbbbaae"));
    let types = &small.songbook().unwrap().types;
    assert!(types.len() == 5 && types.iter().all(|kind| kind.variants.is_empty()), "{types:?}");
}

#[test]
fn a_repeat_becomes_renditions_and_a_syrinx_keeps_its_numbers() {
    let mut trill = preset(&["a"]);
    trill.syllables[0].repeat = Some(Repeat { rate_hz: 8.0, count: 12 });
    let small = distill(Species::default(), vec![trill], 60_000).unwrap();
    assert_eq!((small.syllables.len(), small.songbook().unwrap().types.len()), (12, 1));

    let raven = Preset::from_json(include_str!("../../examples/syrinx/raven.json")).unwrap();
    let small = distill(Species::default(), vec![raven.clone()], 60_000).unwrap();
    let is_known = |it: &Syllable| raven.syllables.iter().any(|own| own.syrinxes == it.syrinxes);
    assert!(!small.syllables.is_empty() && small.syllables.iter().all(is_known));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 32,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_timeline_distills_within_its_size_and_sings(
        songs in prop::collection::vec("[a-eA-E]{1,30}", 1..8),
        max_bytes in 1500usize..20_000,
    ) {
        let whole = recorded(&Vec::from_iter(songs.iter().map(String::as_str)), "song");
        let small = distill(Species::default(), vec![whole.clone(), whole], max_bytes).unwrap();
        prop_assert!(small.to_json().len() <= max_bytes);
        prop_assert_eq!(&Preset::from_json(&small.to_json()).unwrap(), &small);
        prop_assert_eq!(small.sources.len(), 2);
        prop_assert!(sing(&small, Controls::default(), 0, 5).iter().all(|song| !song.cues.is_empty()));
    }
}
