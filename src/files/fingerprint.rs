//! Hashes that tell whether an input has changed.

use std::io::Read;
use std::path::Path;

use super::error::FileError;
use super::open::open_regular;

/// Sixteen hexadecimal digits that change when the file's bytes do, whatever its name or date.
pub(crate) fn fingerprint(path: impl AsRef<Path>) -> Result<String, FileError> {
    let path = path.as_ref();
    let mut file = open_regular(path)?;
    let (mut hash, mut block) = (Fnv::default(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut block).map_err(|error| FileError::io(path, error))? {
            0 => return Ok(hash.hex()),
            count => hash = hash.add(&block[..count]),
        }
    }
}

/// The [`fingerprint`] of a file that holds `text`.
pub(crate) fn fingerprint_text(text: &str) -> String {
    fingerprint_bytes(text.as_bytes())
}

/// The [`fingerprint`] of a file that holds `bytes`.
pub(crate) fn fingerprint_bytes(bytes: &[u8]) -> String {
    Fnv::default().add(bytes).hex()
}

/// The 64-bit FNV-1a hash. Unlike the standard library's, it is the same in every release.
#[derive(Clone, Copy)]
pub(super) struct Fnv(u64);

impl Default for Fnv {
    fn default() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }
}

impl Fnv {
    pub(super) fn add(self, bytes: &[u8]) -> Self {
        let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        Self(bytes.iter().fold(self.0, step))
    }

    pub(super) fn hex(self) -> String {
        format!("{:016x}", self.0)
    }
}
