"""Random instances with known true scores, and sweeps and thresholds over them."""

import itertools
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._keywords import listed
from ._messages import warn
from ._own_methods import Methods, named_methods
from ._ranking import Ranking
from ._reading import as_path
from ._table import Table

Graph: TypeAlias = str | os.PathLike[str]
Scores: TypeAlias = str | ArrayLike | Mapping[Any, float] | Ranking
Numbers: TypeAlias = float | Iterable[float]

_CELLS_NAMED = 10


class Instance(Table):
    """Random comparisons with their true scores. It is a `Table` of a, b and margin, so `rank` takes it whole.

    With `wins=True` its columns are winner and loser, which are `a` and `b`, and every margin is 1.
    """

    a: NDArray[np.int64]
    """The first items, as positions in `truth`."""
    b: NDArray[np.int64]
    """The second items."""
    margin: NDArray[np.float64]
    """By how much `a` beat `b`."""
    truth: NDArray[np.float64]
    """Each item's true score."""
    p: float
    """The probability that a pair is observed."""
    snr: float
    """The signal-to-noise ratio, for a uniform graph without noise."""

    def __init__(self, parts: dict[str, Any], wins: bool = False) -> None:
        columns = {"winner": "a", "loser": "b"} if wins else {"a": "a", "b": "b", "margin": "margin"}
        super().__init__({name: parts[part] for name, part in columns.items()})
        self.__dict__.update(parts)


def generate(
    n: int | None = None,
    *,
    p: float | None = None,
    density: float | None = None,
    snr: float | None = None,
    eta: float = 0.8,
    scores: Scores = "linear",
    noise: float = 0.0,
    wins: bool = False,
    graph: Graph = "uniform",
    seed: int = 0,
    trial: int = 1,
    threads: int | None = None,
) -> Instance:
    """Draws random comparisons with outliers among the items 0 to `n` - 1.

    Give one of `p` (the probability that a pair is observed), `density` (p = density ln(n) / n) and `snr`.
    A margin is the true difference with probability `eta`, plus Gaussian `noise`; else it is a uniform outlier.
    `scores` is "linear", "gamma", "uniform", "normal", or the true scores themselves, which then decide `n`.
    `wins=True` draws winners in place of margins, with the scores as log-odds; an outlier is then a coin toss.
    `graph` is a name such as "uniform", "ladder" or "swiss", or the path of real comparisons, whose pairs then decide
    `n` and, unless it is given, the sparsity. On those, `scores` may be a ranking or a dictionary by name.
    The same `seed` gives the same data on any machine, and each `trial` draws anew over the same scores.
    """
    model = _regime(scores, graph, noise, wins, seed)
    _sizes(n, [model])
    model.update(n=_whole(n), p=p, density=density, snr=snr, eta=eta, trial=trial, threads=threads)
    parts = _native.generate(model)
    needed = parts.pop("connectivity_threshold")
    instance = Instance(parts, wins)
    count = len(instance.truth)
    if (reached := instance.p * count / np.log(count)) < needed - 1e-12:
        warn(f"at density {reached:.2f}, below {needed:.2g}, the graph is likely to be disconnected")
    return instance


def sweep(
    n: int | Iterable[int] | None = None,
    *,
    p: Numbers | None = None,
    density: Numbers | None = None,
    snr: Numbers | None = None,
    eta: Numbers = 0.8,
    methods: Methods = "normalized",
    trials: int = 5,
    top: int | None = None,
    output: str | os.PathLike[str] | None = None,
    resume: bool = False,
    scores: Scores | Iterable[Scores] = "linear",
    noise: Numbers = 0.0,
    wins: bool | Iterable[bool] = False,
    graph: Graph | Iterable[Graph] = "uniform",
    seed: int | Iterable[int] = 0,
    time_limit: float | None = 300.0,
    threads: int | None = None,
) -> Table:
    """Measures accuracy and time on every combination of the models' settings, each of which is a value or several.

    The model is that of `generate`. All `methods` rank the same `trials` instances of a cell. The table has a row for
    each cell, trial and method, with the measures of `evaluate`, and top_share if `top` is given. A cell that would
    need p above 1 is left out, with a warning.

    `methods` may hold functions, as in `{"mine": f, "theirs": "row-sums"}`. `f(a, b, margin, n)` gets NumPy arrays, in
    which `a[k]` beat `b[k]` by `margin[k]`, and returns scores for the items 0 to `n` - 1. If it raises, returns
    something else, or takes over `time_limit` seconds, its row has NaN and the cause under `failure`.

    `output` names a CSV file that gets each trial as it finishes. With `resume=True` the rows in it are kept, and the
    missing and failed ones are run.
    """
    if resume and output is None:
        raise ValueError("resume needs output, the file to continue")
    regimes = _regimes(scores, graph, noise, wins, seed)
    axes = {"p": p, "density": density, "snr": snr, "eta": eta}
    grid: dict[str, Any] = {name: listed(values) for name, values in axes.items() if values is not None}
    grid.update(n=_sizes(n, regimes), trials=trials, top=top, threads=threads)
    grid.update(output=None if output is None else as_path(output), resume=resume)
    columns, impossible = _native.sweep(grid, regimes, named_methods(methods, time_limit))
    table = Table(columns)
    if impossible:
        more = "; ..." if len(impossible) > _CELLS_NAMED else ""
        warn(f"impossible cells left out ({len(impossible)}): {'; '.join(impossible[:_CELLS_NAMED])}{more}")
    if split := np.count_nonzero(table["components"] > 1):
        warn(
            f"in {split} of {len(table)} rows the graph is disconnected; "
            "items outside its largest component count as scored 0"
        )
    failed = [row for row in table if row.failure] if "failure" in columns else []
    if failed:
        warn(f"{len(failed)} of {len(table)} runs failed; in the first, {failed[0].method} {failed[0].failure}")
    if unfinished := np.count_nonzero(~table["converged"]) - len(failed):
        warn(f"in {unfinished} of {len(table)} rows the solver did not converge", unconverged=True)
    return table


