//! `mimus render`.

mod source;
mod truth;

use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Context;
use rayon::prelude::*;
use tempfile::SpooledTempFile;

use super::{WrongCall, batch, presets};
use crate::audio::{WavFormat, WavWriter};
use crate::dsp::{db_to_gain, gain_to_db};
use crate::files::write_atomic;
use crate::preset::{Check, Preset};
use crate::report::scene_figures;
use crate::scene::{Scene, Spool, World, bounce};
use crate::sing::Repertoire;
pub(super) use source::Source;
use truth::Truth;

/// A longer sound waits for its gain in a temporary file.
const IN_MEMORY_BYTES: usize = 16 << 20;

/// Render a soundscape
///
/// Beside FILE.wav go its labels (FILE.labels.csv, FILE.raven.txt and FILE.audacity.txt), and
/// FILE.credits.txt if recordings lie behind its birds. docs/scenes.md describes scene files.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mimus render --birds \"great tit:2,blackbird\" --out garden.wav
  mimus render --birds robin,wren:3 --layout binaural --seconds 120 --loop --out wood.wav
  mimus render examples/scenes/zhang.toml --out zhang.wav --stems stems --figures figures")]
pub(super) struct Args {
    #[command(flatten)]
    source: Source,
    /// The WAV file to write
    #[arg(long, short, value_name = "FILE.wav")]
    out: PathBuf,
    /// Also write each bird and each rain on its own; they sum to the mix
    #[arg(long, value_name = "DIR")]
    stems: Option<PathBuf>,
    /// Also draw the chirps, paths, activity, spectrograms and waveforms of the first 30 s
    #[arg(long, value_name = "DIR")]
    figures: Option<PathBuf>,
    /// Write no label files
    #[arg(long)]
    no_labels: bool,
    /// The length [default: the scene's, or 20]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    seconds: Option<f64>,
    /// Samples a second [default: the scene's, or 48000]
    #[arg(long, value_name = "HZ")]
    sample_rate: Option<u32>,
    /// How samples are stored [default: the scene's, or 24]
    #[arg(long, value_enum)]
    bits: Option<WavFormat>,
    /// Make the end run on into the start, without a seam
    #[arg(long = "loop")]
    looped: bool,
}

/// What to write besides the mix.
#[derive(Default)]
struct Extras<'a> {
    labels: bool,
    stems: Option<&'a Path>,
    figures: Option<&'a Path>,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let wrong = |why| WrongCall(format!("--{why}"));
    args.seconds.map_or(Ok(()), |s| Check::within("seconds", s, Scene::SECONDS)).map_err(wrong)?;
    let check_rate = |hz| Check::within("sample-rate", hz, Scene::SAMPLE_RATE);
    args.sample_rate.map_or(Ok(()), check_rate).map_err(wrong)?;
    if args.out.extension().is_some_and(|ending| !ending.eq_ignore_ascii_case("wav")) {
        return Err(wrong("out gets a WAV file; end its name with .wav".into()).into());
    }
    let mut scene = args.source.scene()?;
    scene.seconds = args.seconds.unwrap_or(scene.seconds);
    scene.sample_rate = args.sample_rate.unwrap_or(scene.sample_rate);
    scene.format = args.bits.unwrap_or(scene.format);
    scene.looped |= args.looped;
    let (stems, figures) = (args.stems.as_deref(), args.figures.as_deref());
    write(&scene, &args.out, Extras { labels: !args.no_labels, stems, figures })
}

/// Writes a stereo chorus of `count` birds of each named preset, with its labels and credits.
pub(super) fn chorus(
    presets: impl IntoIterator<Item = (String, Preset)>,
    count: usize,
    seconds: f64,
    seed: u64,
    out: &Path,
) -> anyhow::Result<()> {
    let birds = presets.into_iter().map(|(name, preset)| (name, Repertoire::learn(preset), count));
    let mut scene = Scene::named_chorus(birds)?;
    (scene.seconds, scene.seed) = (seconds, seed);
    write(&scene, out, Extras { labels: true, ..Extras::default() })
}

