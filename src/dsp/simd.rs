//! The player's vectors, and how rows of a spectrogram are read as them.

pub(crate) use mimus_player::dsp::simd::*;

/// A vector in memory.
pub(crate) type Lanes = [f32; LANES];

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
