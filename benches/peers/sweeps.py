"""Times a sweep beside another build's, and the handing of a draw to a Python function beside drawing it."""

import argparse
import time
from pathlib import Path
from statistics import median

import numpy as np

import measure
import skewrank
from workloads import SKEWRANK

GRIDS = {
    "small trials": "--n 1000 --density 2:16:x2 --eta 0.5,0.8 --trials 25",
    "large trials": "--n 100000 --density 4 --trials 3",
}


def sweeps(programs: list[Path], rounds: int) -> None:
    for name, grid in GRIDS.items():
        flags = [*grid.split(), "--methods", "normalized,least-squares", "--quiet", "-o", "/dev/null"]
        seconds = [[measure.launch(program, "sweep", *flags).seconds for program in programs] for _ in range(rounds)]
        print(f"{name}:", ", ".join(f"{median(own):.2f} s" for own in zip(*seconds, strict=True)))


def handing(rounds: int, n: int = 50_000, density: float = 3.7) -> None:
    drawing = []
    for _ in range(rounds):
        started = time.perf_counter()
        comparisons = len(skewrank.generate(n, density=density))
        drawing.append(time.perf_counter() - started)
    runs = skewrank.sweep(n, density=density, trials=rounds, methods={"idle": lambda a, b, margin, n: np.zeros(n)})
    print(f"{comparisons:,} comparisons: drawn in {median(drawing):.4f} s, handed in {median(runs['seconds']):.4f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=SKEWRANK)
    parser.add_argument("--other", type=Path, help="another build, whose times come second")
    parser.add_argument("--rounds", type=int, default=7)
    arguments = parser.parse_args()
    sweeps([arguments.program, *filter(None, [arguments.other])], arguments.rounds)
    handing(arguments.rounds)


if __name__ == "__main__":
    main()
