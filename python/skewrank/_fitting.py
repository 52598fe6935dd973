"""`rank`, `compare` and `load`."""

import time
from collections.abc import Iterable
from datetime import timedelta
from os import PathLike
from typing import Any, Literal, Unpack, overload

from . import _native
from ._groups import GroupRankings
from ._keywords import Anchors, Column, FitKeywords, ShowKeywords, checked, fit_keywords, listed, shown
from ._messages import require_no, warn
from ._ranking import Ranking, warn_of
from ._reading import as_path, read
from ._table import Table


@overload
def rank(
    data: Any,
    b: Any = None,
    margin: Column | None = None,
    *,
    by: None = None,
    method: str = "auto",
    intervals: bool = False,
    replicates: int | None = None,
    min_comparisons: int = 0,
    top: int | None = None,
    scale: Literal["natural", "elo"] = "natural",
    anchor: Anchors | None = None,
    outliers: bool = False,
    record: bool = False,
    active_within: str | timedelta | None = None,
    forecasts: bool = False,
    save: str | PathLike[str] | None = None,
    **options: Unpack[FitKeywords],
) -> Ranking: ...
@overload
def rank(
    data: Any,
    b: Any = None,
    margin: Column | None = None,
    *,
    by: Column,
    method: str = "auto",
    intervals: bool = False,
    replicates: int | None = None,
    min_comparisons: int = 0,
    top: int | None = None,
    scale: Literal["natural", "elo"] = "natural",
    anchor: Anchors | None = None,
    outliers: bool = False,
    record: bool = False,
    active_within: str | timedelta | None = None,
    forecasts: bool = False,
    save: str | PathLike[str] | None = None,
    **options: Unpack[FitKeywords],
) -> GroupRankings: ...
def rank(
    data: Any,
    b: Any = None,
    margin: Column | None = None,
    *,
    by: Column | None = None,
    method: str = "auto",
    intervals: bool = False,
    replicates: int | None = None,
    min_comparisons: int = 0,
    top: int | None = None,
    scale: Literal["natural", "elo"] = "natural",
    anchor: Anchors | None = None,
    outliers: bool = False,
    record: bool = False,
    active_within: str | timedelta | None = None,
    forecasts: bool = False,
    save: str | PathLike[str] | None = None,
    **options: Unpack[FitKeywords],
) -> Ranking | GroupRankings:
    """Ranks items from pairwise comparisons.

    `rank(data)` takes a path or a list of paths, a pandas, polars or Arrow table, a dictionary of columns,
    a list of rows, a cross table as a frame or a square array, or a SciPy sparse antisymmetric matrix.
    Columns are found as the command line finds them.
    `rank(a, b, margin)` takes three sequences or arrays: `a[k]` beat `b[k]` by `margin[k]`.
    `rank(winners, losers)` takes two.

    Columns
    -------
    Each is a column's name or its number from 1. Beside `a` and `b`, each is the values themselves.

    items : the two columns of items, such as ("home", "away"); for teams, such as ("a1+a2", "b1+b2")
    team_separator : what stands between the players of a side in one cell, such as "+"
    margin : by how much the first item won; 0 is a draw, and a missing value a game not played
    scores : the two items' scores, or one column with scores such as "3-1"
    winner : the winning side, the winner's name, a tie label, or the first item's share of the win
    wins : True if the first item of each row won
    win_counts : the two columns that count each item's wins over the other; a third counts the draws
    place, contest : in a table with a row for each entrant, its place and its contest; `items` is then one column
    order, ballots : where each row is a contest, the columns with its entrants, the best first; or those whose
        headers are items and whose cells are places. `items` and `place` may also list a column for each entrant.
    unlisted_last : items that a ballot does not list come behind all that it does
    unique : keep only the first row with each value, for exports that overlap
    team : beside `contest`, each player's team; the result is in `place`, `scores` or `winner`
    cluster : rows with one value, such as a prompt, are not independent: for intervals, standard errors and folds
    voter : who made each comparison; each is weighed by reliability, and `Ranking.voters` lists them
    draw : true where a row was a draw
    weight : how many times a row counts
    neutral : true where the first item had no home edge; needs `home`
    venue : where the first item played: home, away or neutral; needs `home`
    covariate : numbers whose effects are fitted; beside `a` and `b`, a dictionary from names to values
    date : the dates; by itself it gives today's scores, by the method "dynamic"
    date_unit : the dates are counts of days, weeks or rounds of this length, such as "1w"
    by : rank the rows of each value on their own, which gives `GroupRankings`

    Reading
    -------
    labels : what the winner column calls the two sides, such as (0, 1)
    strict : raise `ValueError` in place of any warning
    where : keep the rows that meet a condition such as "season>=2020" or "judge not in 3,7", or all in a list of them
    keep_mirrors : count every row, even where each game is listed once for each side
    max_memory : the memory that a compressed file's data may take, such as "4G"
    ignore_case : merge names that differ only in letter case
    skip_bad_rows : skip and count malformed rows instead of raising
    decimal, date_order : "point" or "comma", and "dmy", "mdy" or "ymd", where text leaves them open
    separator, encoding, header, sheet : for files; detected by default

    Fitting
    -------
    method : "auto", "normalized", "unnormalized", "least-squares", "robust", "bradley-terry" or "fewest-upsets";
        with dates, "dynamic" or "elo"; or a baseline: "sync", "rank-centrality" or "row-sums"
    prior : where scores are pulled: "ridge" (to the mean), "local" (to their opponents'), "auto" (by the schedule),
        or a ridge's weight; 0 is the textbook method
    home : fit an edge for the first item
    half_life : halve a row's weight for each such span, such as "2y", "90d" or a `timedelta`; "auto" chooses it
    solver, tol, max_products : "lanczos" or "power", the relative residual to reach (1e-8), and the budget (10,000)
    seed : seeds the start vector, the samples behind intervals and the local search
    threads : all cores by default; the result does not depend on it

    Result
    ------
    intervals, replicates : add 95% intervals for score and rank, from 200 samples by default
    min_comparisons : hide items with fewer comparisons; they still count in the fit
    active_within : hide items that have not played for so long, such as "1y"; they still count in the fit
    record : add wins, draws, losses, last_played and provisional, which marks under 10 comparisons
    forecasts : keep what was expected of each row, from earlier dates alone, in `Ranking.forecasts`
    save : write the model to this file, as `Ranking.save` does
    top : keep only the first rows
    scale : "elo" gives Bradley-Terry and dynamic scores as Elo points
    anchor : an item and the score that it is to have, such as ("Ada", 1500), or a list or dictionary of those;
        intervals are then of the difference from the anchors
    outliers : with `method="robust"`, list the suspect rows in `Ranking.outliers`

    Bad data raises `ValueError` with the row, counted from 1, and an unreadable file raises `OSError`.
    Each reason to doubt the result is a `RankingWarning`.
    """
    if isinstance(b, str) and margin is None and method == "auto":
        b, method = None, b
    if save is not None and by is not None:
        raise ValueError("a model holds one ranking, so save does not go with by; save each of `groups`")
    own = {
        "margin": margin,
        "by": by,
        "method": method,
        "intervals": intervals,
        "replicates": replicates,
        "min_comparisons": min_comparisons,
        "top": top,
        "scale": scale,
        "anchor": anchor,
        "outliers": outliers,
        "record": record,
        "active_within": active_within,
        "forecasts": forecasts,
    }
    keywords = {**fit_keywords("rank", shown(own), options), "will_save": save is not None}
    started = time.perf_counter()
    comparisons, texts = read(data, b, {**keywords, "only_to_rank": True})
    read_seconds = time.perf_counter() - started
    fit = _native.rank(comparisons, keywords) if by is None else _native.rank_groups(comparisons, keywords)
    warn_of(fit, options.get("strict"))
    if isinstance(fit, _native.GroupRankings):
        return GroupRankings(fit, texts, keywords, read_seconds)
    ranking = Ranking(fit, texts, keywords, read_seconds)
    if save is not None:
        ranking.save(save)
    return ranking


