"""Reading, analysing and fitting recordings."""

import logging
from dataclasses import dataclass
from typing import Literal

from mimus import _native
from mimus._preset import Preset
from mimus._values import Range, Recording, Samples, StrPath, Table, native_recording

_log = logging.getLogger("mimus")


def read(path: StrPath, *, sample_rate: int | None = None) -> tuple[Samples, int]:
    """Decode a sound file to one channel, as a fit hears it.

    Args:
        path: WAV, FLAC, MP3, Ogg, Opus, AAC or any other format that the command line reads.
        sample_rate: The rate to resample to. By default the file's own is kept.

    Returns:
        The samples, of shape `(frames,)`, and their rate. The pair is itself a recording.
    """
    return _native.read(path, sample_rate=sample_rate)


def fit(
    recording: Recording,
    *,
    method: Literal["full", "paper", "syrinx"] = "full",
    quality: Literal["fast", "normal", "best"] = "normal",
    seed: int = 0,
    time: Range | None = None,
    band: Range | None = None,
    channel: int | None = None,
    labels: StrPath | None = None,
    label: str | None = None,
    min_confidence: float | None = None,
    jobs: int | None = None,
) -> Preset:
    """Fit a preset to the bird that sings most in a recording.

    The preset is the one that `mimus fit` writes, with the file's species and credit. What else
    was heard is logged to the logger `mimus`, at the level INFO.

    Args:
        recording: A sound file, or `(samples, sample_rate)`.
        method: `full` fits every syllable as tones and noise, `paper` one syllable as Zúñiga and
            Reiss did, and `syrinx` a physical model.
        quality: Trades time and size against error.
        seed: Seeds the swarms.
        time: Only this range, in seconds, such as `(12, 40)` or `(60, None)`.
        band: Only this band, in hertz.
        channel: Only this channel, counted from 1.
        labels: Only the boxes of this file from Raven, Audacity, Praat or BirdNET, or of the
            files in this folder.
        label: Only the boxes with this name or code.
        min_confidence: Only the boxes to which a detector gave at least this, from 0 to 1.
        jobs: The threads to use; one a core by default. The result does not depend on it.

    Raises:
        FitError: If no bird stands out from the background.
        FileError: If the recording or the labels cannot be read.
    """
    presets, left_out = _native.fit(
        native_recording(recording),
        each_bird=False,
        method=method,
        quality=quality,
        seed=seed,
        time=time,
        band=band,
        channel=channel,
        labels=labels,
        label=label,
        min_confidence=min_confidence,
        jobs=jobs,
    )
    if left_out:
        _log.info("%s", left_out)
    return Preset._wrap(presets[0])


def fit_birds(
    recording: Recording,
    birds: int | Literal["all"] = "all",
    *,
    quality: Literal["fast", "normal", "best"] = "normal",
    seed: int = 0,
    time: Range | None = None,
    band: Range | None = None,
    channel: int | None = None,
    labels: StrPath | None = None,
    label: str | None = None,
    min_confidence: float | None = None,
    jobs: int | None = None,
) -> list[Preset]:
    """Fit a preset to each bird in a recording, as `mimus fit --birds` does.

    Args:
        birds: How many are known to sing, or `all` for as many as can be told apart. If fewer
            are found, there is a warning. The other arguments are those of `fit`.

    Returns:
        One preset or more, in order of how much they sing. Only the first has the file's species.
    """
    presets, left_out = _native.fit(
        native_recording(recording),
        each_bird=True,
        birds=birds,
        method="full",
        quality=quality,
        seed=seed,
        time=time,
        band=band,
        channel=channel,
        labels=labels,
        label=label,
        min_confidence=min_confidence,
        jobs=jobs,
    )
    if left_out:
        _log.info("%s", left_out)
    return [Preset._wrap(preset) for preset in presets]


@dataclass(frozen=True, eq=False)
class Analysis:
    """The tables of `mimus analyze`.

    Attributes:
        syllables: A row for each: `onset_s`, `offset_s`, `low_hz`, `high_hz`, `peak_db`, `notes`
            and `median_f0_hz`.
        pitch: A row for each millisecond that has one: `time_s`, `f0_hz`, `amplitude`, `syllable`
            and `note`, which count from 1, and `partial1_db` to `partial4_db`.
    """

    syllables: Table
    pitch: Table


def analyze(
    recording: Recording,
    *,
    time: Range | None = None,
    band: Range | None = None,
    channel: int | None = None,
    labels: StrPath | None = None,
    label: str | None = None,
    min_confidence: float | None = None,
    jobs: int | None = None,
) -> Analysis:
    """Find the syllables and the pitch in a recording. The arguments are those of `fit`.

    If it holds no bird, there is a warning and the tables have no rows.
    """
    tables = _native.analyze(
        native_recording(recording),
        time=time,
        band=band,
        channel=channel,
        labels=labels,
        label=label,
        min_confidence=min_confidence,
        jobs=jobs,
    )
    return Analysis(*tables)
