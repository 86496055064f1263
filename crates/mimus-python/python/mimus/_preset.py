"""Presets and the built-in species."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any, Literal, TypeAlias, final

import numpy as np

from mimus import _native
from mimus._errors import ArgumentError
from mimus._songbook import SyllableType, read_type
from mimus._values import Samples, StrPath, Table


@final
class Preset:
    """A bird's voice: syllable types, songs and a grammar, made of curves, with no samples.

    Get one from `fit`, `load`, `from_json` or `from_dict`. A preset never changes: an edit returns
    a new one. So threads can share it, it can be a dictionary's key, and it pickles, as its JSON.
    """

    _native: _native.Preset

    def __init__(self) -> None:
        raise TypeError("get a preset from mimus.fit, mimus.load or mimus.Preset.from_dict")

    @classmethod
    def _wrap(cls, native: Any) -> Preset:
        preset = object.__new__(cls)
        preset._native = native
        return preset

    @classmethod
    def load(cls, name: StrPath, *, commercial: bool = False) -> Preset:
        """Read a preset's file, or get a built-in species by its common or scientific name.

        Args:
            name: The file or the species.
            commercial: Give a species' voice that may be shipped, and refuse a preset whose
                recordings are not all known to allow commercial use.

        Raises:
            SpeciesError: If there is no such species. The message suggests the nearest names.
            PresetError: If the file is not a valid preset.
            FileError: If it cannot be read.
        """
        return cls._wrap(_native.Preset.load(name, commercial))

    @classmethod
    def from_json(cls, text: str) -> Preset:
        """Read and check a preset's text, or raise `PresetError`."""
        return cls._wrap(_native.Preset.from_json(text))

    @classmethod
    def from_dict(cls, preset: Mapping[str, Any]) -> Preset:
        """Check what `to_dict` gave, perhaps edited, or raise `PresetError`. It may hold arrays."""
        return cls.from_json(json.dumps(dict(preset), default=_plain, indent=1))

    def save(self, path: StrPath) -> None:
        """Write it as JSON, whole or not at all. The folder is made if need be."""
        self._native.save(path)

    def to_json(self) -> str:
        """The text of its file."""
        return self._native.to_json()

    def to_dict(self) -> dict[str, Any]:
        """All that its file holds, as dictionaries and lists that may be edited."""
        return dict(json.loads(self.to_json()))

    @property
    def common_name(self) -> str | None:
        """Such as `Great Tit`."""
        return self._native.about()["common_name"]

    @property
    def scientific_name(self) -> str | None:
        """Such as `Parus major`."""
        return self._native.about()["scientific_name"]

    @property
    def credits(self) -> list[str]:
        """A line for each recording that it was measured from, with its recordist and licence."""
        return self._native.about()["credits"]

    @property
    def commercial(self) -> bool:
        """Whether the licences of those recordings are known to allow commercial use."""
        return self._native.about()["commercial"]

    @property
    def seconds(self) -> float:
        """The length of its timeline."""
        return self._native.seconds()

    def replay(self, *, seed: int = 0, sample_rate: int = 48_000, dry: bool = False) -> Samples:
        """Play it on its recording's timeline, as long and as loud as that, in mono.

        Args:
            seed: Chooses the noise, in the voice and in its echo.
            sample_rate: Samples a second, from 8,000 to 384,000.
            dry: Leave out the echo of the place where the bird was recorded.
        """
        return self._native.replay(seed=seed, sample_rate=sample_rate, dry=dry)

    def sing(
        self,
        seconds: float = 30.0,
        *,
        seed: int = 0,
        sample_rate: int = 48_000,
        dry: bool = False,
        pitch: float = 0.0,
        tempo: float = 1.0,
        variation: float = 0.5,
        activity: float = 1.0,
        overtones: float = 0.0,
        noise: float = 0.0,
        sound: Literal["any", "song", "call"] = "any",
    ) -> Samples:
        """Make new songs, in mono, as `mimus sing` does.

        Args:
            seconds: The length.
            seed: Chooses the individual and its songs.
            sample_rate: Samples a second, from 8,000 to 384,000.
            dry: Leave out the echo of the place where the bird was recorded.
            pitch: Transposes the voice, from -12 to 12 semitones.
            tempo: The speed within a song, from 0.5 to 2. The pitch stays.
            variation: From 0, the recorded songs, to 1, a new path through them at every chance.
            activity: How much it sings, from 0.01 to 4. At 1 it pauses as the recorded bird did.
            overtones: Tilts the overtones, from -24 to 24 dB an octave.
            noise: The gain of the voice's noises, from -60 to 24 dB.
            sound: Songs or calls, where the recordings' metadata tells them apart.
        """
        return self._native.sing(
            seconds=seconds,
            seed=seed,
            sample_rate=sample_rate,
            dry=dry,
            pitch=pitch,
            tempo=tempo,
            variation=variation,
            activity=activity,
            overtones=overtones,
            noise=noise,
            sound=sound,
        )

    def timeline(self) -> Table:
        """A row for each syllable of a replay.

        The columns are `onset_s`, `offset_s`, `low_hz`, `high_hz` and `type_name`.
        """
        return _native.timeline(self._native)

    def curves(self) -> Table:
        """A row for each millisecond of each tone and noise of a replay.

        The columns are `time_s`, `f0_hz`, `amplitude`, `syllable`, `note` and `type_name`.
        `syllable` is the row of `timeline`, and like `note` counts from 1. A noise's pitch is NaN.
        """
        return _native.curves(self._native)

    @cached_property
    def _songbook(self) -> dict[str, Any]:
        return dict(json.loads(_native.upgraded(self._native).to_json()))

    @property
    def types(self) -> dict[str, SyllableType]:
        """Its syllable types by name. A plain timeline has those of `mimus upgrade`."""
        return {kind["name"]: read_type(kind) for kind in self._songbook.get("types", ())}

    @property
    def grammar(self) -> list[str]:
        """The pattern of each kind of song that it sings, such as `(a b){4,8} c?`."""
        return [rule["pattern"] for rule in self._songbook.get("grammar", ())]

    def edit(
        self,
        *types: str,
        cents: float = 0.0,
        stretch: float = 1.0,
        gain_db: float = 0.0,
        muted: bool | None = None,
    ) -> Preset:
        """A preset in which every rendition of some syllable types is changed.

        Args:
            types: Their names. If none is given, all are changed.
            cents: Moves them up.
            stretch: Multiplies their lengths. Their onsets in recorded songs stay.
            gain_db: Makes them louder.
            muted: Silences them, or lets them sound again.

        Raises:
            PresetError: If the result would lie outside the limits of the format.
        """
        known = list(self.types)
        for name in types:
            if name not in known:
                raise ArgumentError(f"no type is named {name!r}; choose from {', '.join(known)}")
        changes = {"cents": cents, "stretch": stretch, "gain_db": gain_db, "muted": muted}
        return self._wrap(_native.edit_types(self._native, types or known, **changes))

    def with_grammar(self, patterns: str | Iterable[str]) -> Preset:
        """A preset that sings by these patterns, equally often, with 2 s between its songs.

        A pattern has names of types, groups `(a b)`, choices `(a|b c)`, and the counts `?`, `{3}`
        and `{2,5}`. The replay stays as it is. With no pattern, the grammar is learned again.

        Raises:
            PresetError: If a pattern cannot be read, or names no type.
        """
        patterns = [patterns] if isinstance(patterns, str) else list(patterns)
        return self._wrap(_native.set_grammar(self._native, patterns))

    def __eq__(self, other: object) -> bool:
        return self.to_json() == other.to_json() if isinstance(other, Preset) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.to_json())

    def __reduce__(self) -> tuple[Callable[[str], Preset], tuple[str]]:
        return Preset.from_json, (self.to_json(),)

    def __repr__(self) -> str:
        name = self.common_name or self.scientific_name or "unknown species"
        return f"<Preset: {name}, {self.seconds:.1f} s>"


