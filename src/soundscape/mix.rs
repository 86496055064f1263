//! The WAV files of a scene: its mix, and then its stems at the same gain.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use tempfile::SpooledTempFile;

use super::credits;
use super::gain::file_gain;
use super::label_files::LabelFiles;
use crate::audio::WavWriter;
use crate::files::{FileError, slug};
use crate::scene::{Scene, Spool, World, bounce};

/// A longer sound waits for its gain in a temporary file.
const IN_MEMORY_BYTES: usize = 16 << 20;

/// A mix whose files are open, so that whatever can be refused is refused before the long work.
pub(crate) struct MixWriter<'a> {
    scene: &'a Scene,
    world: Arc<World>,
    path: &'a Path,
    wav: WavWriter,
    labels: Option<LabelFiles>,
}

/// What came of writing a mix.
pub(crate) struct WrittenMix<'a> {
    scene: &'a Scene,
    world: Arc<World>,
    /// What normalised it.
    pub gain: f32,
    pub is_silent: bool,
    pub clipped_db: Option<f32>,
    /// How many syllables were labelled, if labels were written.
    pub labels: Option<usize>,
    /// Its file of credits, if a licence in that forbids commercial use.
    pub non_commercial_credits: Option<PathBuf>,
}

/// What can stop a rendering.
#[derive(Debug, thiserror::Error)]
enum RenderError {
    #[error(transparent)]
    Spool(#[from] io::Error),
    #[error(transparent)]
    Labels(#[from] FileError),
}

impl<'a> MixWriter<'a> {
    /// Opens the WAV file at `path`, and the label files beside it if `labels` are wanted.
    pub(crate) fn create(
        scene: &'a Scene,
        path: &'a Path,
        labels: bool,
    ) -> Result<Self, FileError> {
        let wav = create_wav(scene, path)?;
        let labels = (labels && !is_device(path)).then(|| LabelFiles::create(path)).transpose()?;
        Ok(Self { scene, world: Arc::new(World::new(scene)), path, wav, labels })
    }

    /// The numbers keep the scene's order, and keep apart names that differ only in case or punctuation.
    pub(crate) fn stem_paths(&self, folder: &Path) -> Vec<PathBuf> {
        let digits = self.world.stems().count().to_string().len().max(2);
        let path = |(name, number): (String, usize)| {
            folder.join(format!("{number:0digits$}-{}.wav", slug(&name)))
        };
        self.world.stems().zip(1..).map(path).collect()
    }

    /// Renders and writes the mix, its labels and its credits. `progress` hears of the seconds done.
    pub(crate) fn write(self, progress: impl Fn(f64)) -> Result<WrittenMix<'a>, FileError> {
        let Self { scene, world, path, wav, mut labels } = self;
        let mut spool = render(&world, None, path, labels.as_mut(), progress)?;
        let (gain, is_silent) = (file_gain(scene, spool.peak()), spool.peak() == 0.0);
        let clipped_db = save(&mut spool, gain, wav, path)?;
        let labels = labels.map(LabelFiles::finish).transpose()?;
        let mut non_commercial_credits = None;
        if !is_device(path) {
            non_commercial_credits = credits::write(scene, path)?;
            if labels.is_none() {
                LabelFiles::remove(path)?;
            }
        }
        Ok(WrittenMix { scene, world, gain, is_silent, clipped_db, labels, non_commercial_credits })
    }
}

impl WrittenMix<'_> {
    /// Writes each stem to its place in `paths`. `done` hears of each, and of how far it clips.
    pub(crate) fn write_stems(
        &self,
        paths: &[PathBuf],
        done: impl Fn(&Path, Option<f32>) + Sync,
    ) -> Result<(), FileError> {
        // A thread that waits for a wall's patches would start further stems meanwhile, without bound.
        let batch_size = 4 * rayon::current_num_threads();
        for (paths, first) in paths.chunks(batch_size).zip((0..).step_by(batch_size)) {
            paths.par_iter().enumerate().try_for_each(|(index, path)| {
                let wav = create_wav(self.scene, path)?;
                let mut spool = render(&self.world, Some(first + index), path, None, |_| ())?;
                save(&mut spool, self.gain, wav, path).map(|clipped_db| done(path, clipped_db))
            })?;
        }
        Ok(())
    }
}

/// A device, such as /dev/stdout, has no folder for other files to go in.
fn is_device(path: &Path) -> bool {
    path.exists() && !path.is_file()
}

fn create_wav(scene: &Scene, path: &Path) -> Result<WavWriter, FileError> {
    let wav = WavWriter::create(path, scene.sample_rate, scene.channels(), scene.format)?;
    wav.check_room(scene.frames())?;
    Ok(wav)
}

/// The mix or the stem `solo`, not yet normalised, that is to be saved at `path`.
fn render(
    world: &Arc<World>,
    solo: Option<usize>,
    path: &Path,
    mut labels: Option<&mut LabelFiles>,
    progress: impl Fn(f64),
) -> Result<Spool<SpooledTempFile>, FileError> {
    // Beside the output, since the system's folder for temporary files may itself be memory.
    let store = match path.parent().filter(|_| !is_device(path)) {
        Some(folder) => tempfile::spooled_tempfile_in(IN_MEMORY_BYTES, Path::new(".").join(folder)),
        None => tempfile::spooled_tempfile(IN_MEMORY_BYTES),
    };
    let spool = bounce(world, solo, labels.is_some(), store, |done_s, heard| {
        progress(done_s);
        Ok(labels.as_mut().map_or(Ok(()), |labels| labels.add(world, heard))?)
    });
    spool.map_err(|error| match error {
        RenderError::Spool(error) => FileError::io(path, error),
        RenderError::Labels(error) => error,
    })
}

/// Returns how far the sound clips, if it does.
fn save(
    spool: &mut Spool<SpooledTempFile>,
    gain: f32,
    mut wav: WavWriter,
    path: &Path,
) -> Result<Option<f32>, FileError> {
    for chunk in spool.play(gain) {
        wav.write(&chunk.map_err(|error| FileError::io(path, error))?)?;
    }
    let clipped_db = wav.clipped_db();
    wav.finish()?;
    Ok(clipped_db)
}
