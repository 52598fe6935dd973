"""The result of `rank`."""

import itertools
import json
import time
import unicodedata
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import cached_property
from os import PathLike
from typing import Any, NamedTuple, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._columns import spell
from ._keywords import Column, ShowKeywords, UpdateKeywords, checked, shown
from ._messages import require_no, warn
from ._page import TableWithPage
from ._reading import as_path, read
from ._table import Table, as_list


class _MarginAndWin(NamedTuple):
    expected_margin: float | None
    """By how much the first item should win. None where Bradley-Terry saw only the signs of margins."""
    win_probability: float
    """The chance that the first item wins, with a draw as half a win; for "dynamic" and "elo", if there is a winner."""


class Prediction(_MarginAndWin):
    """The outlook for one item against another. It unpacks as (expected_margin, win_probability)."""

    draw_probability: float | None = None
    """The chance of a draw. None where the outcomes are shares of a win, which do not tell the draws."""
    outright_win_probability: float | None = None
    """The chance that the first item wins, without the draws."""
    note: str = ""
    """Says so if an item was unknown and taken for a newcomer, with the nearest names."""
    difference: float | None = None
    """With `intervals=True`: the first score less the second, with a 95% interval from `difference_low` to `_high`."""
    difference_low: float | None = None
    difference_high: float | None = None
    better_probability: float | None = None
    """With `intervals=True`: the chance that the first item is truly the better."""

    def __repr__(self) -> str:
        names = [*self._fields, "draw_probability", "outright_win_probability"]
        return f"Prediction({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"


