//! Arithmetic on several frames at once, in a form that the compiler turns into vector instructions.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

use realfft::num_complex::Complex64;

pub(super) const LANES: usize = 4;

/// A real number for each of some frames.
#[derive(Clone, Copy, Default)]
pub(super) struct Reals(pub [f64; LANES]);

/// A complex number for each of some frames.
#[derive(Clone, Copy, Default)]
pub(super) struct Complexes {
    pub re: Reals,
    pub im: Reals,
}

impl Reals {
    #[inline(always)]
    pub(super) fn all(value: f64) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    fn with(self, other: Self, operation: impl Fn(f64, f64) -> f64) -> Self {
        Self(from_fn(|lane| operation(self.0[lane], other.0[lane])))
    }

    #[inline(always)]
    pub(super) fn over(self, other: Self) -> Self {
        self.with(other, |a, b| a / b)
    }

    /// Also where `self` is not a number.
    #[inline(always)]
    pub(super) fn at_least(self, least: Self) -> Self {
        self.with(least, |a, b| if a > b { a } else { b })
    }

    #[inline(always)]
    pub(super) fn at_most(self, most: Self) -> Self {
        self.with(most, |a, b| if a < b { a } else { b })
    }
}

impl Complexes {
    #[inline(always)]
    pub(super) fn all(value: Complex64) -> Self {
        Self { re: Reals::all(value.re), im: Reals::all(value.im) }
    }

    #[inline(always)]
    pub(super) fn times(self, factor: Reals) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    #[inline(always)]
    pub(super) fn conj(self) -> Self {
        Self { im: Reals::all(0.0) - self.im, ..self }
    }

    #[inline(always)]
    pub(super) fn power(self) -> Reals {
        self.re * self.re + self.im * self.im
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $sign:tt, |$a:ident, $b:ident| $complex:expr) => {
        impl $name for Reals {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.with(other, |a, b| a $sign b)
            }
        }

        impl $name for Complexes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let ($a, $b) = (self, other);
                let (re, im) = $complex;
                Self { re, im }
            }
        }
    };
}

operator!(Add, add, +, |a, b| (a.re + b.re, a.im + b.im));
operator!(Sub, sub, -, |a, b| (a.re - b.re, a.im - b.im));
operator!(Mul, mul, *, |a, b| (a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re));
