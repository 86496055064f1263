//! `mimus separate --model`.

use std::path::Path;

use crate::files::FileError;
use crate::results::{Separated, SeparationFiles};

/// Writes the birds of a recording, or so many of them.
pub(super) type Method =
    Box<dyn Fn(&SeparationFiles, Option<usize>) -> Result<Separated, FileError> + Sync>;

/// The network in a model file.
#[cfg(feature = "learn")]
pub(super) fn load(path: &Path) -> anyhow::Result<Method> {
    use mimus_learn::Device;
    use mimus_learn::separator::Separator;

    use crate::{files, learn};

    files::protect(path);
    let separator =
        learn::read_model(path, |bytes| Separator::from_bytes(bytes, &Device::default()))?;
    Ok(Box::new(move |out, wanted| learn::write_separation(out, &separator, wanted)))
}

#[cfg(not(feature = "learn"))]
pub(super) fn load(_: &Path) -> anyhow::Result<Method> {
    Err(crate::cli::train::no_networks())
}
