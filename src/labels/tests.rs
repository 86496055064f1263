use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use super::*;

fn two() -> Vec<Label> {
    vec![
        Label {
            onset_s: 0.25,
            offset_s: 1.5,
            band_hz: Some((1340.5, 2900.0)),
            text: "wren".into(),
        },
        Label { onset_s: 2.0, offset_s: 2.125, band_hz: None, text: "Mésange".into() },
    ]
}

#[test]
fn labels_are_written_as_raven_and_audacity_write_them() {
    assert_eq!(
        to_audacity(&two()),
        "0.250000\t1.500000\twren\n\\\t1340.5\t2900.0\n2.000000\t2.125000\tMésange\n"
    );
    assert_eq!(
        to_raven(&two()).lines().nth(1),
        Some("1\tSpectrogram 1\t1\t0.250000\t1.500000\t1340.5\t2900.0\twren")
    );
    assert!(raven_header(&["Azimuth"]).ends_with("High Freq (Hz)\tAnnotation\tAzimuth\n"));
    assert!(raven_row(1, &two()[0], &["a\tb\nc".into()]).ends_with("\twren\ta b c\n"));
}

#[test]
fn any_labels_come_back_from_both_formats() {
    let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let texts = ["", "a, b; c", "\"open", "5\" call", "\"a\" or \"b\"", "\\", "1.5", "Åke", "a|b"];
    for _ in 0..200 {
        let labels: Vec<Label> = (0..rng.random_range(0..6))
            .map(|second| Label {
                onset_s: f64::from(second),
                offset_s: f64::from(second) + f64::from(rng.random_range(0..64)) / 64.0,
                band_hz: rng.random::<bool>().then(|| (rng.random_range(0..900) as f32, 900.5)),
                text: (*texts.choose(&mut rng).unwrap()).into(),
            })
            .collect();
        assert_eq!(parse(&to_raven(&labels)).unwrap(), labels);
        assert_eq!(parse(&to_audacity(&labels)).unwrap(), labels);
    }
}

#[test]
fn files_as_people_save_them_give_the_same_labels() {
    for clean in [to_raven(&two()), to_audacity(&two())] {
        let quoted: String =
            clean.lines().map(|line| format!("\"{}\"\n", line.replace('\t', "\"\t\""))).collect();
        for variant in [
            clean.replace('.', ","),
            clean.replace('.', ",").replace('\t', ";"),
            clean.replace('\t', ","),
            clean.replace('\t', " \t "),
            clean.replace('\n', "\t\t\n\n\t\t\n"),
            clean.replace("Begin Time (s)", "BEGIN TIME (S)"),
            format!("Dawn survey, May\n\n{clean}"),
            quoted,
        ] {
            assert_eq!(parse(&variant).unwrap(), two(), "{variant}");
        }
    }
}

#[test]
fn a_selection_in_two_views_is_one_label() {
    let table = to_raven(&two()) + "1\tWaveform 1\t1\t0.25\t1.5\t1340.5\t2900\twren\n";
    assert_eq!(parse(&table).unwrap(), two());
}

#[test]
fn errors_name_the_line_and_the_cause() {
    for (text, expected) in [
        ("0\t1\ta\n\n2\tsoon\tb\n", "line 3: expected an end in seconds, but found `soon`"),
        ("2\t1\ta\n", "line 1: 2 s to 1 s is no stretch"),
        ("0\t1\ta\n1\tinf\ta\n", "line 2: expected an end"),
        ("onset_s,offset_s\n0,5,1,5\n", "line 2: it has more cells than the header"),
        ("onset_s,label\n0,a\n", "line 1: the header has no `End Time (s)`"),
        ("0,25,1,5,wren\n", "line 1: it has commas both"),
        ("onset_s;offset_s\n0.5;1,200\n", "line 2: `1,200` beside `0.5` is ambiguous"),
        ("some notes\n", "line 1: expected Raven's header"),
    ] {
        let message = parse(text).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
}
