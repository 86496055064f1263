//! `mimus render`.

mod source;

use std::path::{Path, PathBuf};

use super::{WrongCall, batch};
use crate::audio::WavFormat;
use crate::commands::SceneSettings;
use crate::files::FileError;
use crate::preset::Preset;
use crate::report::scene_figures;
use crate::scene::{Scene, balanced};
use crate::sing::Repertoire;
use crate::soundscape::{MixWriter, WrittenMix};
pub(super) use source::SceneArgs;

/// Render a soundscape
///
/// Beside FILE.wav go its labels (FILE.labels.csv, FILE.raven.txt and FILE.audacity.txt), and
/// FILE.credits.txt if recordings lie behind its birds. docs/scenes.md describes scene files.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mimus render --birds \"great tit:2,blackbird\" --wind breeze --commercial --out garden.wav
  mimus render --birds robin,wren:3 --layout binaural --seconds 120 --loop --out wood.wav
  mimus render examples/scenes/zhang.toml --out zhang.wav --stems stems --figures figures")]
pub(super) struct Args {
    #[command(flatten)]
    source: SceneArgs,
    /// The WAV file to write
    #[arg(long, short, value_name = "FILE.wav")]
    out: PathBuf,
    /// Also write each bird, rain, wind and sound on its own; they sum to the mix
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
    if args.out.extension().is_some_and(|ending| !ending.eq_ignore_ascii_case("wav")) {
        return Err(WrongCall("--out gets a WAV file; end its name with .wav".into()).into());
    }
    let Args { seconds, sample_rate, looped, .. } = args;
    let settings = SceneSettings { seconds, sample_rate, looped, ..SceneSettings::default() };
    let mut scene = args.source.scene(settings)?;
    scene.format = args.bits.unwrap_or(scene.format);
    let (stems, figures) = (args.stems.as_deref(), args.figures.as_deref());
    write(&scene, &args.out, Extras { labels: !args.no_labels, stems, figures })
}

/// Writes a stereo chorus of `count` birds of each named preset in a breeze, with its labels and credits.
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
    scene.set_wind(mimus_player::scene::Scene::BREEZE);
    write(&scene, out, Extras { labels: true, ..Extras::default() })
}

fn write(scene: &Scene, out: &Path, extras: Extras) -> anyhow::Result<()> {
    let scene = &balanced(scene, out);
    // Whatever can be refused is refused before the long work.
    let writer = MixWriter::create(scene, out, extras.labels)?;
    let stems = extras.stems.map(|folder| (folder, writer.stem_paths(folder)));
    let absolute_out = std::path::absolute(out)?;
    let is_out = |path: &PathBuf| std::path::absolute(path).is_ok_and(|it| it == absolute_out);
    if stems.iter().flat_map(|(_, paths)| paths).any(is_out) {
        return Err(WrongCall("--out names one of the stems; choose another".into()).into());
    }
    for folder in [extras.stems, extras.figures].into_iter().flatten() {
        std::fs::create_dir_all(folder).map_err(|error| FileError::io(folder, error))?;
    }

    let bar = batch::progress("rendering", scene.seconds.ceil() as u64);
    let mix = writer.write(|done_s| bar.set_position(done_s as u64))?;
    drop(bar);
    summarize(scene, &mix, out);
    if let Some((folder, paths)) = stems {
        write_stems(&mix, folder, &paths, out)?;
    }
    if let Some(folder) = extras.figures {
        scene_figures::write(scene, mix.gain, folder)?;
        batch::say(format_args!("drew the figures in {}", folder.display()));
    }
    Ok(())
}

fn summarize(scene: &Scene, mix: &WrittenMix, out: &Path) {
    if mix.is_silent {
        batch::warn(out, "it is silent; make it longer, or the birds more active");
    }
    warn_of_clipping(out, mix.clipped_db);
    if let Some(credits) = &mix.non_commercial_credits {
        batch::say(format_args!(
            "note: some voices come from non-commercial recordings; see {}",
            credits.display()
        ));
    }
    batch::say(format_args!(
        "wrote {}: {} s, {}, {}{}",
        out.display(),
        scene.seconds,
        batch::count(scene.channels(), "channel"),
        batch::count(scene.birds(), "bird"),
        mix.labels.map_or(String::new(), |count| format!(", {}", batch::count(count, "syllable"))),
    ));
}

fn write_stems(
    mix: &WrittenMix,
    folder: &Path,
    paths: &[PathBuf],
    out: &Path,
) -> anyhow::Result<()> {
    let bar = batch::progress("stems", paths.len() as u64);
    mix.write_stems(paths, |path, clipped_db| {
        bar.inc(1);
        warn_of_clipping(path, clipped_db);
    })?;
    drop(bar);
    batch::say(format_args!("wrote {} to {}", batch::count(paths.len(), "stem"), folder.display()));
    batch::warn_of_leftovers(folder, |name| {
        let is_numbered =
            name.split_once('-').is_some_and(|(start, _)| start.parse::<u16>().is_ok());
        let is_ours = paths.iter().any(|path| path.ends_with(name)) || out.ends_with(name);
        is_numbered && name.ends_with(".wav") && !is_ours
    });
    Ok(())
}

fn warn_of_clipping(path: &Path, clipped_db: Option<f32>) {
    if let Some(db) = clipped_db {
        let remedy = "lower `gain_db` or `peak_db`, or use --bits float";
        batch::warn(path, format_args!("it clips by {db:.1} dB; {remedy}"));
    }
}
