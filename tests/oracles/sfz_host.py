"""Plays an exported SFZ map in sfizz, and checks that each key sounds its first file.

sfz_host.py FOLDER
"""

import json
import sys
from pathlib import Path

import numpy as np
import pysfizz
import soundfile

SONG_KEY = 36

folder = Path(sys.argv[1])
manifest = json.loads((folder / "manifest.json").read_text("utf-8"))
files = {kind["key"]: kind["variations"][0]["file"] for kind in manifest["types"]}
files[SONG_KEY] = manifest["songs"][0]["file"]
synth = pysfizz.Synth(sample_rate=manifest["sample_rate"])
assert synth.load_sfz_file(str(folder / f"{folder.name}.sfz"))
assert sorted(synth.playable_keys) == sorted(files), synth.playable_keys
for key, file in files.items():
    wanted, rate = soundfile.read(folder / file)
    played = synth.render_note(key, 127, 0.01, len(wanted) / rate + 0.2)[0]
    size = 2 * len(played)
    match = np.fft.irfft(
        np.fft.rfft(played, size) * np.fft.rfft(wanted, size).conj()
    ).max()
    likeness = match / np.linalg.norm(played) / np.linalg.norm(wanted)
    print(f"key {key}: correlation {likeness:.4f} with {file}")
    assert likeness > 0.99
