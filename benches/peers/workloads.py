"""The benchmark's input files. Most have the columns a, b, margin or winner, loser. Each is made once."""

import os
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path

import numpy as np
import polars as pl
import pyarrow as pa
from numpy.typing import NDArray
from scipy.spatial import KDTree

ROOT = Path(__file__).resolve().parents[2]
FOLDER = ROOT / "target" / "peers"
SKEWRANK = ROOT / "target" / "release" / "skewrank"

Maker = Callable[[Path], None]
Change = Callable[[pl.DataFrame], pl.DataFrame]
Ids = NDArray[np.int64]
Scores = NDArray[np.float64]
Schedule = Callable[[Scores, int, np.random.Generator], tuple[Ids, Ids]]


def truth_of(path: Path) -> Path:
    return path.with_name(f"{path.name.split('.')[0]}-truth.csv")


def generated(items: int, *flags: str, eta: float = 0.8) -> Maker:
    def make(path: Path) -> None:
        model = ["--n", str(items), "--density", "4", "--eta", str(eta), "--seed", "1", *flags]
        subprocess.run([SKEWRANK, "generate", *model, "--quiet", "-o", path, "--truth", truth_of(path)], check=True)

    return make


def derived(source: str, change: Change) -> Maker:
    def make(path: Path) -> None:
        frame = pl.read_csv(file(source), schema_overrides={"margin": pl.String})
        change(frame).write_csv(path, quote_style="never")

    return make


def named(pattern: str) -> Change:
    return lambda frame: frame.with_columns(pl.format(pattern, pl.col(side)).alias(side) for side in "ab")


def as_format(source: str, write: Callable[[pl.DataFrame, Path], None]) -> Maker:
    return lambda path: write(pl.read_csv(file(source), schema_overrides={"margin": pl.Float64}), path)


def packed(source: str) -> Maker:
    def make(path: Path) -> None:
        with file(source).open("rb") as plain, pa.CompressedOutputStream(str(path), "zstd") as out:
            shutil.copyfileobj(plain, out)

    return make


