"""Anchors, covariates and the automatic half-life give what the command gives."""

import json

import numpy as np
import pandas as pd
import pytest

import skewrank


@pytest.fixture
def arena(league):
    return league.with_name("arena.csv")


@pytest.mark.parametrize("anchor", [("sorrel", 1200), {"sorrel": 1200.0}, "sorrel=1200"])
def test_an_anchor_and_a_covariate_agree_with_the_command(command, arena, tmp_path, anchor):
    flags = "--covariate extra_words --scale elo --anchor sorrel=1200 --intervals --report"
    expected = command("rank", arena, *flags.split(), tmp_path / "report.json")
    found = skewrank.rank(pd.read_csv(arena), covariate="extra_words", scale="elo", anchor=anchor, intervals=True)
    pd.testing.assert_frame_equal(found.to_pandas(), expected, check_dtype=False, check_exact=True)
    assert found.report["covariates"] == json.loads((tmp_path / "report.json").read_text())["covariates"]


def test_predict_takes_one_value_or_one_a_pair(arena):
    ranking = skewrank.rank(arena, covariate="extra_words")
    effect = ranking.report["covariates"][0]["effect"]
    scores = dict(zip(ranking.items, ranking.scores, strict=True))
    expected = 1 / (1 + np.exp(scores["yarrow"] - scores["sorrel"] - effect * np.array([0, 150])))
    table = ranking.predict(["sorrel"] * 2, ["yarrow"] * 2, covariate={"extra_words": [0, 150]})
    np.testing.assert_allclose(table["win_probability"], expected)
    assert ranking.predict("sorrel", "yarrow").win_probability == table["win_probability"][0]
    assert ranking.predict("sorrel", "yarrow", covariate={"extra_words": 150})[1] == table["win_probability"][1]
    with pytest.raises(ValueError, match='no covariate "words"'):
        ranking.predict(["sorrel"], ["yarrow"], covariate={"words": 1})
    with pytest.raises(ValueError, match="2 values, but there are 1 pairs"):
        ranking.predict("sorrel", "yarrow", covariate={"extra_words": [1, 2]})


@pytest.mark.parametrize(("anchor", "cause"), [("sorrel", "an item and its score"), (("sorel", 0), "did you mean")])
def test_a_slip_in_an_anchor_is_named(arena, anchor, cause):
    with pytest.raises(ValueError, match=cause):
        skewrank.rank(arena, anchor=anchor)


def test_a_forward_test_with_the_automatic_half_life_agrees(command, arena):
    flags = "--forward --date date --half-life auto --methods bradley-terry"
    expected = command("compare", arena, *flags.split())
    found = skewrank.compare(arena, forward=True, date="date", half_life="auto", methods="bradley-terry")
    for column in ["log_loss", "half_life_days"]:
        assert found[column][0] == expected[column][0]


WINS = [("Ash", "Birch"), ("Birch", "Cedar"), ("Cedar", "Dill"), ("Birch", "Ash"), ("Dill", "Cedar")] * 5


@pytest.mark.parametrize(
    "anchor", [{"Ash": 2, "Dill": -1}, [("Ash", 2), ("Dill", -1)], ("Ash=2", "Dill=-1"), (("Ash", 2.0), "Dill=-1")]
)
def test_several_anchors_are_held(anchor):
    found = skewrank.rank(*zip(*WINS, strict=True), anchor=anchor)
    scores = dict(zip(found.items, found.scores, strict=True))
    assert (scores["Ash"], scores["Dill"]) == (2, -1)


def test_a_history_holds_its_anchor():
    days = [f"2020-01-{1 + row:02}" for row in range(len(WINS))]
    found = skewrank.history(*zip(*WINS, strict=True), date=days, anchor=("Birch", 3))
    assert {row.score for row in found if row.item == "Birch"} == {3}


@pytest.mark.parametrize("family", ["ridge", "local"])
def test_a_prior_can_be_named_by_its_family(arena, family):
    component = skewrank.rank(arena, prior=family).report["components"][0]
    assert ("local_prior" in component) == (family == "local")
