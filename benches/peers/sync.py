"""Times the solve of `--method sync` beside SciPy's eigensolvers, on the same matrix and from the same start."""

import argparse
import json
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import polars as pl
import scipy.sparse as sparse
import scipy.sparse.linalg as linalg
from numpy.typing import NDArray

import measure
from solvers import TOL, sums
from workloads import FOLDER, SKEWRANK

Vector = NDArray[np.complex128]
Eigensolver = Callable[[Any, Vector], Any]


def problem(games: pl.DataFrame) -> tuple[Any, Vector]:
    """D^-1/2 (A o exp(i pi H / 2M)) D^-1/2, and the start that each item's mean margin gives. No pair may repeat."""
    a, b = (games[side].to_numpy().astype(np.int32) - 1 for side in "ab")
    items = max(a.max(), b.max()) + 1
    angle = games["margin"].to_numpy() * np.pi / 2 / np.abs(games["margin"].to_numpy()).max()
    degree = np.maximum(np.bincount(a, minlength=items) + np.bincount(b, minlength=items), 1)
    half = sparse.csr_array((np.exp(1j * angle) / np.sqrt(degree[a] * degree[b]), (a, b)), shape=(items, items))
    mean_angle = (sums(a, angle, items) - sums(b, angle, items)) / degree
    return (half + half.conj().T).tocsr(), np.sqrt(degree) * np.exp(1j * mean_angle)


def eigsh(basis: int) -> Eigensolver:
    return lambda s, start: linalg.eigsh(s, k=1, which="LA", ncv=basis, v0=start, tol=TOL)[1][:, 0]


def lobpcg(s: Any, start: Vector) -> Any:
    return linalg.lobpcg(s, start[:, None].copy(), largest=True, tol=TOL, maxiter=500)[1][:, 0]


def propack(s: Any, start: Vector) -> Any:
    operator = linalg.LinearOperator(s.shape, matvec=s.dot, rmatvec=s.dot, dtype=complex)
    return linalg.svds(operator, k=1, solver="propack", v0=start, tol=TOL, maxiter=100)[0][:, 0]


PEERS = {**{f"eigsh-{basis}": eigsh(basis) for basis in (6, 10, 16, 24)}, "lobpcg": lobpcg, "propack": propack}


def ours(program: Path, path: Path) -> float:
    """The report's solve also makes the phases, lays out the matrix, checks the residual and scales the scores."""
    report = FOLDER / "report.json"
    answer = measure.answer_of("command")
    measure.launch(program, "rank", path, "--method", "sync", "--quiet", "-o", answer, "--report", report)
    return float(json.loads(report.read_text())["seconds"]["solve"])


def peer(name: str, s: Any, start: Vector) -> float:
    """Only the call to the eigensolver is timed. Its angles must be our scores."""
    started = time.perf_counter()
    phi = PEERS[name](s, start)
    seconds = time.perf_counter() - started
    angles = np.angle(phi * np.conj(np.sign(phi).sum()))
    pl.DataFrame({"item": np.arange(1, len(phi) + 1), "score": angles}).write_csv(measure.answer_of(name))
    measure.check_agreement(name)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=SKEWRANK, help="an optimized build of skewrank")
    parser.add_argument("--items", type=int, default=300_000)
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()

    FOLDER.mkdir(parents=True, exist_ok=True)
    path = FOLDER / "sync.csv"
    model = ["--n", str(arguments.items), "--density", "4", "--eta", "0.8", "--seed", "1"]
    subprocess.run([arguments.program, "generate", *model, "--quiet", "-o", path], check=True)
    s, start = problem(pl.read_csv(path))
    runs: dict[str, list[float]] = {name: [] for name in ["skewrank", *PEERS]}
    for _ in range(arguments.rounds):
        runs["skewrank"].append(ours(arguments.program, path))
        for name in PEERS:
            runs[name].append(peer(name, s, start))
    seconds = {name: median(times) for name, times in runs.items()}
    for name in sorted(seconds, key=seconds.__getitem__):
        print(f"{name:10} {seconds[name]:7.3f} s  {seconds[name] / seconds['skewrank']:5.1f} times skewrank's")


if __name__ == "__main__":
    main()
