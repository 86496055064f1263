//! What the tests share.

use std::path::{Path, PathBuf};

/// The `mimus` binary, run in `dir` with these arguments.
pub fn mimus(dir: impl AsRef<Path>, args: &[&str]) -> assert_cmd::Command {
    let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_mimus"));
    command.current_dir(dir).args(args);
    command
}

/// A path under the `shared` folder of real recordings beside the checkout.
pub fn shared(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(path)
}

/// A WAV file's format and its interleaved samples.
pub fn read_wav(path: impl AsRef<Path>) -> (hound::WavSpec, Vec<f32>) {
    let mut reader = hound::WavReader::open(path).unwrap();
    let spec = reader.spec();
    let full_scale = (1u64 << (spec.bits_per_sample - 1)) as f32;
    let samples = match spec.sample_format {
        hound::SampleFormat::Float => reader.samples().map(Result::unwrap).collect(),
        hound::SampleFormat::Int => {
            reader.samples::<i32>().map(|sample| sample.unwrap() as f32 / full_scale).collect()
        }
    };
    (spec, samples)
}

/// Writes interleaved samples as a float WAV file.
pub fn write_wav(path: impl AsRef<Path>, sample_rate: u32, channels: u16, samples: &[f32]) {
    let spec = hound::WavSpec {
        channels,
        sample_rate,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(path, spec).unwrap();
    samples.iter().for_each(|&sample| writer.write_sample(sample).unwrap());
    writer.finalize().unwrap();
}

/// One column of a CSV file, as numbers.
pub fn column(path: impl AsRef<Path>, name: &str) -> Vec<f64> {
    let mut reader = csv::Reader::from_path(path).unwrap();
    let place = reader.headers().unwrap().iter().position(|header| header == name).unwrap();
    reader.records().map(|row| row.unwrap()[place].parse().unwrap()).collect()
}

/// A preset's JSON with each rendition written in full, as a plain timeline of `syllables`.
pub fn read_timeline(path: impl AsRef<Path>) -> serde_json::Value {
    let mut preset = mimus::preset::Preset::from_bytes(&std::fs::read(path).unwrap()).unwrap();
    preset.songbook = None;
    serde_json::from_str(&preset.to_json()).unwrap()
}
