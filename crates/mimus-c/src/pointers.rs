//! A caller's pointers as references. Each function takes the argument's name for its message.

use std::ffi::CString;

use crate::status::{MimusStatus, fail};

fn null(name: &str) -> MimusStatus {
    fail(MimusStatus::NullPointer, format_args!("`{name}` is a null pointer"))
}

pub(crate) unsafe fn shared<'a, T>(pointer: *const T, name: &str) -> Result<&'a T, MimusStatus> {
    unsafe { pointer.as_ref() }.ok_or_else(|| null(name))
}

pub(crate) unsafe fn exclusive<'a, T>(
    pointer: *mut T,
    name: &str,
) -> Result<&'a mut T, MimusStatus> {
    unsafe { pointer.as_mut() }.ok_or_else(|| null(name))
}

/// Writes a result to memory that may not be initialised.
pub(crate) unsafe fn store<T>(pointer: *mut T, name: &str, value: T) -> Result<(), MimusStatus> {
    unsafe { exclusive(pointer.cast::<std::mem::MaybeUninit<T>>(), name) }?.write(value);
    Ok(())
}

/// Sets `*out` to a new object; or to null, if `make` fails.
pub(crate) unsafe fn create<T>(
    out: *mut *mut T,
    make: impl FnOnce() -> Result<T, MimusStatus>,
) -> Result<(), MimusStatus> {
    unsafe { store(out, "out", std::ptr::null_mut()) }?;
    unsafe { store(out, "out", Box::into_raw(Box::new(make()?))) }
}

/// Frees what [`create`] made. Null is left alone.
pub(crate) unsafe fn free<T>(object: *mut T) {
    if !object.is_null() {
        drop(unsafe { Box::from_raw(object) });
    }
}

/// Refuses a length that no buffer has, as a negative number cast to `size_t` is.
fn check_buffer<T>(pointer: *const T, length: usize, name: &str) -> Result<(), MimusStatus> {
    if pointer.is_null() {
        Err(null(name))
    } else if length > isize::MAX as usize / size_of::<T>() {
        let message = format_args!("`{name}` cannot be that long; is its length negative?");
        Err(fail(MimusStatus::InvalidArgument, message))
    } else {
        Ok(())
    }
}

/// An empty buffer may be null.
pub(crate) unsafe fn slice<'a, T>(
    pointer: *const T,
    length: usize,
    name: &str,
) -> Result<&'a [T], MimusStatus> {
    if length == 0 {
        return Ok(&[]);
    }
    check_buffer(pointer, length, name)?;
    Ok(unsafe { std::slice::from_raw_parts(pointer, length) })
}

/// The caller's buffer `out`, filled with silence.
pub(crate) unsafe fn samples<'a>(
    out: *mut f32,
    frames: usize,
    channels: usize,
) -> Result<&'a mut [f32], MimusStatus> {
    let length = frames.saturating_mul(channels);
    if length == 0 {
        return Ok(&mut []);
    }
    check_buffer(out, length, "out")?;
    unsafe {
        out.write_bytes(0, length);
        Ok(std::slice::from_raw_parts_mut(out, length))
    }
}

/// Text for C, which cannot hold a zero.
pub(crate) fn c_text(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).expect("the zeros are gone")
}
