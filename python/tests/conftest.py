"""What several test files need: the sample data, and the command that the wheel installs."""

import io
import signal
import subprocess
import sysconfig
from pathlib import Path

import pandas as pd
import pytest


@pytest.fixture(scope="session")
def repository():
    return Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def league(repository):
    return repository / "data" / "league.csv"


@pytest.fixture(scope="session")
def ero(repository):
    return repository / "data" / "ero.csv"


@pytest.fixture(scope="session")
def executable():
    return Path(sysconfig.get_path("scripts")) / "skewrank"


@pytest.fixture(scope="session")
def command(executable):
    """Runs the command, and returns its output as a frame with every bit of each number."""

    def run(*arguments):
        done = subprocess.run([executable, *map(str, arguments)], capture_output=True, check=False)
        assert done.returncode == 0, done.stderr.decode()
        return pd.read_csv(io.BytesIO(done.stdout))

    return run


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_is_heard():
    """A shell starts a background job with SIGINT ignored, and its children inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
