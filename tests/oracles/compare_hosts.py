"""Measures how a host's renders differ from `mimus replay --dry`, and fails beyond the limits.

    compare_hosts.py PRESETS REFERENCE HOST

PRESETS holds each voice whole, as <name>-tones.json and as <name>-noises.json. Tones are compared
syllable by syllable, and the worst counts. Noise is random, so it is compared over the whole file.
A whole voice named <name>-fitted.json is not timed: its noises swell so slowly that two seeds of one
player lie 3 ms apart.
"""

import json
import sys
from pathlib import Path

import numpy as np
import soundfile

RATE = 48_000
LIMITS = {"pitch_cents": 10, "level_db": 1, "timing_ms": 2, "bands_db": 3}


def read(path):
    samples, rate = soundfile.read(path, always_2d=True)
    assert rate == RATE and np.isfinite(samples).all(), path
    return samples[:, 0]


def level_db(ours, theirs):
    return abs(10 * np.log10((np.sum(theirs**2) + 1e-30) / np.sum(ours**2)))


def timing_ms(ours, theirs, smooth_s):
    """The lag at which the two envelopes agree best."""
    window = np.hanning(round(smooth_s * RATE))
    a, b = (np.sqrt(np.convolve(x**2, window)) for x in (ours, theirs))
    size = 2 * len(a)
    match = np.fft.irfft(np.fft.rfft(a, size) * np.fft.rfft(b, size).conj(), size)
    return 1000 * min(match.argmax(), size - match.argmax()) / RATE


def pitch_cents(ours, theirs):
    """The median, over the loud frames, of the shift of the strongest partial."""
    size, padded = 1024, 16_384
    frames = (np.lib.stride_tricks.sliding_window_view(x, size)[::128] for x in (ours, theirs))
    a, b = (np.abs(np.fft.rfft(x * np.hanning(size), padded)) ** 2 for x in frames)
    bins = np.arange(a.shape[1])
    loud = a.sum(axis=1) > 0.1 * a.sum(axis=1).max()
    peaks = a[loud].argmax(axis=1)[:, None]
    near = np.abs(bins - peaks) < np.maximum(0.12 * peaks, 2 * padded / size)
    centres = [(x[loud] * near) @ bins / (x[loud] * near).sum(axis=1) for x in (a, b)]
    return np.median(np.abs(1200 * np.log2(centres[1] / centres[0])))


def bands_db(ours, theirs):
    """The worst of the third-octave bands within 25 dB of the strongest."""
    edges = np.searchsorted(np.fft.rfftfreq(len(ours), 1 / RATE), 125 * 2 ** (np.arange(23) / 3))
    a, b = (np.add.reduceat(np.abs(np.fft.rfft(x)) ** 2, edges) for x in (ours, theirs))
    return np.abs(10 * np.log10(b / a))[a > a.max() * 10**-2.5].max()


def spans(preset):
    for syllable in preset["syllables"]:
        repeat = syllable.get("repeat", {"rate_hz": 1, "count": 1})
        seconds = max((tone["level"][-1][0] for tone in syllable.get("tones", [])), default=0)
        for turn in range(repeat["count"] if seconds else 0):
            onset_s = syllable["onset_s"] + turn / repeat["rate_hz"]
            start, end = (round(t * RATE) for t in (onset_s - 0.015, onset_s + seconds + 0.015))
            yield slice(max(start, 0), end)


def compare(path, ours, theirs):
    if path.stem.endswith("-tones"):
        pairs = [(ours[span], theirs[span]) for span in spans(json.loads(path.read_text("utf-8")))]
        return {
            "pitch_cents": max(pitch_cents(*pair) for pair in pairs),
            "level_db": max(level_db(*pair) for pair in pairs),
            "timing_ms": max(timing_ms(*pair, 0.004) for pair in pairs),
        }
    errors = {"level_db": level_db(ours, theirs), "bands_db": bands_db(ours, theirs)}
    return (
        errors
        if path.stem.endswith(("-noises", "-fitted"))
        else errors | {"timing_ms": timing_ms(ours, theirs, 0.004)}
    )


def main():
    presets, reference, host = map(Path, sys.argv[1:])
    paths = sorted(presets.glob("*.json"))
    worst = dict.fromkeys(LIMITS, 0.0)
    for path in paths:
        ours, theirs = (read(folder / f"{path.stem}.wav") for folder in (reference, host))
        assert len(theirs) >= len(ours), path
        errors = compare(path, ours, theirs[: len(ours)])
        print(path.stem, *(f"{key}={error:.2f}" for key, error in errors.items()))
        worst |= {key: np.max([worst[key], error]) for key, error in errors.items()}
    print("worst", *(f"{key}={error:.2f}" for key, error in worst.items()))
    sys.exit(not paths or not all(worst[key] <= limit for key, limit in LIMITS.items()))


if __name__ == "__main__":
    main()
