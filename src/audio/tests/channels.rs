//! Several channels become one, and no bird is lost.

use std::f32::consts::TAU;
use std::io::Cursor;
use std::path::Path;

use crate::audio::*;
use crate::dsp::random::white_noise;
use crate::dsp::stats::rms;

const RATE_HZ: u32 = 16_000;
const NOTE_S: f32 = 0.2;

/// A note that starts at `onset_s`, and reaches each channel with a gain and a delay.
struct Note<'a> {
    onset_s: f32,
    hz: f32,
    paths: &'a [(f32, f32)],
}

fn open(seconds: f32, notes: &[Note]) -> MonoReader {
    let channels = notes[0].paths.len();
    let sample = |(index, hiss): (usize, f32)| {
        let time_s = (index / channels) as f64 / f64::from(RATE_HZ);
        let heard = notes.iter().map(|note| {
            let (gain, delay_s) = note.paths[index % channels];
            let own_s = (time_s - f64::from(note.onset_s)) as f32 - delay_s;
            if (0.0..NOTE_S).contains(&own_s) {
                0.1 * gain * (TAU * note.hz * own_s).sin()
            } else {
                0.0
            }
        });
        heard.sum::<f32>() + 1e-3 * hiss
    };
    let count = (seconds * RATE_HZ as f32) as usize * channels;
    let samples: Vec<f32> = white_noise(1).enumerate().take(count).map(sample).collect();
    let bytes = wav_bytes(&samples, RATE_HZ, channels, WavFormat::Float);
    MonoReader::new(
        Reader::new(Path::new("x"), || Ok(Cursor::new(bytes.clone()))).unwrap(),
        RATE_HZ,
    )
}

/// The level of each note in the mix, in dB against a gain of 1.
fn levels_db(mut reader: MonoReader, notes: &[Note]) -> Vec<f32> {
    let mut mono = Vec::new();
    reader.read(usize::MAX, &mut mono).unwrap();
    let level_db = |note: &Note| {
        let middle = &mono[((note.onset_s + 0.08) * RATE_HZ as f32) as usize..][..1600];
        20.0 * (rms(middle) / (0.1 * 0.5f32.sqrt())).log10()
    };
    notes.iter().map(level_db).collect()
}

#[test]
fn a_spaced_pair_cancels_no_bird_at_any_delay_however_late_it_sings() {
    for (half_periods, onset_s) in
        [(1.0, 1.0), (0.8, 1.0), (7.0, 1.0), (61.0, 1.0), (301.0, 1.0), (3.0, 31.0)]
    {
        let aside = [(1.0, 0.0), (0.9, half_periods / 6000.0)];
        let notes = [
            Note { onset_s: 0.3, hz: 2000.0, paths: &[(3.0, 0.0); 2] },
            Note { onset_s, hz: 3000.0, paths: &aside },
        ];
        let levels_db = levels_db(open(onset_s + 1.0, &notes), &notes);
        assert!(levels_db[0] > 9.0 && levels_db[1].abs() < 1.0, "{half_periods}: {levels_db:?}");
    }
}

#[test]
fn ambisonics_and_arrays_give_every_direction_its_own_level() {
    // AmbiX has the channels W, Y, Z and X.
    let [front, behind, right] = [[0.0, 1.0], [0.0, -1.0], [-1.0, 0.0]]
        .map(|[y, x]| [1.0, y, 0.0, x].map(|gain| (gain, 0.0)));
    let ring = [0.0, 1.0, 2.0, 3.0].map(|quarters| (1.0, quarters / 12_000.0));
    for paths in [[&front, &behind, &right], [&ring, &[(1.0, 0.0); 4], &ring]] {
        let notes =
            [0, 1, 2].map(|n| Note { onset_s: 0.3 + n as f32, hz: 3000.0, paths: paths[n] });
        let levels_db = levels_db(open(3.0, &notes), &notes);
        assert!(levels_db.iter().all(|db| db.abs() < 0.1), "{levels_db:?}");
    }
}

#[test]
fn birds_on_tracks_of_their_own_are_all_heard_or_chosen_by_channel() {
    for (channels, mean_db) in [(2, -6.0), (4, -12.0)] {
        let only = |own| Vec::from_iter((0..channels).map(|it| (f32::from(it == own), 0.0)));
        let paths = [only(0), only(channels - 1)];
        let notes = [0, 1].map(|n| Note { onset_s: 0.3 + n as f32, hz: 3000.0, paths: &paths[n] });
        let heard = |changes: &[(f64, usize)]| {
            let change = |&(from_s, channel)| ChannelChange { from_s, channel: Some(channel) };
            let reader =
                open(2.0, &notes).with_channels(&Vec::from_iter(changes.iter().map(change)));
            reader.map(|it| {
                Vec::from_iter(levels_db(it, &notes).iter().map(|db| db.round().max(-30.0)))
            })
        };
        assert_eq!(heard(&[]).unwrap(), [mean_db; 2]);
        assert_eq!(heard(&[(0.0, channels - 1)]).unwrap(), [-30.0, 0.0]);
        assert_eq!(heard(&[(0.0, 0), (1.0, channels - 1)]).unwrap(), [0.0, 0.0]);
        assert!(heard(&[(0.0, channels)]).unwrap_err().to_string().contains("it has no channel"));
    }
}
