import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias, TypedDict, final, type_check_only

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "VERSION",
    "Preset",
    "analyze",
    "curve_at",
    "curves",
    "edit_types",
    "export",
    "fit",
    "main",
    "read",
    "render",
    "score",
    "separate",
    "set_grammar",
    "species",
    "timeline",
    "upgraded",
]

_Path: TypeAlias = str | os.PathLike[str]
_Samples: TypeAlias = NDArray[np.float32]
_Table: TypeAlias = dict[str, NDArray[Any]]
_Input: TypeAlias = _Path | tuple[_Samples, int]

VERSION: str

@type_check_only
class _About(TypedDict):
    common_name: str | None
    scientific_name: str | None
    credits: list[str]
    commercial: bool

@type_check_only
class _Soundscape(TypedDict):
    samples: _Samples
    sample_rate: int
    channels: int
    labels: _Table
    stems: list[tuple[str, _Samples]]
    credits: list[str]
    non_commercial: bool

@final
class Preset:
    @staticmethod
    def load(path: _Path, commercial: bool) -> Preset: ...
    @staticmethod
    def from_json(text: str) -> Preset: ...
    def to_json(self) -> str: ...
    def save(self, path: _Path) -> None: ...
    def seconds(self) -> float: ...
    def about(self) -> _About: ...
    def replay(self, **options: object) -> _Samples: ...
    def sing(self, **options: object) -> _Samples: ...

def main(arguments: Sequence[str]) -> int: ...
def species(commercial: bool) -> list[tuple[str, _About]]: ...
def export(**options: object) -> list[Path]: ...
def render(**options: object) -> _Soundscape: ...
def read(path: _Path, **options: object) -> tuple[_Samples, int]: ...
def fit(input: _Input, **options: object) -> tuple[list[Preset], str | None]: ...
def analyze(input: _Input, **options: object) -> tuple[_Table, _Table]: ...
def score(input: _Input, preset: Preset, **options: object) -> tuple[_Table, _Table]: ...
def separate(input: _Input, **options: object) -> tuple[list[_Samples], int, _Table]: ...
def upgraded(preset: Preset) -> Preset: ...
def timeline(preset: Preset) -> _Table: ...
def curves(preset: Preset) -> _Table: ...
def edit_types(preset: Preset, names: Sequence[str], **options: object) -> Preset: ...
def set_grammar(preset: Preset, patterns: Sequence[str]) -> Preset: ...
def curve_at(points: Sequence[Sequence[float]], times_s: _Samples) -> _Samples: ...
