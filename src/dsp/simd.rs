//! Vectors of cells, in the widest instructions that the processor has.
//!
//! A kernel is generic over [`Simd`], and is called through [`vectorized`]. It and all that it calls
//! with vectors must be `#[inline(always)]`, or they miss those instructions.

pub(crate) use fearless_simd::prelude::*;

/// One register of AVX-512, two of AVX2, and four of SSE, NEON or WebAssembly.
pub(crate) const LANES: usize = 16;

pub(crate) type Floats<S> = fearless_simd::f32x16<S>;
/// The same in memory.
pub(crate) type Lanes = [f32; LANES];

/// Evaluates `simd => expression` with the best instructions of this processor.
macro_rules! vectorized {
    ($simd:pat => $body:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), $simd => $body)
    };
}
pub(crate) use vectorized;

#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, lanes: &Lanes) -> Floats<S> {
    Floats::load_array_ref(simd, lanes)
}

/// The whole vectors in `values`.
#[inline(always)]
pub(crate) fn vectors(values: &[f32]) -> &[Lanes] {
    values.as_chunks().0
}

#[inline(always)]
pub(crate) fn vectors_mut(values: &mut [f32]) -> &mut [Lanes] {
    values.as_chunks_mut().0
}
