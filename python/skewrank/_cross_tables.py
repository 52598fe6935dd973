"""Tables with a row and a column for each item, in which a cell is the row's result against the column."""

import csv
import io
from typing import Any

import numpy as np

from ._columns import spell
from ._frames import Frame
from ._table import as_list

# On the diagonal of counts or margins, and of chances to win.
_LEVEL = (0, 0.5)


def as_text(frame: Frame) -> bytes | None:
    """The table as CSV, if many of its rows are named as its columns are. The reader of files then judges it."""
    if not frame.has_header() or not _is_about_square(frame):
        return None
    names = list(map(spell, frame.labels))
    for header, columns in [(["", *names], [frame.row_labels, *frame.columns]), (names, frame.columns)]:
        rows = [] if columns[0] is None else list(map(spell, as_list(columns[0])))
        if 2 * len(set(rows) & set(header[1:])) >= len(rows) > 1:
            text = io.StringIO()
            cells = [map(spell, as_list(column)) for column in columns]
            csv.writer(text, quoting=csv.QUOTE_ALL).writerows([header, *zip(*cells, strict=True)])
            return text.getvalue().encode()
    return None


def _is_about_square(frame: Frame) -> bool:
    if not all(hasattr(column, "__len__") and not isinstance(column, str) for column in frame.columns):
        return False
    heights = set(map(len, frame.columns))
    return len(heights) == 1 and heights.pop() <= 2 * len(frame.columns)


def as_results(frame: Frame) -> tuple[dict[str, Any], dict[str, Any]] | None:
    """For a bare square of numbers with a level diagonal: its cells as columns, and the keywords that read them."""
    size = len(frame.columns)
    if frame.has_header() or frame.is_tuples or size < 2 or not _is_about_square(frame):
        return None
    try:
        cells = np.array([np.ma.filled(np.ma.asarray(column, np.float64), 0) for column in frame.columns]).T
    except (TypeError, ValueError):
        return None
    if cells.shape != (size, size):
        return None
    cells[np.isnan(cells)] = 0
    diagonal = set(cells.diagonal())
    if len(diagonal) > 1:
        return None
    if diagonal.pop() not in _LEVEL:
        raise ValueError(
            "this square table could be a cross table or a list of rows; "
            "put zeros on the diagonal of a cross table, and pass rows as tuples"
        )
    if np.isinf(cells).any():
        row, column = np.argwhere(np.isinf(cells))[0]
        raise ValueError(f"entry ({row}, {column}) is {cells[row, column]}, but must be finite")
    np.fill_diagonal(cells, 0)
    are_margins = bool((cells < 0).any())
    if are_margins and np.allclose(cells, -cells.T, rtol=1e-12, atol=0):
        cells = np.triu(cells)
    rows, columns = np.nonzero(cells)
    outcome = {"margin": "cell"} if are_margins else {"wins": True, "weight": "cell"}
    return {"row": rows, "column": columns, "cell": cells[rows, columns]}, {"items": ["row", "column"], **outcome}
