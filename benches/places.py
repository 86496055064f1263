"""Compares the echo of each named space with the measured response that it follows, and plots both.

    python benches/places.py target/release/mimus ../shared/places docs/places.png

It needs numpy, scipy, soundfile and matplotlib.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy import signal

Samples = NDArray[np.float64]

RATE = 48_000
BAND_HZ = (2000, 8000)
DISTANCE_M = 10
SEEDS = 20
WINDOWS_MS = np.array([1.0, 12, 50, 200])
PLOT_MS = np.array([1.0, 3, 6, 12, 25, 50, 100, 200, 400, 800])
RESPONSES = {
    "forest": "koli-forest-summer",
    "snow": "koli-forest-snow",
    "gorge": "trollers-gill-gorge",
}
# The median level in dB and decay in seconds of the two echoes that were fitted to 54 recordings.
FITTED_MEDIANS = ((-12, 0.17), (-18, 0.6))


def response(mimus: str, space: str, seed: int) -> Samples:
    """What an omnidirectional microphone hears of a click."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        soundfile.write(folder / "click.wav", [0.5], RATE)
        (folder / "scene.toml").write_text(
            f"seconds = 1\nseed = {seed}\nlayout = 'mono'\nbits = 'float'\nspace = {space}\n"
            f"[[sound]]\nfile = 'click.wav'\nstart_s = 0.01\nrepeat = false\nposition = [{DISTANCE_M}, 0, 0]"
        )
        subprocess.run(
            [mimus, "render", folder / "scene.toml", "-o", folder / "x.wav"],
            check=True,
            capture_output=True,
        )
        return np.asarray(soundfile.read(folder / "x.wav")[0])


def energies_db(sound: Samples, edges_ms: Samples) -> Samples:
    """The energy between the edges, against that within 1 ms of the direct sound."""
    band = signal.butter(4, BAND_HZ, "band", fs=RATE, output="sos")
    total = np.cumsum(signal.sosfiltfilt(band, np.pad(sound, RATE)) ** 2)
    edges = RATE + np.abs(sound).argmax() + (np.array([-1, *edges_ms]) * RATE / 1000).astype(int)
    energies = np.diff(total[edges])
    return np.asarray(10 * np.log10(energies[1:] / energies[0]))


def medians_db(edges_ms: Samples) -> Samples:
    left = sum(
        10 ** (level_db / 10 - 6 * edges_ms / 1000 / decay_s)
        for level_db, decay_s in FITTED_MEDIANS
    )
    return np.asarray(10 * np.log10(-np.diff(left)))


def main() -> None:
    mimus, folder, picture = sys.argv[1:]
    figure, panels = plt.subplots(
        1, len(RESPONSES), figsize=(12, 4.6), sharey=True, layout="constrained"
    )
    per_ms_db = 10 * np.log10(np.diff(PLOT_MS))
    print("fitted medians", medians_db(WINDOWS_MS).round(1))
    for panel, (space, name) in zip(panels, RESPONSES.items(), strict=True):
        path = Path(folder, f"{name}.flac").resolve()
        measured = soundfile.read(path)[0][:, 0]
        ours = [response(mimus, repr(space), seed) for seed in range(SEEDS)]
        windows = np.array([energies_db(sound, WINDOWS_MS) for sound in ours])
        convolved = response(mimus, f"{{ response = '{path}' }}", 0)
        print(name, energies_db(measured, WINDOWS_MS).round(1))
        print("  as `response`", energies_db(convolved, WINDOWS_MS).round(1))
        print(
            f"  {space}",
            *(f"{it.__name__} {it(windows, axis=0).round(1)}" for it in (np.mean, np.min, np.max)),
        )

        curves = np.array([energies_db(sound, PLOT_MS) for sound in ours]) - per_ms_db
        panel.stairs(
            curves.max(axis=0), PLOT_MS, baseline=curves.min(axis=0), fill=True, alpha=0.25
        )
        for curve, label, style in (
            (
                curves.mean(axis=0),
                f'"{space}" at {DISTANCE_M} m: mean and range of {SEEDS} birds',
                "C0",
            ),
            (energies_db(measured, PLOT_MS) - per_ms_db, f"{name} (OpenAIR)", "black"),
            (medians_db(PLOT_MS) - per_ms_db, "medians fitted to recordings", "C1"),
        ):
            panel.stairs(curve, PLOT_MS, baseline=None, label=label, color=style, linewidth=1.5)
        panel.set(xscale="log", xlabel="Time after the direct sound (ms)", ylim=(-85, -5))
        panel.set_xticks(WINDOWS_MS, [f"{ms:.0f}" for ms in WINDOWS_MS])
        panel.grid(axis="x")
        panel.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17), fontsize=9)
    panels[0].set_ylabel("Energy in each ms, 2 to 8 kHz (dB re direct)")
    figure.savefig(picture, dpi=90)
    for space in (
        "{ like = 'park', ground = 0 }",
        "{ like = 'field', ground = 0 }",
        "{ like = 'lake', ground = 0 }",
    ):
        windows = np.array(
            [energies_db(response(mimus, space, seed), WINDOWS_MS) for seed in range(SEEDS)]
        )
        print(space, windows.mean(axis=0).round(1))


if __name__ == "__main__":
    main()
