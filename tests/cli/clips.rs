//! Clips as people cut them, the ends of the range, and loud sounds that are no bird.

use std::path::Path;

use crate::batch::said;
use crate::calls::*;
use crate::common::{column, read_wav};

/// Analyzes a sound, and gives each syllable's onset, length, top, level and pitch, and the messages.
fn analyze(sound: &[f64], steering: &str) -> (Vec<[f64; 5]>, String) {
    let dir = tempfile::tempdir().unwrap();
    Field(sound.into()).save(dir.path().join("a.wav"));
    let messages = said(dir.path(), format!("analyze a.wav --out . {steering}").trim(), 0);
    let [onsets, offsets, tops, levels, pitches] =
        ["onset_s", "offset_s", "high_hz", "peak_db", "median_f0_hz"]
            .map(|name| column(dir.path().join("a.syllables.csv"), name));
    let row = |n: usize| [onsets[n], offsets[n] - onsets[n], tops[n], levels[n], pitches[n]];
    ((0..onsets.len()).map(row).collect(), messages)
}

/// Fits a sound, and gives its dry replay.
fn replay(dir: &Path, field: &Field) -> Vec<f64> {
    field.save(dir.join("a.wav"));
    said(dir, "fit a.wav --force --out out", 0);
    said(dir, "replay out/a.json --dry --sample-rate 44100 --out out", 0);
    read_wav(dir.join("out/a.wav")).1.into_iter().map(f64::from).collect()
}

/// Asserts that the syllables are `call` at each of `onsets_s`, with times within `tolerance_s`.
#[track_caller]
fn assert_calls(found: &[[f64; 5]], call: &Call, onsets_s: &[f64], tolerance_s: f64) {
    let is_right = |(&[onset_s, seconds, _, _, hz], true_s): (&[f64; 5], &f64)| {
        (onset_s - true_s).abs().max((seconds - call.seconds).abs()) < tolerance_s
            && cents(hz, (call.f0_hz)(call.seconds / 2.0)) < 100.0
    };
    assert!(
        found.len() == onsets_s.len() && found.iter().zip(onsets_s).all(is_right),
        "{}: {found:?}",
        call.name
    );
}

#[test]
fn padding_fades_and_gates_add_no_syllable_and_no_hiss() {
    let sound = Field::of(&GLIDE.sound()).hiss(-22.0, 0).0;
    let shaped = |gain: fn(f64) -> f64| {
        Vec::from_iter(sound.iter().zip(0..).map(|(x, n)| x * gain(f64::from(n) / f64::from(RATE))))
    };
    let dither = Vec::from_iter(noise(1, index(2.0)).iter().map(|x| x / 65_536.0));
    for edited in [
        [&sound[..], &vec![0.0; index(0.7)]].concat(),
        [&sound[..], &vec![0.0; index(30.0)]].concat(),
        [&sound[..], &dither].concat(),
        shaped(|t| (t.min(3.6 - t) / 1.2).min(1.0)),
        shaped(|t| f64::from((0.35..0.65).contains(&t.fract()) && t < 3.0)),
        shaped(|t| f64::from((0.4..0.55).contains(&t.fract()) && t < 3.0)),
    ] {
        let (found, _) = analyze(&edited, "");
        assert_calls(&found, &GLIDE, &ONSETS_S, 0.02);
        assert!(found.iter().all(|[_, _, top_hz, ..]| *top_hz < 9500.0), "{found:?}");
    }
}

#[test]
fn padding_does_not_make_a_swelling_background_pass_for_song() {
    let hiss = Field::silent().hiss(-22.0, 0).0;
    let swell = |n: usize| 0.25 + n as f64 / hiss.len() as f64;
    let song = Field::of(&GLIDE.sound()).0;
    let sound = Vec::from_iter((0..song.len()).map(|n| song[n] + hiss[n] * swell(n)));
    let (found, _) = analyze(&[sound, vec![0.0; index(2.0)]].concat(), "");
    assert_calls(&found, &GLIDE, &ONSETS_S, 0.02);
}

