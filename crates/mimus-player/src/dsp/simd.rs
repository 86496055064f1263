//! Vectors of samples, in the widest instructions that the processor has.
//!
//! A kernel is generic over [`Simd`], and is called through [`vectorized`]. It and all that it calls
//! with vectors must be `#[inline(always)]`, or they miss those instructions. For the same reason
//! kernels use loops where `map` would do.

pub use fearless_simd::prelude::*;
pub use fearless_simd::{Level, dispatch};
use fearless_simd::{f32x16, u32x16};

/// One register of AVX-512, two of AVX2, and four of SSE, NEON or WebAssembly.
pub const LANES: usize = 16;

pub type Floats<S> = f32x16<S>;
pub type Words<S> = u32x16<S>;

/// Evaluates `simd => expression` with the best instructions of this processor.
#[doc(hidden)]
#[macro_export]
macro_rules! vectorized {
    ($simd:pat => $body:expr) => {
        $crate::dsp::simd::dispatch!($crate::dsp::simd::Level::new(), $simd => $body)
    };
}
pub use vectorized;

/// Finds those instructions now, so that an audio thread never waits for the first search.
pub(crate) fn detect() {
    let _ = Level::new();
}

/// Aligns samples to a cache line, since a vector that straddles two lines is slower to read.
#[derive(Clone, Copy)]
#[cfg(feature = "scenes")]
#[repr(align(64))]
pub(crate) struct Aligned<T>(pub T);

/// The index of each sample in vector number `vector` of a signal.
#[inline(always)]
pub(crate) fn indices<S: Simd>(simd: S, vector: usize) -> Words<S> {
    let lanes = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
    Words::load_array(simd, lanes) + (vector * LANES) as u32
}

/// Reads the words as signed numbers.
#[inline(always)]
pub(crate) fn signed<S: Simd>(words: Words<S>) -> Floats<S> {
    words.cast_signed().to_float()
}

/// A straight line, a vector at a time.
pub(crate) struct Ramp<S: Simd> {
    values: Floats<S>,
    step: f32,
}

impl<S: Simd> Ramp<S> {
    /// It starts at `from`, and would reach `to` with the sample that follows the first `samples`.
    #[inline(always)]
    pub(crate) fn new(simd: S, [from, to]: [f32; 2], samples: usize) -> Self {
        let slope = (to - from) / samples as f32;
        Self { values: signed(indices(simd, 0)).mul_add(slope, from), step: slope * LANES as f32 }
    }

    #[inline(always)]
    pub(crate) fn next(&mut self) -> Floats<S> {
        let values = self.values;
        self.values += self.step;
        values
    }
}

/// Adds the products of `samples` and `gains` to `out`.
#[inline(always)]
pub(crate) fn add_product<S: Simd>(out: &mut [f32; LANES], samples: Floats<S>, gains: Floats<S>) {
    samples.mul_add(gains, Floats::load_array_ref(samples.simd, out)).store_array(out);
}
