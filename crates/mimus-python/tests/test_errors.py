import pickle
import re

import mimus
import numpy as np
import pytest
from mimus import ArgumentError, FileError, PresetError, SceneError
from voices import RATE, whistles

SOUND = (whistles(), RATE)
STEREO = (np.stack([SOUND[0]] * 2, axis=1), RATE)
NAN = float("nan")


@pytest.mark.parametrize(
    ("name", "content", "function", "command", "error"),
    [
        ("gone.wav", None, mimus.fit, "fit", FileNotFoundError),
        ("text.wav", "no sound", mimus.analyze, "analyze", FileError),
        ("gone.json", None, mimus.load, "sing", FileNotFoundError),
        ("cut.json", '{"version": 1', mimus.load, "sing", PresetError),
        ("later.json", '{"version": 99}', mimus.load, "sing", PresetError),
        ("typo.toml", "seed = 1\nlayout = 'sterio'", mimus.render, "render", SceneError),
    ],
)
def test_a_bad_file_gets_the_command_lines_message(
    cli, tmp_path, name, content, function, command, error
):
    path = tmp_path / name
    if content:
        path.write_text(content)
    with pytest.raises(error) as raised:
        function(path)
    assert isinstance(raised.value, mimus.MimusError)
    assert f"error: {raised.value}\n" in cli(command, path, "-o", tmp_path / "out", status=1).stderr
    copy = pickle.loads(pickle.dumps(raised.value))
    assert (type(copy), str(copy)) == (raised.type, str(raised.value))


def test_silence_holds_no_bird(cli, silence, preset, tmp_path):
    with pytest.raises(mimus.FitError) as raised:
        mimus.fit(silence)
    assert f"error: {raised.value}\n" in cli("fit", silence, "--out", tmp_path, status=1).stderr
    with pytest.raises(mimus.FitError):
        mimus.score(silence, preset)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda _: mimus.fit(SOUND[0]), TypeError, "(samples, sample_rate)"),
        (lambda _: mimus.fit(SOUND[::-1]), TypeError, "(samples, sample_rate)"),
        (lambda _: mimus.fit((SOUND[0], 44100.5)), ArgumentError, "whole number"),
        (lambda _: mimus.fit((SOUND[0], 44)), ArgumentError, "44 Hz"),
        (lambda _: mimus.fit(([], RATE)), ArgumentError, "there are none"),
        (lambda _: mimus.fit((STEREO[0].T, RATE)), ArgumentError, "a row for each frame"),
        (lambda _: mimus.fit((np.zeros((9, 9, 9)), RATE)), ArgumentError, "(9, 9, 9)"),
        (lambda _: mimus.fit((SOUND[0] * 1j, RATE)), TypeError, "complex64"),
        (lambda _: mimus.fit(SOUND, quality="good"), ArgumentError, "fast, normal, best"),
        (lambda _: mimus.fit(SOUND, seed=-1), ArgumentError, "seed is -1"),
        (lambda _: mimus.fit(SOUND, seed=0.5), TypeError, "seed is 0.5"),
        (lambda _: mimus.fit(SOUND, jobs=0), ArgumentError, "jobs is 0"),
        (lambda _: mimus.fit(SOUND, time=(2, 1)), ArgumentError, "the smaller first"),
        (lambda _: mimus.fit(SOUND, time=(NAN, 1)), ArgumentError, "the smaller first"),
        (lambda _: mimus.fit(SOUND, time=(1, 2, 3)), ArgumentError, "time is (1, 2, 3)"),
        (lambda _: mimus.fit(SOUND, time=(9, None)), mimus.FitError, "ends at 2.00 s"),
        (lambda _: mimus.fit(SOUND, band=(2, 8)), ArgumentError, "in hertz"),
        (lambda _: mimus.fit(SOUND, channel=0), ArgumentError, "counted from 1"),
        (lambda _: mimus.fit(SOUND, channel=2), FileError, "no channel 2"),
        (lambda _: mimus.fit(SOUND, label="wren"), ArgumentError, "give --labels"),
        (lambda _: mimus.fit_birds(SOUND, 0), ArgumentError, "birds is 0"),
        (lambda _: mimus.fit_birds(SOUND, None), TypeError, "birds is None"),
        (lambda _: mimus.load("great tot"), LookupError, 'did you mean "Great Tit"'),
        (lambda _: mimus.load("song.mp3"), PresetError, "this is a recording"),
        (lambda it: it.sing(pitch=20), ArgumentError, "pitch is 20; make it -12 to 12"),
        (lambda it: it.sing(NAN), ArgumentError, "seconds is NaN"),
        (lambda it: it.replay(sample_rate=0), ArgumentError, "8000 to 384000"),
        (lambda it: it.edit("nothing"), ArgumentError, "no type is named 'nothing'"),
        (lambda it: it.edit(gain_db=500), PresetError, "gain_db"),
        (lambda it: it.edit(cents=NAN), ArgumentError, "finite cents"),
        (lambda it: it.edit(stretch=0), ArgumentError, "a stretch above 0"),
        (lambda it: it.with_grammar("nothing"), PresetError, 'no type is named "nothing"'),
        (lambda it: it.from_dict(it.to_dict() | {"seconds": -1}), PresetError, "seconds is -1"),
        (lambda _: mimus.render(), ArgumentError, "either a scene or"),
        (lambda _: mimus.render(birds=[]), ArgumentError, "names no bird"),
        (lambda _: mimus.render(birds=[3]), TypeError, "not int"),
        (lambda it: mimus.render(birds={it: 0}), ArgumentError, "the count is 0"),
        (lambda it: mimus.render(birds={it: -1}), ArgumentError, "negative"),
        (lambda it: mimus.render(birds=it, layout="quad"), ArgumentError, "mono, stereo"),
        (lambda it: mimus.render(birds=it, seconds=0), ArgumentError, "seconds is 0"),
        (lambda _: mimus.render("secnds = 3"), SceneError, "line 1: secnds"),
        (lambda it: mimus.render(birds={it: 2000}, seconds=8e4, stems=True), MemoryError, "GB"),
        (lambda _: mimus.separate(SOUND), FileError, "it is mono"),
        (lambda _: mimus.separate(STEREO, ring=(8, 0.1)), FileError, "it has 2 channels"),
        (lambda _: mimus.separate(STEREO, ring=(2, NAN)), ArgumentError, "radius"),
        (lambda _: mimus.separate(STEREO, ring=(2, 0.1), ambix=True), ArgumentError, "only one"),
        (lambda _: mimus.separate(STEREO, mics=[0, 1]), ArgumentError, "shape (2,)"),
        (lambda _: mimus.separate(STEREO, mics=[[0, 0], [0, NAN]]), ArgumentError, "not a number"),
        (lambda _: mimus.export([], to="csv", out="."), ArgumentError, "no preset"),
        (lambda it: mimus.export(it, to="midi", out="."), ArgumentError, "web, supercollider"),
        (lambda it: mimus.export(it, to="pd", out=".", songs=0), ArgumentError, "songs is 0"),
    ],
)
def test_a_wrong_call_says_what_is_wrong(preset, call, error, words):
    with pytest.raises(error, match=re.escape(words)):
        call(preset)


def test_a_warning_comes_with_each_call_and_names_the_callers_line():
    damaged = whistles()
    damaged[100] = NAN
    for _ in range(2):
        with pytest.warns(mimus.MimusWarning, match="NaN or infinite samples") as caught:
            mimus.fit((damaged, RATE))
        assert [warning.filename for warning in caught] == [__file__]
