"""Draws the README's picture: a recording, the dry voice that is fitted to it, and a new song.

    python3 benches/picture.py MIMUS RECORDING PRESET PICTURE.png

It needs numpy, soundfile and matplotlib.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import soundfile

SECONDS = 3.0
RANGE_DB = 55


def main() -> None:
    mimus, recording, preset, picture = sys.argv[1:]
    written = json.loads(Path(preset).read_text("utf-8"))
    onset_s = max(written["songs"], key=lambda song: len(song["renditions"]))["onset_s"]
    figure, panels = plt.subplots(1, 3, figsize=(12, 3), sharey=True, layout="constrained")
    with tempfile.TemporaryDirectory() as folder:
        for command in ("replay", "sing"):
            subprocess.run(
                [mimus, command, preset, "--dry", "-o", f"{folder}/{command}"], check=True
            )
        name = f"{Path(preset).stem}.wav"
        sounds = {
            "The recording": (recording, max(onset_s - 0.1, 0)),
            "The recovered voice": (f"{folder}/replay/{name}", max(onset_s - 0.1, 0)),
            "A new song": (f"{folder}/sing/{name}", 0),
        }
        for panel, (title, (path, from_s)) in zip(panels, sounds.items(), strict=True):
            samples, rate = soundfile.read(path, always_2d=True)
            part = samples[round(from_s * rate) :][: round(SECONDS * rate)].mean(axis=1)
            # Digital silence has no level in decibels.
            part += 1e-9 * np.random.default_rng(0).standard_normal(len(part))
            power, *_, image = panel.specgram(part, NFFT=384, Fs=rate / 1000, noverlap=336)
            top_db = 10 * np.log10(power.max())
            image.set(cmap="magma", clim=(top_db - RANGE_DB, top_db))
            panel.set(title=title, xlabel="Time (ms)", ylim=(0, 10))
    panels[0].set_ylabel("Frequency (kHz)")
    source = written["sources"][0]
    credit = f"XC{source['xc_id']} by {source['recordist']}, {source['licence']}"
    figure.suptitle(f"{written['species']['common_name']}. {credit}", fontsize=9)
    figure.savefig(picture, dpi=90)


if __name__ == "__main__":
    main()
