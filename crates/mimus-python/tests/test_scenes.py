import pickle

import mimus
import numpy as np
import pandas as pd
import pytest
import soundfile
from voices import assert_same_table

SCENE = """
seconds = 4
sample_rate = 24000
layout = "binaural"
space = "park"

[[birds]]
preset = "great tit"
count = 2
activity = 3

[[birds]]
chirp = { freq_hz = [3000, 8000], seconds = [0.1, 0.3] }

[[rain]]
intensity = "drizzle"
"""


def test_a_scene_is_the_command_lines(cli, tmp_path):
    scene = tmp_path / "seed=1" / "wood.toml"
    scene.parent.mkdir()
    scene.write_text(SCENE)
    flags = ["--out", tmp_path / "wood.wav", "--stems", tmp_path / "stems", "--bits", "float"]
    cli("render", scene, "--seed", 2, *flags)
    mix, _ = soundfile.read(tmp_path / "wood.wav", dtype="float32")
    for form in (scene, str(scene), SCENE):
        sound = mimus.render(form, seed=2, stems=True)
        assert np.array_equal(sound.samples, mix)
    assert (sound.samples.shape, sound.sample_rate) == ((96_000, 2), 24_000)
    assert_same_table(sound.labels, tmp_path / "wood.labels.csv")
    files = sorted((tmp_path / "stems").iterdir())
    for stem, file in zip(sound.stems.values(), files, strict=True):
        assert np.array_equal(stem, soundfile.read(file, dtype="float32")[0])
    assert sum(sound.stems.values()) == pytest.approx(mix, abs=1e-5)
    assert sound.credits
    assert all(line in (tmp_path / "wood.credits.txt").read_text("utf-8") for line in sound.credits)


def test_a_chorus_is_the_command_lines(cli, tmp_path):
    flags = ["--seconds=3", "--layout=ambisonic", "--space=lake", "--sample-rate=16000", "--loop"]
    cli("render", "--birds", "wren:2,robin", "--out", tmp_path / "a.wav", "--bits=float", *flags)
    options = {"seconds": 3, "layout": "ambisonic", "space": "lake", "sample_rate": 16_000}
    sound = mimus.render(birds={"wren": 2, mimus.load("robin"): 1}, loop=True, **options)
    assert np.array_equal(sound.samples, soundfile.read(tmp_path / "a.wav", dtype="float32")[0])
    assert sound.stems == {}


def test_a_birds_labels_cover_the_sound_of_its_stem(preset):
    sound = mimus.render(birds={preset: 2}, seconds=8, layout="mono", space="none", stems=True)
    assert sound.samples.shape == (8 * 48_000,)
    assert sound.non_commercial
    birds = pd.DataFrame(sound.labels).groupby(["species", "individual"])
    assert len(birds) == 2
    for (species, individual), rows in birds:
        stem, is_labelled = sound.stems[f"{species} {individual}"], np.zeros(8 * 48_000, bool)
        for row in rows.itertuples():
            is_labelled[int(row.onset_s * 48_000) : int(row.offset_s * 48_000)] = True
        assert is_labelled.mean() < 0.6
        assert np.sum(stem[is_labelled] ** 2) > 0.99 * np.sum(stem**2)


def test_presets_in_memory_go_by_their_names(preset):
    nameless = mimus.Preset.from_dict(preset.to_dict() | {"species": {}})
    presets = {"wren": nameless}
    for options in ({"scene": "[[birds]]\npreset = 'wren'"}, {"birds": "wren"}):
        labels = mimus.render(presets=presets, seconds=5, **options).labels
        assert set(labels["species"]) == {"wren"}
        assert labels["high_hz"].max() < 4500


def test_a_soundscape_pickles():
    sound = mimus.render(SCENE, seconds=2)
    other = pickle.loads(pickle.dumps(sound))
    assert np.array_equal(other.samples, sound.samples)
    assert pd.DataFrame(other.labels).equals(pd.DataFrame(sound.labels))


@pytest.fixture(scope="module")
def ring():
    bird = "[[birds]]\npreset = '{}'\nposition = {}\nmotion = 'still'\nactivity = 4\n"
    scene = bird.format("great tit", [8, 0, 0]) + bird.format("wren", [0, 8, 0])
    return mimus.render(scene, seconds=4, layout="ring", sample_rate=24_000, stems=True)


def test_birds_are_separated_by_their_directions(ring):
    angles = np.arange(8) * np.pi / 4
    mics = 0.1 * np.stack([np.cos(angles), np.sin(angles)], axis=1)
    for options in ({"ring": (8, 0.1)}, {"mics": mics}):
        found = mimus.separate((ring.samples, ring.sample_rate), sources=2, **options)
        azimuths_deg = (found.directions["azimuth_deg"] + 180) % 360 - 180
        order = np.argsort(azimuths_deg)
        assert azimuths_deg[order] == pytest.approx([0, 90], abs=3)
        for bird, stem in zip(order, ring.stems.values(), strict=True):
            assert np.corrcoef(found.birds[bird], stem[:, 0])[0, 1] > 0.95


def test_a_separation_is_the_command_lines(cli, ring, tmp_path):
    soundfile.write(tmp_path / "ring.wav", ring.samples, ring.sample_rate, "FLOAT")
    cli("separate", tmp_path / "ring.wav", "--ring", "8:0.1", "--out", tmp_path)
    found = mimus.separate(tmp_path / "ring.wav", ring=(8, 0.1))
    assert_same_table(found.directions, tmp_path / "ring.directions.csv", without=["file"])
    for bird, file in zip(found.birds, sorted(tmp_path.glob("ring-*.wav")), strict=True):
        assert np.array_equal(bird, soundfile.read(file, dtype="float32")[0])
