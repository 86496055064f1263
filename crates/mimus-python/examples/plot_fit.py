"""Fits a recording, and draws the preset's curves over its spectrogram, above that of the replay.

    python plot_fit.py [RECORDING] [--time FROM TO] [--out FILE.png]

It needs matplotlib. Without a recording, a built-in species in a forest stands in for one.
"""

import argparse

import matplotlib.pyplot as plt
import mimus
import numpy as np
from matplotlib.axes import Axes

SAMPLE_RATE = 32_000
RANGE_DB = 60
# Light ones, which show on the spectrogram.
COLOURS = ["cyan", "lime", "white", "deepskyblue", "yellow", "aquamarine", "silver", "greenyellow"]


def stand_in() -> tuple[mimus.Samples, int]:
    wood = mimus.render(birds="great tit", seconds=5, layout="mono", sample_rate=SAMPLE_RATE)
    hiss = np.random.default_rng(0).normal(0, 0.003, len(wood.samples))
    return (wood.samples + hiss).astype(np.float32), SAMPLE_RATE


def draw_spectrogram(axes: Axes, samples: mimus.Samples, title: str) -> float:
    """Returns the level of its loudest cell."""
    # The dither keeps digital silence from being minus infinite in decibels.
    dither = np.random.default_rng(0).normal(0, 1e-9, len(samples))
    power, *_ = axes.specgram(
        samples + dither, NFFT=512, Fs=SAMPLE_RATE, noverlap=448, cmap="magma"
    )
    axes.set(title=title, ylabel="Frequency (Hz)")
    return float(10 * np.log10(power.max()))


def draw_curves(axes: Axes, preset: mimus.Preset) -> None:
    """Each note's pitch, in the colour of its syllable's type."""
    colours = {name: COLOURS[index % len(COLOURS)] for index, name in enumerate(preset.types)}
    curves = preset.curves()
    for syllable, note in sorted(set(zip(curves["syllable"], curves["note"], strict=True))):
        rows = (curves["syllable"] == syllable) & (curves["note"] == note)
        colour = colours[curves["type_name"][rows][0]]
        axes.plot(curves["time_s"][rows], curves["f0_hz"][rows], color=colour, linewidth=1.2)
    timeline = preset.timeline()
    for onset_s, name in zip(timeline["onset_s"], timeline["type_name"], strict=True):
        place = axes.get_xaxis_transform()
        axes.text(onset_s, 0.94, name, color=colours[name], transform=place, clip_on=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Draws a fit over its spectrogram.")
    parser.add_argument("recording", nargs="?")
    parser.add_argument("--time", nargs=2, type=float, metavar=("FROM", "TO"), help="to show")
    parser.add_argument("--out", default="fit.png", metavar="FILE.png")
    args = parser.parse_args()

    recording: mimus.Recording
    if args.recording:
        recording, (samples, _) = (
            args.recording,
            mimus.read(args.recording, sample_rate=SAMPLE_RATE),
        )
    else:
        recording = samples, _ = stand_in()
    preset = mimus.fit(recording)
    scores = mimus.score(recording, preset)

    figure, (above, below) = plt.subplots(2, figsize=(14, 8), sharex=True, sharey=True)
    name = preset.common_name or preset.scientific_name or "The recording"
    top_db = draw_spectrogram(above, samples, f"{name}, with the fitted pitch of each note")
    draw_curves(above, preset)
    verdict = f"{scores.grade}, at a spectral distance of {scores.spectral_distance:.2f}"
    draw_spectrogram(below, preset.replay(sample_rate=SAMPLE_RATE), f"The replay: {verdict}")
    for axes in (above, below):
        axes.images[0].set_clim(top_db - RANGE_DB, top_db)
    top_hz = min(1.5 * preset.timeline()["high_hz"].max(), SAMPLE_RATE / 2)
    below.set(xlabel="Time (s)", xlim=args.time or (0, preset.seconds), ylim=(0, top_hz))
    if args.recording:
        figure.supxlabel("; ".join(preset.credits), fontsize="small")
    figure.tight_layout()
    figure.savefig(args.out)
    print(f"{len(preset.types)} types in {len(preset.timeline()['onset_s'])} syllables; {verdict}")
    print(f"wrote {args.out}")


if __name__ == "__main__":
    main()
