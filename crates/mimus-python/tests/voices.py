"""Sounds whose times and pitches are known, and ways to compare results."""

import numpy as np
import pandas as pd

RATE = 32_000
ONSETS_S = [0.3, 0.7, 1.1, 1.5]
WHISTLE_S = 0.2


def pitch_hz(time_s):
    """Each whistle rises in a line from 3 to 4 kHz."""
    return 3000 + 1000 * ((time_s - ONSETS_S[0]) % 0.4) / WHISTLE_S


def whistles(seed=0):
    samples = np.random.default_rng(seed).normal(0, 3e-4, 2 * RATE)
    time_s = np.arange(int(WHISTLE_S * RATE)) / RATE
    level = 0.3 * np.sin(np.pi * time_s / WHISTLE_S) ** 0.5
    whistle = level * np.sin(2 * np.pi * (3000 * time_s + 500 * time_s**2 / WHISTLE_S))
    for onset_s in ONSETS_S:
        samples[round(onset_s * RATE) :][: len(whistle)] += whistle
    return samples.astype(np.float32)


def peak_hz(samples, sample_rate):
    return np.abs(np.fft.rfft(samples)).argmax() * sample_rate / len(samples)


def assert_same_table(table, csv, without=()):
    """The same columns, types and values. pandas takes an empty column of text for numbers."""
    ours, theirs = (
        frame.drop(columns=list(without), errors="ignore")
        for frame in (pd.DataFrame(table), pd.read_csv(csv))
    )
    assert len(ours) > 0
    assert list(ours) == list(theirs)
    for name in ours:
        if theirs[name].isna().all():
            assert ours[name].isna().all(), name
        else:
            # A measurement is a float even where the file rounds it to whole numbers.
            is_rounded = ours[name].dtype.kind == "f" and theirs[name].dtype.kind == "i"
            pd.testing.assert_series_equal(ours[name], theirs[name], check_dtype=not is_rounded)
