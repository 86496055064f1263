//! The Mimus fitter as a WebAssembly module. `../mimus-web/build.sh` builds it, and the studio's
//! `fit-worker.js` is its one caller. For any other target, this crate is empty.
#![cfg(target_family = "wasm")]

use mimus::fit::Region;
use mimus::studio_fit::{self, Page};

#[link(wasm_import_module = "page")]
unsafe extern "C" {
    /// Writes input 0, the file's name, or input 1, its bytes.
    fn fill_input(index: usize, bytes: *mut u8);
    fn post_sound(samples: *const f32, count: usize);
    safe fn post_progress(share: f64);
    fn post_json(bytes: *const u8, length: usize);
}

/// Fits a file and posts the result. If `from_s` is a number, it fits only that box, and posts no sound.
///
/// # Safety
///
/// The lengths are those of the inputs that `fill_input` writes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fit(
    name_length: usize,
    file_length: usize,
    from_s: f64,
    to_s: f64,
    low_hz: f32,
    high_hz: f32,
) {
    let [name, file] = [(0, name_length), (1, file_length)].map(|(index, length)| {
        let mut bytes = vec![0; length];
        // SAFETY: The caller vouches for the length.
        unsafe { fill_input(index, bytes.as_mut_ptr()) };
        bytes
    });
    let region = (!from_s.is_nan()).then(|| Region::new(from_s..to_s, low_hz..high_hz));
    let sound: fn(&[f32]) = match region {
        // SAFETY: The page only copies the slice.
        None => |samples| unsafe { post_sound(samples.as_ptr(), samples.len()) },
        Some(_) => |_| (),
    };
    let page = Page { sound, progress: |share| post_progress(share) };
    let json = studio_fit::fit(&String::from_utf8_lossy(&name), file, region, page);
    // SAFETY: As above.
    unsafe { post_json(json.as_ptr(), json.len()) };
}

/// argmin seeds each swarm from the system, and the fit then replaces that seed with its own. So any bytes do.
#[unsafe(no_mangle)]
unsafe extern "Rust" fn __getrandom_v03_custom(
    bytes: *mut u8,
    count: usize,
) -> Result<(), getrandom::Error> {
    // SAFETY: getrandom gives room for so many.
    unsafe { bytes.write_bytes(0, count) };
    Ok(())
}
