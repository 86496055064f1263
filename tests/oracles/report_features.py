"""Holds the features in a report's syllables.csv against librosa's, on the same frames.

usage: report_features.py SYLLABLES.csv FOLDER, where FOLDER holds <clip>.wav at 32 kHz.
"""

import csv
import functools
import sys
import warnings
from pathlib import Path

import librosa
import numpy as np
import soundfile

RATE = 32_000
FADE = 64
TOLERANCE = 0.01

# A syllable may be shorter than a frame; both sides pad it with silence.
warnings.filterwarnings("ignore", "n_fft=512 is too large")


@functools.cache
def read(path):
    return soundfile.read(path, dtype="float64")[0]


def features(syllable):
    ramp = (np.arange(FADE) + 0.5) / FADE
    syllable[:FADE] *= ramp
    syllable[-FADE:] *= ramp[::-1]
    syllable /= np.sqrt(np.mean(syllable**2))
    magnitude = np.abs(librosa.stft(syllable, n_fft=512, hop_length=256, pad_mode="constant"))
    steps = np.diff(magnitude, axis=1, prepend=0)
    return {
        "centroid_hz": librosa.feature.spectral_centroid(S=magnitude, sr=RATE),
        "bandwidth_hz": librosa.feature.spectral_bandwidth(S=magnitude, sr=RATE),
        "flatness": librosa.feature.spectral_flatness(S=magnitude),
        "contrast_db": librosa.feature.spectral_contrast(S=magnitude, sr=RATE),
        "flux": np.maximum(steps, 0).sum(axis=0),
        "variance": magnitude.var(axis=0),
    }


def main(table, folder):
    with open(table, encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file) if row["sound"] == "recording"]
    worst = {}
    for row in rows:
        start, end = (round(float(row[key]) * RATE) for key in ("onset_s", "offset_s"))
        syllable = read(Path(folder) / f"{row['clip']}.wav")[start:end].copy()
        for name, frames in features(syllable).items():
            worst[name] = max(worst.get(name, 0), abs(float(row[name]) / frames.mean() - 1))
    print(
        len(rows),
        "syllables; worst:",
        *(f"{name} {off:.4%}" for name, off in worst.items()),
    )
    assert len(rows) >= 100
    assert max(worst.values()) < TOLERANCE


main(*sys.argv[1:])