class Ranking(TableWithPage):
    """Items in rank order: best first within each component, and the largest component first.

    It is a `Table` with the columns rank, item, score, comparisons and component; `intervals=True` adds
    score_low, score_high, rank_low and rank_high, and `record=True` the items' records. Scores in different
    components do not compare.
    """

    # Pickles of earlier releases lack these.
    _model: tuple[str, dict[str, Any]] | None = None
    _forecasts: Table | None = None
    _voters: Table | None = None

    def __init__(self, fit: _native.Ranking, texts: list[list[str]], keywords: dict[str, Any], seconds: float) -> None:
        self._fit: _native.Ranking | None = fit
        self._read_seconds = seconds
        self._show_keywords = {name: keywords.get(name) for name in ShowKeywords.__annotations__}
        integers = fit.integer_items()
        are_texts = keywords.get("items_are_texts") or (len(texts) >= 2 and were_text(fit.names(), texts))
        items = fit.names() if integers is None or are_texts else integers
        numbers = fit.columns(keywords)
        columns = {"rank": numbers.pop("rank"), "item": items, **numbers}
        super().__init__({name: column[: keywords.get("top")] for name, column in columns.items()})
        as_integers = isinstance(items, np.ndarray)
        self._outliers = _pairs(fit.outliers(), as_integers) if keywords.get("outliers") else None
        self._forecasts = _pairs(fit.forecasts(), as_integers) if keywords.get("forecasts") else None
        self._voters = Table(fit.voters()) if "voter" in keywords else None
        self._summary = fit.summary()
        self._warnings = [message for message, _ in fit.warnings()]

    @cached_property
    def items(self) -> list[Any]:
        """The items in rank order. Integer ids are integers, and everything else is text."""
        return as_list(self["item"])

    @cached_property
    def _places(self) -> dict[str, int]:
        return {str(item): place for place, item in enumerate(self.items)}

    def item(self, name: Any) -> Any:
        """One item's row, as a named tuple. `ranking[name]` gives it too, unless a column has that name."""
        text = unicodedata.normalize("NFC", spell(name)).strip()
        if text not in self._places:
            similar = get_close_matches(text, [*self.columns, *itertools.islice(self._places, 10_000)], n=1)
            advice = f"did you mean {similar[0]!r}?" if similar else f"the columns are {', '.join(self.columns)}"
            raise KeyError(f"there is no column or item {name!r}; {advice}")
        place = self._places[text]
        return next(iter(Table({column: cells[place : place + 1] for column, cells in self.columns.items()})))

    def __getitem__(self, name: Any) -> Any:
        return self.columns[name] if name in self.columns else self.item(name)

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

    @property
    def forecasts(self) -> Table:
        """For each row that was read, what was expected of it from earlier dates alone. It needs `forecasts=True`."""
        if self._forecasts is None:
            raise AttributeError("forecasts are kept only by rank(..., date=..., forecasts=True), or by update")
        return self._forecasts

    @property
    def voters(self) -> Table:
        """Each voter's votes, agreement, side_bias and weight, the lowest weight first. It needs `voter`."""
        if self._voters is None:
            raise AttributeError("voters are listed only by rank(..., voter=...)")
        return self._voters

    def save(self, path: str | PathLike[str]) -> None:
        """Writes the model, whole or not at all, for `skewrank.load` and the command line's `--from`."""
        _native.save(self._live_fit(), as_path(path), {})

    def update(
        self, data: Any, b: Any = None, margin: Column | None = None, **options: Unpack[UpdateKeywords]
    ) -> "Ranking":
        """A new ranking that has taken in later comparisons. This one must be by "dynamic" or "elo", and is kept.

        The data and the keywords are those of `rank`. Without `date`, the data is read as the first was. What is
        shown stays as it was, unless a keyword says otherwise. Comparisons that the model has seen are skipped with
        a warning, and others that are dated before its last date raise `ValueError`.
        """
        model = self._live_fit()
        given = checked("update", options, UpdateKeywords) | ({} if margin is None else {"margin": margin})
        keywords = shown(self._show_keywords | given)
        keywords |= {"to_update": model, "items_are_texts": not isinstance(self["item"], np.ndarray)}
        started = time.perf_counter()
        comparisons, texts = read(data, b, keywords)
        read_seconds = time.perf_counter() - started
        fit = _native.update(model, comparisons, keywords)
        warn_of(fit, options.get("strict"))
        return Ranking(fit, texts, keywords, read_seconds)

    @overload
    def predict(
        self,
        a: str | int,
        b: str | int,
        *,
        neutral_ground: bool = False,
        covariate: Mapping[str, ArrayLike] | None = None,
        intervals: bool = False,
    ) -> Prediction: ...
    @overload
    def predict(
        self,
        a: Iterable[Any],
        b: Iterable[Any],
        *,
        neutral_ground: bool = False,
        covariate: Mapping[str, ArrayLike] | None = None,
        intervals: bool = False,
    ) -> Table: ...
    def predict(
        self,
        a: Any,
        b: Any,
        *,
        neutral_ground: bool = False,
        covariate: Mapping[str, ArrayLike] | None = None,
        intervals: bool = False,
    ) -> Prediction | Table:
        """The expected margin and the chances of a win and a draw, for `a` against `b`.

        After `home=True`, `a` gets the home edge unless `neutral_ground` is set. Two items give a `Prediction`,
        or raise `ValueError` if one is unknown or no chain of comparisons links them. Two sequences give a
        `Table`, in which such a pair has NaN and a note. `covariate` maps names to a value, or to one for each pair;
        a covariate that it leaves out is 0. A saved model, or one that follows time, takes an unknown item for a
        newcomer, with a warning and a note. After games between teams, an item may be a line-up such as "Ash+Birch".
        `intervals=True` adds the difference of the scores with its interval; the ranking needs it too.
        """
        is_single = [isinstance(side, str | bytes) or not isinstance(side, Iterable) for side in (a, b)]
        if is_single[0] != is_single[1]:
            raise TypeError("predict takes two items, or two sequences of items")
        first, second = ([side] if is_single[0] else as_list(side) for side in (a, b))
        if len(first) != len(second):
            raise ValueError(f"a has {len(first)} items, but b has {len(second)}")
        values = [(name, _one_each(name, given, len(first))) for name, given in (covariate or {}).items()]
        names = list(map(spell, first)), list(map(spell, second))
        answers = self._live_fit().predict(*names, neutral_ground, values)
        differences = self._live_fit().differences(*names) if intervals else {}
        notes, advice = answers["note"], answers.pop("help")
        unanswered = int(np.isnan(answers["win_probability"]).sum())
        if not is_single[0]:
            for count, lack in ((unanswered, "no prediction"), (sum(map(bool, notes)) - unanswered, "only a guess")):
                if count:
                    warn(f"{lack} for {count} of {len(notes)} pairs; the note column says why")
            return Table({"a": first, "b": second, **answers, **differences})
        if unanswered:
            raise ValueError(f"{notes[0]}\n  help: {advice[0]}" if advice[0] else notes[0])
        prediction = Prediction(_first(answers["expected_margin"]), float(answers["win_probability"][0]))
        prediction.draw_probability = _first(answers["draw_probability"])
        prediction.outright_win_probability = _first(answers["outright_win_probability"])
        for name, figures in differences.items():
            setattr(prediction, name, _first(figures))
        if notes[0]:
            prediction.note = notes[0]
            warn(notes[0])
        return prediction

    def _restored_fit(self) -> _native.Ranking | None:
        """A pickle's model is opened when it is first needed."""
        if self._fit is None and self._model is not None:
            self._fit = _native.from_model_json(*self._model)
        return self._fit

    def _live_fit(self) -> _native.Ranking:
        if (fit := self._restored_fit()) is None:
            raise ValueError("this pickled ranking keeps its table and report, but cannot predict; rank again")
        return fit

    def _page_source(self) -> tuple[_native.Ranking | None, int]:
        return self._restored_fit(), len(self)

    def __getstate__(self) -> dict[str, Any]:
        model = self._model
        if model is None and self._fit is not None and (text := _native.to_model_json(self._fit)):
            model = (text, self._show_keywords)
        return {**self.__dict__, "report": self.report, "_fit": None, "_model": model}

    def _notes(self) -> list[str]:
        return [*super()._notes(), "", self._summary, *(f"warning: {message}" for message in self._warnings)]


def next_pairs(ranking: Ranking | None = None, count: int = 10, *, add: Iterable[str | int] = ()) -> Table:
    """The `count` pairs that are most worth comparing, as a, b and gain. Those that join components come first.

    They are among the items of the `ranking`, and those in `add`, which have no comparison yet.
    """
    added = [add] if isinstance(add, str) else as_list(add)
    keywords = {"count": count, "add": [spell(item) for item in added]}
    columns = _native.next_pairs(None if ranking is None else ranking._live_fit(), keywords)
    has_integers = ranking is None or isinstance(ranking["item"], np.ndarray)
    return _pairs(columns, has_integers and not any(isinstance(item, str) for item in added))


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


def warn_of(fit: _native.Ranking | _native.GroupRankings, strict: bool | None = False) -> None:
    require_no([message for message, _ in fit.warnings()], strict)
    for message, unconverged in fit.warnings():
        warn(message, unconverged=unconverged)


def _pairs(columns: dict[str, Any], as_integers: bool) -> Table:
    # A line-up of numbered players is text.
    if as_integers and all(name.lstrip("-").isdecimal() for side in ("a", "b") for name in columns[side]):
        columns.update({side: np.array(columns[side], np.int64) for side in ("a", "b")})
    return Table(columns)
