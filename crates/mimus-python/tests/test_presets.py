import copy
import pickle
import shutil
from pathlib import Path

import mimus
import numpy as np
import pandas as pd
import pytest
import soundfile
from voices import peak_hz

FIXTURES = Path(__file__).parents[3] / "tests" / "fixtures"


def steady(name, hz):
    level = [[0, 0], [0.01, 0.5], [0.19, 0.5], [0.2, 0]]
    return {"name": name, "notes": {"tones": [{"pitch_hz": [[0, hz]], "level": level}]}}


@pytest.fixture(scope="module")
def two_notes():
    song = {"onset_s": 0.1, "renditions": [["low", 0], ["high", 0.5]]}
    types = [steady("low", 2000), steady("high", 5000)]
    return mimus.Preset.from_dict({"version": 2, "seconds": 1, "types": types, "songs": [song]})


def test_a_song_has_the_length_asked_for(preset):
    song = preset.sing(seconds=5, seed=1, sample_rate=48000)
    assert (song.shape, song.dtype) == ((240_000,), np.float32)
    assert song.flags.writeable
    assert np.abs(song).max() > 0.05
    assert np.array_equal(song, preset.sing(5, seed=1))
    assert not np.array_equal(song, preset.sing(5, seed=2))


@pytest.mark.parametrize("dry", [False, True])
def test_songs_and_replays_are_the_command_lines(cli, tmp_path, dry):
    wren, flags = mimus.load("wren"), ["--out", tmp_path, *["--dry"] * dry]
    both = {"seed": 5, "sample_rate": 22_050}
    controls = {"seconds": 4, "pitch": -2, "tempo": 1.2, "variation": 0.9, "activity": 3}
    controls |= {"overtones": 4, "noise": -6}
    for command, options in [("replay", both), ("sing", both | controls)]:
        written = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
        cli(command, "wren", *flags, *written)
        expected, _ = soundfile.read(tmp_path / "troglodytes-troglodytes.wav", dtype="float32")
        assert np.array_equal(getattr(wren, command)(dry=dry, **options), expected)


def test_a_preset_survives_every_way_of_copying(preset):
    for original in (preset, mimus.load("cuckoo"), mimus.load(FIXTURES / "preset-v1.json")):
        copies = [
            pickle.loads(pickle.dumps(original)),
            copy.deepcopy(original),
            mimus.Preset.from_dict(original.to_dict()),
        ]
        for other in copies:
            assert (other, hash(other)) == (original, hash(original))
            assert np.array_equal(other.replay(), original.replay())
            assert np.array_equal(other.sing(3), original.sing(3))
    assert preset != mimus.load("cuckoo")


def test_a_file_that_was_read_can_be_saved_over(preset_file, tmp_path):
    path = shutil.copy(preset_file, tmp_path / "bird.json")
    mimus.render(f"[[birds]]\npreset = '{path}'", seconds=3)
    louder = mimus.load(path).edit(gain_db=3)
    louder.save(path)
    assert mimus.load(path) == louder != mimus.load(preset_file)


def test_a_recording_is_not_saved_over(preset, recording):
    before = recording.read_bytes()
    with pytest.raises(mimus.ArgumentError, match="names a sound file"):
        preset.save(recording)
    assert recording.read_bytes() == before


def test_every_species_loads_by_each_of_its_names(cli):
    table = pd.DataFrame(mimus.species())
    assert len(table) == len(cli("list").stdout.splitlines()) - 1
    for row in table[::10].itertuples():
        assert mimus.load(row.common_name) == mimus.load(row.stem)
        preset = mimus.load(row.scientific_name)
        assert (preset.commercial, "\n".join(preset.credits)) == (row.commercial, row.credits)
    free, listed = mimus.species(commercial=True), cli("list", "--commercial").stdout
    assert 0 < len(free["stem"]) == len(listed.splitlines()) - 1
    assert all(name in listed for name in free["scientific_name"])


