use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::labels::*;

fn read(text: &str) -> Vec<Label> {
    parse(text).unwrap().selections.into_iter().map(|it| it.label).collect()
}

fn raven(labels: &[Label]) -> String {
    to_raven(&Vec::from_iter(labels.iter().cloned().map(Selection::from)), 1)
}

/// Each selection in a line: its recording, channel, times, band, names and confidence.
fn lines(text: &str) -> Vec<String> {
    let line = |it: &Selection| {
        let Label { onset_s, offset_s, band_hz, .. } = it.label;
        let parts = [
            it.recording.clone(),
            it.channel.map(|channel| format!("#{}", channel + 1)),
            Some(format!("{onset_s}-{offset_s}")),
            band_hz.map(|(low, high)| format!("{low}:{high}")),
            Some(Vec::from_iter(it.names().cloned()).join("+")),
            it.confidence.map(|confidence| confidence.to_string()),
        ];
        Vec::from_iter(parts.into_iter().flatten()).join(" ")
    };
    parse(text).unwrap().selections.iter().map(line).collect()
}

const PRAAT: &str = include_str!("../../fuzz/seeds/praat.TextGrid");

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
        raven(&two()).lines().nth(1),
        Some("1\tSpectrogram 1\t1\t0.250000\t1.500000\t1340.5\t2900.0\twren")
    );
    assert!(raven_header(&["Azimuth"]).ends_with("High Freq (Hz)\tAnnotation\tAzimuth\n"));
    assert!(raven_row(1, &two()[0], &["a\tb\nc".into()]).ends_with("\twren\ta b c\n"));
}

#[test]
fn any_labels_come_back_from_both_formats() {
    let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let texts =
        ["", "a, b; c", "\"open", "5\" call", "\"a\" or \"b\"", "\\", "1.5", "Åke", "a|b", "start"];
    for _ in 0..200 {
        let labels: Vec<Label> = (0..rng.random_range(0..6))
            .map(|second| Label {
                onset_s: f64::from(second),
                offset_s: f64::from(second) + f64::from(rng.random_range(0..64)) / 64.0,
                band_hz: rng.random::<bool>().then(|| (rng.random_range(0..900) as f32, 900.5)),
                text: (*texts.choose(&mut rng).unwrap()).into(),
            })
            .collect();
        assert_eq!(read(&raven(&labels)), labels);
        assert_eq!(read(&to_audacity(&labels)), labels);
    }
}

#[test]
fn files_as_people_save_them_give_the_same_labels() {
    for clean in [raven(&two()), to_audacity(&two())] {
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
            assert_eq!(read(&variant), two(), "{variant}");
        }
    }
}