def shuffled(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.sample(fraction=1.0, shuffle=True, seed=1)


def by_first_item(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.sort("a", maintain_order=True)


def renumbered(frame: pl.DataFrame) -> pl.DataFrame:
    pairs = frame.select("a", "b").to_numpy()
    pairs = np.random.default_rng(1).permutation(pairs.max() + 1)[pairs]
    return shuffled(frame.with_columns(a=pairs[:, 0], b=pairs[:, 1]))


def as_wins(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.with_columns(pl.col("margin").cast(pl.Float64).sign().cast(pl.Int8))


def league(items: int, pairs: Callable[[np.random.Generator], tuple[Ids, Ids]]) -> Maker:
    """Gaussian scores, and margins with Gaussian noise twice as wide."""

    def make(path: Path) -> None:
        random = np.random.default_rng(1)
        scores, (a, b) = random.normal(size=items), pairs(random)
        margin = (scores[a] - scores[b] + 2 * random.normal(size=len(a))).round(3)
        pl.DataFrame({"a": a, "b": b, "margin": margin}).write_csv(path)

    return make


def random_pairs(items: int, rows: int) -> Maker:
    def pairs(random: np.random.Generator) -> tuple[Ids, Ids]:
        a = random.integers(items, size=rows)
        return a, (a + random.integers(1, items, size=rows)) % items

    return league(items, pairs)


def tournament(items: int) -> Maker:
    a, b = np.triu_indices(items, 1)
    return league(items, lambda _: (a, b))


def band(items: int, reach: int) -> Maker:
    """Each item meets the next one, and four others within `reach` places."""

    def pairs(random: np.random.Generator) -> tuple[Ids, Ids]:
        a = np.repeat(np.arange(items), 5)
        b = a + np.where(np.arange(len(a)) % 5 == 0, 1, random.integers(2, reach + 1, size=len(a)))
        return a[b < items], b[b < items]

    return league(items, pairs)


def components(count: int) -> Maker:
    """Each has four items, which play eight games among themselves."""

    def pairs(random: np.random.Generator) -> tuple[Ids, Ids]:
        first = 4 * np.repeat(np.arange(count), 8)
        a = random.integers(4, size=len(first))
        return first + a, first + (a + random.integers(1, 4, size=len(a))) % 4

    return league(4 * count, pairs)


def winners_first(frame: pl.DataFrame) -> pl.DataFrame:
    won = pl.col("margin").cast(pl.Float64) > 0
    return frame.select(winner=pl.when(won).then("a").otherwise("b"), loser=pl.when(won).then("b").otherwise("a"))


def at_random(scores: Scores, rows: int, random: np.random.Generator) -> tuple[Ids, Ids]:
    return random.integers(len(scores), size=rows), random.integers(len(scores), size=rows)


def by_strength(scores: Scores, rows: int, random: np.random.Generator) -> tuple[Ids, Ids]:
    """A ladder: the opponent's score is one's own, give or take 0.3."""
    order = np.argsort(scores)
    a = random.integers(len(scores), size=rows)
    place = np.searchsorted(scores[order], scores[a] + 0.3 * random.normal(size=rows))
    return a, order[np.minimum(place, len(scores) - 1)]


def by_distance(scores: Scores, rows: int, random: np.random.Generator) -> tuple[Ids, Ids]:
    """Local leagues: each item lives in a square, and meets those nearest to it."""
    homes = random.random((len(scores), 2))
    _, nearest = KDTree(homes).query(homes, k=range(2, 2 + rows // len(scores)))
    return np.indices(nearest.shape)[0].ravel(), nearest.ravel()


def scheduled(schedule: Schedule, items: int, rows: int, wins: bool = False) -> Maker:
    """Scores of deviation 1.5, which are log-odds or get noise of deviation 1. Ids and row order tell nothing."""

    def make(path: Path) -> None:
        random = np.random.default_rng(1)
        scores = 1.5 * random.normal(size=items)
        a, b = schedule(scores, rows, random)
        gap = scores[a] - scores[b]
        frame = pl.DataFrame({"a": a, "b": b, "margin": (gap + random.normal(size=len(a))).round(3)})
        if wins:
            won = gap > random.logistic(size=len(a))
            frame = pl.DataFrame({"winner": np.where(won, a, b), "loser": np.where(won, b, a)})
        shuffled(frame.filter(a != b)).write_csv(path)
        pl.DataFrame({"item": np.arange(items), "score": scores}).write_csv(truth_of(path))

    return make


MAKERS: dict[str, Maker] = {
    "30k": generated(30_000),
    "300k": generated(300_000),
    "3m": generated(3_000_000),
    "hard": generated(300_000, eta=0.35),
    "heavy-tailed": generated(300_000, "--graph", "heavy-tailed"),
    "shuffled": derived("300k", shuffled),
    "names": derived("300k", named("player {}")),
    "mixed-names": derived("names", shuffled),
    "mixed-names.csv.zst": packed("mixed-names"),
    "mixed-names.parquet": as_format("mixed-names", pl.DataFrame.write_parquet),
    "mixed-names.jsonl": as_format("mixed-names", pl.DataFrame.write_ndjson),
    "quoted": derived("300k", named('"player {}"')),
    "300k-wins": derived("300k", as_wins),
    "repeats": random_pairs(100, 1_000_000),
    "repeats-wins": derived("repeats", as_wins),
    "tournament": tournament(2000),
    "tournament-wins": derived("tournament", as_wins),
    "small": random_pairs(30, 1000),
    "small-wins": derived("small", as_wins),
    "components-margins": components(100_000),
    "components-wins": derived("components-margins", winners_first),
    "thin": band(100_000, 20),
    "thin-shuffled": derived("thin", renumbered),
    "by-first": derived("300k", by_first_item),
    "uniform-wins": scheduled(at_random, 300_000, 7_500_000, wins=True),
    "ladder-wins": scheduled(by_strength, 300_000, 7_500_000, wins=True),
    **{
        f"{name}-{size}": scheduled(schedule, items, 10 * items)
        for name, schedule in [("ladder", by_strength), ("neighbours", by_distance)]
        for size, items in [("30k", 30_000), ("100k", 100_000), ("300k", 300_000)]
    },
}


def file(name: str, make: Maker | None = None) -> Path:
    """A name without an ending is that of a CSV file."""
    path = FOLDER / (name if "." in name else f"{name}.csv")
    if not path.exists():
        FOLDER.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(f".part{path.suffix}")
        (make or MAKERS[name])(unfinished)
        unfinished.rename(path)
        # Otherwise the disk would still be busy with it during the timed runs.
        os.sync()
    return path