def threshold(
    n: int | Iterable[int] | None = None,
    *,
    tau: Numbers,
    eta: Numbers = 0.8,
    methods: Methods = "normalized",
    trials: int = 5,
    max_density: float | None = None,
    scores: Scores | Iterable[Scores] = "linear",
    noise: Numbers = 0.0,
    wins: bool | Iterable[bool] = False,
    graph: Graph | Iterable[Graph] = "uniform",
    seed: int | Iterable[int] = 0,
    time_limit: float | None = 300.0,
    threads: int | None = None,
) -> Table:
    """Finds the least density at which each method's mean Kendall tau reaches `tau`, for every `n` and `eta`.

    The models and `methods` are those of `sweep`. The table has the density, its 95% interval from density_low to
    density_high, and the comparisons_per_item; for a real `graph` also the more_comparisons that it needs. A method
    that falls short up to `max_density` (128, or 32 times that of a real graph) has NaN there, with a warning.
    """
    regimes = _regimes(scores, graph, noise, wins, seed)
    search: dict[str, Any] = {"n": _sizes(n, regimes), "eta": listed(eta), "tau": listed(tau), "trials": trials}
    search.update(max_density=max_density, threads=threads)
    columns, doubts = _native.threshold(search, regimes, named_methods(methods, time_limit))
    for doubt in doubts:
        warn(doubt)
    return Table(columns)


def _regime(scores: Any, graph: Any, noise: Any, wins: Any, seed: Any) -> dict[str, Any]:
    """The keywords of one model, but for its size, sparsity and eta."""
    regime = {"noise": noise, "wins": wins, "seed": seed}
    # A plain word is a kind of graph, even if a file has that name.
    is_word = isinstance(graph, str) and graph.replace("-", "").isalpha()
    is_path = isinstance(graph, str | os.PathLike) and not is_word
    regime.update({"schedule": as_path(graph)} if is_path else {"graph": graph})
    if isinstance(scores, Ranking):
        scores = dict(zip(scores.items, scores.scores, strict=True))
    if isinstance(scores, Mapping) or (is_path and hasattr(scores, "keys")):
        names, values = zip(*dict(scores).items(), strict=True)
        return {**regime, "given_names": list(map(str, names)), "given_scores": list(values)}
    return {**regime, "scores": scores} if isinstance(scores, str) else {**regime, "given_scores": listed(scores)}


def _regimes(scores: Any, graph: Any, noise: Any, wins: Any, seed: Any) -> list[dict[str, Any]]:
    """Every combination, in the order of the command line."""
    if isinstance(scores, Ranking | Mapping) or hasattr(scores, "keys"):
        kinds = [scores]
    else:
        kinds = listed(scores)
        if not any(isinstance(kind, Iterable) for kind in kinds):
            kinds = [kinds]
    graphs = [graph] if isinstance(graph, str) and os.path.isfile(graph) else listed(graph)
    axes = {"scores": kinds, "graph": graphs, "noise": listed(noise), "wins": listed(wins), "seed": listed(seed)}
    if empty := [name for name, values in axes.items() if not values]:
        raise ValueError(f"the sweep has no {empty[0]}")
    return [_regime(*values) for values in itertools.product(*axes.values())]


def _sizes(n: Any, regimes: list[dict[str, Any]]) -> list[Any]:
    """None if the scores or a schedule decide it."""
    if n is None and not any("schedule" in regime or "given_scores" in regime for regime in regimes):
        raise TypeError("the number of items is missing; pass n, such as n=1000")
    return [] if n is None else [_whole(count) for count in listed(n)]


def _whole(count: Any) -> Any:
    """Lets 1e6 stand for a million."""
    return int(count) if isinstance(count, float) and count.is_integer() else count
