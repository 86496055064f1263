//! Errors as codes with a message, and the guard that keeps panics inside the library.

use std::cell::RefCell;
use std::ffi::c_char;
use std::fmt::Display;
use std::io::Write;
use std::panic::{self, AssertUnwindSafe};

/// A longer message is cut.
const MAX_MESSAGE_BYTES: usize = 1023;

thread_local! {
    /// It has a fixed size, so that a mistake on the audio thread does not allocate either.
    static MESSAGE: RefCell<[u8; MAX_MESSAGE_BYTES + 1]> = const { RefCell::new([0; _]) };
}

/// How a call ended.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MimusStatus {
    /// It did what was asked.
    Ok = 0,
    /// A pointer was null.
    NullPointer = 1,
    /// An argument was out of range.
    InvalidArgument = 2,
    /// The bytes are not a preset that this release can play.
    InvalidPreset = 3,
    /// The scene, or a file that it names, has a mistake.
    InvalidScene = 4,
    /// A fault in the library. Free the object that it was called on.
    InternalError = 5,
}

/// Why this thread's latest failed call failed, in UTF-8; or "" if none has.
///
/// The text holds until the next call on this thread fails.
#[unsafe(no_mangle)]
pub extern "C" fn mimus_last_error() -> *const c_char {
    MESSAGE.with(|message| message.as_ptr().cast_const().cast())
}

/// Keeps the message for `mimus_last_error`, and gives the status back.
pub(crate) fn fail(status: MimusStatus, message: impl Display) -> MimusStatus {
    MESSAGE.with_borrow_mut(|bytes| {
        bytes.fill(0);
        // The only error is a full buffer, and then the cut must not split a letter.
        if write!(&mut bytes[..MAX_MESSAGE_BYTES], "{message}").is_err() {
            let whole = bytes.utf8_chunks().next().map_or(0, |chunk| chunk.valid().len());
            bytes[whole..].fill(0);
        }
    });
    status
}

/// Runs the body of an exported function.
pub(crate) fn guard(body: impl FnOnce() -> Result<(), MimusStatus>) -> MimusStatus {
    match panic::catch_unwind(AssertUnwindSafe(body)) {
        Ok(result) => result.err().unwrap_or(MimusStatus::Ok),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            fail(MimusStatus::InternalError, format_args!("a fault in Mimus; report it: {text}"))
        }
    }
}

#[cfg(test)]
mod tests {
    use std::ffi::CStr;

    use super::*;

    fn message() -> String {
        // SAFETY: the buffer always ends in a zero.
        unsafe { CStr::from_ptr(mimus_last_error()) }.to_str().unwrap().to_owned()
    }

    #[test]
    fn a_panic_becomes_a_code_and_a_long_message_is_cut_between_letters() {
        assert_eq!(message(), "");
        assert_eq!(guard(|| panic!("index {}", 7)), MimusStatus::InternalError);
        assert!(message().ends_with("index 7"));
        fail(MimusStatus::InvalidPreset, "é".repeat(1000));
        assert_eq!(message(), "é".repeat(511));
    }
}
