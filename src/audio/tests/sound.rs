use std::f64::consts::TAU;
use std::io::Cursor;
use std::path::Path;

use crate::audio::wav::chunk;
use crate::audio::*;

fn tone(hz: f64, rate_hz: u32, count: usize) -> Vec<f32> {
    (0..count).map(|n| 0.5 * (TAU * hz * n as f64 / f64::from(rate_hz)).sin() as f32).collect()
}

fn open(bytes: &[u8]) -> Result<Reader, FileError> {
    Reader::new(Path::new("x"), || Ok(Cursor::new(bytes.to_vec())))
}

/// The mono samples at `rate_hz`, read in `pieces` of this size, and the warnings.
fn read(bytes: &[u8], rate_hz: u32, pieces: usize) -> (Vec<f32>, String) {
    let (mut reader, mut samples) = (MonoReader::new(open(bytes).unwrap(), rate_hz), Vec::new());
    while reader.read(pieces, &mut samples).unwrap() > 0 {}
    (samples, reader.warnings().join("; "))
}

fn worst(a: &[f32], b: &[f32]) -> f32 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
}

fn format(code: u16, channels: u16, rate_hz: u32, bits: u16) -> Vec<u8> {
    let pair = |a: u16, b: u16| [a.to_le_bytes(), b.to_le_bytes()].concat();
    [
        pair(code, channels),
        rate_hz.to_le_bytes().into(),
        vec![0; 4],
        pair(channels * bits / 8, bits),
    ]
    .concat()
}

fn riff(chunks: &[Vec<u8>]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE", &chunks.concat()[..]].concat())
}

#[test]
fn resampling_keeps_time_to_a_thousandth_of_a_sample() {
    for from_hz in [8000, 11_025, 22_254, 44_100, 48_000, 96_000, 250_000, 384_000] {
        let out = resample(&tone(3000.0, from_hz, from_hz as usize), from_hz, 32_000);
        // A shift of a thousandth of a sample would be an error of 3e-4.
        let error = worst(&out[4000..28_000], &tone(3000.0, 32_000, 32_000)[4000..28_000]);
        assert!(out.len() == 32_000 && error < 1e-4, "{from_hz} Hz: {error}");
    }
}

#[test]
fn resampling_keeps_the_band_and_folds_nothing_into_it() {
    let peak =
        |hz| worst(&resample(&tone(hz, 48_000, 9600), 48_000, 32_000)[1000..5000], &[0.0; 4000]);
    assert!(
        peak(15_010.0) > 0.495 && peak(16_100.0) < 1e-4,
        "{} {}",
        peak(15_010.0),
        peak(16_100.0)
    );
}

#[test]
fn streaming_equals_resampling_the_whole() {
    // Longer than the survey, so that blocks follow it.
    let sound = tone(700.0, 3000, 100_001);
    let whole = resample(&sound, 3000, 2205);
    for pieces in [1, 777, usize::MAX] {
        assert_eq!(read(&wav_bytes(&sound, 3000, 1, WavFormat::Float), 2205, pieces).0, whole);
    }
}

#[test]
fn written_files_come_back_to_half_a_step() {
    let folder = tempfile::tempdir().unwrap();
    let (path, sound) = (folder.path().join("a.wav"), tone(441.0, 8000, 4000));
    for (format, step) in [
        (WavFormat::Pcm16, 32_768f32.recip()),
        (WavFormat::Pcm24, 8_388_608f32.recip()),
        (WavFormat::Float, 0.0),
    ] {
        write_wav(&path, &sound, 8000, 4, format).unwrap();
        let (mut reader, mut back) = (Reader::open(&path).unwrap(), Vec::new());
        assert_eq!((reader.read(5000, &mut back).unwrap(), reader.channels()), (1000, 4));
        assert!(worst(&back, &sound) <= step / 2.0);
    }
    let writer = WavWriter::create(&path, 48_000, 2, WavFormat::Float).unwrap();
    assert!(writer.check_room(48_000 * 11_184).is_ok());
    assert!(writer.check_room(48_000 * 11_185).unwrap_err().to_string().contains("11184 s"));
}

