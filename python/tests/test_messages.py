"""Errors and warnings say where, why and what next, in Python's words."""

import io
import re

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sparse

import skewrank
from skewrank import ConvergenceWarning, RankingWarning, compare, evaluate, generate, rank, sweep, top_eigenpair

A, B, MARGIN = ["A", "B", "C"], ["B", "C", "D"], [1, 1, 1]
FRAME = pd.DataFrame({"a": A, "b": B, "margin": MARGIN})
SKEW = sparse.csr_array([[0, 1], [-1, 0]])

BAD_VALUES = [
    (lambda: rank(A, B, [1, np.inf, 1]), r'(?s)^row 2: .*"margin".*not a finite.*skip_bad_rows=True.*position 1'),
    (lambda: rank(FRAME.assign(margin=[1, 1, "abc"])), r'^row 3: "abc"'),
    (lambda: rank(A, B, MARGIN, weight=[1, -1, 1]), r"^row 2: .*negative"),
    (lambda: rank(A, B, winner=["A", "Bb", "C"]), r'^row 2: "Bb"'),
    (lambda: rank(["A", ["B"], "C"], B), r"^row 2: a holds a list"),
    (lambda: rank(A, ["B", "C", b"\xff"]), r"^row 3: .* not UTF-8"),
    (lambda: rank(A, ["B", "C", "\udc80"]), r"^row 3: .* not UTF-8"),
    (lambda: rank([("A", "B", 1), ("B", "C")]), r"^row 2: there are 2 values"),
    (lambda: rank([("A", "B"), "BC"]), r"^row 2: 'BC' is no row"),
    (lambda: rank(A, B, [1, 2]), r"has 2 rows, but .* has 3"),
    (lambda: rank([], [], []), "no comparisons"),
    (lambda: rank([]), "no comparisons"),
    (lambda: rank(FRAME[:0]), "no comparisons"),
    (lambda: rank(A, B, np.ones((3, 1))), r"one dimension.*\(3, 1\)"),
    (lambda: rank(A, B, np.ones(3, complex)), "margin has the type complex128"),
    (lambda: rank(FRAME.set_axis(["p", "q", "r"], axis=1)), r"(?s)cannot tell which.*items=\(.p., .q.\)"),
    (lambda: rank(FRAME, margin="gap"), 'no column "gap"'),
    (lambda: rank(np.array([[1, 3, 2], [0, 1, 1], [2, 4, 1]])), "cross table or a list of rows"),
    (lambda: rank(np.array([[0, np.inf], [1, 0]])), r"entry \(0, 1\) is inf"),
    (lambda: rank(FRAME.assign(margin=2j)), "column 'margin' has the type complex128"),
    (lambda: rank(FRAME, venue="a"), "add home=True"),
    (lambda: rank(A, B, place=MARGIN), "place does not apply to arrays"),
    (lambda: rank((A, B, MARGIN)), "columns or rows"),
    (lambda: rank(A, B, [np.timedelta64(1, "ns")] * 3), r"^row 1: .* not a number"),
    (lambda: rank(abs(SKEW)), r"not antisymmetric: entry \(0, 1\)"),
    (lambda: rank(SKEW * np.nan), "must be finite"),
    (lambda: rank(sparse.csr_array((2, 3))), "square"),
    (lambda: rank(SKEW, weight="w"), "weight does not apply to a matrix"),
    (lambda: rank(FRAME, header=False), "header does not apply"),
    (lambda: rank(A, B, prior=0), r"(?s)no finite answer exists with prior=0"),
    (lambda: rank(FRAME, method="best"), "least-squares"),
    (lambda: rank(FRAME, tol=2), "^tol must be"),
    (lambda: rank(FRAME, seed=-1), "^seed must be"),
    (lambda: rank(FRAME, threads=0), "^threads must be"),
    (lambda: rank(FRAME, top=0), "^top must be"),
    (lambda: rank(FRAME, replicates=50), "add intervals=True"),
    (lambda: rank(A, B, MARGIN, neutral=[True] * 3), "add home=True"),
    (lambda: rank(FRAME, outliers=True), 'outliers=True needs method="robust"'),
    (lambda: rank(FRAME).predict(A, B[:2]), "3 items, but b has 2"),
    (lambda: compare(FRAME, folds=1), "^folds must be"),
    (lambda: top_eigenpair(1j * SKEW), "pass S, not 1j"),
    (lambda: generate(10, p=2), "at most 1"),
    (lambda: evaluate([1, np.nan], [1, 2]), "not a finite number"),
    (lambda: evaluate(FRAME, [1, 2]), "cannot find the item and the score"),
]
BAD_TYPES = [
    (lambda: rank(None), "cannot read comparisons from NoneType"),
    (lambda: rank(io.StringIO("A,B,1")), "cannot read comparisons from StringIO"),
    (lambda: rank(FRAME.a), "cannot read comparisons from Series"),
    (lambda: rank(A, B, "margin"), "margin must be a sequence"),
    (lambda: rank(set(A), B), "a must be a sequence"),
    (lambda: rank(FRAME, weight=FRAME.margin), "weight must name a column"),
    (lambda: rank(FRAME, weights="w"), "did you mean 'weight'"),
    (lambda: rank(FRAME, tol="small"), "tol must be a number"),
    (lambda: rank(FRAME).predict("A", B), "two items, or two sequences"),
    (lambda: "A" in rank(FRAME), "not a container"),
    (lambda: generate(10), "exactly one of p, density and snr"),
    (lambda: sweep(p=1), "pass n"),
    (lambda: evaluate([1, 2]), "needs truth or comparisons"),
]
CHAIN = np.arange(300), np.arange(1, 301), np.ones(300)
DOUBTS = [
    (lambda: rank(["A", "C"], ["B", "D"], [1, 1]), RankingWarning, "no comparison links the 2 components"),
    (lambda: rank(["A", "A"], ["A", "B"], [1, 1]), RankingWarning, r"same item on both sides \(row 1\)"),
    (lambda: rank(FRAME, method="unnormalized"), RankingWarning, 'use method="least-squares" or "robust"'),
    (lambda: rank(["a", "A"], ["B", "B"], [1, 1]), RankingWarning, "ignore_case=True merges them"),
    (lambda: rank(*CHAIN, method="normalized", max_products=4), ConvergenceWarning, "raise max_products or tol"),
    (lambda: top_eigenpair(np.eye(99, k=1) - np.eye(99, k=-1), max_products=4), ConvergenceWarning, "residual"),
    (lambda: compare(generate(50, p=1), methods="normalized", max_products=2), ConvergenceWarning, "normalized"),
    (lambda: generate(100, density=0.5), RankingWarning, "likely to be disconnected"),
    (lambda: sweep(30, density=[3, 50], trials=1), RankingWarning, r"impossible cells left out \(1\)"),
    (lambda: sweep(100, density=0.4, trials=1), RankingWarning, "in 1 of 1 rows the graph is disconnected"),
    (lambda: evaluate([1, 2], [1, 2, 3]), RankingWarning, r"missing from the ranking \(1\): 2$"),
    (lambda: evaluate({"0": 1, "1": 2}, [1, 2, 3]), RankingWarning, r"missing from the ranking \(1\): '2'"),
    (lambda: evaluate([1, 2], [2, 1]), RankingWarning, "wrong way"),
]


