//! The standard clock, under the name that argmin imports.

pub use std::time::*;