PresetLike: TypeAlias = Preset | StrPath
"""A preset, its file, or the name of a built-in species."""

load = Preset.load


def as_preset(preset: PresetLike, commercial: bool = False) -> Preset:
    if isinstance(preset, Preset):
        return preset
    if isinstance(preset, str | os.PathLike):
        return load(preset, commercial=commercial)
    raise TypeError(f"expected a Preset, its file or a species, not {type(preset).__name__}")


def species(*, commercial: bool = False) -> Table:
    """The built-in species, in the order of their scientific names.

    Args:
        commercial: Only the voices whose recordings all allow commercial use.

    Returns:
        The columns `common_name`, `scientific_name` and `stem`, any of which `load` takes,
        `commercial`, and `credits`, with a line for each recording.
    """
    rows = _native.species(commercial)
    return {
        "common_name": np.array([about["common_name"] for _, about in rows], object),
        "scientific_name": np.array([about["scientific_name"] for _, about in rows], object),
        "stem": np.array([stem for stem, _ in rows], object),
        "commercial": np.array([about["commercial"] for _, about in rows], bool),
        "credits": np.array(["\n".join(about["credits"]) for _, about in rows], object),
    }


def _plain(value: object) -> object:
    """NumPy's arrays and numbers as JSON can write them."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise TypeError(f"a preset cannot hold a {type(value).__name__}")
