"""One timed job in Python: `job.py ROUTE FILE OUTPUT RIDGE`. Prints the seconds of each stage as JSON.

The job first runs untimed on a small file, so that no peer pays for imports or for starting its threads.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
import polars as pl

import workloads
from solvers import LINEAR_SOLVERS, ROUTES, Floats, Ids, least_squares

Seconds = dict[str, float]


def read_frame(path: Path, schema: pl.Schema) -> pl.DataFrame:
    if path.suffix == ".parquet":
        return pl.scan_parquet(path).cast(schema).collect()
    if path.suffix == ".jsonl":
        return (
            pl.scan_ndjson(path, schema={"a": pl.String, "b": pl.String, "margin": pl.Float64}).cast(schema).collect()
        )
    return pl.read_csv(path, schema=schema)


def read(path: Path) -> tuple[Ids, Ids, Floats, pl.Series]:
    numeric = path.suffix == ".csv" and pl.scan_csv(path, n_rows=1).collect_schema()["a"].is_integer()
    kind = pl.Int32() if numeric else pl.Categorical(pl.Categories.random())
    frame = read_frame(path, pl.Schema({"a": kind, "b": kind, "margin": pl.Float64()}))
    a, b = (frame[side].to_physical().to_numpy().view(np.int32) for side in "ab")
    ids = pl.Series(np.arange(max(a.max(), b.max()) + 1, dtype=np.uint32))
    return a, b, frame["margin"].to_numpy(), ids if numeric else ids.cat.to(kind)


def run(route: str, path: Path, output: Path, ridge: float) -> Seconds:
    marks = [time.perf_counter()]
    a, b, margin, names = read(path)
    marks.append(time.perf_counter())
    if route == "skewrank":
        import skewrank

        # NumPy's own integers; SciPy is given the 32-bit ones that suit it.
        first, second = a.astype(np.int64), b.astype(np.int64)
        marks.append(time.perf_counter())
        ranking = skewrank.rank(first, second, margin, method="normalized")
        scores, items = ranking.scores, ranking.items
        marks.append(time.perf_counter())
        names = pl.Series(items)
    else:
        build = least_squares(LINEAR_SOLVERS[route], ridge) if ridge else ROUTES[route]
        solve = build(a, b, margin, len(names))
        marks.append(time.perf_counter())
        scores = solve()
        marks.append(time.perf_counter())
    pl.DataFrame({"item": names, "score": scores}).sort("score", descending=True).write_csv(output)
    marks.append(time.perf_counter())
    return dict(zip(["read", "build", "solve", "write"], np.diff(marks).tolist(), strict=True))


if __name__ == "__main__":
    route, path, output, ridge = sys.argv[1:]
    run(route, workloads.file("small"), Path(output), float(ridge))
    print(json.dumps(run(route, Path(path), Path(output), float(ridge))))