fn write(scene: &Scene, out: &Path, extras: Extras) -> anyhow::Result<()> {
    // Whatever can be refused is refused before the long work.
    let wav = create(scene, out)?;
    let world = Arc::new(World::new(scene));
    let stems = extras.stems.map(|folder| stem_paths(&world, folder, out)).transpose()?;
    for folder in [extras.stems, extras.figures].into_iter().flatten() {
        std::fs::create_dir_all(folder)
            .map_err(|error| crate::files::FileError::io(folder, error))?;
    }
    // A device, such as /dev/stdout, has no folder for the labels to go in.
    let is_file = out.is_file() || !out.exists();
    let mut truth = (extras.labels && is_file).then(|| Truth::create(out)).transpose()?;

    let bar = batch::progress("rendering", scene.seconds.ceil() as u64);
    let mut tape = bounce(&world, None, truth.is_some(), store(out), |done_s, heard| {
        bar.set_position(done_s as u64);
        truth.as_mut().map_or(Ok(()), |truth| truth.add(&world, heard))
    })
    .with_context(|| format!("rendering {}", out.display()))?;
    drop(bar);
    let peak = tape.peak();
    let gain = scene.peak_db.filter(|_| peak > 1e-20).map_or(1.0, |db| db_to_gain(db) / peak);
    if peak == 0.0 {
        batch::warn(out, "it is silent; make it longer, or the birds more active");
    }
    save(scene, &mut tape, gain, wav, out)?;
    let syllables = truth.map(Truth::finish).transpose()?;
    if is_file {
        truth::credit(scene, out)?;
        if syllables.is_none() {
            Truth::remove(out)?;
        }
    }
    batch::say(format_args!(
        "wrote {}: {} s, {}, {}{}",
        out.display(),
        scene.seconds,
        batch::count(scene.channels(), "channel"),
        batch::count(scene.birds(), "bird"),
        syllables.map_or(String::new(), |count| format!(", {}", batch::count(count, "syllable"))),
    ));

    if let (Some(paths), Some(folder)) = (stems, extras.stems) {
        write_stems(scene, &world, &paths, gain)?;
        batch::say(format_args!(
            "wrote {} to {}",
            batch::count(paths.len(), "stem"),
            folder.display()
        ));
        batch::warn_of_leftovers(folder, |name| {
            let is_numbered =
                name.split_once('-').is_some_and(|(start, _)| start.parse::<u16>().is_ok());
            let is_ours = paths.iter().any(|path| path.ends_with(name)) || out.ends_with(name);
            is_numbered && name.ends_with(".wav") && !is_ours
        });
    }
    if let Some(folder) = extras.figures {
        for (name, figure) in scene_figures::draw(scene, gain) {
            write_atomic(folder.join(name).with_extension("png"), figure.png())?;
        }
        batch::say(format_args!("drew the figures in {}", folder.display()));
    }
    Ok(())
}

/// The numbers keep the scene's order, and keep apart names that differ only in case or punctuation.
fn stem_paths(world: &World, folder: &Path, out: &Path) -> anyhow::Result<Vec<PathBuf>> {
    let digits = world.stems().count().to_string().len().max(2);
    let path = |(name, number): (String, usize)| {
        folder.join(format!("{number:0digits$}-{}.wav", presets::slug(&name)))
    };
    let paths: Vec<PathBuf> = world.stems().zip(1..).map(path).collect();
    let mix = std::path::absolute(out)?;
    if paths.iter().any(|path| std::path::absolute(path).is_ok_and(|path| path == mix)) {
        return Err(WrongCall("--out names one of the stems; choose another".into()).into());
    }
    Ok(paths)
}

fn write_stems(
    scene: &Scene,
    world: &Arc<World>,
    paths: &[PathBuf],
    gain: f32,
) -> anyhow::Result<()> {
    let bar = batch::progress("stems", paths.len() as u64);
    // A thread that waits for a wall's patches would start further stems meanwhile, without bound.
    let batch_size = 4 * rayon::current_num_threads();
    for (paths, first) in paths.chunks(batch_size).zip((0..).step_by(batch_size)) {
        paths.par_iter().enumerate().try_for_each(|(index, path)| {
            let wav = create(scene, path)?;
            let tape =
                bounce(world, Some(first + index), false, store(path), |_, _| anyhow::Ok(()));
            let mut tape = tape.with_context(|| format!("rendering {}", path.display()))?;
            bar.inc(1);
            save(scene, &mut tape, gain, wav, path)
        })?;
    }
    Ok(())
}

fn create(scene: &Scene, path: &Path) -> anyhow::Result<WavWriter> {
    let wav = WavWriter::create(path, scene.sample_rate, scene.channels(), scene.format)?;
    wav.check_room(scene.frames())?;
    Ok(wav)
}

/// Beside the output, since the system's folder for temporary files may itself be memory.
fn store(out: &Path) -> SpooledTempFile {
    match out.parent().filter(|_| out.is_file() || !out.exists()) {
        Some(folder) => tempfile::spooled_tempfile_in(IN_MEMORY_BYTES, Path::new(".").join(folder)),
        None => tempfile::spooled_tempfile(IN_MEMORY_BYTES),
    }
}

fn save(
    scene: &Scene,
    tape: &mut Spool<impl Read + Write + Seek>,
    gain: f32,
    mut wav: WavWriter,
    path: &Path,
) -> anyhow::Result<()> {
    // Normalising to full scale may round a hair over it.
    let over_db = gain_to_db(gain * tape.peak());
    if over_db > 0.001 && scene.format != WavFormat::Float {
        let remedy = "lower `gain_db` or `peak_db`, or use --bits float";
        batch::warn(path, format_args!("it clips by {over_db:.1} dB; {remedy}"));
    }
    for chunk in tape.play(gain) {
        wav.write(&chunk?)?;
    }
    Ok(wav.finish()?)
}