#[test]
fn a_clip_of_one_note_is_that_note() {
    let dir = tempfile::tempdir().unwrap();
    let steady = Call { name: "steady", seconds: 1.5, f0_hz: |_| 2000.0, partials: &[1.0] };
    let boom = Call { name: "boom", seconds: 0.8, f0_hz: |_| 90.0, partials: &[1.0] };
    for call in [steady, boom, COO, STACK, WHISTLE] {
        for hiss_db in [-30.0, -200.0] {
            let clip = Field(call.sound()).hiss(hiss_db, 0);
            assert_calls(&analyze(&clip.0, "").0, &call, &[0.0], 0.03);
            let level_db = 20.0 * (rms(&replay(dir.path(), &clip)) / RMS).log10();
            assert!(level_db.abs() < 1.5, "{}: {level_db}", call.name);
        }
    }
}

#[test]
fn level_and_pitch_are_right_from_40_hz_to_12_khz() {
    let dir = tempfile::tempdir().unwrap();
    let pitches: [fn(f64) -> f64; 5] =
        [|_| 40.0, |t| 60.0 + 10.0 * t, |_| 100.0, |_| 135.0, |_| 12_000.0];
    for f0_hz in pitches {
        let partials = if f0_hz(0.0) < 1000.0 { &[1.0, 0.3][..] } else { &[1.0] };
        let call = Call { name: "end", seconds: 0.5, f0_hz, partials };
        let field = Field::of(&call.sound()).hiss(-25.0, 0);
        let (found, messages) = analyze(&field.0, "");
        assert_calls(&found, &call, &ONSETS_S, 0.04);
        assert!(
            found.iter().all(|it| (it[3] + 20.0).abs() < 2.0) && !messages.contains("warning"),
            "{found:?} {messages}"
        );
        let middle = &replay(dir.path(), &field)[index(1.5)..index(1.8)];
        let cycles = middle.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
        assert!((cycles as f64 - 0.3 * f0_hz(0.25)).abs() < 1.1 + 0.001 * f0_hz(0.25), "{cycles}");
        assert!(
            (20.0 * (rms(middle) / RMS).log10()).abs() < 2.0,
            "{} Hz: {}",
            f0_hz(0.0),
            rms(middle)
        );
    }
}

#[test]
fn the_user_is_told_of_a_low_and_a_high_bird_and_may_choose() {
    let boom = Call { name: "boom", seconds: 0.5, f0_hz: |_| 70.0, partials: &[1.0] };
    let field =
        Field::of(&boom.sound()).with(&Field::of(&GLIDE.sound()).0, 0.6, -3.0).hiss(-30.0, 0);
    let (found, messages) = analyze(&field.0, "");
    assert_calls(&found, &boom, &ONSETS_S, 0.04);
    assert!(messages.contains("give --band 500:"), "{messages}");
    assert_calls(&analyze(&field.0, "--band 500:").0, &GLIDE, &[1.0, 2.0, 3.0], 0.02);
    assert_calls(&analyze(&field.0, "--band 40:150 --time 1.2:").0, &boom, &ONSETS_S[1..], 0.06);
}

#[test]
fn sound_outside_the_range_is_warned_of() {
    let pitches: [fn(f64) -> f64; 3] = [|_| 22.0, |_| 14_000.0, |_| 19_000.0];
    for (f0_hz, expected) in
        pitches.into_iter().zip(["below the 40 Hz", "above the 12 kHz", "above 16 kHz"])
    {
        let dir = tempfile::tempdir().unwrap();
        let call = Call { name: "outside", seconds: 0.5, f0_hz, partials: &[1.0] };
        Field::of(&call.sound()).hiss(-30.0, 0).save(dir.path().join("a.wav"));
        let messages = said(dir.path(), "analyze a.wav --out .", 0);
        assert!(messages.contains(expected), "{messages}");
    }
}

#[test]
fn odd_harmonics_give_their_fundamental_whichever_is_strongest() {
    let pitches: [fn(f64) -> f64; 2] = [|t| 400.0 + 80.0 * t, |_| 1500.0];
    for partials in [&[0.3, 0.0, 1.0, 0.0, 0.5][..], &[0.2, 0.0, 0.4, 0.0, 1.0], &[0.3, 0.0, 1.0]] {
        for f0_hz in pitches {
            let call = Call { name: "hollow", seconds: 0.25, f0_hz, partials };
            assert_calls(
                &analyze(&Field::of(&call.sound()).hiss(-30.0, 0).0, "").0,
                &call,
                &ONSETS_S,
                0.02,
            );
        }
    }
}

