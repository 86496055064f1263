import multiprocessing
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import mimus
import pytest
import soundfile
from dask.distributed import Client
from voices import RATE, whistles

# Only a hang takes this long.
TIMEOUT_S = 120
needs_posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and fork")


def test_python_runs_while_a_fit_does():
    """With so long a switch interval, only a call that releases the GIL lets the main thread go on."""
    interval, recording, events = sys.getswitchinterval(), (whistles(), RATE), []
    mimus.fit(recording)
    thread = threading.Thread(target=lambda: events.append(mimus.fit(recording, quality="best")))
    sys.setswitchinterval(TIMEOUT_S)
    try:
        thread.start()
        events.append("main")
        thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert [type(event) for event in events] == [str, mimus.Preset]


def test_threads_fit_the_same_presets():
    recordings = [(whistles(seed), RATE) for seed in range(4)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(mimus.fit, recordings)) == [mimus.fit(it, jobs=1) for it in recordings]


@needs_posix
def test_a_forked_worker_can_fit_after_its_parent_has(recording, preset):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(mimus.fit, [recording], {"seed": 3}).get(TIMEOUT_S) == preset


def test_dask_carries_presets_and_errors(recording, preset, silence):
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as it:
        fitted = it.submit(mimus.fit, recording, seed=3)
        song = it.submit(mimus.Preset.sing, preset, 1)
        assert fitted.result(TIMEOUT_S) == preset
        assert (song.result(TIMEOUT_S) == preset.sing(1)).all()
        with pytest.raises(mimus.FitError, match="no bird stands out"):
            it.submit(mimus.fit, silence).result(TIMEOUT_S)


INTERRUPTED = """
import os, signal, threading, time
import numpy as np
import mimus

wren = mimus.load("wren")
long = (np.tile(wren.sing(30, sample_rate=16_000, activity=4), 60), 16_000)
threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    {call}
except KeyboardInterrupt:
    # The work has stopped when the process no longer uses the processor.
    before = -1
    while time.process_time() > before + 0.002:
        before = time.process_time()
        time.sleep(0.2)
    print("interrupted", len(wren.sing(1)))
"""


@needs_posix
@pytest.mark.parametrize(
    "call",
    [
        "mimus.fit(long, method='syrinx', quality='best')",
        "mimus.render(birds={wren: 2000}, seconds=3600, layout='mono', sample_rate=8000)",
    ],
)
def test_ctrl_c_stops_hours_of_work(call):
    script = [sys.executable, "-c", INTERRUPTED.format(call=call)]
    done = subprocess.run(script, capture_output=True, text=True, timeout=TIMEOUT_S, check=True)
    assert (done.stdout, done.stderr) == ("interrupted 48000\n", "")


@needs_posix
def test_ctrl_c_ends_the_command(tmp_path):
    soundfile.write(tmp_path / "b.wav", whistles().tolist() * 100, RATE)
    inputs = [tmp_path / "a-missing.wav", tmp_path / "b.wav"]
    command = [sys.executable, "-m", "mimus", "fit", *inputs, "--method=syrinx", "-o", tmp_path]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert "a-missing.wav" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait(TIMEOUT_S) == -signal.SIGINT
