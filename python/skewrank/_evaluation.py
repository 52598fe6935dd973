"""`evaluate`: a ranking against true scores or comparisons."""

import re
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any, Unpack

import numpy as np

from . import _native
from ._columns import is_from, plain, spell
from ._frames import as_frame
from ._keywords import Column, Columns, ReadKeywords, checked, listed
from ._messages import warn
from ._reading import as_path, is_path, read
from ._table import Table, as_list

_ITEMS_NAMED = 10
_INTEGER = re.compile("0|-?[1-9][0-9]*")
_LEFT_OUT = {
    "missing_items": "in the truth but missing from the ranking",
    "extra_items": "in the ranking but missing from the truth",
    "unranked_items": "compared but missing from the ranking",
}


def evaluate(
    ranking: Any,
    truth: Any = None,
    *,
    comparisons: Any = None,
    columns: Columns | None = None,
    truth_columns: Columns | None = None,
    top: int | None = None,
    margin: Column | None = None,
    **options: Unpack[ReadKeywords],
) -> dict[str, Any]:
    """Measures a ranking against true scores, or counts its upsets on comparisons, or both.

    `ranking` and `truth` are each a `Ranking`, a path, a dictionary or pandas series from item to score, a table
    with the columns item and score, or an array in which item k has the score at position k. Higher scores are
    better. `columns` and `truth_columns` name the item and the score in other tables.
    `comparisons` is what `rank` takes, with arrays as one tuple `(a, b, margin)`,
    with the same keywords for columns and reading.

    With `truth`, the result has items, relative_max_error, relative_l2_error, max_displacement, mean_displacement,
    kendall_tau, correlation, missing_items and extra_items. With `comparisons`, it has comparisons, upsets and
    unranked_items. Items that one side lacks are left out, with a warning. `top=K` adds top_share: the share of
    the true top K that the ranking has in its own.
    """
    if truth is None and comparisons is None:
        raise TypeError("evaluate() needs truth or comparisons to measure the ranking against")
    if top is not None and truth is None:
        raise TypeError("top needs truth, to know the true leaders")
    keywords = checked("evaluate", options, ReadKeywords, ["truth", "comparisons", "columns", "truth_columns", "top"])
    if margin is not None:
        keywords["margin"] = margin
    scores, is_text = _scores("ranking", ranking, columns, keywords)
    measures: dict[str, Any] = {}
    if truth is not None:
        true_scores, _ = _scores("truth", truth, truth_columns, keywords)
        measures |= scores.against_truth(true_scores, {**keywords, "top": top})
        if measures["kendall_tau"] < 0:
            warn("the order leans the wrong way; higher scores must be better in both ranking and truth")
    if comparisons is not None:
        games = read(comparisons, None, keywords).comparisons
        for notice in games.notices():
            warn(notice)
        measures |= scores.against_comparisons(games, keywords)
    for key, which in _LEFT_OUT.items():
        if names := measures.get(key):
            if not is_text and all(map(_INTEGER.fullmatch, names)):
                names = measures[key] = list(map(int, names))
            more = f", ...; {key} lists all" if len(names) > _ITEMS_NAMED else ""
            warn(f"left out, {which} ({len(names)}): {', '.join(map(repr, names[:_ITEMS_NAMED]))}{more}")
    return measures


def _scores(role: str, data: Any, columns: Columns | None, keywords: dict[str, Any]) -> tuple[_native.Scores, bool]:
    """The scores, and whether the caller holds the items as text."""
    wanted = None if columns is None else listed(columns)
    if is_path(data):
        named = None if wanted is None else list(map(str, wanted))
        scores, warnings = _native.read_scores(as_path(data), {**keywords, "columns": named})
        for message in warnings:
            warn(message)
        return scores, False
    items, values = _pairs(role, data, wanted)
    try:
        values = plain(values, np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"the scores of the {role} must be numbers: {error}") from None
    items = as_list(items)
    names = list(map(spell, items))
    if values.shape != (len(names),):
        raise ValueError(f"the {role} has {len(names)} items, but scores of the shape {values.shape}")
    return _native.Scores(names, values, bool(keywords.get("ignore_case"))), str in map(type, items)


def _pairs(role: str, data: Any, wanted: list[Any] | None) -> tuple[Any, Any]:
    """The items and their scores."""
    if is_from(data, "pandas", "Series"):
        return data.index, data
    if isinstance(data, Mapping) and isinstance(next(iter(data.values()), 0), Real):
        return data.keys(), list(data.values())
    is_list = isinstance(data, list | tuple | range) and (not data or isinstance(data[0], Real))
    is_array = isinstance(data, np.ndarray) and data.ndim == 1 and not data.dtype.names
    if is_list or is_array or is_from(data, "polars", "Series"):
        return range(len(data)), data
    if isinstance(data, Table) and "component" in data.columns and np.any(data["component"] > 1):
        warn(f"the {role} has several components, whose scores do not compare, but is measured as one")
    frame = as_frame(data)
    if wanted is None:
        wanted = ["item", "score"] if frame.has_header() else frame.labels

    def find(column: Any) -> Any:
        if column in frame.labels:
            return frame.columns[frame.labels.index(column)]
        is_number = isinstance(column, Integral) and 1 <= int(column) <= len(frame.columns)
        return frame.columns[int(column) - 1] if is_number else None

    found = [find(column) for column in wanted]
    if len(found) != 2 or any(column is None for column in found):
        keyword = "columns" if role == "ranking" else "truth_columns"
        raise ValueError(f"cannot find the item and the score in the {role}; name two of {frame.labels} in {keyword}")
    return found[0], found[1]
