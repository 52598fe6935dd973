"""Results as a web page."""

from os import PathLike
from pathlib import Path
from typing import Any, Protocol, overload

from ._table import Table


class _Fit(Protocol):
    def page(self, keywords: dict[str, Any], /) -> str: ...


class TableWithPage(Table):
    """A result that can be shown as a page, for as long as it has its fit."""

    @overload
    def to_html(self, path: None = None, *, title: str | None = None) -> str: ...
    @overload
    def to_html(self, path: str | PathLike[str], *, title: str | None = None) -> None: ...
    def to_html(self, path: str | PathLike[str] | None = None, *, title: str | None = None) -> str | None:
        """A web page in one file that works offline, with search, plots, the warnings and a download as CSV.

        It is written to `path`, or returned if there is none. Past 500,000 items or 15 MB it keeps the top rows.
        """
        fit, top = self._page_source()
        if fit is None:
            raise ValueError("a pickled or copied result keeps its table and report, but cannot make a page; fit again")
        page = fit.page({"title": title, "top": top, "record": "wins" in self.columns})
        if path is None:
            return page
        Path(path).write_bytes(page.encode())
        return None

    def _page_source(self) -> tuple[_Fit | None, int]:
        """The fit, and the most items that any one ranking in the table has."""
        raise NotImplementedError
