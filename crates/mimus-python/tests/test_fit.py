import logging
from pathlib import Path

import mimus
import numpy as np
import pandas as pd
import pytest
import soundfile
from voices import ONSETS_S, RATE, WHISTLE_S, assert_same_table, pitch_hz, whistles

CORPUS = Path(__file__).parents[4] / "shared" / "recordings"


def voice(preset):
    """All but where it came from."""
    left_out = ("species", "sources", "fit")
    return {key: value for key, value in preset.to_dict().items() if key not in left_out}


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({}, ""),
        ({"seed": 7, "quality": "best", "jobs": 1}, "--seed 7 --quality best"),
        (
            {"time": (0.6, None), "band": (2000, 5000), "channel": 1},
            "--time 0.6: --band 2000:5000 --channel 1",
        ),
    ],
)
def test_the_preset_is_the_command_lines(cli, recording, tmp_path, options, flags):
    cli("fit", recording, "--out", tmp_path, *flags.split())
    written = (tmp_path / f"{recording.stem}.json").read_text("utf-8")
    assert mimus.fit(str(recording), **options).to_json() == written


@pytest.mark.skipif(not CORPUS.is_dir(), reason="needs the recordings in ../shared")
@pytest.mark.filterwarnings("ignore::mimus.MimusWarning")
def test_a_real_mp3_gives_the_command_lines_preset(cli, tmp_path):
    clip = min(CORPUS.glob("*.mp3"), key=lambda path: path.stat().st_size)
    cli("fit", clip, "--out", tmp_path, "--seed", 1)
    assert mimus.fit(clip, seed=1).to_json() == (tmp_path / f"{clip.stem}.json").read_text("utf-8")


def test_the_fitted_curves_are_the_whistles(preset):
    assert (preset.scientific_name, preset.common_name) == ("Parus major", "Great Tit")
    assert preset.credits[0].startswith("XC1 by Mimus, CC BY-NC 4.0")
    assert not preset.commercial
    assert preset.timeline()["onset_s"] == pytest.approx(ONSETS_S, abs=0.02)
    curves = pd.DataFrame(preset.curves()).query("amplitude > 0.15")
    assert len(curves) > 500
    assert curves.f0_hz.to_numpy() == pytest.approx(pitch_hz(curves.time_s.to_numpy()), rel=0.01)
    assert curves.amplitude.max() == pytest.approx(0.3, rel=0.1)


def test_samples_give_the_voice_of_their_file(preset):
    samples = whistles()
    spaced = np.repeat(samples, 2)[::2]
    stereo = np.asfortranarray(np.stack([samples, samples], axis=1))
    for form in (samples, samples.astype(">f8"), spaced, stereo, samples.tolist()):
        assert voice(mimus.fit((form, np.float64(RATE)), seed=3)) == voice(preset)


@pytest.mark.parametrize(("kind", "subtype"), [("int16", "PCM_16"), ("int32", "PCM_24")])
def test_integers_are_scaled_as_in_a_file(tmp_path, kind, subtype):
    soundfile.write(tmp_path / "a.wav", whistles(), RATE, subtype)
    pair = soundfile.read(tmp_path / "a.wav", dtype=kind)
    assert voice(mimus.fit(pair)) == voice(mimus.fit(tmp_path / "a.wav"))


def test_a_channel_is_a_column():
    stereo = (np.stack([np.zeros(2 * RATE), whistles()], axis=1), RATE)
    assert len(mimus.fit(stereo, channel=2).timeline()["onset_s"]) == len(ONSETS_S)
    with pytest.raises(mimus.FitError):
        mimus.fit(stereo, channel=1)


def test_labels_choose_the_boxes(recording, tmp_path):
    labels = tmp_path / "boxes.txt"
    labels.write_text("0.25\t0.55\tother\n1.05\t1.35\tmine\n")
    timeline = mimus.fit(recording, labels=labels, label="mine").timeline()
    assert timeline["onset_s"] == pytest.approx([1.1], abs=0.02)
    with pytest.raises(mimus.FileError, match="no box is labelled"):
        mimus.fit(recording, labels=labels, label="theirs")


def test_each_bird_gets_the_command_lines_preset(cli, tmp_path, caplog):
    duet = mimus.render(birds=["cuckoo", "great tit"], seconds=8, layout="mono", space="none")
    path = tmp_path / "duet.wav"
    soundfile.write(path, duet.samples, duet.sample_rate)
    cli("fit", path, "--birds", "all", "--quality", "fast", "--out", tmp_path)
    birds = mimus.fit_birds(path, quality="fast")
    assert len(birds) >= 2
    assert birds == [mimus.load(file) for file in sorted(tmp_path.glob("duet-*.json"))]
    with caplog.at_level(logging.INFO, "mimus"):
        mimus.fit(path, quality="fast")
    assert "left out another bird" in caplog.text


def test_the_papers_method_repeats_one_syllable(recording):
    preset = mimus.fit(recording, method="paper")
    assert preset.to_dict()["fit"]["method"] == "paper"
    assert len(preset.to_dict()["syllables"]) == 1
    assert len(preset.timeline()["onset_s"]) > 1


def test_an_analysis_finds_the_whistles_as_the_command_line_does(cli, recording, tmp_path):
    analysis = mimus.analyze(recording)
    assert analysis.syllables["onset_s"] == pytest.approx(ONSETS_S, abs=0.02)
    assert analysis.syllables["offset_s"] == pytest.approx(np.add(ONSETS_S, WHISTLE_S), abs=0.02)
    cli("analyze", recording, "--out", tmp_path)
    assert_same_table(analysis.syllables, tmp_path / f"{recording.stem}.syllables.csv")
    assert_same_table(analysis.pitch, tmp_path / f"{recording.stem}.pitch.csv")


def test_an_empty_table_keeps_its_columns_and_types(recording, silence):
    with pytest.warns(mimus.MimusWarning, match="no bird stands out"):
        empty = pd.DataFrame(mimus.analyze(silence).syllables)
    assert len(empty) == 0
    assert empty.dtypes.equals(pd.DataFrame(mimus.analyze(recording).syllables).dtypes)


def test_reading_gives_the_files_samples(recording):
    samples, sample_rate = mimus.read(recording)
    assert (sample_rate, samples.dtype) == (RATE, np.float32)
    assert samples == pytest.approx(whistles(), abs=1e-4)
    assert mimus.read(recording, sample_rate=16_000)[0].shape == (32_000,)


def test_the_scores_are_the_reports(cli, recording, preset, preset_file, tmp_path):
    preset.save(tmp_path / "preset" / preset_file.name)
    cli("report", recording, "--presets", tmp_path / "preset", "--out", tmp_path, "--no-audio")
    scores = mimus.score(recording, preset_file)
    assert_same_table(scores.sounds, tmp_path / "clips.csv")
    assert_same_table(scores.syllables, tmp_path / "syllables.csv")
    assert (scores.grade, scores.warnings) == ("good", [])
    assert scores.pitch_error_cents < 20


def test_a_wrong_preset_scores_worse(recording, preset):
    right, sharp = (mimus.score(recording, it) for it in (preset, preset.edit(cents=300)))
    assert sharp.pitch_error_cents == pytest.approx(300, abs=30)
    assert sharp.spectral_distance > 2 * right.spectral_distance
    assert "out of tune" in sharp.warnings


def test_a_preset_is_stale_for_other_samples():
    first, second = (whistles(0), RATE), (whistles(1), RATE)
    preset = mimus.fit(first)
    assert "stale" not in mimus.score(first, preset).warnings
    assert "stale" in mimus.score(second, preset).warnings
