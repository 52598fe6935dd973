"""Random instances with known true scores, and sweeps and thresholds over them."""

from collections.abc import Iterable
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._keywords import listed
from ._messages import warn
from ._table import Table

Graph: TypeAlias = Literal["uniform", "heavy-tailed", "communities", "ladder", "versions", "neighbours"]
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
    scores: str | ArrayLike = "linear",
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
    The same `seed` gives the same data on any machine, and each `trial` draws anew over the same scores.
    """
    model = _model(n, scores, noise, wins, graph, seed, threads)
    model.update(n=_whole(model["n"]), p=p, density=density, snr=snr, eta=eta, trial=trial)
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
    methods: str | Iterable[str] = "normalized",
    trials: int = 5,
    top: int | None = None,
    scores: str | ArrayLike = "linear",
    noise: float = 0.0,
    wins: bool = False,
    graph: Graph = "uniform",
    seed: int = 0,
    threads: int | None = None,
) -> Table:
    """Measures accuracy and time on every combination of `n`, `eta` and one of `p`, `density` and `snr`.

    Each of these is a number or several, and the model is that of `generate`. All `methods` rank the same
    `trials` instances of a cell. The table has a row for each cell, trial and method, with the measures of
    `evaluate`, and top_share if `top` is given. A cell that would need p above 1 is left out, with a warning.
    """
    model = _model(n, scores, noise, wins, graph, seed, threads)
    axes = {"p": p, "density": density, "snr": snr, "eta": eta, "methods": methods}
    model.update({name: listed(values) for name, values in axes.items() if values is not None})
    model.update(n=[_whole(count) for count in listed(model["n"])], trials=trials, top=top)
    columns, impossible = _native.sweep(model)
    table = Table(columns)
    if impossible:
        more = "; ..." if len(impossible) > _CELLS_NAMED else ""
        warn(f"impossible cells left out ({len(impossible)}): {'; '.join(impossible[:_CELLS_NAMED])}{more}")
    if split := np.count_nonzero(table["components"] > 1):
        warn(
            f"in {split} of {len(table)} rows the graph is disconnected; "
            "items outside its largest component count as scored 0"
        )
    if unfinished := np.count_nonzero(~table["converged"]):
        warn(f"in {unfinished} of {len(table)} rows the solver did not converge", unconverged=True)
    return table


def threshold(
    n: int | Iterable[int] | None = None,
    *,
    tau: float,
    eta: Numbers = 0.8,
    methods: str | Iterable[str] = "normalized",
    trials: int = 5,
    max_density: float = 128.0,
    scores: str | ArrayLike = "linear",
    noise: float = 0.0,
    wins: bool = False,
    graph: Graph = "uniform",
    seed: int = 0,
    threads: int | None = None,
) -> Table:
    """Finds the least density at which each method's mean Kendall tau reaches `tau`, for every `n` and `eta`.

    The model is that of `generate`. The table has the density, its 95% interval from density_low to density_high,
    and the comparisons_per_item. A method that falls short up to `max_density` has NaN there, with a warning.
    """
    model = _model(n, scores, noise, wins, graph, seed, threads)
    model.update(n=[_whole(count) for count in listed(model["n"])], eta=listed(eta), methods=listed(methods))
    columns, doubts = _native.threshold({**model, "tau": tau, "trials": trials, "max_density": max_density})
    for doubt in doubts:
        warn(doubt)
    return Table(columns)


def _model(n: Any, scores: Any, noise: float, wins: bool, graph: str, seed: int, threads: int | None) -> dict[str, Any]:
    """The keywords that `generate`, `sweep` and `threshold` share."""
    model = {"n": n, "noise": noise, "wins": wins, "graph": graph, "seed": seed, "threads": threads}
    if isinstance(scores, str):
        if n is None:
            raise TypeError("the number of items is missing; pass n, such as n=1000")
        return {**model, "scores": scores}
    given = listed(scores)
    return {**model, "n": len(given) if n is None else n, "given_scores": given}


def _whole(count: Any) -> Any:
    """Lets 1e6 stand for a million."""
    return int(count) if isinstance(count, float) and count.is_integer() else count
