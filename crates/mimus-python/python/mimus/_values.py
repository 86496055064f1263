"""The plain values that go in and out."""

import os
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mimus._errors import ArgumentError

StrPath: TypeAlias = str | os.PathLike[str]

Samples: TypeAlias = NDArray[np.float32]
"""Sound, of shape `(frames,)` or `(frames, channels)`. Full scale is 1."""

Recording: TypeAlias = StrPath | tuple[ArrayLike, float]
"""A sound file, or samples of shape `(frames,)` or `(frames, channels)` and their rate."""

Table: TypeAlias = dict[str, NDArray[Any]]
"""Columns of one length, by name. `pandas.DataFrame` takes it as it is."""

Range: TypeAlias = tuple[float | None, float | None]
"""From and to. `None` leaves an end open."""


def native_recording(recording: Recording) -> StrPath | tuple[Samples, int]:
    """A path as it is, or samples as rows of floats."""
    if isinstance(recording, str | os.PathLike):
        return recording
    if not (isinstance(recording, tuple) and len(recording) == 2 and np.ndim(recording[1]) == 0):
        kind = type(recording).__name__
        raise TypeError(f"a recording is a path, or a pair (samples, sample_rate), not this {kind}")
    samples, sample_rate = np.asarray(recording[0]), float(recording[1])
    if not (sample_rate.is_integer() and 0 <= sample_rate < 2**32):
        raise ArgumentError(f"the sample rate is {recording[1]}; give a whole number of hertz")
    if samples.ndim not in (1, 2):
        raise ArgumentError(
            f"the samples have the shape {samples.shape}; give (frames,) or (frames, channels)"
        )
    frames = samples[:, np.newaxis] if samples.ndim == 1 else samples
    return np.require(_floats(frames), np.float32, ["C", "ALIGNED"]), int(sample_rate)


def _floats(samples: NDArray[Any]) -> NDArray[Any]:
    """Integers are scaled as those of a WAV file are, whose 8-bit form alone is unsigned."""
    kind, size = samples.dtype.kind, samples.dtype.itemsize
    if kind == "f":
        return samples
    if kind == "i" and size in (2, 4):
        return samples.astype(np.float32) / np.float32(2 ** (8 * size - 1))
    if kind == "u" and size == 1:
        return samples.astype(np.float32) / np.float32(128) - np.float32(1)
    raise TypeError(f"the samples are {samples.dtype}; give floats, int16, int32 or uint8")