def test_types_and_tables_tell_what_is_written(two_notes):
    assert list(two_notes.types) == ["low", "high"]
    (tone,) = two_notes.types["high"].tones
    assert (tone.pitch_hz(0.1), tone.level.start_s, tone.level.end_s) == (5000, 0, 0.2)
    timeline = pd.DataFrame(two_notes.timeline())
    assert timeline.type_name.tolist() == ["low", "high"]
    assert timeline.offset_s.tolist() == pytest.approx([0.3, 0.8])
    middles = pd.DataFrame(two_notes.curves()).groupby("type_name").median()
    assert middles.loc["high"].tolist() == pytest.approx([0.7, 5000, 0.5, 2, 1], abs=0.001)


def test_a_curve_is_a_bezier():
    curve, u = mimus.Curve(((1, 10), (3, 40, 70, -20))), np.linspace(0, 1, 12).reshape(3, 4)
    bezier = 10 * (1 - u) ** 3 + 3 * 70 * u * (1 - u) ** 2 - 3 * 20 * u**2 * (1 - u) + 40 * u**3
    assert curve(1 + 2 * u) == pytest.approx(bezier, abs=1e-4)
    assert curve([0, 9]).tolist() == [10, 40]


def test_a_plain_timeline_has_types_too():
    old = mimus.load(FIXTURES / "preset-v1.json")
    assert set(old.timeline()["type_name"]) == set(old.types) != set()
    assert "syllables" in old.to_dict()


def test_an_edit_reaches_only_its_type(two_notes):
    before = two_notes.replay()
    after = two_notes.edit("low", cents=1200, gain_db=-6.0206, stretch=1.5).replay()
    assert np.array_equal(two_notes.replay(), before)
    assert peak_hz(after[:24_000], 48_000) == pytest.approx(4000, abs=5)
    assert np.abs(after[:24_000]).max() == pytest.approx(0.25, rel=0.02)
    assert np.flatnonzero(after[:24_000])[-1] / 48_000 == pytest.approx(0.4, abs=0.005)
    assert after[24_000:] == pytest.approx(before[24_000:], abs=1e-6)
    muted = two_notes.edit("high", muted=True)
    assert muted.types["high"].muted
    assert not muted.replay()[24_000:].any()


def test_the_grammar_decides_what_is_sung(two_notes):
    high = two_notes.with_grammar("high{3}")
    assert high.grammar == ["high{3}"]
    song = high.sing(10)
    power, hz = np.abs(np.fft.rfft(song)) ** 2, np.fft.rfftfreq(len(song), 1 / 48_000)
    assert power[hz < 3500].sum() < 1e-4 * power.sum()
    assert np.array_equal(high.replay(), two_notes.replay())


def test_a_dictionary_may_hold_arrays(two_notes):
    written = two_notes.to_dict()
    written["types"][0]["notes"]["tones"][0]["pitch_hz"] = np.array([[0, 3000]])
    written["types"][0]["gain_db"] = np.float32(-3)
    low = mimus.Preset.from_dict(written).types["low"]
    assert (low.tones[0].pitch_hz(0), low.gain_db) == (3000, -3)


@pytest.mark.parametrize("target", ["web", "supercollider", "pd", "samples", "csv"])
def test_an_export_is_the_command_lines(cli, preset_file, tmp_path, target):
    def files(folder):
        found = (path for path in folder.rglob("*") if path.is_file())
        return {path.relative_to(folder): path.read_bytes() for path in found}

    flags = ["--songs=2", "--variations=1", "--sample-rate=16000", "--bits=16", "--seed=4"]
    cli("export", preset_file, "cuckoo", "--to", target, "--out", tmp_path / "theirs", *flags)
    options = {"songs": 2, "variations": 1, "sample_rate": 16_000, "bits": 16, "seed": 4}
    written = mimus.export([preset_file, "cuckoo"], to=target, out=tmp_path / "ours", **options)
    assert files(tmp_path / "ours") == files(tmp_path / "theirs")
    assert {path.relative_to(tmp_path / "ours") for path in written} == set(
        files(tmp_path / "ours")
    )


def test_exported_presets_get_names_of_their_own(preset, two_notes, tmp_path):
    def stems(presets):
        return {path.name.split(".")[0] for path in mimus.export(presets, to="csv", out=tmp_path)}

    assert stems({"my tit": preset}) == {"my-tit"}
    assert stems([preset, preset.edit(cents=50), two_notes]) == {
        "parus-major",
        "parus-major-2",
        "bird",
    }
