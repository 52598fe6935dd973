"""Any table in memory as named columns, which are converted only if they are needed."""

import importlib
from collections.abc import Iterable, Mapping, Sized
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from ._columns import is_from
from ._table import Table

# Without names, a table has at most two items and their scores.
MOST_UNNAMED = 4


class Frame(NamedTuple):
    labels: list[Any]
    columns: list[Any]
    # The labels of the rows, where they are no column.
    row_labels: Any = None
    # Whether it came as tuples, which are comparisons and never the rows of a matrix.
    is_tuples: bool = False

    def is_numbered(self) -> bool:
        """Whether the labels are 0, 1, 2 and so on."""
        return all(isinstance(label, Integral) and label == number for number, label in enumerate(self.labels))

    def has_header(self) -> bool:
        """False if the labels are those that pandas, polars or Arrow make up for a table without any."""
        made_up = [("", 0), ("column_", 0), ("column_", 1), ("f", 0)]
        return not any(
            all(str(label) == f"{stem}{number}" for number, label in enumerate(self.labels, start))
            for stem, start in made_up
        )


def as_frame(data: Any) -> Frame:
    if isinstance(data, Table):
        data = data.columns
    if isinstance(data, Mapping):
        return Frame(list(data), list(data.values()))
    if is_from(data, "pandas", "DataFrame"):
        # After a groupby, the two items are in the index.
        if data.index.nlevels > 1:
            data = data.reset_index(allow_duplicates=True)
        return Frame(list(data.columns), [column for _, column in data.items()], data.index)
    if is_from(data, "polars", "LazyFrame"):
        data = data.collect()
    if is_from(data, "polars", "DataFrame"):
        return Frame(data.columns, data.get_columns())
    if is_from(data, "pyarrow", "Table", "RecordBatch"):
        return Frame(data.schema.names, data.columns)
    if isinstance(data, np.ndarray) and data.dtype.names:
        return Frame(list(data.dtype.names), [data[name] for name in data.dtype.names])
    if isinstance(data, np.ndarray) and data.ndim == 2:
        return Frame(list(range(data.shape[1])), list(np.asarray(data).T if isinstance(data, np.matrix) else data.T))
    if isinstance(data, tuple) and 2 <= len(data) <= MOST_UNNAMED and all(map(_is_column, data)):
        if len(data[0]) <= MOST_UNNAMED:
            raise ValueError(
                "this tuple could hold columns or rows; pass columns as a dictionary, such as "
                '{"a": a, "b": b, "margin": margin}, and rows as a list of tuples'
            )
        return Frame(list(range(len(data))), list(data))
    if getattr(data, "ndim", 2) != 1 and not is_from(data, "polars", "Series"):
        if hasattr(data, "__arrow_c_stream__"):
            return as_frame(importlib.import_module("pyarrow").table(data))
        if isinstance(data, Iterable) and not isinstance(data, bytes) and not hasattr(data, "read"):
            return _from_rows(list(data))
    raise TypeError(
        f"cannot read comparisons from {type(data).__name__}; pass a path, a data frame, a sparse matrix, "
        "a list of rows, or the arrays a, b and margin"
    )


def _is_column(value: object) -> bool:
    return isinstance(value, Sized) and not isinstance(value, tuple | str | bytes | Mapping)


def _from_rows(rows: list[Any]) -> Frame:
    if not rows:
        raise ValueError("there are no comparisons to rank")
    kind = Mapping if isinstance(rows[0], Mapping) else (tuple, list, np.ndarray)
    for number, row in enumerate(rows, 1):
        if not isinstance(row, kind):
            raise ValueError(f"row {number}: {row!r} is no row; pass all rows as tuples, or all as dictionaries")
        if kind is not Mapping and len(row) != len(rows[0]):
            raise ValueError(f"row {number}: there are {len(row)} values, but the first row has {len(rows[0])}")
    if kind is Mapping:
        labels = list(dict.fromkeys(label for row in rows for label in row))
        return Frame(labels, [[row.get(label) for row in rows] for label in labels])
    labels = list(getattr(rows[0], "_fields", range(len(rows[0]))))
    return Frame(labels, list(zip(*rows, strict=True)), is_tuples=isinstance(rows[0], tuple))
