"""Plays an exported SFZ map in sfizz, and checks that each key sounds each of its files in turn.

sfz_host.py FOLDER
"""

import json
import sys
from pathlib import Path

import numpy as np
import pysfizz
import soundfile

SONG_KEY = 36


def correlation(a, b):
    """Of their spectrograms, because sfizz may slip by a sample in the course of a file."""
    size, frame = max(len(a), len(b)), 1024
    padded = (np.pad(x, (0, size - len(x) + -size % frame)) for x in (a, b))
    a, b = (np.abs(np.fft.rfft(x.reshape(-1, frame) * np.hanning(frame))) for x in padded)
    return np.sum(a * b) / np.linalg.norm(a) / np.linalg.norm(b)


folder = Path(sys.argv[1])
manifest = json.loads((folder / "manifest.json").read_text("utf-8"))
keys = {kind["key"]: kind["variations"] for kind in manifest["types"]}
keys[SONG_KEY] = manifest["songs"]
synth = pysfizz.Synth(sample_rate=manifest["sample_rate"])
assert synth.load_sfz_file(str(folder / f"{folder.name}.sfz"))
assert sorted(synth.playable_keys) == sorted(keys), synth.playable_keys
for key, entries in keys.items():
    seconds = max(entry["seconds"] for entry in entries) + 0.1
    played = [synth.render_note(key, 127, 0.01, seconds)[0] for _ in entries]
    files = [soundfile.read(folder / entry["file"])[0] for entry in entries]
    worst = min(max(correlation(sound, file) for sound in played) for file in files)
    print(f"key {key}: {len(files)} files, each played with a correlation of {worst:.4f} or more")
    assert worst > 0.99
