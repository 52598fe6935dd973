"""Ratings that follow time: the same figures as the command line, saved, updated and pickled."""

import pickle
import subprocess
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import skewrank

pytestmark = pytest.mark.filterwarnings("ignore::skewrank.RankingWarning")

FIT = {"date": "date", "home": True, "neutral": "neutral"}


@pytest.fixture
def halves(league):
    games = pd.read_csv(league)
    return games[:700], games[700:]


def test_an_update_gives_what_the_command_line_does(halves, executable, tmp_path):
    past, rest = halves
    rest.to_csv(tmp_path / "rest.csv", index=False)
    first = skewrank.rank(past, **FIT, record=True, save=tmp_path / "model")
    assert first.report["components"][0]["method"] == "dynamic"
    command = "rank rest.csv --from model --record --forecasts forecasts.csv -o table.csv"
    subprocess.run([executable, *command.split()], cwd=tmp_path, check=True, capture_output=True)
    for model in (first, skewrank.load(tmp_path / "model", record=True), pickle.loads(pickle.dumps(first))):
        updated = model.update(rest, forecasts=True)
        pd.testing.assert_frame_equal(updated.to_pandas(), pd.read_csv(tmp_path / "table.csv"), check_dtype=False)
        expected = pd.read_csv(tmp_path / "forecasts.csv")
        assert list(updated.forecasts.columns) == list(expected.columns)
        assert updated.forecasts["win_probability"] == pytest.approx(expected.win_probability.to_numpy(), abs=1e-12)
    assert first.report["comparisons"] == 700


def test_seen_and_late_games_are_not_counted_in_silence(halves):
    past, rest = halves
    model = skewrank.rank(past, **FIT)
    with pytest.warns(skewrank.RankingWarning, match="skipped 700 comparisons"):
        assert model.update(pd.concat(halves)).items == model.update(rest).items
    with pytest.raises(ValueError, match="differs from what it has seen"):
        model.update(past.head(1))
    with pytest.raises(ValueError, match="fitted with home=True"):
        model.update(rest, date="date")


def test_a_pickle_predicts_and_takes_an_unknown_item_for_a_newcomer(halves):
    for keywords in ({}, FIT, {"date": "date", "method": "elo"}):
        model = skewrank.rank(halves[0], **keywords)
        copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(model))))
        a, b = model.items[:2]
        assert copy.predict(a, b) == model.predict(a, b)
        assert "Copperhollow" in copy.to_html()
        with pytest.warns(skewrank.RankingWarning, match="newcomer"):
            assert 'did you mean "Copperhollow"' in copy.predict(a, "Coperhollow").note


def test_arrays_with_counted_dates():
    winners, losers, rounds = np.array([1, 2, 1, 3]), np.array([2, 3, 3, 4]), np.array([1, 2, 3, 9])
    model = skewrank.rank(winners, losers, date=rounds, date_unit=timedelta(weeks=1), active_within="1w", record=True)
    assert (model.items, list(model["last_played"])) == ([3, 4], ["9", "9"])
    assert model.update([5], [1], date=[12], date_unit="1w").items == [5, 1]
    assert list(skewrank.history(winners, losers, date=rounds, date_unit="1w", item=3)["date"]) == [2, 3, 9]


def test_a_damaged_or_missing_model_is_refused(halves, tmp_path):
    path = tmp_path / "model"
    with pytest.raises(OSError, match="model"):
        skewrank.load(path)
    skewrank.rank(halves[0]).save(path)
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(ValueError, match="cut short"):
        skewrank.load(path)


def test_compare_gives_the_calibration(halves):
    tenths = skewrank.compare(halves[0], date="date", forward=True, methods=["dynamic", "elo"], calibration=True)
    assert set(tenths["method"]) == {"dynamic", "elo"}
    assert all(row.chance_from <= row.predicted <= row.chance_to for row in tenths)
