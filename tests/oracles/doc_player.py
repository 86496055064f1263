"""A dry player that follows the formulas of docs/preset.md, to show that the page is enough.

doc_player.py PRESETS OUT
"""

import json
import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import lfilter

RATE = 48_000
RANDOM = np.random.default_rng(0)


def amplitude(db):
    return 10 ** (np.asarray(db, float) / 20)


def bezier(a, b, c, d, u):
    return a * (1 - u) ** 3 + 3 * b * u * (1 - u) ** 2 + 3 * c * u**2 * (1 - u) + d * u**3


def curve(points, t):
    values = np.where(t < points[0][0], float(points[0][1]), points[-1][1])
    for (t0, v0, *_), (t1, v1, *controls) in pairwise(points):
        inside = (t0 <= t) & (t < t1)
        x = (t[inside] - t0) / ((t1 - t0) or 1)
        if len(controls) == 4:
            u = np.linspace(0, 1, 2000)
            x = np.interp(x, bezier(0, *controls[2:], 1, u), u)
        values[inside] = bezier(v0, *controls[:2], v1, x) if controls else v0 + x * (v1 - v0)
    return np.maximum(values, 0)


def factor(note, key, t):
    wobble = note.get(key, {"rate_hz": 0, "depth": 0})
    t = t - note["level"][0][0]
    cycles = wobble["rate_hz"] * t + wobble.get("drift_hz_per_s", 0) * t**2 / 2
    return 1 + wobble["depth"] * np.sin(2 * np.pi * (cycles + wobble.get("phase", 0)))


def morph_shares(note, t):
    """The share of the note's own levels, and of each morph's."""
    times = [note["level"][0][0], *(morph["time_s"] for morph in note.get("morphs", []))]
    return [np.interp(t, times, row) for row in np.eye(len(times))]


def timbres(note):
    timbre = note.get("timbre")
    later = [morph["levels_db"] for morph in note.get("morphs", [])]
    if timbre and "envelope" in timbre:
        return [timbre, *({"envelope": timbre["envelope"] | {"bands_db": db}} for db in later)]
    return [timbre, *({"partials_db": db} for db in later)]


def bands(spectrum):
    gains = amplitude(spectrum["bands_db"])
    width = (spectrum["high_hz"] - spectrum["low_hz"]) / len(gains)
    return spectrum["low_hz"] + (np.arange(len(gains)) + 0.5) * width, gains, width


def partial_gain(timbre, k, pitch):
    match timbre:
        case {"partials_db": levels}:
            return amplitude(levels[k - 1]) if k <= len(levels) else 0
        case {"rolloff": {"attenuation": a, "odd_only": odd}}:
            return k % 2 * a ** ((k - 1) / 2) if odd else a ** (k - 1)
        case {"envelope": spectrum}:
            centres, gains, width = bands(spectrum)
            edges = [centres[0] - width, *centres, centres[-1] + width]
            return np.interp(k * pitch, edges, [0, *gains, 0])
    return float(k == 1)


def tone(note, t):
    pitch = curve(note["pitch_hz"], t)
    roughness = curve(note.get("roughness", [[0, 0]]), t)
    steps = np.arange(2 + len(t) * 1000 // RATE)
    jitter = np.interp(
        np.arange(len(t)) * 1000 / RATE, steps, RANDOM.uniform(-2.12, 2.12, len(steps))
    )
    phase = 2 * np.pi * np.cumsum(pitch * factor(note, "fm", t) * (1 + roughness * jitter)) / RATE
    highest = pitch * (1 + note.get("fm", {}).get("depth", 0)) * (1 + 2.12 * roughness) / RATE
    sets = list(zip(morph_shares(note, t), timbres(note), strict=True))
    sound = np.zeros(len(t))
    for k in range(1, 65):
        gain = sum(share * partial_gain(timbre, k, pitch) for share, timbre in sets)
        if np.any(gain):
            sound += gain * np.interp(k * highest, [0.45, 0.49], [1, 0]) * np.sin(k * phase)
    return sound


def noise(note, t):
    centres, gains, width = bands(note["spectrum"])
    powers = [gains**2, *(amplitude(morph["levels_db"]) ** 2 for morph in note.get("morphs", []))]
    gains = np.sqrt(np.transpose(powers) @ morph_shares(note, t))
    alpha = np.tan(min(4 * width / RATE, 0.45 * np.pi))
    share = alpha * (1 + 2 * alpha) / (2 * (1 + alpha) ** 2)
    run_up = round(0.6 / width * RATE)
    sound = np.zeros(len(t))
    for centre, gain in zip(centres, gains * (centres[:, None] <= 0.48 * RATE), strict=True):
        poles = [1 + alpha, -2 * np.cos(2 * np.pi * centre / RATE), 1 - alpha]
        band = RANDOM.standard_normal(run_up + len(t))
        for _ in range(2):
            band = lfilter([alpha, 0, -alpha], poles, band)
        sound += gain * band[run_up:] / np.sqrt(share)
    return sound


def play(preset):
    clock = np.arange(round(preset["seconds"] * RATE)) / RATE
    out = np.zeros(len(clock))
    for syllable in preset["syllables"]:
        repeat = syllable.get("repeat", {"rate_hz": 1, "count": 1})
        notes = [(tone, note) for note in syllable.get("tones", [])]
        notes += [(noise, note) for note in syllable.get("noises", [])]
        for onset in syllable["onset_s"] + np.arange(repeat["count"]) / repeat["rate_hz"]:
            for source, note in notes:
                start, end = note["level"][0][0], note["level"][-1][0]
                span = slice(*np.searchsorted(clock, [onset + start, onset + end]))
                t = clock[span] - onset
                level = curve(note["level"], t) * np.minimum(
                    1, np.minimum(t - start, end - t) / 1e-3
                )
                level *= amplitude(syllable.get("gain_db", 0)) * factor(note, "am", t)
                out[span] += level * source(note, t)
    return out


presets, folder = map(Path, sys.argv[1:])
for path in sorted(presets.glob("*.json")):
    sound = play(json.loads(path.read_text("utf-8")))
    soundfile.write(folder / f"{path.stem}.wav", sound, RATE, "FLOAT")
