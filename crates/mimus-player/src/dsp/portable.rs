//! Functions whose results are the same on every platform.
//!
//! Maths libraries differ in the last bit of single-precision results. That is enough to tip a
//! singer's choice between two like syllables, and then its songs differ. Their double-precision
//! results differ so far down that rounding them hides it.

#[inline]
pub fn exp(x: f32) -> f32 {
    f64::from(x).exp() as f32
}

#[inline]
pub fn exp2(x: f32) -> f32 {
    f64::from(x).exp2() as f32
}

#[inline]
pub fn log2(x: f32) -> f32 {
    f64::from(x).log2() as f32
}

#[inline]
pub fn powf(x: f32, power: f32) -> f32 {
    f64::from(x).powf(power.into()) as f32
}