#[test]
fn every_form_of_wav_gives_the_same_samples() {
    let values = [0.5, -0.5, 0.25, -0.25];
    let data: Vec<u8> = values.iter().flat_map(|x| ((x * 32_768.0) as i16).to_le_bytes()).collect();
    let (fmt, sound) = (chunk(b"fmt ", &format(1, 1, 8000, 16)), chunk(b"data", &data));
    let unsized_data = |size: u32| [b"data", &size.to_le_bytes(), &data[..]].concat();
    let ds64 = chunk(b"ds64", &[0u64, 8, 4].map(u64::to_le_bytes).concat());
    let rf64 = riff(&[ds64, fmt.clone(), unsized_data(u32::MAX), chunk(b"iXML", b"<x/>")]);
    let long = |name: &[u8], body: &[u8]| {
        [name, &[7; 12], &(24 + body.len() as u64).to_le_bytes(), body].concat()
    };
    let wave64 = [b"wave", &[7; 12][..], &long(b"fmt ", &fmt[8..]), &long(b"data", &data)].concat();
    let doubles = values.map(|x: f32| f64::from(x).to_le_bytes()).concat();
    for (form, bytes) in [
        ("odd chunks", riff(&[chunk(b"bext", b"odd"), fmt.clone(), sound.clone()])),
        ("no padding", riff(&[b"bext\x03\0\0\0odd".to_vec(), fmt.clone(), sound.clone()])),
        ("format last", riff(&[sound, fmt.clone()])),
        ("dead battery", riff(&[fmt.clone(), unsized_data(0)])),
        ("piped", riff(&[fmt, unsized_data(u32::MAX)])),
        ("RF64", [b"RF64", &rf64[4..]].concat()),
        ("Wave64", long(b"riff", &wave64)),
        (
            "8 bits",
            riff(&[chunk(b"fmt ", &format(1, 1, 8000, 8)), chunk(b"data", &[192, 64, 160, 96])]),
        ),
        ("doubles", riff(&[chunk(b"fmt ", &format(3, 1, 8000, 64)), chunk(b"data", &doubles)])),
    ] {
        assert_eq!(read(&bytes, 8000, 3), (values.to_vec(), String::new()), "{form}");
    }
}

#[test]
fn a_silent_or_inverted_channel_and_an_offset_do_no_harm() {
    let sound = tone(1000.0, 8000, 8000);
    let stereo = |frame: fn(f32) -> [f32; 2]| {
        let samples: Vec<f32> = sound.iter().copied().flat_map(frame).collect();
        let (mono, warnings) = read(&wav_bytes(&samples, 8000, 2, WavFormat::Float), 8000, 999);
        assert!(worst(&mono, &sound) < 1e-6);
        warnings
    };
    assert_eq!(stereo(|x| [0.0, x]), "");
    assert_eq!(stereo(|x| [1.5 * x, 0.5 * x]), "");
    assert_eq!(stereo(|x| [x + 0.2, x + 0.1]), "");
    assert_eq!(stereo(|x| [x, -x]), "channel 2 is inverted, and was turned back");
}

#[test]
fn damage_keeps_what_can_be_read_and_warns() {
    let mut sound = tone(1000.0, 8000, 8000);
    let whole = wav_bytes(&sound, 8000, 1, WavFormat::Float);
    let (half, warning) = read(&whole[..whole.len() - 15_999], 8000, 999);
    assert_eq!(
        (&half[..], &*warning),
        (&sound[..4000], "it is truncated: 0.50 s of 1.00 s could be read")
    );
    let loud: Vec<f32> = sound.iter().map(|x| 2.5 * x).collect();
    assert!(
        read(&wav_bytes(&loud, 8000, 1, WavFormat::Pcm16), 8000, 999)
            .1
            .starts_with("25.0% of it is clipped")
    );
    sound[1..4].copy_from_slice(&[f32::NAN, f32::INFINITY, -1e30]);
    let (mended, warning) = read(&wav_bytes(&sound, 8000, 1, WavFormat::Float), 8000, 999);
    assert!(mended[1..4] == [0.0; 3] && warning.ends_with("replaced by silence: 3"));
}

#[test]
fn what_is_past_the_limits_or_no_sound_is_refused() {
    let wav = |channels, rate_hz, data: &[u8]| {
        riff(&[chunk(b"fmt ", &format(1, channels, rate_hz, 8)), chunk(b"data", data)])
    };
    for (bytes, expected) in [
        (Vec::new(), "the file is empty"),
        (b"<html>Not found</html>".to_vec(), "not a sound file"),
        (wav(1, 8000, &[]), "holds no sound"),
        (wav(1, 0, &[1; 8]), "rate of 0 Hz is outside"),
        (wav(1, 4_000_000, &[1; 8]), "limits of 1000 to 768000 Hz"),
        (wav(300, 8000, &[1; 600]), "at most 256"),
    ] {
        let message = open(&bytes).err().unwrap().to_string();
        assert!(message.contains(expected), "{message}");
    }
    // A file with a hole in it takes no room.
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, wav(1, 1000, &[])).unwrap();
    file.as_file().set_len(10_000_000).unwrap();
    assert!(read_mono(&file, 32_000).unwrap_err().to_string().contains("only 140 minutes"));
    file.as_file().set_len(90_000_000).unwrap();
    assert!(read_mono(&file, 1000).unwrap_err().to_string().contains("limit of 24 hours"));
}

#[test]
fn mono_is_for_the_centre_and_many_channels_for_no_loudspeaker() {
    for (channels, mask) in [(1, 4), (2, 3), (4, 0)] {
        assert_eq!(wav_bytes(&[0.0; 4], 8000, channels, WavFormat::Pcm24)[40], mask);
    }
    assert_eq!(
        open(&wav_bytes(&[0.0; 80], 8000, 1, WavFormat::Pcm16)).unwrap().seconds(),
        Some(0.01)
    );
}
