"""The result of `rank`."""

import json
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._columns import spell
from ._messages import warn
from ._page import TableWithPage
from ._table import Table, as_list


class _MarginAndWin(NamedTuple):
    expected_margin: float | None
    """By how much the first item should win. None where Bradley-Terry saw only the signs of margins."""
    win_probability: float
    """The chance that the first item wins, with a draw as half a win."""


class Prediction(_MarginAndWin):
    """The outlook for one item against another. It unpacks as (expected_margin, win_probability)."""

    draw_probability: float | None = None
    """The chance of a draw. None where the outcomes are shares of a win, which do not tell the draws."""
    outright_win_probability: float | None = None
    """The chance that the first item wins, without the draws."""

    def __repr__(self) -> str:
        names = [*self._fields, "draw_probability", "outright_win_probability"]
        return f"Prediction({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"


class Ranking(TableWithPage):
    """Items in rank order: best first within each component, and the largest component first.

    It is a `Table` with the columns rank, item, score, comparisons and component; `intervals=True` adds
    score_low, score_high, rank_low and rank_high. Scores in different components do not compare.
    """

    def __init__(self, fit: _native.Ranking, texts: list[list[str]], keywords: dict[str, Any], seconds: float) -> None:
        self._fit: _native.Ranking | None = fit
        self._read_seconds = seconds
        self._ignore_case = bool(keywords.get("ignore_case"))
        integers = fit.integer_items()
        items = fit.names() if integers is None or (len(texts) >= 2 and were_text(fit.names(), texts)) else integers
        numbers = fit.columns(keywords)
        columns = {"rank": numbers.pop("rank"), "item": items, **numbers}
        super().__init__({name: column[: keywords.get("top")] for name, column in columns.items()})
        self._outliers = _outliers(fit, isinstance(items, np.ndarray)) if keywords.get("outliers") else None
        self._summary = fit.summary()
        self._warnings = [message for message, _ in fit.warnings()]

    @cached_property
    def items(self) -> list[Any]:
        """The items in rank order. Integer ids are integers, and everything else is text."""
        return as_list(self["item"])

    @property
    def scores(self) -> NDArray[np.float64]:
        """The score of each of `items`. Higher is better, and `report["units"]` gives the units."""
        scores: NDArray[np.float64] = self["score"]
        return scores

    @cached_property
    def report(self) -> dict[str, Any]:
        """Counts, warnings, times and each component's method and convergence, as `--report` writes them."""
        report: dict[str, Any] = json.loads(self._live_fit().report_json())
        report["seconds"]["read"] = self._read_seconds
        return report

    @property
    def outliers(self) -> Table:
        """The rows that `method="robust"` takes for outliers. It needs `outliers=True`; `line` counts from 1."""
        if self._outliers is None:
            raise AttributeError('outliers are listed only by rank(..., method="robust", outliers=True)')
        return self._outliers

    @overload
    def predict(
        self,
        a: str | int,
        b: str | int,
        *,
        neutral_ground: bool = False,
        covariate: Mapping[str, ArrayLike] | None = None,
    ) -> Prediction: ...
    @overload
    def predict(
        self,
        a: Iterable[Any],
        b: Iterable[Any],
        *,
        neutral_ground: bool = False,
        covariate: Mapping[str, ArrayLike] | None = None,
    ) -> Table: ...
    def predict(
        self, a: Any, b: Any, *, neutral_ground: bool = False, covariate: Mapping[str, ArrayLike] | None = None
    ) -> Prediction | Table:
        """The expected margin and the chances of a win and a draw, for `a` against `b`.

        After `home=True`, `a` gets the home edge unless `neutral_ground` is set. Two items give a `Prediction`,
        or raise `ValueError` if one is unknown or no chain of comparisons links them. Two sequences give a
        `Table`, in which such a pair has NaN and a note. `covariate` maps names to a value, or to one for each pair;
        a covariate that it leaves out is 0.
        """
        is_single = [isinstance(side, str | bytes) or not isinstance(side, Iterable) for side in (a, b)]
        if is_single[0] != is_single[1]:
            raise TypeError("predict takes two items, or two sequences of items")
        first, second = ([side] if is_single[0] else as_list(side) for side in (a, b))
        if len(first) != len(second):
            raise ValueError(f"a has {len(first)} items, but b has {len(second)}")
        values = [(name, _one_each(name, given, len(first))) for name, given in (covariate or {}).items()]
        answers = self._live_fit().predict(self._spelled(first), self._spelled(second), neutral_ground, values)
        notes, advice = answers["note"], answers.pop("help")
        if not is_single[0]:
            if unanswered := sum(map(bool, notes)):
                warn(f"no prediction for {unanswered} of {len(notes)} pairs; the note column says why")
            return Table({"a": first, "b": second, **answers})
        if notes[0]:
            raise ValueError(f"{notes[0]}\n  help: {advice[0]}" if advice[0] else notes[0])
        prediction = Prediction(_first(answers["expected_margin"]), float(answers["win_probability"][0]))
        prediction.draw_probability = _first(answers["draw_probability"])
        prediction.outright_win_probability = _first(answers["outright_win_probability"])
        return prediction

    def _spelled(self, items: list[Any]) -> list[str]:
        names = list(map(spell, items))
        return [self._spellings.get(name.strip().casefold(), name) for name in names] if self._ignore_case else names

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return {name.casefold(): name for name in self._live_fit().names()}

    def _live_fit(self) -> _native.Ranking:
        if self._fit is None:
            raise ValueError("a pickled or copied ranking keeps its table and report, but cannot predict; rank again")
        return self._fit

    def _page_source(self) -> tuple[_native.Ranking | None, int]:
        return self._fit, len(self)

    def __getstate__(self) -> dict[str, Any]:
        # So that worker processes can return rankings.
        return {**self.__dict__, "report": self.report, "_fit": None}

    def _notes(self) -> list[str]:
        return [*super()._notes(), "", self._summary, *(f"warning: {message}" for message in self._warnings)]


def _one_each(name: str, given: ArrayLike, pairs: int) -> list[float]:
    values = np.asarray(given, np.float64)
    if values.shape not in ((), (pairs,)):
        raise ValueError(f"the covariate {name!r} has {values.size} values, but there are {pairs} pairs")
    return as_list(np.broadcast_to(values, pairs))


def _first(figures: NDArray[np.float64]) -> float | None:
    return None if np.isnan(figures[0]) else float(figures[0])


def were_text(items: list[str], texts: list[list[str]]) -> bool:
    """Whether names such as "7" came from two text columns. The library takes "7" and 7 for one item."""
    names = set(items)
    holding = [shared for labels in texts if (shared := names.intersection(map(str.strip, labels)))]
    return len(holding) >= 2 and names == set().union(*holding)


def _outliers(fit: _native.Ranking, as_integers: bool) -> Table:
    columns = fit.outliers()
    if as_integers:
        columns.update({side: np.array(columns[side], np.int64) for side in ("a", "b")})
    return Table(columns)
