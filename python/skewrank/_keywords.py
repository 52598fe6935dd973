"""The keywords that several functions share. They are the command line's flags, with `_` for `-`."""

from collections.abc import Iterable, Mapping
from datetime import timedelta
from difflib import get_close_matches
from numbers import Integral
from typing import Any, Literal, TypeAlias, TypedDict

from numpy.typing import ArrayLike

from ._columns import spell

# A table's column by name or by number from 1; beside two arrays of items, the values themselves.
Column: TypeAlias = str | int | ArrayLike
Columns: TypeAlias = str | Iterable[Column]
Anchor: TypeAlias = tuple[str | int, float] | str
Anchors: TypeAlias = Anchor | Iterable[Anchor] | Mapping[Any, float]

ONE_COLUMN = (
    "margin",
    "winner",
    "unique",
    "draw",
    "weight",
    "neutral",
    "venue",
    "date",
    "by",
    "team",
    "cluster",
    "voter",
)
SEVERAL_COLUMNS = ("items", "scores", "win_counts", "contest", "covariate", "place", "order", "ballots")
OUTCOMES = ("margin", "scores", "winner", "win_counts")
SPANS = ("half_life", "date_unit", "active_within")
FILES_ONLY = ("separator", "encoding", "header", "sheet")


class ReadKeywords(TypedDict, total=False):
    """How to read comparisons. `margin` is not among these, because it may be positional."""

    items: Columns | int | None
    scores: Columns | int | None
    winner: Column | None
    wins: bool
    win_counts: Columns | None
    place: Columns | int | None
    order: Columns | None
    ballots: Columns | None
    unlisted_last: bool
    unique: Column | None
    strict: bool
    contest: Columns | int | None
    team: str | int | None
    team_separator: str | None
    cluster: Column | None
    voter: Column | None
    labels: str | Iterable[str | float] | None
    draw: Column | None
    weight: Column | None
    neutral: Column | None
    venue: Column | None
    covariate: Columns | Column | Mapping[str, ArrayLike] | None
    where: str | Iterable[str] | None
    date: Column | None
    date_unit: str | timedelta | None
    keep_mirrors: bool
    max_memory: str | int | None
    ignore_case: bool
    skip_bad_rows: bool
    separator: str | None
    decimal: Literal["point", "comma"] | None
    encoding: str | None
    header: bool | None
    date_order: Literal["dmy", "mdy", "ymd"] | None
    sheet: str | int | None
    threads: int | None


class FitKeywords(ReadKeywords, total=False):
    """How to read and fit comparisons."""

    prior: float | Literal["auto", "ridge", "local"]
    home: bool
    half_life: str | timedelta | None
    solver: Literal["lanczos", "power"]
    tol: float
    max_products: int
    seed: int


class ShowKeywords(TypedDict, total=False):
    """What to show of a model that is already fitted."""

    intervals: bool
    replicates: int | None
    min_comparisons: int
    active_within: str | timedelta | None
    record: bool
    top: int | None
    scale: Literal["natural", "elo"]
    anchor: Anchors | None


class UpdateKeywords(ReadKeywords, ShowKeywords, total=False):
    """How to read further comparisons, and what to show."""

    home: bool
    forecasts: bool


def checked(function: str, given: Mapping[str, Any], shared: type, own: Iterable[str] = ()) -> dict[str, Any]:
    """The keywords that have a value, in the forms that the native module takes."""
    for name in given.keys() - shared.__annotations__.keys():
        similar = get_close_matches(name, [*shared.__annotations__, "margin", *own], n=1)
        advice = f"did you mean {similar[0]!r}?" if similar else f"see help(skewrank.{function})"
        raise TypeError(f"{function}() got an unexpected keyword argument {name!r}; {advice}")
    keywords = {name: value for name, value in given.items() if value is not None}
    if isinstance(prior := keywords.get("prior"), str) and prior in ("auto", "ridge", "local"):
        del keywords["prior"]
        keywords["prior_family"] = None if prior == "auto" else prior
    keywords.update({name: as_span(keywords[name]) for name in keywords.keys() & SPANS})
    keywords.update({name: str(keywords[name]) for name in keywords.keys() & {"sheet", "max_memory"}})
    if "labels" in keywords:
        keywords["labels"] = list(map(spell, listed(keywords["labels"])))
    if "where" in keywords:
        keywords["where"] = _conditions(keywords["where"])
    return keywords


def as_span(span: Any) -> Any:
    return f"{span / timedelta(days=1):.12f}d" if isinstance(span, timedelta) else span


def check_top(top: int | None) -> None:
    if top is not None and not (isinstance(top, Integral) and int(top) > 0):
        raise ValueError(f"top must be a whole number from 1, not {top!r}")


def fit_keywords(function: str, own: dict[str, Any], options: FitKeywords) -> dict[str, Any]:
    keywords = checked(function, options, FitKeywords, own)
    keywords.update({name: value for name, value in own.items() if value is not None})
    follows_time = function == "rank" and keywords["method"] in ("auto", "dynamic", "elo")
    shows_dates = keywords.get("record") or "active_within" in keywords
    refuse_idle(
        keywords, uses_dates=bool(function == "history" or keywords.get("forward") or follows_time or shows_dates)
    )
    return keywords


def shown(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of `ShowKeywords` in the forms that the native module takes."""
    check_top(options.get("top"))
    anchor = options.get("anchor")
    return {
        "intervals": False,
        **options,
        "anchor": None if anchor is None else as_anchors(anchor),
        "active_within": as_span(options.get("active_within")),
    }


def as_anchors(anchor: Any) -> list[tuple[str, float]]:
    """From a pair or text as on the command line, a list of those, or a dictionary."""
    try:
        several = [anchor] if isinstance(anchor, str) else list(anchor.items() if hasattr(anchor, "items") else anchor)
        if len(several) == 2 and not isinstance(several[1], tuple | list) and "=" not in str(several[1]):
            several = [several]
        pairs = [one.rsplit("=", 1) if isinstance(one, str) else one for one in several]
        return [(spell(item), float(score)) for item, score in pairs]
    except (TypeError, ValueError):
        raise ValueError(f'anchor must be an item and its score, such as ("Ada", 1500), not {anchor!r}') from None


def _conditions(where: Any) -> list[str]:
    conditions = list(where) if isinstance(where, Iterable) and not isinstance(where, str | Mapping) else [where]
    if not all(isinstance(condition, str) for condition in conditions):
        raise TypeError('where must be a condition such as "season>=2020", or a list of them')
    return conditions


def refuse_idle(keywords: Mapping[str, Any], uses_dates: bool = False) -> None:
    """A keyword that would do nothing is more likely a slip than a wish."""
    partners = [
        ("neutral", keywords.get("home"), "home=True to fit a home edge"),
        ("venue", keywords.get("home"), "home=True to fit a home edge"),
        ("date", "half_life" in keywords or uses_dates, 'half_life, such as half_life="2y" or "auto"'),
        ("half_life", "date" in keywords, "date, the column of dates"),
        ("replicates", keywords.get("intervals"), "intervals=True"),
    ]
    for name, has_partner, partner in partners:
        if name in keywords and not has_partner:
            raise ValueError(f"{name} has no effect by itself; add {partner}")


def listed(value: Any) -> list[Any]:
    """One value or several as a list. Text is split at commas, as on the command line."""
    if isinstance(value, str):
        return [part.strip() for part in value.split(",")]
    return list(value) if isinstance(value, Iterable) else [value]
