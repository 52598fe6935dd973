"""`history` and its result."""

import json
from collections.abc import Iterable
from typing import Any, Literal, Unpack

import numpy as np

from . import _native
from ._columns import spell
from ._keywords import Anchors, Column, FitKeywords, as_anchors, check_top, fit_keywords
from ._messages import require_no, warn
from ._page import TableWithPage
from ._ranking import were_text
from ._reading import read
from ._table import as_list

_SECONDS_A_DAY = 86_400


class History(TableWithPage):
    """A row for each item in each period in which it played: item, date, score, score_low and score_high.

    The items come by their latest scores, and each one's rows by date.
    """

    items: list[Any]
    """Each item once, in the order of the rows."""
    report: dict[str, Any]
    """Counts, the period, the drift, warnings and convergence, as `--report` writes them."""

    def __init__(self, fit: dict[str, Any], texts: list[list[str]]) -> None:
        self.report = json.loads(fit["report"])
        self._fit: _native.History | None = fit["fit"]
        self._summary: str = fit["summary"]
        names, lengths = fit["names"], fit["lengths"]
        are_integers = fit["integer_names"] is not None and not were_text(fit["integer_names"], texts)
        self.items = [int(name) for name in names] if are_integers else names
        items = np.repeat(np.array(self.items, np.int64 if are_integers else object), lengths)
        moments = np.round(fit["day"] * _SECONDS_A_DAY).astype(np.int64).astype("datetime64[s]")
        dates = moments.astype("datetime64[ms]" if self.report["period"] in ("minute", "hour") else "datetime64[D]")
        dates = dates if fit["counts"] is None else np.array(fit["counts"])
        figures = {name: fit[name] for name in ("score", "score_low", "score_high")}
        super().__init__({"item": items if are_integers else items.tolist(), "date": dates, **figures})

    def _page_source(self) -> tuple[_native.History | None, int]:
        return self._fit, len(self.items)

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_fit": None}

    def _notes(self) -> list[str]:
        return [*super()._notes(), "", self._summary, *(f"warning: {message}" for message in self.report["warnings"])]


def history(
    data: Any,
    b: Any = None,
    margin: Column | None = None,
    *,
    method: str = "auto",
    period: Literal["minute", "hour", "day", "week", "month", "quarter", "year"] | None = None,
    drift: float | None = None,
    item: str | int | Iterable[str | int] | None = None,
    top: int | None = None,
    min_comparisons: int = 0,
    scale: Literal["natural", "elo"] = "natural",
    anchor: Anchors | None = None,
    **options: Unpack[FitKeywords],
) -> History:
    """Fits each item's score over time, with a 95% band.

    The data and the keywords for columns, reading and fitting are those of `rank`. It needs `date`.

    method : "dynamic", "least-squares" or "bradley-terry"; "auto" is the first, unless `drift` or `prior` is given
    period : the stretch within which an item has one score; by default the shortest that makes at most 1,000
    drift : the standard deviation of a score's change in a year; estimated by default
    item : keep only this item, or these
    top : keep only this many leaders, by their latest scores
    min_comparisons : hide items with fewer comparisons; they still count in the fit
    scale : "elo" gives the scores as Elo points
    anchor : items to hold at their scores at all times, as in `rank`
    """
    check_top(top)
    if item is not None and top is not None:
        raise ValueError("item and top both choose the items; give one of them")
    if options.get("date") is None:
        raise ValueError("history needs date, the column of dates")
    named = [item] if isinstance(item, str) or not isinstance(item, Iterable) else as_list(item)
    own = {
        "margin": margin,
        "method": method,
        "period": period,
        "drift": drift,
        "item": None if item is None else [spell(name) for name in named],
        "top": top,
        "min_comparisons": min_comparisons,
        "scale": scale,
        "anchor": None if anchor is None else as_anchors(anchor),
    }
    keywords = fit_keywords("history", own, options)
    comparisons, texts = read(data, b, keywords)
    fit = _native.history(comparisons, keywords)
    require_no([message for message, _ in fit["warnings"]], options.get("strict"))
    for message, unconverged in fit["warnings"]:
        warn(message, unconverged=unconverged)
    return History(fit, texts)