#[test]
fn a_selection_in_two_views_is_one_label() {
    let table = raven(&two()) + "1\tWaveform 1\t1\t0.25\t1.5\t1340.5\t2900\twren\n";
    assert_eq!(read(&table), two());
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
        ("Channel,start,end\n0,1,2\n", "line 2: expected a channel from 1 up"),
        (
            "Begin Time (s),End Time (s),Begin File\n1,2,a\n61,62,b\n",
            "line 1: its times may run on",
        ),
        (&PRAAT[..PRAAT.len() - 20], "line 31: expected a text"),
        (&PRAAT.replacen("size = 2", "size = 1", 1), "line 24: it goes on past"),
        ("0.0 0.5 a\n1\t2\tb\n", "line 1: expected a start"),
        (
            "Begin Time (s),End Time (s),File Offset (s)\n1,2,1\n61,62,1\n",
            "line 3: this box lies in another recording",
        ),
        (
            "Start (s),End (s),Common name,Confidence,File\n0,5,3,5,Tit,0,9,a.wav\n",
            "line 2: it has more cells than the header",
        ),
        ("some notes\n", "line 1: expected Raven's header"),
    ] {
        let message = parse(text).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn every_form_of_birdnets_results_is_read() {
    let raven = "Selection\tView\tChannel\tBegin Time (s)\tEnd Time (s)\tLow Freq (Hz)\t\
        High Freq (Hz)\tCommon Name\tSpecies Code\tConfidence\tBegin Path\tFile Offset (s)\n\
        1\tSpectrogram 1\t1\t0\t3\t0\t15000\tnocall\tnocall\t1.0\ta.wav\t0\n\
        2\tSpectrogram 1\t1\t66.0\t69.0\t0\t15000\tGreat Tit\tgretit1\t0.9100\tb.wav\t6.0\n";
    for (text, expected) in [
        (raven, "b.wav 6-9 0:15000 Great Tit+gretit1 0.91"),
        ("6.0\t9.0\tParus major, Great Tit\t0.9100\n", "6-9 Parus major, Great Tit 0.91"),
        (
            include_str!("../../fuzz/seeds/birdnet.csv"),
            r"D:\season\north\dawn.wav 0-3 Great Tit+Parus major 0.91",
        ),
        (
            include_str!("../../fuzz/seeds/kaleidoscope.csv"),
            "/season/north/dawn.wav #2 6-9 Great Tit+Parus major 0.91",
        ),
        (
            "filepath,start,end,scientific_name,common_name,confidence,lat\nb.wav,0:01:06.5,0:01:09.5,Parus major,Great Tit,91%,-1\n",
            "b.wav 66.5-69.5 Great Tit+Parus major 0.91",
        ),
    ] {
        assert_eq!(lines(text)[0], expected);
    }
}

#[test]
fn every_column_that_places_a_box_counts() {
    assert_eq!(
        lines(include_str!("../../fuzz/seeds/sequence.txt")),
        [
            "b.wav #2 0-1.5 500:4000 tit",
            "a.wav #1 1-2 500:4000 wren",
            "b.wav #1 4-5 500:4000 wren",
            "a.wav #2 9-11.5 500:4000 tit"
        ]
    );
    for (text, expected) in [
        (
            "sound.files,channel,start,end,bottom.freq,top.freq,type\na.wav,2,1,2,2.5,NA,7\n",
            "a.wav #2 1-2 2500:inf 7",
        ),
        (
            "Begin Time (s),Delta Time (s),Low Freq (Hz),Delta Freq (Hz),Art\n1,2,300,400,Uhu\n",
            "1-3 300:700 Uhu",
        ),
        ("input,start_time,end_time,fmin,fmax,name\na.wav,1,2,300,400,x\n", "a.wav 1-2 300:400 x"),
        ("IN FILE,OFFSET,DURATION,Fmin,Fmax,MANUAL ID\na.wav,1,2,300,400,x\n", "a.wav 1-3 x"),
        ("Begin Time (s),End Time (s),Begin File,type\n1,2,a,x\n9,10,a,x\n3,4,b,x\n", "a 1-2 x"),
    ] {
        assert_eq!(lines(text)[0], expected);
    }
    let mixed = to_raven(&[two().remove(1).into()], 2);
    assert_eq!(lines(&mixed), ["2-2.125 Mésange"]);
}

#[test]
fn a_negative_start_and_half_a_band_are_read_as_audacity_means_them() {
    assert_eq!(
        lines(
            "-0.5\t1\ta\n\\\t-1\t3000\n2\t3\tb\n\\\t2000\t-1\n4\t5\tc\n\\\t-1\t-1\n6\t7\td\n\\\t500\n"
        ),
        ["0-1 0:3000 a", "2-3 2000:inf b", "4-5 c", "6-7 500:inf d"]
    );
}

#[test]
fn a_textgrid_is_the_same_in_its_long_and_its_short_form() {
    let short = "File type = \"ooTextFile\"\nObject class = \"TextGrid\"\n0 6 <exists> 2 ! 2 tiers\n\
        \"IntervalTier\" \"male\" 0 6 2\n0 1.5 \" \"\n1.5 6 \"a \"\"Mésange\"\" = 2\"\n\
        \"TextTier\" \"events\" 0 6 1\n2.5 \"flies\"\n";
    for text in [PRAAT, short] {
        assert_eq!(lines(text), ["1.5-6 a \"Mésange\" = 2+male", "2.5-2.5 flies+events"]);
    }
}
