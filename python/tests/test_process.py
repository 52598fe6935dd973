"""Signals, the GIL, forks and optional libraries, each in a process of its own."""

import signal
import subprocess
import sys

import pytest

# Only a hang comes near this: without Ctrl-C, the jobs below would run for hours.
PATIENCE = 120
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and fork")


@pytest.fixture
def python(tmp_path):
    def run(script):
        done = subprocess.run(
            [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, timeout=PATIENCE
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


# The second thread waits until the first is inside the native call, which it can see only if the GIL is free.
INTERRUPTED = """
import os, signal, sys, threading, time
import numpy as np
import skewrank

def interrupt():
    while not inside:
        time.sleep(0.01)
    time.sleep(0.2)
    os.kill(os.getpid(), signal.SIGINT)

def watch(frame, event, function):
    if event == "c_call" and function is getattr(skewrank._native, "{name}"):
        inside.append(True)

inside = []
ids = np.arange(50_000)
chain = ids, ids + 1, np.ones(len(ids))
threading.Thread(target=interrupt, daemon=True).start()
sys.setprofile(watch)
try:
    skewrank.{name}({arguments})
except KeyboardInterrupt:
    print("stopped", skewrank.rank(["A"], ["B"], [1]).items)
"""
ENDLESS = "solver='power', tol=1e-300, max_products=10**12"


@posix
@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("rank", f"*chain, method='normalized', {ENDLESS}"),
        ("rank", "skewrank.generate(3000, density=4), intervals=True, replicates=100_000"),
        ("compare", f"*chain, methods='normalized', {ENDLESS}"),
        ("top_eigenpair", f"np.eye(999, k=1) - np.eye(999, k=-1), {ENDLESS}"),
        ("sweep", "3000, density=4, trials=100_000"),
    ],
)
def test_ctrl_c_stops_a_long_run_while_other_threads_go_on(python, name, arguments):
    assert python(INTERRUPTED.format(name=name, arguments=arguments)) == "stopped ['A', 'B']\n"


@posix
def test_ctrl_c_stops_the_command(executable):
    arguments = [executable, "generate", "--n", "1e6", "--density", "4"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.read(1)
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate(timeout=PATIENCE)
    assert (process.returncode, errors) == (-signal.SIGINT, b"")


@posix
def test_a_forked_worker_can_rank_after_its_parent_did(python):
    script = """
import multiprocessing, skewrank
instance = skewrank.generate(2000, density=6, eta=1)
own = skewrank.rank(instance)
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply(skewrank.rank, [instance]).items == own.items)
"""
    assert python(script) == "True\n"


@pytest.mark.skipif(sys.platform != "linux", reason="reads the threads from /proc")
def test_threads_are_kept_between_calls_and_end_before_a_fork(python):
    script = """
import os, time
os.environ["OPENBLAS_NUM_THREADS"] = "1"
import skewrank

def others(count):
    # A thread that has ended stays listed for a moment.
    while len(found := set(os.listdir("/proc/self/task")) - {str(os.getpid())}) > count:
        time.sleep(0.01)
    return found

games = [("Ash", "Birch", 1), ("Birch", "Cedar", 2)]
skewrank.rank(games, threads=3)
first = others(3)
skewrank.rank(games, threads=3)
print(len(first), others(3) == first)
skewrank.rank(games, threads=2)
print(len(others(2)))
if os.fork() == 0:
    os._exit(0)
print(len(others(0)), skewrank.rank(games, threads=2).items)
"""
    assert python(script) == "3 True\n2\n0 ['Ash', 'Birch', 'Cedar']\n"


@pytest.mark.skipif(sys.platform != "linux", reason="calls the C library's fork")
def test_a_fork_that_python_does_not_see_leaves_the_child_able_to_rank(python):
    script = """
import ctypes, os, skewrank
games = [("Ash", "Birch", 1), ("Birch", "Cedar", 2)]
skewrank.rank(games)
if ctypes.PyDLL(None).fork() == 0:
    print(skewrank.rank(games).items, flush=True)
    os._exit(0)
os.wait()
"""
    assert python(script) == "['Ash', 'Birch', 'Cedar']\n"


@pytest.mark.skipif(sys.platform != "linux", reason="reads the caught signals from /proc")
def test_reading_a_large_file_sets_no_signal_handler(python):
    script = """
from pathlib import Path
import signal, skewrank

def catches_sigbus():
    caught = Path("/proc/self/status").read_text().split("SigCgt:")[1].split()[0]
    return bool(int(caught, 16) >> (signal.SIGBUS - 1) & 1)

signal.signal(signal.SIGBUS, signal.SIG_DFL)
Path("games.csv").write_text("a,b,margin\\n" + "Ash,Birch,1\\n" * 300_000)
print(skewrank.rank("games.csv").items, catches_sigbus())
"""
    assert python(script) == "['Ash', 'Birch'] False\n"


def test_numpy_is_the_only_library_needed(python):
    script = """
import sys
sys.modules.update(dict.fromkeys(["pandas", "polars", "pyarrow", "scipy"]))
import importlib.metadata, skewrank
print(skewrank.rank([("A", "B", 1)]).items, importlib.metadata.requires("skewrank"))
"""
    assert python(script).startswith("['A', 'B'] ['numpy")
