"""Times `skewrank history` beside the whr package on the football file, and alone on a million simulated games."""

import argparse
import json
import os
import sys
from pathlib import Path
from statistics import median

import numpy as np
import polars as pl

import measure
from workloads import FOLDER, SKEWRANK

# Reads, fits, and collects the ratings with their errors. The package's own test of convergence is not met within
# minutes on this file, so it gets the iterations of its own example.
ITERATIONS = 50
WHR = """
import csv, datetime, sys, time, whr
started = time.perf_counter()
base = whr.Base(w2=float(sys.argv[2]))
for date, a, b, margin in list(csv.reader(open(sys.argv[1], encoding="utf-8")))[1:]:
    winner = "B" if int(margin) > 0 else "W" if int(margin) < 0 else "D"
    base.create_game(a, b, winner, datetime.date.fromisoformat(date).toordinal())
base.iterate(int(sys.argv[4]))
latest = {name: ratings[-1][1] for name, ratings in base.get_ordered_ratings()}
print(time.perf_counter() - started)
csv.writer(open(sys.argv[3], "w", encoding="utf-8")).writerows([("item", "score"), *latest.items()])
"""

# The two differ in their periods and their priors, and whr stops early, so their ratings are only close.
LEAST_CORRELATION = 0.9


def ours(program: Path, games: Path, *flags: str) -> tuple[float, float]:
    """The wall time and the peak memory of the whole command."""
    answer = measure.answer_of("history")
    answer.unlink(missing_ok=True)
    return measure.launch(program, "history", games, "--date", "date", *flags, "--quiet", "-o", answer)[1:3]


def football(program: Path, source: Path, rounds: int) -> None:
    """Both fit wins and draws. whr is given the drift, which skewrank's time includes estimating."""
    games, report = FOLDER / "football.csv", FOLDER / "report.json"
    played = pl.read_csv(source, null_values="NA").drop_nulls("home_score")
    margin = pl.col("home_score") - pl.col("away_score")
    played.select("date", a="home_team", b="away_team", margin=margin).write_csv(games)
    flags = ["--method", "bradley-terry", "--scale", "elo"]
    ours(program, games, *flags, "--report", str(report))
    daily_variance = json.loads(report.read_text())["drift"] ** 2 / 365.25

    mine, theirs = [], []
    for _ in range(rounds):
        mine.append(ours(program, games, *flags)[0])
        arguments = [games, daily_variance, measure.answer_of("whr"), ITERATIONS]
        theirs.append(float(measure.launch(sys.executable, "-c", WHR, *map(str, arguments))[0]))
    latest = pl.read_csv(measure.answer_of("history")).group_by("item").last()
    both = latest.join(pl.read_csv(measure.answer_of("whr")), on="item")
    correlation = np.corrcoef(both["score"], both["score_right"])[0, 1]
    if not correlation >= LEAST_CORRELATION:
        raise SystemExit(f"whr disagrees with skewrank: the latest ratings correlate at {correlation:.3f}")
    own, peer = median(mine), median(theirs)
    print(f"football: {own:.3f} s, whr {peer:.2f} s, {peer / own:.1f} times as fast; correlation {correlation:.3f}")


def simulated(program: Path, other: Path | None, games: int) -> None:
    """Wins over 1,000 days, so that nearly every game gives both players a score of their own to fit."""
    path, players, days = FOLDER / "walks.csv", games * 3 // 100, 1000
    random = np.random.default_rng(1)
    walks = random.normal(size=players) + np.cumsum(random.normal(0, 0.02, (days, players)), axis=0)
    day, a = np.sort(random.integers(days, size=games)), random.integers(players, size=games)
    b = (a + random.integers(1, players, size=games)) % players
    won = random.logistic(size=games) < walks[day, a] - walks[day, b]
    dates = np.datetime64("2020-01-01") + day
    pl.DataFrame({"date": dates, "winner": np.where(won, a, b), "loser": np.where(won, b, a)}).write_csv(path)
    seconds, memory = ours(program, path)
    print(f"{games:,} games of {players:,} players: {seconds:.1f} s, {memory / 1e6:.0f} MB")
    if other:
        its_seconds, its_memory = ours(other, path)
        print(f"against the other build: time {seconds / its_seconds:.2f}, memory {memory / its_memory:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=SKEWRANK)
    parser.add_argument("--data", type=Path, default=os.environ.get("SKEWRANK_DATA"), help="the public files' folder")
    parser.add_argument("--other", type=Path, metavar="PROGRAM", help="another build, such as the last release")
    parser.add_argument("--games", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    FOLDER.mkdir(parents=True, exist_ok=True)
    if arguments.data:
        football(arguments.program, arguments.data / "international_football.csv", arguments.rounds)
    else:
        print("football: left out; --data names the folder of public files")
    simulated(arguments.program, arguments.other, arguments.games)


if __name__ == "__main__":
    main()
