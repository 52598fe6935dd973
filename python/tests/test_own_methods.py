"""Functions as methods of a sweep, lists on its axes, and real schedules."""

import os
import signal
import time

import numpy as np
import pandas as pd
import pytest

import skewrank

MEASURES = ["relative_max_error", "relative_l2_error", "max_displacement", "kendall_tau", "correlation"]


def row_means(a, b, margin, n):
    counts = np.bincount(a, minlength=n) + np.bincount(b, minlength=n)
    return (np.bincount(a, margin, n) - np.bincount(b, margin, n)) / np.maximum(counts, 1)


def spoils_its_arguments(a, b, margin, n):
    margin[:] = 0
    return np.arange(n)


def spins(a, b, margin, n):
    while True:
        pass


def test_row_means_are_row_sums():
    methods = {"first": spoils_its_arguments, "mine": row_means, "theirs": "row-sums"}
    runs = skewrank.sweep(200, density=4, graph=["uniform", "swiss"], noise=[0, 9], methods=methods).to_pandas()
    mine, theirs = (runs[runs.method == name][MEASURES].to_numpy() for name in ("mine", "theirs"))
    assert mine.shape == (20, 5)
    assert mine == pytest.approx(theirs, abs=1e-9)
    assert runs.failure.isna().all()
    needs = skewrank.threshold(100, tau=[0.6, 0.7], methods=[row_means, "row-sums"])
    assert list(needs["method"][:2]) == ["row_means", "row-sums"]
    assert list(needs["density"][::2]) == list(needs["density"][1::2])


@pytest.mark.parametrize(
    ("method", "cause"),
    [
        (lambda a, b, margin, n: 1 / 0, "raised ZeroDivisionError"),
        (lambda a, b, margin, n: np.ones(n + 1), "returned 31 scores for 30 items"),
        (lambda a, b, margin, n: np.full(n, np.nan), "returned NaN"),
        (lambda a, b, margin, n: np.ones(n) * 1j, "complex128"),
        (lambda a, b, margin, n: None, "NoneType"),
        (lambda a, b, margin, n: time.sleep(60), "time limit"),
        (spins, "time limit"),
    ],
)
def test_a_failed_run_is_recorded_and_tried_again(method, cause, tmp_path):
    grid = {"n": 30, "p": 1, "trials": 2, "output": tmp_path / "runs.csv", "time_limit": 0.5}
    with pytest.warns(skewrank.RankingWarning, match="2 of 4 runs failed"):
        runs = skewrank.sweep(**grid, methods={"mine": method, "theirs": "row-sums"})
    assert cause in runs["failure"][0]
    assert list(np.isnan(runs["kendall_tau"])) == [True, False] * 2
    again = skewrank.sweep(**grid, methods={"mine": row_means, "theirs": "row-sums"}, resume=True)
    assert again["seconds"][:2] == pytest.approx(runs["seconds"][1::2], abs=1e-6)
    assert pd.read_csv(grid["output"]).kendall_tau.count() == 4


@pytest.mark.parametrize("is_signal", [True, False])
def test_an_interrupt_ends_the_sweep_and_keeps_the_finished_runs(is_signal, tmp_path):
    calls = []

    def interrupted(*draw):
        calls.append(1)
        if len(calls) == 3:
            if not is_signal:
                raise KeyboardInterrupt
            os.kill(os.getpid(), signal.SIGINT)
            time.sleep(60)
        return row_means(*draw)

    grid = {"n": 30, "p": 1, "methods": {"mine": interrupted}, "output": tmp_path / "runs.csv", "threads": 1}
    with pytest.raises(KeyboardInterrupt):
        skewrank.sweep(**grid)
    assert list(pd.read_csv(grid["output"]).trial) == [1, 2]
    assert (len(skewrank.sweep(**grid, resume=True)), len(calls)) == (5, 6)


def test_a_real_schedule_takes_a_ranking_for_its_scores(league, command, tmp_path):
    fit = skewrank.rank(league)
    fit.to_pandas().to_csv(tmp_path / "fit.csv", index=False)
    runs = skewrank.sweep(graph=league, scores=fit, noise=1.5, methods="least-squares")
    flags = ["--graph", league, "--scores", tmp_path / "fit.csv", "--noise", 1.5, "--methods", "least-squares"]
    assert runs["kendall_tau"] == pytest.approx(command("sweep", *flags).kendall_tau.to_numpy())
    assert len(skewrank.generate(graph=str(league))) == 1020
