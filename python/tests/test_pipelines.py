"""What unattended jobs need: contests in one row, strictness, rows by name, and tables that other tools open."""

import datetime

import pandas as pd
import polars as pl
import pytest

import skewrank


def test_a_row_of_a_frame_may_be_a_contest():
    frame = pd.DataFrame({"p": ["Ash"], "q": ["Birch"], "r": ["Cedar"], "x": [2], "y": [1], "z": [3]})
    assert skewrank.rank(frame, items=["p", "q", "r"], place=["x", "y", "z"]).items == ["Birch", "Ash", "Cedar"]
    assert skewrank.rank(frame, order=["r", "p", "q"]).items == ["Cedar", "Ash", "Birch"]
    assert skewrank.rank(frame, ballots="x,y,z").items == ["y", "x", "z"]


def test_strict_and_unique():
    rows = {"a": [1, 2, 2], "b": [2, 3, 3], "margin": [1, 2, 2], "game": [7, 8, 8]}
    assert skewrank.rank(rows, unique="game", strict=True).report["comparisons"] == 2
    with pytest.raises(ValueError, match="strict allows no warning: no comparison links"):
        skewrank.rank([1, 3], [2, 4], [1, 1], strict=True)


def test_a_ranking_is_indexed_by_name():
    ranking = skewrank.rank(["Ada", "score"], ["score", "Cy"], [2, 1])
    assert (ranking["Ada"].rank, ranking.item("score").rank, len(ranking["score"])) == (1, 2, 3)
    assert skewrank.rank([5], [9], [1])[9].rank == 2
    with pytest.raises(KeyError, match="did you mean 'Ada'"):
        ranking["Adda"]


def test_groups_are_compared_and_predicted(league, command):
    found = skewrank.compare(league, by="neutral", methods="robust")
    expected = command("compare", league, "--by", "neutral", "--methods", "robust")
    assert (found["group"], list(found["log_loss"])) == (["false", "true"], pytest.approx(list(expected.log_loss)))
    chances = skewrank.rank(league, by="neutral").predict("Copperhollow", "Kestrel Bay")
    expected = command("predict", league, "--by", "neutral", "--pair", "Copperhollow", "Kestrel Bay")
    assert [own.win_probability for own in chances.values()] == pytest.approx(list(expected.win_probability))


def test_parquet_opens_with_the_right_types(league, command, tmp_path):
    path = tmp_path / "ranking.parquet"
    command("rank", league, "--date", "date", "--forecasts", path)
    frame = pl.read_parquet(path)
    assert [frame.schema[name] for name in ("a", "date", "win_probability", "line")] == [
        pl.String,
        pl.Date,
        pl.Float64,
        pl.Int64,
    ]
    assert pd.read_parquet(path).date[0] == datetime.date(2021, 3, 4)
