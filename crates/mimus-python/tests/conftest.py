"""A recording with a known voice, and the command line to compare with.

`MIMUS_BINARY` names a binary that Cargo built. Without it, the package's own command is run.
"""

import os
import subprocess
import sys

import mimus
import numpy as np
import pytest
import soundfile
from voices import RATE, whistles


@pytest.fixture(scope="session")
def cli():
    binary = os.environ.get("MIMUS_BINARY")
    command = [binary] if binary else [sys.executable, "-m", "mimus"]

    def run(*arguments, status=0):
        done = subprocess.run(
            [*command, *map(str, arguments)], capture_output=True, text=True, check=False
        )
        assert done.returncode == status, done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def recording(tmp_path_factory):
    path = tmp_path_factory.mktemp("recordings") / "Parus_major_XC1.wav"
    soundfile.write(path, whistles(), RATE, "FLOAT")
    path.with_name("manifest.csv").write_text(
        f"file,common_name,recordist,licence\n{path.name},Great Tit,Mimus,CC BY-NC 4.0\n"
    )
    return path


@pytest.fixture(scope="session")
def silence(tmp_path_factory):
    path = tmp_path_factory.mktemp("silence") / "silence.wav"
    soundfile.write(path, np.zeros(RATE), RATE)
    return path


@pytest.fixture(scope="session")
def preset(recording):
    return mimus.fit(recording, seed=3)


@pytest.fixture(scope="session")
def preset_file(preset, recording, tmp_path_factory):
    path = tmp_path_factory.mktemp("presets") / f"{recording.stem}.json"
    preset.save(path)
    return path
