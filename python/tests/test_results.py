"""What a ranking offers."""

import math
import pickle

import numpy as np
import polars as pl
import pytest

import skewrank


@pytest.fixture
def ranking():
    return skewrank.rank(["Ada", "東京"], ["東京", "<b>\x1b"], [1, 2])


def test_frames_keep_integer_ids():
    ranking = skewrank.rank([10, 30], [30, 20], [1, 1])
    assert ranking.to_pandas().item.dtype == np.int64
    assert ranking.to_polars().schema["item"] == pl.Int64
    assert ranking.to_polars()["item"].to_list() == [10, 30, 20]
    assert [(row.rank, row.item, row.comparisons) for row in ranking] == [(1, 10, 1), (2, 30, 2), (3, 20, 1)]


def test_the_text_is_aligned_and_shows_control_characters(ranking):
    assert repr(ranking).splitlines()[:4] == [
        "rank  item       score  comparisons  component",
        "   1  Ada       1.3333            1          1",
        "   2  東京      0.3333            2          1",
        "   3  <b>\\x1b  -1.6667            1          1",
    ]
    assert "least-squares" in repr(ranking)


def test_names_stay_text_in_a_notebook(ranking):
    page = ranking._repr_html_()
    assert page.count("<tr>") == 4
    assert "&lt;b&gt;" in page
    assert "<b>" not in page


def test_a_long_table_is_cut_short():
    with pytest.warns(skewrank.RankingWarning, match="no comparison is spare"):
        ranking = skewrank.rank(range(50), range(1, 51), [1] * 50)
    assert ranking._repr_html_().count("<tr>") == 21
    assert "... and 31 more rows" in repr(ranking)


def test_an_empty_ranking_shows_why():
    with pytest.warns(skewrank.RankingWarning):
        ranking = skewrank.rank(["A"], ["B"], [1], min_comparisons=2)
    assert (ranking.items, len(ranking.to_pandas()), len(ranking.to_polars())) == ([], 0, 0)
    assert "warning: min_comparisons hides every item" in repr(ranking)


def test_an_unknown_item_is_an_error_alone_and_a_note_among_many(ranking):
    with pytest.raises(ValueError, match=r'no item "ada"\n.*did you mean "Ada"'):
        ranking.predict("ada", "東京")
    with pytest.warns(skewrank.RankingWarning, match="no prediction for 1 of 2"):
        known, unknown = ranking.predict(np.array(["Ada", "Bo"]), pl.Series(["東京", "Ada"]))
    assert (known.expected_margin, known.note) == (pytest.approx(1), "")
    assert math.isnan(unknown.win_probability)
    assert "Bo" in unknown.note


def test_ignore_case_holds_in_predict_and_evaluate():
    ranking = skewrank.rank(["Ada", "BO"], ["Bo", "Cy"], [1, 2], ignore_case=True)
    assert ranking.predict("ADA", "cy").expected_margin == pytest.approx(3)
    assert skewrank.evaluate(ranking, {"ada": 3, "bo": 2, "cy": 1}, ignore_case=True)["kendall_tau"] == 1


def test_a_pickled_ranking_keeps_its_table_report_and_model(ranking):
    copy = pickle.loads(pickle.dumps(ranking))
    assert (copy.items, copy.report, repr(copy)) == (ranking.items, ranking.report, repr(ranking))
    assert copy.predict("Ada", "東京") == ranking.predict("Ada", "東京")
