"""Overlapping birds from several microphones."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mimus import _native
from mimus._errors import ArgumentError
from mimus._values import Recording, Samples, Table, native_recording


@dataclass(frozen=True, eq=False)
class Separation:
    """What `mimus separate` writes.

    Attributes:
        birds: Each bird as the first microphone heard it, of shape `(frames,)`.
        sample_rate: That of the recording.
        directions: A row for each bird: `azimuth_deg`, `elevation_deg`, `delay_ms`, `from_s`,
            `to_s` and `votes`. What the microphones cannot tell is NaN.
    """

    birds: list[Samples]
    sample_rate: int
    directions: Table


def separate(
    recording: Recording,
    *,
    ring: tuple[int, float] | None = None,
    mics: ArrayLike | None = None,
    ambix: bool = False,
    sources: int | None = None,
    jobs: int | None = None,
) -> Separation:
    """Separate the birds in a recording of a microphone array, or in stereo or AmbiX.

    Give one of `ring`, `mics` and `ambix`. Without any, two channels are taken for stereo.

    Args:
        recording: A sound file, or `(samples, sample_rate)` with a column for each channel.
        ring: The number of microphones in a level ring, and its radius in metres. The first is at
            +x, and the rest follow counter-clockwise.
        mics: A row for each channel, with its x, y and optionally z in metres.
        ambix: The channels are AmbiX (ACN order, SN3D). The first order is used.
        sources: Keep this many of the clearest birds. By default all that are found are kept.
        jobs: The threads to use; one a core by default.

    Raises:
        FileError: If the channels do not fit the microphones, or no sound has a clear direction.
    """
    parts = _native.separate(
        native_recording(recording),
        ring=ring,
        mics=None if mics is None else _positions(mics),
        ambix=ambix,
        sources=sources,
        jobs=jobs,
    )
    return Separation(*parts)


def _positions(mics: ArrayLike) -> list[list[float]]:
    places = np.asarray(mics, dtype=float)
    if places.ndim != 2 or places.shape[1] not in (2, 3):
        raise ArgumentError(
            f"--mics has the shape {places.shape}; give a row of x, y and z for each channel"
        )
    return [[*place, 0.0][:3] for place in places]
