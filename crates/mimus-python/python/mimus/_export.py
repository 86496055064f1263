"""Presets as files for other programs."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Literal

from mimus import _native
from mimus._preset import Preset, PresetLike, as_preset
from mimus._values import StrPath


def export(
    presets: PresetLike | Iterable[PresetLike] | Mapping[str, PresetLike],
    *,
    to: Literal["web", "supercollider", "pd", "samples", "csv"],
    out: StrPath,
    songs: int = 16,
    variations: int = 4,
    sample_rate: int = 48_000,
    bits: Literal[16, 24, "float"] = 24,
    seed: int = 0,
    jobs: int | None = None,
) -> list[Path]:
    """Write what `mimus export` does, with the credits, and warn of what the target leaves out.

    Args:
        presets: One or several presets, files of them, or built-in species. The keys of a mapping
            name their files. Otherwise those are called after the preset's file, or its species.
        to: The studio page and an ES module, SuperCollider, Pure Data, WAV samples with an SFZ
            map, or tables of the curves.
        out: The folder to write to. It is made if need be.
        songs: How many songs to compose, for `supercollider`, `pd` and `samples`.
        variations: How many files to make of each syllable type, for `samples`.
        sample_rate: Samples a second, for `samples`.
        bits: How samples are stored, for `samples`.
        seed: Chooses the songs.
        jobs: The threads to use; one a core by default.

    Returns:
        The files that were written.
    """
    if isinstance(presets, str | os.PathLike | Preset):
        presets = [presets]
    named = presets.items() if isinstance(presets, Mapping) else ((_stem(it), it) for it in presets)
    return _native.export(
        presets=[(name, as_preset(preset)._native) for name, preset in named],
        to=to,
        out=out,
        songs=songs,
        variations=variations,
        sample_rate=sample_rate,
        bits=str(bits),
        seed=seed,
        jobs=jobs,
    )


def _stem(preset: PresetLike) -> str | None:
    is_file = isinstance(preset, str | os.PathLike) and os.path.isfile(preset)
    return Path(str(preset)).stem if is_file else None
