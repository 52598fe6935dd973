"""The result of `rank` with `by`."""

import json
from typing import Any

import numpy as np

from . import _native
from ._page import TableWithPage
from ._ranking import Ranking
from ._table import as_list


class GroupRankings(TableWithPage):
    """One ranking for each group of rows. Scores in different groups do not compare.

    It is a `Table` with a leading `group` column, and then the columns of a `Ranking`.
    """

    groups: dict[str, Ranking]
    """Each group's own ranking, by the group's value as text."""
    report: dict[str, Any]
    """The counts and warnings of the whole, and under "groups" the report of each, as `--report` writes them."""

    def __init__(
        self, fits: _native.GroupRankings, texts: list[list[str]], keywords: dict[str, Any], seconds: float
    ) -> None:
        self.groups = {name: Ranking(fit, texts, keywords, 0.0) for name, fit in fits.groups()}
        self.report = json.loads(fits.report_json(seconds))
        self._fits: _native.GroupRankings | None = fits
        self._summary = fits.summary()
        rankings = list(self.groups.values())
        columns = {name: _joined([ranking[name] for ranking in rankings]) for name in rankings[0].columns}
        super().__init__({"group": [name for name, own in self.groups.items() for _ in range(len(own))], **columns})

    def predict(self, a: Any, b: Any, **options: Any) -> dict[str, Any]:
        """What `Ranking.predict` gives in each group that has both items."""
        found, refusals = {}, []
        for name, ranking in self.groups.items():
            try:
                found[name] = ranking.predict(a, b, **options)
            except ValueError as refusal:
                refusals.append(refusal)
        if not found:
            raise refusals[0]
        return found

    def _page_source(self) -> tuple[_native.GroupRankings | None, int]:
        return self._fits, max(map(len, self.groups.values()))

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_fits": None}

    def _notes(self) -> list[str]:
        return [*super()._notes(), "", self._summary, *(f"warning: {text}" for text in self.report["warnings"])]


def _joined(parts: list[Any]) -> Any:
    """Items are integers only if those of every group are."""
    if all(isinstance(part, np.ndarray) for part in parts):
        return np.concatenate(parts)
    return [str(value) for part in parts for value in as_list(part)]
