"""Mimus learns birds' voices from recordings, and makes them sing in labelled soundscapes.

    import mimus

    preset = mimus.fit("wren.mp3")          # or (samples, sample_rate)
    preset.save("wren.json")
    song = preset.sing(seconds=5, seed=1)
    wood = mimus.render(birds={preset: 2, "great tit": 1}, seconds=30, stems=True)

Each function gives what the `mimus` command of its name writes, and its arguments are named after
that command's flags. Sound is a NumPy array of float32, and a table is a dictionary of arrays that
`pandas.DataFrame` takes. Long work releases the GIL, and Ctrl-C stops it.
"""

from mimus import _native
from mimus._errors import (
    ArgumentError,
    FileError,
    FitError,
    MimusError,
    MimusWarning,
    MissingFileError,
    PresetError,
    SceneError,
    SpeciesError,
)
from mimus._export import export
from mimus._fit import Analysis, analyze, fit, fit_birds, read
from mimus._preset import Preset, PresetLike, load, species
from mimus._render import Soundscape, render
from mimus._score import Scores, score
from mimus._separate import Separation, separate
from mimus._songbook import Curve, Noise, SyllableType, Tone
from mimus._values import Recording, Samples, Table

__version__: str = _native.VERSION

__all__ = [
    "Analysis",
    "ArgumentError",
    "Curve",
    "FileError",
    "FitError",
    "MimusError",
    "MimusWarning",
    "MissingFileError",
    "Noise",
    "Preset",
    "PresetError",
    "PresetLike",
    "Recording",
    "Samples",
    "SceneError",
    "Scores",
    "Separation",
    "Soundscape",
    "SpeciesError",
    "SyllableType",
    "Table",
    "Tone",
    "analyze",
    "export",
    "fit",
    "fit_birds",
    "load",
    "read",
    "render",
    "score",
    "separate",
    "species",
]

# Tracebacks and pickles then name a class as users import it, wherever its code may move.
for _name in __all__:
    _class = globals()[_name]
    if isinstance(_class, type) and _class.__module__.startswith("mimus."):
        _class.__module__ = __name__
