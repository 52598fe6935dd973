"""Times a fit of a million rows with six covariates, beside the same file without them."""

import argparse
from pathlib import Path
from statistics import median

import numpy as np
import polars as pl

import measure
from workloads import FOLDER, SKEWRANK

EFFECTS = np.array([0.5, -0.3, 0.2, 0.1, -0.05, 0.0])
NAMES = [f"z{number}" for number in range(len(EFFECTS))]


def make(path: Path, rows: int, items: int, wins: bool) -> None:
    """Each covariate is partly a habit of the items, as the length of an answer is."""
    random = np.random.default_rng(1)
    scores, habits = random.normal(size=items), random.normal(0, 0.5, (items, len(EFFECTS)))
    a = random.integers(items, size=rows)
    b = (a + random.integers(1, items, size=rows)) % items
    values = (habits[a] - habits[b] + random.normal(size=(rows, len(EFFECTS)))).round(3)
    margin = scores[a] - scores[b] + values @ EFFECTS + random.logistic(size=rows)
    outcome = {"winner": np.where(margin > 0, "model_a", "model_b")} if wins else {"margin": margin.round(3)}
    pl.DataFrame({"model_a": a, "model_b": b, **outcome, **dict(zip(NAMES, values.T, strict=True))}).write_csv(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=SKEWRANK)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    FOLDER.mkdir(parents=True, exist_ok=True)
    path, answer = FOLDER / "covariates.csv", measure.answer_of("covariates")

    def seconds(*flags: str) -> float:
        answer.unlink(missing_ok=True)
        return measure.launch(arguments.program, "rank", path, *flags, "--quiet", "-o", answer)[1]

    for items in [100, arguments.rows // 20]:
        for wins in [True, False]:
            make(path, arguments.rows, items, wins)
            rounds = [(seconds(), seconds("--covariate", ",".join(NAMES))) for _ in range(arguments.rounds)]
            plain, fitted = map(median, zip(*rounds, strict=True))
            outcome = "wins" if wins else "margins"
            print(
                f"{items:,} items, {outcome}: {plain:.3f} s, with covariates {fitted:.3f} s, {fitted / plain:.1f} times"
            )


if __name__ == "__main__":
    main()