@pytest.mark.parametrize(("call", "message"), BAD_VALUES, ids=[message for _, message in BAD_VALUES])
def test_bad_values(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(("call", "message"), BAD_TYPES, ids=[message for _, message in BAD_TYPES])
def test_bad_types(call, message):
    with pytest.raises(TypeError, match=message):
        call()


def test_a_file_fails_with_its_name_and_line(tmp_path):
    path = tmp_path / "games --wins.csv"
    with pytest.raises(FileNotFoundError, match=r"games --wins\.csv"):
        rank(path)
    path.write_text("a,b,margin\nA,B,\nB,C,3-1\n")
    with pytest.raises(ValueError, match=r'(?s)games --wins\.csv:3: "3-1".*scores="margin"'):
        rank(path)


@pytest.mark.filterwarnings("ignore::skewrank.RankingWarning")
@pytest.mark.parametrize(("call", "category", "message"), DOUBTS, ids=[message for *_, message in DOUBTS])
def test_doubts_are_warnings_at_the_callers_line(call, category, message):
    with pytest.warns(category, match=message) as caught:
        call()
    assert {warning.filename for warning in caught} == {__file__}


def test_the_report_keeps_the_warnings():
    with pytest.warns(RankingWarning) as caught:
        ranking = skewrank.rank(FRAME, method="unnormalized")
    assert ranking.report["warnings"] == [str(warning.message) for warning in caught]


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        (["home", "away", "left", "right"], 'pass items=("home", "away") or items=("left", "right")'),
        (["home team", "away team", "left", "right"], "pass items=(1, 2) or"),
        (["p", "q", "r", "s"], "with margin, scores, winner or wins=True"),
        (["home", "away", "n"], 'pass winner="n", or, if the first item won, wins=True'),
    ],
)
def test_options_are_worded_as_keywords(columns, expected):
    with pytest.raises(ValueError, match=re.escape(expected)):
        rank(dict.fromkeys(columns, A))


def test_text_that_looks_like_a_flag_is_left_alone():
    with pytest.raises(ValueError, match='"a --home b"'):
        rank(FRAME).predict("A", "a --home b")
