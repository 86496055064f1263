//! Files that appear whole or not at all.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use super::error::FileError;
use super::fingerprint::Fnv;

/// The inputs of this process, by their real paths, if it protects them.
static PROTECTED: OnceLock<Mutex<BTreeSet<PathBuf>>> = OnceLock::new();

/// Has [`protect`] take effect. This is for a process that runs one command: a longer-lived host
/// may well load a preset and later save over it.
pub(crate) fn start_protecting() {
    PROTECTED.get_or_init(Mutex::default);
}

fn protected() -> Option<MutexGuard<'static, BTreeSet<PathBuf>>> {
    PROTECTED.get().map(|inputs| inputs.lock().unwrap_or_else(PoisonError::into_inner))
}

/// Marks a file as an input: from now on no [`AtomicFile`] replaces it, by whatever path.
pub(crate) fn protect(path: impl AsRef<Path>) {
    if let Ok(real) = path.as_ref().canonicalize()
        && let Some(mut inputs) = protected()
    {
        inputs.insert(real);
    }
}

/// Where the links of an output's path lead, unless that is an input.
fn check_free(path: &Path) -> Result<PathBuf, FileError> {
    let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    if protected().is_some_and(|inputs| inputs.contains(&real)) {
        let problem = "this is an input, and the output would replace it; choose another --out";
        return Err(FileError::new(path, problem));
    }
    Ok(real)
}

/// Renames a file that stands in an output's way to `<name>.old`, or `<name>.old2` and so on.
pub(crate) fn set_aside(path: &Path) -> Result<PathBuf, FileError> {
    check_free(path)?;
    let aside = free_old_name(path);
    fs::rename(path, &aside).map_err(|error| FileError::io(path, error))?;
    Ok(aside)
}

fn free_old_name(path: &Path) -> PathBuf {
    let (mut aside, mut number) = (path.with_added_extension("old"), 1);
    while aside.exists() {
        number += 1;
        aside.set_extension(format!("old{number}"));
    }
    aside
}

/// Rewrites an input on purpose, once a copy of it stands beside it as [`set_aside`] would name it.
pub(crate) fn replace_input(path: &Path, bytes: impl AsRef<[u8]>) -> Result<(), FileError> {
    let old = fs::read(path).map_err(|error| FileError::io(path, error))?;
    write_atomic(free_old_name(path), old)?;
    if let (Ok(real), Some(mut inputs)) = (path.canonicalize(), protected()) {
        inputs.remove(&real);
    }
    write_atomic(path, bytes)
}

/// Removes an output of an earlier run that this one has outdated, unless it is an input.
pub(crate) fn remove_stale(path: &Path) -> Result<(), FileError> {
    if path.is_file() && check_free(path).is_ok() {
        fs::remove_file(path).map_err(|error| FileError::io(path, error))?;
    }
    Ok(())
}

/// Writes a whole file, making its folder if need be.
pub(crate) fn write_atomic(
    path: impl AsRef<Path>,
    bytes: impl AsRef<[u8]>,
) -> Result<(), FileError> {
    let path = path.as_ref();
    let mut file = AtomicFile::create(path)?;
    file.write_all(bytes.as_ref()).map_err(|error| FileError::io(path, error))?;
    file.commit()
}

/// A buffered file that takes its name at [`commit`](Self::commit). Dropped before, it leaves nothing.
pub(crate) struct AtomicFile {
    /// As the user wrote it, for messages.
    path: PathBuf,
    /// Where links lead.
    real: PathBuf,
    /// The hidden file being written. A device or pipe, which a rename would destroy, has none.
    part: Option<PathBuf>,
    file: BufWriter<File>,
}

impl AtomicFile {
    /// Starts a file, making its folder if need be.
    pub(crate) fn create(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let path = path.as_ref();
        // First, because a path through a folder that is not there yet may lead back to an input.
        let folder = path.parent().unwrap_or(path);
        fs::create_dir_all(folder).map_err(|error| FileError::io(folder, error))?;
        let real = check_free(path)?;
        let (part, file) = start(&real).map_err(|error| FileError::io(path, error))?;
        Ok(Self { path: path.to_owned(), real, part, file: BufWriter::new(file) })
    }

    /// Gives the file its name, replacing any that had it.
    pub(crate) fn commit(mut self) -> Result<(), FileError> {
        self.finish().map_err(|error| FileError::io(&self.path, error))
    }

    fn finish(&mut self) -> io::Result<()> {
        self.file.flush()?;
        let file = self.file.get_mut();
        if let Some(part) = &self.part {
            // Some file systems report a full disk only now.
            file.sync_data()?;
            fs::rename(part, &self.real)?;
            self.part = None;
        } else {
            file.rewind()?;
            io::copy(file, &mut File::options().write(true).open(&self.real)?)?;
        }
        Ok(())
    }
}

fn start(real: &Path) -> io::Result<(Option<PathBuf>, File)> {
    let ends_in_slash = real.to_string_lossy().ends_with(std::path::is_separator);
    let name = real.file_name().filter(|_| !real.is_dir() && !ends_in_slash);
    let name = name.ok_or(io::ErrorKind::IsADirectory)?;
    if real.exists() && !real.is_file() {
        return Ok((None, tempfile::tempfile()?));
    }
    // The name is fixed, so a rerun takes over what a killed run left behind.
    let hash = Fnv::default().add(name.as_encoded_bytes()).hex();
    let part = real.with_file_name(format!(".mimus-{hash}.part"));
    let file = File::options().write(true).create(true).truncate(false).open(&part)?;
    // Where a cluster's file system has no locks, the work goes on without.
    if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) || !part.exists() {
        return Err(io::Error::other("another run is writing this file; let it finish first"));
    }
    file.set_len(0)?;
    Ok((Some(part), file))
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for AtomicFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

impl Drop for AtomicFile {
    fn drop(&mut self) {
        if let Some(part) = &self.part {
            let _ = fs::remove_file(part);
        }
    }
}