def compare(
    data: Any,
    b: Any = None,
    margin: Column | None = None,
    *,
    methods: str | Iterable[str] | None = None,
    folds: int = 5,
    forward: bool = False,
    calibration: bool = False,
    by: Column | None = None,
    **options: Unpack[FitKeywords],
) -> Table:
    """Finds which method predicts held-out comparisons best.

    The data and the keywords for columns, reading and fitting are those of `rank`. Row k is held out in fold
    k modulo `folds`. By default, `methods` is all that can honour the other keywords.
    With `forward=True` and `date`, each fit sees only the past, and is tested on one of `folds` periods;
    "dynamic" and "elo" are then tried too. With `by`, each group is compared on its own.

    The table has a row a method: its verdict; held-out accuracy, log_loss and margin_error, each with a standard
    error (`_se`); and the upsets and seconds of one fit to all rows. A figure that does not apply is NaN.
    With `calibration=True` it has instead a row for each method and tenth of the predicted chance, with the
    predicted and the observed share of wins.
    """
    named = None if methods is None else listed(methods)
    own = {"margin": margin, "methods": named, "folds": folds, "forward": forward, "by": by}
    keywords = fit_keywords("compare", own, options)
    comparisons = read(data, b, keywords).comparisons
    require_no(comparisons.notices(), options.get("strict"))
    for notice in comparisons.notices():
        warn(notice)
    columns = _native.compare(comparisons, {**keywords, "is_grouped": by is not None})
    tenths = Table(columns.pop("calibration"))
    table = Table(columns)
    if unfinished := [row.method for row in table if not row.converged]:
        doubt = f"not converged in some fits: {', '.join(unfinished)}; raise max_products or tol"
        require_no([doubt], options.get("strict"))
        warn(doubt, unconverged=True)
    return tenths if calibration else table


def load(path: str | PathLike[str], **options: Unpack[ShowKeywords]) -> Ranking:
    """Opens a model that `Ranking.save` or `--save` wrote. It predicts, makes a page and updates with no data.

    The keywords are those of `rank` that say what to show. A file that is cut, altered or of a later version
    raises `ValueError`.
    """
    keywords = shown(checked("load", options, ShowKeywords))
    fit = _native.load(as_path(path), keywords)
    warn_of(fit)
    return Ranking(fit, [], keywords, 0.0)
