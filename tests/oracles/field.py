"""Puts the birds of a `mimus mix` set into a field that pyroomacoustics simulates.

    field.py SET OUT [COUNT] [--diffuse]

Each bird keeps its azimuth, and sits 5 to 30 m away and 2 to 10 m up. The ring is 1.5 m above ground
that reflects 80% of the pressure. Each microphone is 2 mm from its place and 1 dB too loud or too
soft, and has noise 20 dB under the mixture. OUT gets mixtures/, sources/ and labels.csv, as SET has.
"""

import csv
import itertools
import sys
from pathlib import Path

import numpy as np
import pyroomacoustics as pra
import soundfile

CENTRE = np.array([50.0, 50.0, 1.5])
MICROPHONES = 8
RADIUS_M = 0.1


def field(rate, microphones):
    """A box whose walls and roof absorb everything."""
    absorption = dict.fromkeys(["east", "west", "north", "south", "ceiling"], 1.0)
    materials = pra.make_materials(**absorption, floor=1 - 0.8**2)
    room = pra.ShoeBox([100, 100, 30], fs=rate, materials=materials, max_order=1)
    room.add_microphone_array(microphones.T)
    return room


def diffuse_noise(random, microphones, length, rate):
    """Pink noise that comes from all round, like that of leaves and traffic."""
    hz = np.fft.rfftfreq(length, 1 / rate)
    spectra = np.zeros((len(microphones), len(hz)), complex)
    for direction in random.standard_normal((64, 3)):
        delays = (microphones - CENTRE) @ direction / np.linalg.norm(direction) / 343
        wave = np.fft.rfft(random.standard_normal(length)) / np.sqrt(np.maximum(hz, 100))
        spectra += wave * np.exp(2j * np.pi * np.outer(delays, hz))
    return np.fft.irfft(spectra, length)


def simulate(random, rows, folder, diffuse):
    """The mixture, each bird as microphone 0 hears it, and their rate."""
    angles = 2 * np.pi * np.arange(MICROPHONES) / MICROPHONES
    ring = RADIUS_M * np.stack([np.cos(angles), np.sin(angles), 0 * angles], axis=1)
    errors = random.standard_normal((MICROPHONES, 3))
    microphones = CENTRE + ring + 0.002 * errors / np.linalg.norm(errors, axis=1, keepdims=True)
    sounds, rates = zip(*(soundfile.read(folder / row["file"]) for row in rows), strict=True)
    room = field(rates[0], microphones)
    for row, sound in zip(rows, sounds, strict=True):
        azimuth, distance = np.radians(float(row["azimuth_deg"])), random.uniform(5, 30)
        x, y = CENTRE[:2] + distance * np.array([np.cos(azimuth), np.sin(azimuth)])
        room.add_source([x, y, random.uniform(2, 10)], signal=sound)
    heard = room.simulate(return_premix=True)[..., : len(sounds[0])]
    heard *= 10 ** (random.choice([-1, 1], (MICROPHONES, 1)) / 20)
    mixture = heard.sum(axis=0)
    if diffuse:
        noise = diffuse_noise(random, microphones, mixture.shape[1], rates[0])
    else:
        noise = random.standard_normal(mixture.shape)
    return mixture + 0.1 * mixture.std() / noise.std() * noise, heard[:, 0], rates[0]


def main():
    source, out, *count = (argument for argument in sys.argv[1:] if argument != "--diffuse")
    source, out = Path(source), Path(out)
    for folder in ("mixtures", "sources"):
        (out / folder).mkdir(parents=True, exist_ok=True)
    with (source / "labels.csv").open(encoding="utf-8", newline="") as table:
        labels = list(csv.DictReader(table))
    mixtures = itertools.groupby(labels, lambda row: row["mixture"])
    random = np.random.default_rng(0)
    with (out / "labels.csv").open("w", encoding="utf-8", newline="") as table:
        columns = ["mixture", "file", "azimuth_deg", "scientific_name"]
        writer = csv.DictWriter(table, columns, extrasaction="ignore")
        writer.writeheader()
        for name, group in itertools.islice(mixtures, int(count[0]) if count else None):
            rows = list(group)
            mixture, birds, rate = simulate(random, rows, source, "--diffuse" in sys.argv)
            soundfile.write(out / name, mixture.T, rate, "FLOAT")
            for row, bird in zip(rows, birds, strict=True):
                soundfile.write(out / row["file"], bird, rate, "FLOAT")
            writer.writerows(rows)


if __name__ == "__main__":
    main()
