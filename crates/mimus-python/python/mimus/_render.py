"""Soundscapes."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeVar

from mimus import _native
from mimus._errors import ArgumentError
from mimus._preset import Preset, PresetLike, as_preset
from mimus._values import Samples, StrPath, Table

# A mapping is invariant in its keys, so without this a `dict[str, int]` would not pass.
_Bird = TypeVar("_Bird", bound=PresetLike)


@dataclass(frozen=True, eq=False)
class Soundscape:
    """What `mimus render` writes.

    Attributes:
        samples: The mix, of shape `(frames, channels)`, or `(frames,)` for the layout `mono`.
        sample_rate: Samples a second.
        labels: A row for each syllable as the listener hears it, with `onset_s`, `offset_s`,
            `low_hz`, `high_hz`, `species`, `individual`, its direction and its place.
        stems: If they were asked for, each source on its own, in the shape of the mix, to which
            they sum. A bird's name is its species and individual, such as `Great Tit 2`.
        credits: A line for each recording that lies behind it.
        non_commercial: Whether a licence among those forbids commercial use.
    """

    samples: Samples
    sample_rate: int
    labels: Table
    stems: dict[str, Samples]
    credits: list[str]
    non_commercial: bool

    def __repr__(self) -> str:
        sound = f"samples {self.samples.shape} at {self.sample_rate} Hz"
        return (
            f"<Soundscape: {sound}, {len(self.labels['onset_s'])} labels, {len(self.stems)} stems>"
        )


def render(
    scene: StrPath | None = None,
    *,
    birds: Mapping[_Bird, int] | Iterable[PresetLike] | None = None,
    presets: Mapping[str, Preset] | None = None,
    seconds: float | None = None,
    seed: int | None = None,
    sample_rate: int | None = None,
    layout: Literal["mono", "stereo", "binaural", "ambisonic", "ring"] | None = None,
    space: str | None = None,
    wind: float | None = None,
    commercial: bool = False,
    sofa: StrPath | None = None,
    loop: bool = False,
    stems: bool = False,
    jobs: int | None = None,
) -> Soundscape:
    """Render a scene, or a chorus of birds, with a label for every syllable.

    Where an argument is `None`, the scene decides. A chorus lasts 20 s, in a forest, in stereo at
    48 kHz, with the seed 0.

    Args:
        scene: A scene file, or its TOML text. Text seeks files from the current folder.
        birds: In place of a scene: presets, their files, or built-in species. A mapping gives how
            many there are of each.
        presets: Presets by names, which `scene` and `birds` may then use. In `birds`, the name
            also labels a preset that has no species.
        seconds: The length.
        seed: Chooses the individuals, their places and their songs.
        sample_rate: Samples a second, from 8,000 to 192,000.
        layout: The channels.
        space: What reflects sound, by a name that a scene takes, such as `none` or `forest`.
        wind: The intensity of the wind, from 0 to 1; a breeze is 0.25. A chorus has none.
        commercial: Use only recordings that allow commercial use, and refuse a bird that has none.
        sofa: Render for headphones through the head in this file.
        loop: Make the end run on into the start, without a seam.
        stems: Also render each source on its own. Each takes as much memory as the mix.
        jobs: The threads to use; one a core by default.

    Raises:
        SceneError: If the scene is not valid.
    """
    if (scene is None) == (birds is None):
        raise ArgumentError("give either a scene or --birds")
    named = {name: as_preset(preset, commercial) for name, preset in (presets or {}).items()}
    is_text = isinstance(scene, str) and _is_toml(scene)
    sound = _native.render(
        file=None if is_text else scene,
        text=scene if is_text else None,
        birds=[] if birds is None else _chorus(birds, named, commercial),
        presets={name: preset._native for name, preset in named.items()},
        seconds=seconds,
        seed=seed,
        sample_rate=sample_rate,
        layout=layout,
        space=space,
        wind=wind,
        commercial=commercial,
        sofa=sofa,
        loop=loop,
        stems=stems,
        jobs=jobs,
    )
    shape = (-1,) if sound["channels"] == 1 else (-1, sound["channels"])
    return Soundscape(
        samples=sound["samples"].reshape(shape),
        sample_rate=sound["sample_rate"],
        labels=sound["labels"],
        stems={name: stem.reshape(shape) for name, stem in sound["stems"]},
        credits=sound["credits"],
        non_commercial=sound["non_commercial"],
    )


def _is_toml(scene: str) -> bool:
    """A path may hold `=` too, as in `runs/seed=1/wood.toml`."""
    return "\n" in scene or ("=" in scene and not scene.lower().endswith(".toml"))


def _chorus(
    birds: Mapping[_Bird, int] | Iterable[PresetLike], named: Mapping[str, Preset], commercial: bool
) -> list[tuple[str, _native.Preset, int]]:
    """Each bird's name, for want of a species, its preset and its count."""
    if isinstance(birds, str | os.PathLike | Preset):
        birds = [birds]
    chorus = []
    for bird, count in birds.items() if isinstance(birds, Mapping) else ((it, 1) for it in birds):
        if isinstance(bird, str) and bird in named:
            chorus.append((bird, named[bird]._native, count))
        else:
            preset = as_preset(bird, commercial)._native
            chorus.append(("Bird" if isinstance(bird, Preset) else Path(bird).stem, preset, count))
    return chorus
