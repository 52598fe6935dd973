"""From whatever the caller has to checked comparisons."""

import os
from collections.abc import Mapping
from numbers import Integral
from typing import Any, NamedTuple

from . import _cross_tables, _native
from ._columns import Encoded, Labels, Unusable, encode, is_from
from ._frames import MOST_UNNAMED, Frame, as_frame
from ._keywords import FILES_ONLY, ONE_COLUMN, OUTCOMES, SEVERAL_COLUMNS, ReadKeywords, listed
from ._matrix import as_csr, is_sparse


class Read(NamedTuple):
    comparisons: _native.Comparisons
    # The labels of each text column that was used.
    texts: list[list[str]]


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def as_path(value: Any) -> str:
    return os.path.expanduser(os.fsdecode(value))


def read(data: Any, b: Any, keywords: dict[str, Any]) -> Read:
    """`data` is the first items if `b` is given, else all comparisons."""
    paths = [data] if is_path(data) else data
    if b is None and isinstance(paths, list | tuple) and paths and all(map(is_path, paths)):
        return Read(_native.read_files([as_path(path) for path in paths], _naming_columns(keywords)), [])
    if b is None and is_sparse(data):
        _refuse(keywords, {"margin", "by", *ReadKeywords.__annotations__} - {"threads", "strict"}, "a matrix")
        return Read(_native.read_matrix(as_csr(data), keywords), [])
    _refuse(keywords, set(FILES_ONLY), "data in memory")
    if b is not None:
        return _read_arrays(data, b, keywords)
    frame = as_frame(data)
    names_columns = keywords.get("wins") or keywords.keys() & {*ONE_COLUMN, *SEVERAL_COLUMNS, "where"}
    if not names_columns and (table := _read_cross_table(frame, keywords)):
        return table
    # The native module takes 0, 1, 2 for no header, but then names columns by those labels.
    names = [str(label) if frame.has_header() or frame.is_numbered() else "" for label in frame.labels]
    return _read_frame(names, frame, _naming_columns(keywords, frame))


def _read_cross_table(frame: Frame, keywords: dict[str, Any]) -> Read | None:
    if text := _cross_tables.as_text(frame):
        found = _native.read_cross_table(text, keywords)
        return None if found is None else Read(found, [])
    if not (results := _cross_tables.as_results(frame)):
        return None
    columns, roles = results
    table = _read_columns(columns, {**keywords, **roles})
    if len(frame.columns) <= MOST_UNNAMED:
        table.comparisons.assume(
            "the square of numbers was read as a cross table; "
            f"if each row is a comparison, pass items={tuple(frame.labels[:2])}"
        )
    return table


def _refuse(keywords: dict[str, Any], names: set[str], what: str) -> None:
    for name in sorted(names & keywords.keys()):
        if keywords[name] is not False or name == "header":
            raise ValueError(f"{name} does not apply to {what}; leave it out")


def _naming_columns(keywords: dict[str, Any], frame: Frame | None = None) -> dict[str, Any]:
    """The keywords, with each column as the command line would name it."""
    labels = frame.labels if frame else []

    def named(keyword: str, column: Any) -> str:
        if not isinstance(column, str | Integral) or isinstance(column, bool):
            raise TypeError(
                f"{keyword} must name a column of the table, not be a {type(column).__name__}; "
                "values go with the form rank(a, b, ...)"
            )
        if frame and frame.is_numbered():
            is_from_one = column not in labels and str(column).isdecimal() and 1 <= int(column) <= len(labels)
            return str(int(column) - 1 if is_from_one else column)
        if frame and not frame.has_header() and column in labels:
            return str(labels.index(column) + 1)
        return str(column)

    result = dict(keywords)
    for keyword, value in keywords.items():
        if keyword in ONE_COLUMN:
            result[keyword] = named(keyword, value)
        elif keyword in SEVERAL_COLUMNS:
            result[keyword] = [named(keyword, column) for column in listed(value)]
    return result


def _read_arrays(a: Any, b: Any, keywords: dict[str, Any]) -> Read:
    _refuse(keywords, {"items", "place", "contest", "team", "order", "ballots"}, "arrays")
    columns = {"a": a, "b": b}
    named = {**keywords, "items": ["a", "b"]}
    for keyword in (*ONE_COLUMN, "scores", "win_counts", "covariate"):
        if keyword not in keywords:
            continue
        own = _arrays_of(keyword, keywords[keyword])
        if taken := own.keys() & columns.keys():
            raise ValueError(f"the name {taken.pop()!r} is that of another argument; give the covariate its own")
        columns.update(own)
        named[keyword] = list(own) if keyword in SEVERAL_COLUMNS else keyword
    if not keywords.keys() & OUTCOMES:
        named["wins"] = True
    return _read_columns(columns, named)


def _arrays_of(keyword: str, values: Any) -> dict[str, Any]:
    """The one array or the several that a keyword was given, each with a name."""
    if keyword == "covariate" and (isinstance(values, Mapping) or is_from(values, "pandas", "DataFrame")):
        return {str(name): column for name, column in values.items()}
    is_list = isinstance(values, list | tuple) and len(values) > 0
    if (
        keyword in SEVERAL_COLUMNS
        and is_list
        and all(hasattr(v, "__iter__") and not isinstance(v, str) for v in values)
    ):
        return {f"{keyword}[{number}]": column for number, column in enumerate(values)}
    return {keyword: values}


def _read_columns(columns: dict[str, Any], keywords: dict[str, Any]) -> Read:
    encoded: list[Encoded | None] = [encode(name, values) for name, values in columns.items()]
    return _read_frame(list(columns), Frame(list(columns), list(columns.values())), keywords, encoded)


def _read_frame(
    names: list[str], frame: Frame, keywords: dict[str, Any], encoded: list[Encoded | None] | None = None
) -> Read:
    encoded = encoded or [None] * len(names)
    # The native module asks for each column that it would look at, and again for one that it cannot do without.
    while isinstance(found := _native.read_columns(names, encoded, keywords), int):
        if isinstance(needed := encoded[found], Unusable):
            raise needed.error
        try:
            encoded[found] = encode(f"column {frame.labels[found]!r}", frame.columns[found])
        except (TypeError, ValueError) as error:
            encoded[found] = Unusable(error)
    return Read(found, [column.labels for column in encoded if isinstance(column, Labels) and column.is_text])
