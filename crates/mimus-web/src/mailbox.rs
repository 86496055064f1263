//! Bytes to and from JavaScript.

use std::cell::RefCell;
use std::fmt::Display;

thread_local! {
    static INPUT: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    static REPLY: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// Room for the bytes of the next call.
#[unsafe(no_mangle)]
pub extern "C" fn input(length: usize) -> *mut u8 {
    INPUT.with_borrow_mut(|bytes| {
        bytes.resize(length, 0);
        bytes.as_mut_ptr()
    })
}

/// Where the latest reply is.
#[unsafe(no_mangle)]
pub extern "C" fn reply() -> *const u8 {
    REPLY.with_borrow(|bytes| bytes.as_ptr())
}

/// How many bytes it has.
#[unsafe(no_mangle)]
pub extern "C" fn reply_length() -> usize {
    REPLY.with_borrow(Vec::len)
}

pub(crate) fn take_input() -> Vec<u8> {
    INPUT.take()
}

pub(crate) fn reply_text(text: String) {
    REPLY.set(text.into_bytes());
}

pub(crate) fn reply_numbers(numbers: &[f64]) {
    REPLY.set(numbers.iter().flat_map(|number| number.to_le_bytes()).collect());
}

/// The value; or else nothing, with the error as the reply.
pub(crate) fn or_reply<T>(result: Result<T, impl Display>) -> Option<T> {
    result.map_err(|error| reply_text(error.to_string())).ok()
}
