"""Running one contestant once, in a process of its own, and checking its answer."""

import json
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from workloads import FOLDER, SKEWRANK

Figures = dict[str, float]

# A child's peak memory starts from its parent's, so a small process must stand between.
LAUNCHER = """
import os, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
seconds = time.perf_counter() - started
print(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024), usage.ru_utime + usage.ru_stime)
sys.exit(os.waitstatus_to_exitcode(status))
"""

# After a process ends, the system is busy for a moment with its memory and its files.
SETTLE_SECONDS = 0.05

# In units of the largest score. Tolerances of 1e-8 leave this much on the worst-conditioned file.
AGREEMENT = 1e-4


class Run(NamedTuple):
    printed: str
    seconds: float
    # The peak, in bytes.
    memory: float
    processor_seconds: float


def launch(*command: str | Path) -> Run:
    time.sleep(SETTLE_SECONDS)
    done = subprocess.run([sys.executable, "-S", "-c", LAUNCHER, *command], capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"{command} failed:\n{done.stderr}")
    printed, _, last = done.stdout.strip().rpartition("\n")
    return Run(printed, *map(float, last.split()))


def answer_of(contestant: str) -> Path:
    return FOLDER / f"answer-{contestant}.csv"


def ours(path: Path, flags: list[str]) -> Figures:
    """The whole time is a plain run's, from start to exit. A second run, with a report, gives the stages."""
    report_path = FOLDER / "report.json"
    command: list[str | Path] = [SKEWRANK, "rank", path, *flags, "--quiet", "-o", answer_of("command")]
    # Replacing a file makes some file systems wait for the disk.
    answer_of("command").unlink(missing_ok=True)
    _, whole, memory, _ = launch(*command)
    answer_of("command").unlink()
    report_path.unlink(missing_ok=True)
    with_report = launch(*command, "--report", report_path).seconds
    report = json.loads(report_path.read_text())
    counts = {"comparisons": report["comparisons"], "products": report["components"][0]["products"]}
    return {**report["seconds"], **counts, "whole": whole, "with_report": with_report, "memory": memory}


def peer(route: str, path: Path, ridge: float) -> Figures:
    answer_of(route).unlink(missing_ok=True)
    job = Path(__file__).with_name("job.py")
    printed, process, memory, _ = launch(sys.executable, job, route, path, answer_of(route), str(ridge))
    stages = json.loads(printed)
    return {**stages, "whole": sum(stages.values()), "process": process, "memory": memory}


def check_agreement(route: str) -> None:
    """Stops unless the route's last scores are ours, up to a shift and a positive factor."""
    mine, theirs = (pl.read_csv(answer_of(who), schema_overrides={"item": pl.String}) for who in ("command", route))
    both = mine.join(theirs, on="item")
    x, y = (both[column].to_numpy() - both[column].to_numpy().mean() for column in ("score", "score_right"))
    miss = np.abs(x - y * np.linalg.norm(x) / np.linalg.norm(y)).max() / np.abs(x).max()
    if len(both) < len(mine) or not miss <= AGREEMENT:
        sys.exit(f"{route} disagrees with skewrank by {miss:.1e} of the largest score, on {len(both)} items")
