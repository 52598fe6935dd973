"""Ranks simulated Plackett-Luce races beside choix: time, Kendall's tau, and how often our intervals cover the truth.

Run it with the Python of benches/peers/run, after `cargo build --release`.
"""

import argparse
import csv
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import mean, median

import choix
import numpy as np
from numpy.typing import NDArray
from scipy.stats import kendalltau

ROOT = Path(__file__).resolve().parents[2]
SMALLEST_FIELD, LARGEST_FIELD = 2, 20
# choix needs some regularization to give an unbeaten item a score. The best of these is reported.
ALPHAS = [1e-4, 1e-3, 1e-2]

Scores = NDArray[np.float64]


def simulate(items: int, races_an_item: int, uneven: bool, seed: int) -> tuple[Scores, list[tuple[int, ...]]]:
    """Standard normal scores, and finishing orders by score plus Gumbel noise."""
    random = np.random.default_rng(seed)
    truth = random.normal(size=items)
    activity = random.lognormal(size=items) if uneven else np.ones(items)
    count = 2 * items * races_an_item // (SMALLEST_FIELD + LARGEST_FIELD)
    races = []
    for size in random.integers(SMALLEST_FIELD, LARGEST_FIELD + 1, count):
        field = random.choice(items, size, replace=False, p=activity / activity.sum())
        races.append(tuple(field[np.argsort(-truth[field] - random.gumbel(size=size))].tolist()))
    return truth, races


def ours(program: Path, races: list[tuple[int, ...]], flags: list[str]) -> tuple[float, dict[str, Scores]]:
    """The seconds from start to exit, reading and writing included, and the columns of the ranking."""
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as file:
        file.write("race,item,place\n")
        file.writelines(f"{k},{item},{place}\n" for k, race in enumerate(races) for place, item in enumerate(race))
        file.flush()
        command = [str(program), "rank", file.name, "--contest", "race", "--place", "place", "--quiet", *flags]
        started = time.perf_counter()
        output = subprocess.check_output(command, text=True)
        seconds = time.perf_counter() - started
    rows = list(csv.DictReader(output.splitlines()))
    return seconds, {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}


def trial(arguments: argparse.Namespace, seed: int) -> dict[str, float]:
    truth, races = simulate(arguments.items, arguments.races, arguments.uneven, seed)
    seconds, ranking = ours(arguments.program, races, [])
    ranked = ranking["item"].astype(int)
    figures = {"our seconds": seconds, "our tau": kendalltau(truth[ranked], ranking["score"]).statistic}
    fits = []
    for alpha in ALPHAS:
        started = time.perf_counter()
        scores = choix.ilsr_rankings(arguments.items, races, alpha=alpha)
        fits.append((kendalltau(truth[ranked], scores[ranked]).statistic, time.perf_counter() - started))
    figures["choix tau"] = max(tau for tau, _ in fits)
    figures["choix seconds"] = min(spent for _, spent in fits)

    _, ranking = ours(arguments.program, races, ["--intervals"])
    centred = truth[ranking["item"].astype(int)] - truth[ranked].mean()
    figures["coverage"] = np.mean((ranking["score_low"] <= centred) & (centred <= ranking["score_high"]))
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=2000)
    parser.add_argument("--races", type=int, default=20, help="the races that an item enters on average")
    parser.add_argument("--uneven", action="store_true", help="some items enter many more races than others")
    parser.add_argument("--trials", type=int, default=3)
    parser.add_argument("--program", type=Path, default=ROOT / "target/release/skewrank")
    arguments = parser.parse_args()
    trials = [trial(arguments, seed) for seed in range(arguments.trials)]
    for name in trials[0]:
        print(f"{name:14} {mean(float(figures[name]) for figures in trials):.4f}")
    print(f"{'times as fast':14} {median(own['choix seconds'] / own['our seconds'] for own in trials):.1f}")


if __name__ == "__main__":
    main()
