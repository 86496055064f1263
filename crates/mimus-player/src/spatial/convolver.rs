//! A measured echo in real time: uniformly partitioned convolution, which adds no delay.

use rustfft::num_complex::Complex32;

use super::layout::{Law, Rig};
use super::{Bus, HOP, Hop, Response, Stage};
use crate::dsp::fourier::Fourier;
use crate::dsp::simd::vectorized;

const FRAME: usize = 2 * HOP;
const BINS: usize = HOP + 1;

/// The real and the imaginary parts lie apart, so that products vectorise.
type Spectrum = [[f32; BINS]; 2];
const SILENCE: Spectrum = [[0.0; BINS]; 2];

/// It allocates only when it is made.
pub(super) struct Convolver {
    /// For W, X, Y and Z, the spectrum of each hop of the response. Mono needs only W.
    parts: Vec<Vec<Spectrum>>,
    /// Those of the input, as a ring that runs from the newest, at `newest`, to the oldest.
    past: Vec<Spectrum>,
    newest: usize,
    last_hop: Hop,
    fourier: Fourier,
    /// For how many more hops it rings.
    ringing: usize,
}

impl Convolver {
    pub(super) fn new(response: &Response, stage: &Stage) -> Self {
        let (echo, fourier) = (response.echo.at_rate(stage.sample_rate), Fourier::new(FRAME));
        // More samples a second would sum to more; and the inverse transform is not scaled.
        let scale = response.echo.sample_rate() as f32 / stage.sample_rate as f32 / FRAME as f32;
        let part = |hop: &[f32]| split(&fourier.spectrum(hop), scale);
        let count = if matches!(stage.rig, Rig::Gains(Law::Mono)) { 1 } else { 4 };
        let parts = echo.channels()[..count].iter().map(|it| it.chunks(HOP).map(part).collect());
        Self {
            parts: parts.collect(),
            past: vec![SILENCE; echo.frames().div_ceil(HOP)],
            newest: 0,
            last_hop: [0.0; HOP],
            fourier,
            ringing: 0,
        }
    }

    /// Whether it has died away.
    pub(super) fn is_silent(&self) -> bool {
        self.ringing == 0
    }

    /// Adds the echo of the bus's send to its directions.
    pub(super) fn render(&mut self, bus: &mut Bus) {
        if bus.send.iter().any(|&sample| sample != 0.0) {
            self.ringing = self.past.len() + 2;
        }
        if self.ringing == 0 {
            return;
        }
        self.ringing -= 1;
        let [mut bins, mut scratch] = [[Complex32::ZERO; FRAME]; 2];
        let frame = self.last_hop.iter().chain(&*bus.send);
        bins.iter_mut().zip(frame).for_each(|(bin, sample)| bin.re = *sample);
        self.last_hop = *bus.send;
        self.fourier.transform(&mut bins, &mut scratch);
        self.newest = self.newest.checked_sub(1).unwrap_or(self.past.len() - 1);
        self.past[self.newest] = split(&bins, 1.0);

        let mut field = [[0.0; HOP]; 4];
        let (older, newer) = self.past.split_at(self.newest);
        for (parts, out) in self.parts.iter().zip(&mut field) {
            let mut sum = SILENCE;
            for (parts, past) in [(&parts[..], newer), (&parts[newer.len()..], older)] {
                vectorized!(_ => add_products(&mut sum, parts, past));
            }
            // The forward transform of the bins in reverse order is the inverse transform.
            for index in 0..BINS {
                let bin = Complex32::new(sum[0][index], sum[1][index]);
                (bins[index], bins[(FRAME - index) % FRAME]) = (bin.conj(), bin);
            }
            self.fourier.transform(&mut bins, &mut scratch);
            out.iter_mut().zip(&bins[HOP..]).for_each(|(sample, bin)| *sample = bin.re);
        }
        bus.add_field(field.each_ref());
    }
}

fn split(bins: &[Complex32], scale: f32) -> Spectrum {
    [std::array::from_fn(|n| scale * bins[n].re), std::array::from_fn(|n| scale * bins[n].im)]
}

#[inline(always)]
fn add_products(sum: &mut Spectrum, parts: &[Spectrum], past: &[Spectrum]) {
    for (a, b) in parts.iter().zip(past) {
        for n in 0..BINS {
            sum[0][n] += a[0][n] * b[0][n] - a[1][n] * b[1][n];
            sum[1][n] += a[0][n] * b[1][n] + a[1][n] * b[0][n];
        }
    }
}
