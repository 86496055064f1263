//! Audio as people bring it.

use std::f32::consts::{PI, TAU};
use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::Command;

use mimus::audio::{MonoReader, credit, read_mono};

use crate::batch::said;
use crate::common::{shared, write_wav};

pub const RATE_HZ: u32 = 44_100;
const ONSETS_S: [f32; 3] = [0.3, 0.7, 1.1];

/// Three rising whistles of 0.15 s in faint hiss.
pub fn song(pitch_hz: f32) -> Vec<f32> {
    song_at(pitch_hz, RATE_HZ)
}

fn song_at(pitch_hz: f32, rate_hz: u32) -> Vec<f32> {
    let mut noise = 1u32;
    let sample = |n: u32| {
        noise = noise.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let mut since = ONSETS_S.iter().map(|onset_s| n as f32 / rate_hz as f32 - onset_s);
        let whistle = since.find(|t| (0.0..0.15).contains(t)).map_or(0.0, |t| {
            (8.0 * (PI * t / 0.15).sin()).min(1.0) * (TAU * (pitch_hz + 1500.0 * t) * t).sin()
        });
        0.3 * whistle + 0.002 * (noise as i32 as f32 / i32::MAX as f32)
    };
    (0..rate_hz * 8 / 5).map(sample).collect()
}

/// The rows of numbers in `dir/out/<stem>.syllables.csv`.
fn syllables(dir: &Path, stem: &str) -> Vec<Vec<f32>> {
    let text = fs::read_to_string(dir.join(format!("out/{stem}.syllables.csv"))).unwrap();
    let row = |line: &str| line.split(',').map(|cell| cell.parse().unwrap_or(f32::NAN)).collect();
    text.lines().skip(1).map(row).collect()
}