#[test]
fn a_low_voice_with_a_weak_fundamental_keeps_its_pitch() {
    for partials in [&[0.3, 0.0, 1.0, 0.0, 0.4][..], &[0.3, 1.0, 0.3]] {
        let call = Call { name: "low", seconds: 0.5, f0_hz: |_| 100.0, partials };
        let (found, _) = analyze(&Field::of(&call.sound()).hiss(-30.0, 0).0, "");
        assert_calls(&found, &call, &ONSETS_S, 0.04);
    }
}

#[test]
fn one_loud_event_never_silences_the_bird() {
    let dir = tempfile::tempdir().unwrap();
    let burst = |seconds| Vec::from_iter(noise(3, index(seconds)).iter().map(|x| RMS * x));
    let mut low = 0.0;
    let slam = burst(0.6).into_iter().zip(0..).map(|(x, n)| {
        low = 0.93 * low + 0.4 * x;
        low * (-f64::from(n) / 3000.0).exp()
    });
    let thump =
        (0..index(0.3)).map(|n| (n as f64 / 110.0).sin() * (-(n as f64) / 2000.0).exp() / 4.0);
    let beep = Call { name: "beep", seconds: 0.6, f0_hz: |_| 1000.0, partials: &[1.0] };
    let pip = Call { seconds: 0.16, ..beep };
    let partials = &[0.6, 0.8, 1.0, 1.0, 0.7, 0.3, 0.1];
    let vowel = Call { name: "vowel", seconds: 0.5, f0_hz: |t| 135.0 - 50.0 * t, partials };
    for (event, what) in [
        (burst(0.02), "noise"),
        (burst(0.5), "noise"),
        (slam.collect(), "noise"),
        (thump.collect(), "noise"),
        (beep.sound(), "beep"),
        (pip.sound(), "beep"),
        (vowel.sound(), "speech"),
    ] {
        let onsets_s = [1.5, 2.1, 2.7, 3.3];
        let bird =
            onsets_s.iter().fold(Field::silent(), |it, &at_s| it.with(&GLIDE.sound(), at_s, -30.0));
        let field = bird.with(&event, 0.1, 10.0).hiss(-60.0, 0);
        let (found, messages) = analyze(&field.0, "");
        assert_calls(&found, &GLIDE, &onsets_s, 0.02);
        assert!(messages.contains(&format!("{what} is left out")), "{messages}");
        let sound = replay(dir.path(), &field);
        assert!(
            rms(&sound[..index(1.4)]) == 0.0 && rms(&sound[index(2.12)..index(2.23)]) > 0.025 * RMS,
            "{what}"
        );
    }
}

#[test]
fn a_steady_note_with_only_hiss_round_it_is_no_beep() {
    let note = Call { name: "note", seconds: 0.2, f0_hz: |_| 1500.0, partials: &[1.0] };
    for seed in 0..4 {
        let field = Field(vec![0.0; index(1.4)]).with(&note.sound(), 0.6, 0.0).hiss(-40.0, seed);
        let (found, messages) = analyze(&field.0, "");
        assert_calls(&found, &note, &[0.6], 0.02);
        assert!(!messages.contains("warning"), "{messages}");
    }
}

#[test]
fn two_loud_beeps_are_left_out_but_four_are_a_song() {
    let beep = Call { name: "beep", seconds: 0.2, f0_hz: |_| 1000.0, partials: &[1.0] };
    let (near_s, far_s) = ([0.1, 0.55, 1.0, 1.45], [2.0, 2.4, 2.8, 3.2]);
    let heard = |beeps: usize| {
        let far = far_s.iter().fold(Field::silent(), |it, &at| it.with(&GLIDE.sound(), at, -30.0));
        let both = near_s[..beeps].iter().fold(far, |it, &at| it.with(&beep.sound(), at, 5.0));
        analyze(&both.hiss(-60.0, 0).0, "").0
    };
    assert_calls(&heard(2), &GLIDE, &far_s, 0.02);
    assert_calls(&heard(4), &beep, &near_s, 0.02);
}

#[test]
fn one_loud_call_is_the_bird_but_the_user_is_told_what_it_hides() {
    let far = (0..6)
        .fold(Field::silent(), |it, n| it.with(&GLIDE.sound(), 0.9 + 0.45 * f64::from(n), -36.0));
    let (found, messages) = analyze(&far.with(&STACK.sound(), 0.1, 0.0).hiss(-70.0, 0).0, "");
    assert_calls(&found, &STACK, &[0.1], 0.02);
    assert!(messages.contains("is taken for the bird"), "{messages}");
}
