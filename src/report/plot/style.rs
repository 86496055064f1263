//! Colours, and how a mark looks.

/// Red, green and blue.
pub(crate) type Rgb = [u8; 3];

/// For text and for what stands as the truth.
pub(crate) const INK: Rgb = [0x22, 0x28, 0x31];
/// For what should recede.
pub(crate) const GREY: Rgb = [0x7a, 0x83, 0x8f];
/// For outlines on a spectrogram.
pub(crate) const WHITE: Rgb = [0xff; 3];
/// For curves on a spectrogram, whose colour map has nothing like it.
pub(crate) const CYAN: Rgb = [0x2e, 0xe6, 0xff];

/// The colour of series `index`: Okabe and Ito's, which colour-blind readers can tell apart.
pub(crate) fn colour(index: usize) -> Rgb {
    const SERIES: [Rgb; 7] = [
        [0x00, 0x72, 0xb2],
        [0xd5, 0x5e, 0x00],
        [0x00, 0x9e, 0x73],
        [0xcc, 0x79, 0xa7],
        [0xe6, 0x9f, 0x00],
        [0x56, 0xb4, 0xe9],
        [0x00, 0x00, 0x00],
    ];
    SERIES[index % SERIES.len()]
}

/// How a mark looks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Style {
    pub(super) colour: Rgb,
    /// A line's width or a dot's diameter, in pixels.
    pub(super) width: f32,
    pub(super) opacity: f32,
}

impl Style {
    /// Opaque, with lines or dots `width` pixels wide.
    pub(crate) const fn new(colour: Rgb, width: f32) -> Self {
        Self { colour, width, opacity: 1.0 }
    }

    /// The same, with lines or dots of another `width`.
    pub(crate) const fn sized(self, width: f32) -> Self {
        Self { width, ..self }
    }

    /// The same, with an `opacity` from 0 to 1.
    pub(crate) const fn faded(self, opacity: f32) -> Self {
        Self { opacity, ..self }
    }
}