/// The standard output of a line of shell, in which `$0` is `mimus`.
fn shell(dir: &Path, line: &str) -> Vec<u8> {
    let mut command = Command::new("sh");
    let output =
        command.args(["-c", line, env!("CARGO_BIN_EXE_mimus")]).current_dir(dir).output().unwrap();
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

#[test]
fn faults_of_recording_and_any_rate_leave_the_syllables_in_place() {
    let dir = tempfile::tempdir().unwrap();
    let (dir, clean) = (dir.path(), song(2500.0));
    let save = |stem: &str, channels, frame: &dyn Fn(usize, f32) -> Vec<f32>| {
        let samples: Vec<f32> = clean.iter().enumerate().flat_map(|(n, &x)| frame(n, x)).collect();
        write_wav(dir.join(format!("{stem}.wav")), RATE_HZ, channels, &samples);
    };
    save("silent", 2, &|_, x| vec![0.0, x]);
    save("inverted", 2, &|_, x| vec![x, -x]);
    save("offset", 1, &|_, x| vec![x + 0.4]);
    save("clipped", 1, &|_, x| vec![(6.0 * x).clamp(-1.0, 1.0)]);
    save("quiet", 1, &|_, x| vec![x * 1e-4]);
    save("unscaled", 1, &|_, x| vec![x * 32_768.0]);
    save("nan", 1, &|n, x| vec![if n % 22_050 < 9 { f32::NAN } else { x }]);
    for rate_hz in [8000, 22_050, 384_000] {
        write_wav(dir.join(format!("{rate_hz}.wav")), rate_hz, 1, &song_at(2500.0, rate_hz));
    }
    let whole = fs::read(dir.join("offset.wav")).unwrap();
    fs::write(dir.join("truncated.wav"), &whole[..whole.len() * 9 / 10]).unwrap();
    let messages = said(dir, "analyze . --out out", 0);
    for stem in
        "silent inverted offset clipped quiet unscaled nan 8000 22050 384000 truncated".split(' ')
    {
        let found = syllables(dir, stem);
        let is_right = |(row, onset_s): (&Vec<f32>, f32)| {
            (row[0] - onset_s).abs() < 0.01
                && (row[1] - onset_s - 0.15).abs() < 0.01
                && (row[6] - 2725.0).abs() < 40.0
        };
        assert!(found.len() == 3 && found.iter().zip(ONSETS_S).all(is_right), "{stem}: {found:?}");
        let is_faulty = matches!(stem, "inverted" | "clipped" | "nan" | "truncated");
        assert_eq!(messages.contains(&format!("{stem}.wav: ")), is_faulty, "{stem}: {messages}");
    }
    said(dir, "fit . --out out", 0);
}

#[test]
#[ignore = "needs ../shared and ffmpeg"]
fn every_lossless_form_gives_the_same_syllables() {
    let dir = tempfile::tempdir().unwrap();
    let dir = dir.path();
    fs::copy(shared("recordings/Certhia_familiaris_XC146753.flac"), dir.join("source")).unwrap();
    shell(dir, "ffmpeg -i source -t 6 -ac 1 -c:a pcm_s16le plain.wav && rm source");
    let forms = [
        "-c:a pcm_s24le s24.wav",
        "-c:a pcm_s32le s32.WAV",
        "-c:a pcm_f32le f32.wav",
        "-c:a pcm_f64le f64.wav",
        "-write_bext 1 bwf.wav",
        "-rf64 always rf64.wav",
        "wave64.w64",
        "-f wav named.mp3",
        "-f wav - >piped.wav",
        "-af 'pan=stereo|c0=c0|c1=c0' stereo.wav",
        "native.flac",
        "-c:a flac oggflac.oga",
        "-c:a flac matroska.mka",
        "-c:a alac alac.m4a",
        "apple.aiff",
        "-c:a pcm_f32be -f aiff float.aifc",
        "core.caf",
    ];
    forms.iter().for_each(|form| drop(shell(dir, &format!("ffmpeg -i plain.wav {form}"))));
    assert!(!said(dir, "analyze . --out out", 0).contains("warning"));
    assert!(syllables(dir, "plain").len() > 5);
    for kind in ["syllables", "pitch"] {
        let names = String::from_utf8(shell(dir, &format!("ls out/*.{kind}.csv"))).unwrap();
        let plain = fs::read(dir.join(format!("out/plain.{kind}.csv"))).unwrap();
        let same = names.lines().filter(|name| fs::read(dir.join(name)).unwrap() == plain);
        assert_eq!(same.count(), forms.len() + 1);
    }
}

/// How far our samples of a file are from ffmpeg's, as a share of its energy, and our warnings.
fn against_ffmpeg(path: &Path) -> (f32, Vec<String>) {
    let wav =
        shell(Path::new("."), &format!("ffmpeg -i '{}' -c:a pcm_f32le -f wav -", path.display()));
    let data = wav.windows(8).position(|head| head == b"data\xff\xff\xff\xff").unwrap() + 8;
    let (samples, channels) = (wav[data..].as_chunks().0, usize::from(wav[22]));
    let mean = |frame: &[[u8; 4]]| {
        frame.iter().copied().map(f32::from_le_bytes).sum::<f32>() / channels as f32
    };
    let theirs: Vec<f32> = samples.chunks(channels).map(mean).collect();
    let rate_hz = MonoReader::open(path, 8000).unwrap().source_rate_hz();
    let (mut reader, mut ours) = (MonoReader::open(path, rate_hz).unwrap(), Vec::new());
    reader.read(usize::MAX, &mut ours).unwrap();
    // One packet of padding, or the one that a cut went through.
    assert!(
        ours.len().abs_diff(theirs.len()) <= 4608,
        "{}: {} {}",
        path.display(),
        ours.len(),
        theirs.len()
    );
    // Steps from sample to sample, because we take off an offset.
    let steps = ours.windows(2).zip(theirs.windows(2)).map(|(a, b)| (a[1] - a[0], b[1] - b[0]));
    // Where the mean would cancel, it is given up after a block of 30 s.
    let cancels = reader.warnings().iter().any(|warning| warning.contains("channels cancel"));
    let (error, energy) = steps
        .take(if cancels { 29 * rate_hz as usize } else { usize::MAX })
        .fold((0.0, 1e-9), |(error, energy), (a, b)| (error + (a - b).powi(2), energy + b * b));
    (error / energy, reader.warnings())
}

#[test]
#[ignore = "needs ../shared and ffmpeg"]
fn real_files_decode_to_the_samples_that_ffmpeg_gives() {
    let paths =
        ["formats", "recordings"].iter().flat_map(|folder| shared(folder).read_dir().unwrap());
    let is_sound = |path: &std::path::PathBuf| {
        !["csv", "json", "gz"].iter().any(|other| path.extension().unwrap() == *other)
    };
    let paths: Vec<_> = paths.map(|entry| entry.unwrap().path()).filter(is_sound).collect();
    assert_eq!(paths.len(), 15 + 56);
    for path in paths {
        let (error, warnings) = against_ffmpeg(&path);
        let is_spaced_pair = path.ends_with("Acrocephalus_arundinaceus_XC136005.mp3");
        let is_right = error < 1e-4 && warnings.len() == usize::from(is_spaced_pair);
        assert!(is_right, "{}: {error} {warnings:?}", path.display());
    }
}

#[test]
#[ignore = "needs ffmpeg and oggz-tools"]
fn lossy_truncated_and_damaged_files_keep_their_timeline() {
    let dir = tempfile::tempdir().unwrap();
    let dir = dir.path();
    write_wav(dir.join("left.wav"), RATE_HZ, 1, &song(2500.0).repeat(3));
    // Hound marks its one channel as the left, which the Opus encoder refuses.
    shell(dir, "ffmpeg -i left.wav -af 'pan=mono|c0=c0' a.wav");
    let forms = "a.mp3|a.ogg|a.opus|a.flac|a.aiff|a.webm|-movflags faststart a.m4a|-q:a 2 -write_xing 0 bare.mp3|-c:a pcm_mulaw mu.wav";
    forms.split('|').for_each(|form| drop(shell(dir, &format!("ffmpeg -i a.wav {form}"))));
    shell(dir, "oggz-chop -o skeleton.ogg a.ogg && grep -q fishead skeleton.ogg");
    assert_eq!(
        read_mono(dir.join("skeleton.ogg"), 8000).unwrap(),
        read_mono(dir.join("a.ogg"), 8000).unwrap()
    );
    for name in forms.split('|').map(|form| form.rsplit(' ').next().unwrap()) {
        let (error, warnings) = against_ffmpeg(&dir.join(name));
        assert!(error < 1e-4 && warnings.is_empty(), "{name}: {error} {warnings:?}");
        let (bytes, cut) = (fs::read(dir.join(name)).unwrap(), dir.join(format!("cut-{name}")));
        fs::write(&cut, &bytes[..bytes.len() * 3 / 4]).unwrap();
        let (error, warnings) = against_ffmpeg(&cut);
        // An MP3 file without a header does not tell its length.
        let is_told = name == "bare.mp3" || warnings.concat().contains("truncated");
        assert!(error < 1e-4 && is_told, "cut {name}: {error} {warnings:?}");
    }
    for name in ["a.flac", "a.opus"] {
        let mut bytes = fs::read(dir.join(name)).unwrap();
        let place = bytes.len() / 3;
        bytes[place..place + 50].fill(0);
        fs::write(dir.join("hole"), bytes).unwrap();
        let [whole, holed] = [name, "hole"].map(|name| read_mono(dir.join(name), RATE_HZ).unwrap());
        assert!(whole != holed && whole.len() == holed.len(), "{name}");
        assert!(
            whole.iter().zip(&holed).skip(150_000).all(|(a, b)| (a - b).abs() < 0.01),
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_tags_of_real_downloads_agree_with_their_manifest() {
    let dir = tempfile::tempdir().unwrap();
    let mut tagged = 0;
    for entry in shared("recordings").read_dir().unwrap() {
        let (path, bare) = (entry.unwrap().path(), dir.path().join("clip"));
        fs::write(&bare, fs::read(&path).unwrap()).unwrap();
        if let Some((species, source)) =
            credit(&bare).ok().filter(|(_, source)| source.xc_id.is_some())
        {
            let (listed_species, mut listed) = credit(&path).unwrap();
            listed.file = Some("clip".into());
            assert_eq!((species, source), (listed_species, listed));
            tagged += 1;
        }
    }
    assert_eq!(tagged, 11);
}

#[test]
#[ignore = "needs ../shared, GNU time and 3 GB of disk"]
fn an_hour_at_384_khz_and_a_large_rf64_file_are_analyzed_within_500_mb() {
    let dir = tempfile::tempdir().unwrap();
    let dir = dir.path();
    let peak_mb = |name: &str| -> u32 {
        let line = format!(
            "env time -f %M -o peak \"$0\" analyze {name} --out out --jobs 2 && rm {name} && cat peak"
        );
        String::from_utf8(shell(dir, &line)).unwrap().trim().parse::<u32>().unwrap() / 1000
    };
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 384_000,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut file = fs::File::create(dir.join("hour.wav")).unwrap();
    file.write_all(&spec.into_header_for_infinite_file()).unwrap();
    let song: Vec<u8> = song_at(2500.0, 384_000)
        .iter()
        .flat_map(|x| ((x * 32_767.0) as i16).to_le_bytes())
        .collect();
    (0..2250).for_each(|_| file.write_all(&song).unwrap());
    drop(file);
    let hour_mb = peak_mb("hour.wav");
    let found = syllables(dir, "hour");
    assert!(found.len() == 6750 && (found[6749][0] - 3599.5).abs() < 0.01, "{}", found.len());
    shell(
        dir,
        &format!("gunzip -c '{}' >big.wav", shared("formats/rf64_24bit_96k.wav.gz").display()),
    );
    let big_mb = peak_mb("big.wav");
    eprintln!("peak memory: {hour_mb} MB for the hour, {big_mb} MB for the RF64 file");
    assert!(hour_mb < 500 && big_mb < 500);
}

/// Six seconds of hiss with the song at 3 s, as `a.wav`.
fn save_late_song(dir: &Path) {
    let song = song_at(2500.0, 48_000);
    let hiss = song[..12_000].repeat(12);
    write_wav(dir.join("left.wav"), 48_000, 1, &[&hiss[..], &song, &hiss[..67_200]].concat());
    shell(dir, "ffmpeg -i left.wav -af 'pan=mono|c0=c0' a.wav");
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_video_that_was_cut_without_encoding_starts_where_its_edit_list_says() {
    let dir = tempfile::tempdir().unwrap();
    let dir = dir.path();
    save_late_song(dir);
    fs::create_dir(dir.join("in")).unwrap();
    let forms = [
        "pcm_s16le.mov",
        "pcm_s24be.MOV",
        "alac.mov",
        "aac.m4v",
        "flac.mp4",
        "libopus.mp4",
        "libmp3lame.mp4",
    ];
    for name in forms {
        let codec = name.split('.').next().unwrap();
        let video = "-f lavfi -i color=s=64x64:d=6 -i a.wav -c:v mpeg4 -g 999";
        shell(dir, &format!("ffmpeg {video} -c:a {codec} -strict -2 {name}"));
        shell(dir, &format!("ffmpeg -ss 2.2 -i {name} -c copy -strict -2 in/{name}"));
    }
    assert!(!said(dir, "analyze in --out out", 0).contains("warning"));
    for stem in forms.map(|name| name.split('.').next().unwrap()) {
        let found = syllables(dir, stem);
        assert!(found.len() == 3 && (found[0][0] - 1.1).abs() < 0.005, "{stem}: {found:?}");
    }
    // The length of the last edit list, that of the sound, becomes 1.4 s.
    let mut bytes = fs::read(dir.join("in/alac.mov")).unwrap();
    let list = bytes.windows(4).rposition(|name| name == b"elst").unwrap();
    bytes[list + 12..list + 16].copy_from_slice(&1400u32.to_be_bytes());
    fs::write(dir.join("short.mov"), bytes).unwrap();
    assert!(!said(dir, "analyze short.mov --out out", 0).contains("warning"));
    assert_eq!(syllables(dir, "short").len(), 1);
}

#[test]
#[ignore = "needs ffmpeg"]
fn what_cannot_be_decoded_is_named_and_never_called_damaged() {
    let dir = tempfile::tempdir().unwrap();
    let dir = dir.path();
    save_late_song(dir);
    let four = "-af 'pan=4.0|c0=c0|c1=c0|c2=c0|c3=c0'";
    for (form, expected) in [
        ("-ac 6 six.m4a", "AAC of 6 channels"),
        ("-ac 6 six.aac", "AAC of 6 channels"),
        ("-af 'pan=quad|c0=c0' quad.mp4", "AAC"),
        ("-af 'pan=quad|c0=c0' -c:a aac quad.mkv", "AAC"),
        (&format!("{four} -mapping_family 255 free.opus"), "mapping family 255"),
        (&format!("{four} -mapping_family 2 ambix.opus"), "mapping family 2;"),
        ("-c:a ac3 dolby.mov", "AC-3"),
        ("-c:a ac3 dolby.mkv", "AC-3"),
        ("-c:a pcm_s16le trail.avi", "AVI"),
        ("-c:a ac3 camera.mts", "transport stream"),
        ("old.wma", "Windows Media"),
        ("lossless.tta", "True Audio"),
        ("-c:a adpcm_ima_qt apple.aiff", "of type `ima4`"),
        ("-ac 1 -c:a mp2 radio.mp2", "MP2 of this bit rate"),
        ("-ar 8000 -c:a g726 phone.wav", "WAV file's format"),
    ] {
        shell(dir, &format!("ffmpeg -i a.wav {form}"));
        let messages =
            said(dir, &format!("analyze {} --out out", form.rsplit(' ').next().unwrap()), 1);
        assert!(messages.contains(expected) && !messages.contains("damaged"), "{form}: {messages}");
    }
}

#[test]
#[ignore = "needs godot3-server and Python"]
fn godot_and_python_open_the_exported_samples() {
    let dir = tempfile::tempdir().unwrap();
    let dir = dir.path();
    let preset = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/voices/whistler.json");
    for (bits, rate_hz) in [("16", 44_100), ("24", 48_000), ("float", 22_050)] {
        let options = format!("--songs 1 --variations 1 --bits {bits} --sample-rate {rate_hz}");
        shell(dir, &format!("\"$0\" export '{preset}' --to samples {options} --out {bits}"));
    }
    fs::write(dir.join("project.godot"), "").unwrap();
    let log = shell(dir, "HOME=$PWD/.home godot3-server --path . --editor --quit 2>&1");
    assert!(!String::from_utf8_lossy(&log).contains("import"), "{}", log.escape_ascii());
    let count = |line| shell(dir, line).iter().filter(|&&byte| byte == b'\n').count();
    let files = count("find 16 24 float -name '*.wav'");
    assert!(files >= 6 && count("ls .import/*.sample") == files);
    let script = "import sys, wave; it = wave.open(sys.argv[1]); print(it.getsampwidth(), it.getframerate())";
    for (bits, expected) in [("16", "2 44100\n"), ("24", "3 48000\n")] {
        let printed = shell(dir, &format!("python3 -c '{script}' {bits}/*/songs/*.wav"));
        assert_eq!(printed, expected.as_bytes());
    }
}
