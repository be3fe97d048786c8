"""Limits, threads and Ctrl-C. No test asserts how long anything takes."""

import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import pvas


def test_a_search_that_is_cut_short_reports_what_is_proved(hard):
    model = pvas.load(hard)
    answer = model.bounds(timeout=1)
    assert (answer.stopped, answer.reason) == ("time", "time limit reached")
    x = answer["x"]
    assert (x.at_least >= 5, x.at_most, x.value) == (True, None, None)
    assert "stopped: time" in repr(answer)
    assert answer.to_dict()["stopped"] == "time"


def test_unknown_is_none(hard):
    model = pvas.load(hard)
    far = f"x >= {10**4000}"
    assert model.cover(far, timeout=1e-6).coverable is None
    query = model.query(f"EF {far}", timeout=1e-6)[0]
    assert (query.answer, query.reason) == (None, "time limit reached")


def test_a_check_that_is_cut_short_rejects_nothing():
    model = pvas.load("examples/double.pvas", set={"x": 200})
    with pytest.raises(pvas.Stopped):
        model.verify(model.bounds().certificate, timeout=1e-6)


def test_memory_counts_from_what_the_process_has(hard):
    ballast = b"x" * (200 << 20)
    assert pvas.load("examples/double.pvas").bounds(memory="100M").stopped is None
    assert pvas.load(hard).bounds(memory=20 << 20, timeout=0).stopped == "memory"
    del ballast


def test_threads_share_a_model():
    model = pvas.load("examples/double.pvas")
    with ThreadPoolExecutor(4) as pool:
        found = pool.map(lambda x: model.bounds(set={"x": x})["x"].value, range(12))
    assert list(found) == [2 * x + 2 for x in range(12)]


INTERRUPTED = """
import os, sys, threading, time, pvas

def workers():
    return len(os.listdir("/proc/self/task")) - threading.active_count()

def tell():
    # This thread runs beside the search only if that has let go of the interpreter.
    while workers() < 2:
        time.sleep(0.01)
    print("searching", flush=True)

model = pvas.load("hard.pvas")
threading.Thread(target=tell).start()
try:
    model.bounds(timeout=None, memory=0, jobs=2)
except KeyboardInterrupt:
    while workers():
        time.sleep(0.01)
    print("stopped", pvas.load("examples/double.pvas").bounds()["x"])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it counts threads in /proc")
def test_ctrl_c_raises_and_ends_the_work(hard):
    # A shell's background job would inherit that Ctrl-C is ignored.
    script = "import signal; signal.signal(2, signal.default_int_handler)" + INTERRUPTED
    line = [sys.executable, "-c", script]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as child:
        try:
            assert child.stdout.readline() == "searching\n"
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=120)[0] == "stopped 12\n"
        finally:
            child.kill()
