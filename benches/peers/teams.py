"""Teams, voters, clusters and next pairs: their accuracy beside peers, and their time beside plain pairs."""

import argparse
import io
import subprocess
from collections.abc import Callable
from pathlib import Path
from statistics import mean, median
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import statsmodels.api as sm
import trueskill
from crowdkit.aggregation.pairwise.noisy_bt import NoisyBradleyTerry
from numpy.typing import NDArray
from openskill.models import PlackettLuce
from scipy.special import expit, ndtr
from scipy.stats import kendalltau

import measure
from workloads import FOLDER, SKEWRANK

Array = NDArray[Any]
# Takes each game's winners and losers, and gives every player's score and each game's chance before it.
Rater = Callable[[Array, Array, int], tuple[Array, Array]]

SEEDS = range(5)
GAMES_A_DAY = 20


def run(program: Path, table: pl.DataFrame, command: str, *flags: str | Path) -> pd.DataFrame:
    table.write_csv(FOLDER / "teams.csv")
    done = subprocess.run([program, command, FOLDER / "teams.csv", *flags], capture_output=True, check=True)
    return pd.read_csv(io.BytesIO(done.stdout))


def line_ups(random: np.random.Generator, players: int, games: int, size: int) -> Array:
    """Each row has different players: a random one, and others at distinct random distances from it."""
    steps = random.integers(1, players // (2 * size) + 1, size=(games, 2 * size))
    chosen: Array = random.permuted((random.integers(players, size=(games, 1)) + steps.cumsum(1)) % players, axis=1)
    return chosen


def team_table(winners: Array, losers: Array) -> pl.DataFrame:
    sides = {"winner": winners, "loser": losers}
    return pl.DataFrame(
        {f"{side}_player{k + 1}": ids[:, k] for side, ids in sides.items() for k in range(ids.shape[1])}
    )


def by_trueskill(winners: Array, losers: Array, players: int) -> tuple[Array, Array]:
    model = trueskill.TrueSkill(draw_probability=0)
    ratings = [model.create_rating() for _ in range(players)]

    def chance(won: list[Any], lost: list[Any]) -> float:
        variance = sum(rating.sigma**2 + model.beta**2 for rating in won + lost)
        return float(ndtr((sum(rating.mu for rating in won) - sum(rating.mu for rating in lost)) / variance**0.5))

    return rate(ratings, winners, losers, model.rate, chance)


def by_openskill(winners: Array, losers: Array, players: int) -> tuple[Array, Array]:
    model = PlackettLuce()
    ratings = [model.rating() for _ in range(players)]
    return rate(ratings, winners, losers, model.rate, lambda won, lost: model.predict_win([won, lost])[0])


def rate(
    ratings: list[Any], winners: Array, losers: Array, update: Callable[..., Any], chance: Callable[..., float]
) -> tuple[Array, Array]:
    chances = []
    for start in range(0, len(winners), GAMES_A_DAY):
        day = list(zip(winners[start : start + GAMES_A_DAY], losers[start : start + GAMES_A_DAY], strict=True))
        chances += [chance(*([ratings[player] for player in side] for side in game)) for game in day]
        for game in day:
            for side, new in zip(game, update([[ratings[player] for player in side] for side in game]), strict=True):
                for player, rating in zip(side, new, strict=True):
                    ratings[player] = rating
    return np.array([rating.mu for rating in ratings]), np.array(chances)


def teams(program: Path, size: int, drift: float, players: int = 100, games: int = 4000) -> None:
    """Without drift, tau. With drift, the day-ahead log loss of the last 30%, on parameters from the rest."""
    peers: dict[str, Rater] = {"trueskill": by_trueskill, "openskill": by_openskill}
    figures: dict[str, list[float]] = {name: [] for name in ["skewrank", *peers]}
    day, cut = np.arange(games) // GAMES_A_DAY, games * 7 // 10
    for seed in SEEDS:
        random = np.random.default_rng(seed)
        skill = 0.7 * random.normal(size=players) + random.normal(0, drift, (day[-1] + 1, players)).cumsum(0)
        sides = line_ups(random, players, games, size).reshape(games, 2, size)
        strengths = skill[day[:, None, None], sides].sum(2)
        loser = (random.logistic(size=games) < strengths[:, 0] - strengths[:, 1]).astype(int)
        winners, losers = sides[np.arange(games), 1 - loser], sides[np.arange(games), loser]
        results = {name: peer(winners, losers, players) for name, peer in peers.items()}
        table = team_table(winners, losers)
        if drift == 0:
            results["skewrank"] = (run(program, table, "rank").sort_values("item").score.to_numpy(), np.empty(0))
        else:
            table, model, forecasts = table.with_columns(day=day), FOLDER / "teams.model", FOLDER / "forecasts.csv"
            run(program, table[:cut], "rank", "--date", "day", "--date-unit", "1d", "--save", model)
            run(program, table[cut:], "rank", "--from", model, "--forecasts", forecasts)
            results["skewrank"] = (np.empty(0), pd.read_csv(forecasts).win_probability.to_numpy())
        for name, (scores, chances) in results.items():
            figures[name].append(-np.log(chances[cut - games :]).mean() if drift else kendalltau(scores, skill[0])[0])
    shown = ", ".join(f"{name} {mean(own):.4f}" for name, own in figures.items())
    print(f"{size} a side, {'log loss with drift' if drift else 'tau'}: {shown}")


def crowd(random: np.random.Generator, items: int, voters: int, votes: int, bad: float) -> tuple[Array, pl.DataFrame]:
    """The `bad` share of the voters are random, lazy and contrary in turn."""
    truth, voter, a = random.normal(size=items), random.integers(voters, size=votes), random.integers(items, size=votes)
    b = (a + random.integers(1, items, size=votes)) % items
    fair = expit(truth[a] - truth[b])
    chance = np.where(voter < bad * voters, np.choose(voter % 3, [0.5, 1.0, 1 - fair]), fair)
    winner = np.where(random.random(votes) < chance, "left", "right")
    return truth, pl.DataFrame({"left": a, "right": b, "winner": winner, "worker": voter})


def voters(program: Path, bad: float, votes_each: int) -> None:
    taus: dict[str, list[float]] = {"plain": [], "--voter": [], "NoisyBradleyTerry": []}
    for seed in SEEDS:
        truth, table = crowd(np.random.default_rng(seed), 50, 4000 // votes_each, 4000, bad)
        frame = table.to_pandas()
        frame["label"] = frame.left.where(frame.winner == "left", frame.right)
        found = [run(program, table, "rank", *flags).sort_values("item").score for flags in ([], ["--voter", "worker"])]
        for own, scores in zip(
            taus.values(), [*found, NoisyBradleyTerry().fit_predict(frame).sort_index()], strict=True
        ):
            own.append(kendalltau(scores, truth)[0])
    print(
        f"{bad:.0%} bad, {votes_each} votes each, tau:",
        ", ".join(f"{who} {mean(own):.4f}" for who, own in taus.items()),
    )


def clusters(program: Path) -> None:
    table = crowd(np.random.default_rng(1), 6, 25, 800, 0.3)[1]
    flags = ["--cluster", "worker", "--prior", "0", "--anchor", "0=0", "--intervals"]
    own = run(program, table, "rank", *flags).sort_values("item")[1:]
    design = np.eye(6)[table["left"]] - np.eye(6)[table["right"]]
    model = sm.Logit((table["winner"] == "left").to_numpy(), design[:, 1:])
    fit = model.fit(disp=0, cov_type="cluster", cov_kwds={"groups": table["worker"].to_numpy()}, use_t=True)
    print(f"clustered intervals differ from statsmodels' by {np.abs(own.score_high - fit.conf_int()[:, 1]).max():.1e}")


def times(program: Path, items: int, rounds: int, rows: int = 1_000_000) -> None:
    random = np.random.default_rng(1)
    votes, fives = FOLDER / "teams-votes.csv", FOLDER / "teams-fives.csv"
    crowd(random, items, 2000, rows, 0.2)[1].with_columns(prompt=random.integers(2000, size=rows)).write_csv(votes)
    sides = line_ups(random, items, rows, 5).reshape(rows, 2, 5)
    strengths = (0.5 * random.normal(size=items))[sides].sum(2)
    loser = (random.logistic(size=rows) < strengths[:, 0] - strengths[:, 1]).astype(int)
    team_table(sides[np.arange(rows), 1 - loser], sides[np.arange(rows), loser]).write_csv(fives)
    jobs: dict[str, tuple[str, list[str | Path]]] = {
        "plain": ("plain", ["rank", votes]),
        "five a side": ("plain", ["rank", fives]),
        "--voter": ("plain", ["rank", votes, "--voter", "worker"]),
        "intervals": ("intervals", ["rank", votes, "--intervals"]),
        "--cluster": ("intervals", ["rank", votes, "--intervals", "--cluster", "prompt"]),
        "next": ("plain", ["next", votes, "--count", "1000"]),
    }
    seconds: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(rounds):
        for name, (_, job) in jobs.items():
            seconds[name].append(measure.launch(program, *job, "--quiet", "-o", "/dev/null").seconds)
    took = {name: median(own) for name, own in seconds.items()}
    shown = (f"{name} {took[name]:.2f} s ({took[name] / took[base]:.1f})" for name, (base, _) in jobs.items())
    print(f"a million rows on {items:,} items:", ", ".join(shown))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", choices=["accuracy", "times"])
    parser.add_argument("--program", type=Path, default=SKEWRANK)
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    FOLDER.mkdir(parents=True, exist_ok=True)
    if arguments.only != "times":
        for size, drift in [(2, 0.0), (5, 0.0), (2, 0.03), (5, 0.03)]:
            teams(arguments.program, size, drift)
        for bad, votes_each in [(0.0, 40), (0.3, 10), (0.3, 40), (0.45, 200)]:
            voters(arguments.program, bad, votes_each)
        clusters(arguments.program)
    if arguments.only != "accuracy":
        for items in (100, 50_000):
            times(arguments.program, items, arguments.rounds)


if __name__ == "__main__":
    main()
