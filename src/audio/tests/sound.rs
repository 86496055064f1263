use std::f64::consts::TAU;
use std::io::Cursor;
use std::path::Path;

use crate::audio::block::Block;
use crate::audio::bytes::chunk;
use crate::audio::edits::Edits;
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
fn written_files_come_back_to_half_a_step_and_the_dither() {
    let folder = tempfile::tempdir().unwrap();
    let (path, sound) = (folder.path().join("a.wav"), tone(441.0, 8000, 4000));
    for (format, step) in [
        (WavFormat::Pcm16, 3.0 / 32_768.0),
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
    assert!(stereo(|x| [x, -x]).ends_with("so channel 1 is used alone"));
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
fn mono_and_stereo_have_the_plain_header_and_many_channels_no_loudspeakers() {
    use WavFormat::*;
    for (channels, format, tag) in [
        (1, Pcm24, 1),
        (2, Pcm16, 1),
        (1, Float, 3),
        (2, Float, 3),
        (3, Pcm24, 0xfffe),
        (4, Float, 0xfffe),
    ] {
        let bytes = wav_bytes(&vec![0.25; 3 * channels], 8000, channels, format);
        assert_eq!(u16::from_le_bytes([bytes[20], bytes[21]]), tag);
        assert!(bytes.len().is_multiple_of(2) && usize::from(bytes[4]) == bytes.len() - 8);
        assert!(channels <= 2 || bytes[40..44] == [0; 4]);
        let peer = hound::WavReader::new(&bytes[..]).unwrap();
        assert_eq!((usize::from(peer.spec().channels), peer.duration()), (channels, 3));
    }
}

#[test]
fn dither_keeps_a_tone_under_half_a_step_and_leaves_silence_alone() {
    let faint: Vec<f32> = tone(441.0, 8000, 80_000).iter().map(|x| 0.8 * x / 32_768.0).collect();
    let sound = [&faint[..], &[0.0; 100]].concat();
    let (back, _) = read(&wav_bytes(&sound, 8000, 1, WavFormat::Pcm16), 8000, 999);
    let product = |other: &[f32]| faint.iter().zip(other).map(|(a, b)| a * b).sum::<f32>();
    assert!((product(&back) / product(&faint) - 1.0).abs() < 0.02);
    assert_eq!(back[80_000..], [0.0; 100]);
}

#[test]
fn only_integers_past_full_scale_clip() {
    let folder = tempfile::tempdir().unwrap();
    let clipped_db = |sample, format| {
        let mut writer = WavWriter::create(folder.path().join("a.wav"), 8000, 1, format).unwrap();
        writer.write(&[sample, 0.0]).unwrap();
        writer.clipped_db().map(f32::round)
    };
    assert_eq!(clipped_db(-2.0, WavFormat::Pcm24), Some(6.0));
    assert_eq!(clipped_db(1.000_001, WavFormat::Pcm16).or(clipped_db(2.0, WavFormat::Float)), None);
}

#[test]
fn edits_keep_their_stretches_across_blocks() {
    let mut edits = Edits::new(vec![0.002..0.005, 0.007..0.008, 0.0079..0.011]).unwrap();
    assert_eq!(edits.kept_frames(10, 1000), 6);
    let cut = |first: u8| {
        let samples = (first..first + 4).flat_map(|n| [f32::from(n); 2]).collect();
        let mut block = Block { samples, sample_rate: 1000, channels: 2 };
        edits.apply(&mut block);
        block.samples.into_iter().step_by(2)
    };
    assert!([0, 4, 8, 12].into_iter().flat_map(cut).eq([2.0, 3.0, 4.0, 7.0, 8.0, 9.0, 10.0]));
    assert!(Edits::new(vec![5.0..6.0, 1.0..2.0]).is_none());
}
