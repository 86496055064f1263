"""A preset's syllable types and their curves, to be read."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mimus import _native


@dataclass(frozen=True)
class Curve:
    """A chain of cubic Béziers, as a function of the time from a syllable's onset.

    Attributes:
        points: Each is `(time_s, value)`, and then the control points of the piece that arrives at
            it, if that is not straight: their two values, and perhaps their two times.
    """

    points: tuple[tuple[float, ...], ...]

    @property
    def start_s(self) -> float:
        """The time of the first point."""
        return self.points[0][0]

    @property
    def end_s(self) -> float:
        """The time of the last point."""
        return self.points[-1][0]

    def __call__(self, times_s: ArrayLike) -> NDArray[np.float32]:
        """The values at these times, in their shape. Beyond its ends it holds their values."""
        times = np.asarray(times_s, dtype=np.float32)
        return _native.curve_at(self.points, times.flatten()).reshape(times.shape)


@dataclass(frozen=True)
class Tone:
    """A whistle or a stack of partials, which sounds for as long as its `level` has points."""

    pitch_hz: Curve
    level: Curve


@dataclass(frozen=True)
class Noise:
    """A hiss or a knock, which sounds for as long as its `level` has points."""

    level: Curve


@dataclass(frozen=True)
class SyllableType:
    """A syllable that the bird sings again and again. `Preset.to_dict` has all that it holds.

    Attributes:
        name: What songs and the grammar call it.
        gain_db: The loudness of all its notes. At 0 dB a level of 1 is full scale.
        gap_s: The silence after it, where no recorded song shows the step to the next type.
        muted: Whether it is silent. It still takes its time in a song.
        tones: Its pitched notes.
        noises: Its other notes.
        variants: How many of its renditions have curves of their own.
    """

    name: str
    gain_db: float
    gap_s: float
    muted: bool
    tones: tuple[Tone, ...]
    noises: tuple[Noise, ...]
    variants: int


def read_type(written: Mapping[str, Any]) -> SyllableType:
    """From its object in a preset's JSON, which leaves out what is zero or empty."""

    def curve(note: Mapping[str, Any], key: str) -> Curve:
        return Curve(tuple(tuple(point) for point in note[key]))

    tones, noises = (written["notes"].get(kind, ()) for kind in ("tones", "noises"))
    return SyllableType(
        name=written["name"],
        gain_db=written.get("gain_db", 0.0),
        gap_s=written["gap_s"],
        muted=written.get("muted", False),
        tones=tuple(Tone(curve(tone, "pitch_hz"), curve(tone, "level")) for tone in tones),
        noises=tuple(Noise(curve(noise, "level")) for noise in noises),
        variants=len(written.get("variants", ())),
    )
