"""Times ratings that follow time on a long log of players who come and go, beside riix and openskill."""

import argparse
import json
import time
from pathlib import Path
from statistics import median

import numpy as np
import polars as pl
from openskill.models import BradleyTerryFull
from riix.models.elo import Elo
from riix.utils.data_utils import MatchupDataset

import measure
from workloads import FOLDER, SKEWRANK

DAYS = 3650
GAMES_A_PLAYER = 100
# The share of all players who are active at one time.
ACTIVE = 0.2
# openskill takes a minute for a million games, so its time is that of so many, scaled.
OPENSKILL_GAMES = 200_000
FLAGS = ["--items", "a,b", "--winner", "won"]


def simulate(games: int) -> pl.DataFrame:
    """Players join in order of their ids, improve for a while, and drift."""
    random = np.random.default_rng(1)
    players = games // GAMES_A_PLAYER
    pool = int(ACTIVE * players)
    day = np.sort(random.integers(DAYS, size=games))
    oldest = day * (players - pool) // DAYS
    first = random.integers(pool, size=games)
    places = [first, (first + random.integers(1, pool, size=games)) % pool]
    talent, trend = random.normal(size=(2, players))
    a, b = (oldest + place for place in places)
    ages = [1 - place / pool for place in places]
    lead = (
        talent[a]
        + np.sqrt(ages[0])
        + 0.5 * trend[a] * ages[0]
        - talent[b]
        - np.sqrt(ages[1])
        - 0.5 * trend[b] * ages[1]
    )
    won = (random.logistic(size=games) < lead).astype(np.int8)
    return pl.DataFrame({"date": np.datetime64("2015-01-01") + day, "a": a, "b": b, "won": won})


def riix_seconds(games: pl.DataFrame) -> float:
    """Its fastest model, by its fastest way of updating, on arrays that are already in memory."""
    pairs = games.select("a", "b").to_numpy(order="c")
    players = list(range(pairs.max() + 1))
    days = games["date"].cast(pl.Int32).to_numpy()
    dataset = MatchupDataset.init_from_arrays(days - days[0], pairs, games["won"].to_numpy().astype(float), players)
    started = time.perf_counter()
    Elo(players, update_method="iterative").fit_dataset(dataset, return_pre_match_probs=True)
    return time.perf_counter() - started


def openskill_seconds(games: pl.DataFrame) -> float:
    model = BradleyTerryFull()
    rows = games.head(OPENSKILL_GAMES).select("a", "b", "won").rows()
    ratings = {player: model.rating() for a, b, _ in rows for player in (a, b)}
    started = time.perf_counter()
    for a, b, won in rows:
        winner, loser = (a, b) if won else (b, a)
        [ratings[winner]], [ratings[loser]] = model.rate([[ratings[winner]], [ratings[loser]]])
    return (time.perf_counter() - started) * len(games) / len(rows)


def ours(program: Path, *arguments: str | Path) -> dict[str, float]:
    answer, report = measure.answer_of("ratings"), FOLDER / "report.json"
    answer.unlink(missing_ok=True)
    report.unlink(missing_ok=True)
    has_report = "--from" in arguments
    more: list[str | Path] = ["--report", report] if has_report else []
    run = measure.launch(program, "rank", *arguments, *more, "--quiet", "-o", answer)
    stages = json.loads(report.read_text())["seconds"] if has_report else {}
    return {**stages, "whole": run.seconds, "memory": run.memory}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=SKEWRANK)
    parser.add_argument("--games", type=int, default=10_000_000)
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    FOLDER.mkdir(parents=True, exist_ok=True)
    games = simulate(arguments.games)
    day = pl.col("date").rank("dense")
    parts = {"all": day > 0, "opening": day <= 30, "rest": day > 30, "past": day < DAYS, "night": day == DAYS}
    parts["recent"] = day.is_between(DAYS - 30, DAYS - 1)
    files = {name: FOLDER / f"ratings-{name}.csv" for name in parts}
    for name, rows in parts.items():
        games.filter(rows).write_csv(files[name])
    models = {name: FOLDER / f"ratings-{name}.model" for name in ("opening", "past", "recent", "next")}
    dated = [*FLAGS, "--date", "date"]
    for name in ("opening", "past", "recent"):
        ours(arguments.program, files[name], *dated, "--save", models[name])

    jobs: dict[str, list[str | Path]] = {
        "undated": [files["all"], *FLAGS],
        "dated": [files["all"], *dated],
        "pass": [files["rest"], "--from", models["opening"]],
        "night": [files["night"], "--from", models["past"], "--save", models["next"]],
        "short": [files["night"], "--from", models["recent"], "--save", models["next"]],
    }
    runs: dict[str, list[dict[str, float]]] = {name: [] for name in [*jobs, "riix", "openskill"]}
    for _ in range(arguments.rounds):
        for name, job in jobs.items():
            runs[name].append(ours(arguments.program, *job))
        runs["riix"].append({"whole": riix_seconds(games)})
        runs["openskill"].append({"whole": openskill_seconds(games)})

    def figure(name: str, key: str = "whole") -> float:
        return median(run[key] for run in runs[name])

    one_pass = figure("pass", "solve") * len(games) / len(games.filter(parts["rest"]))
    print(f"{len(games):,} games of {arguments.games // GAMES_A_PLAYER:,} players")
    print(f"one pass: {one_pass:.2f} s")
    for peer in ("riix", "openskill"):
        print(f"{peer}: {figure(peer):.1f} s, {figure(peer) / one_pass:.0f} times as long")
    print(f"whole job: {figure('dated'):.2f} s and {figure('dated', 'memory') / 1e6:.0f} MB,", end=" ")
    print(f"{figure('dated') / figure('undated'):.2f} times the undated default's {figure('undated'):.2f} s")
    print(f"one night's update: {figure('night'):.3f} s after ten years, {figure('short'):.3f} s after a month")


if __name__ == "__main__":
    main()
