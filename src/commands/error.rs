//! Why a command can fail.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use crate::files::FileError;
use crate::fit::FitError;
use crate::preset::Check;
use crate::sing::library::UnknownSpecies;

/// Why a command failed. Its message is the command line's.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting lies outside its range, or does not go with another.
    #[error("{0}")]
    Argument(String),
    /// A file or a recording could not be read, used or written.
    #[error(transparent)]
    File(#[from] FileError),
    /// No bird could be fitted or scored in this recording.
    #[error("{}: {}", .0.display(), .1)]
    Fit(PathBuf, FitError),
    /// A preset is not valid, or has nothing to sing.
    #[error("{0}")]
    Preset(String),
    /// A scene is not valid.
    #[error("{0}")]
    Scene(String),
    /// No built-in species has the name.
    #[error(transparent)]
    Species(#[from] UnknownSpecies),
    /// A sound of so many samples does not fit in memory.
    #[error("the sound would take {:.1} GB of memory; make it shorter", 4e-9 * *.0 as f64)]
    Memory(u64),
}

impl Error {
    /// From a complaint that starts with the name of a flag.
    pub(super) fn flag(why: impl Display) -> Self {
        Self::Argument(format!("--{why}"))
    }
}

/// Refuses a value of `flag` that lies outside `range`.
pub(super) fn within<T: PartialOrd + Display>(
    flag: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<(), Error> {
    Check::within(flag, value, range).map_err(Error::flag)
}

/// Room for `count` samples. Asking for it the usual way would abort the host if there is none.
pub(super) fn reserve<T>(count: u64) -> Result<Vec<T>, Error> {
    let mut samples = Vec::new();
    let room = usize::try_from(count).ok().and_then(|it| samples.try_reserve_exact(it).ok());
    room.map(|()| samples).ok_or(Error::Memory(count))
}
