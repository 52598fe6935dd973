"""`history` gives what the command gives."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

import skewrank


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("--home --neutral neutral", {"home": True, "neutral": "neutral"}),
        ("--period month --drift 0.5 --top 2", {"period": "month", "drift": 0.5, "top": 2}),
        ("--method bradley-terry --scale elo", {"method": "bradley-terry", "scale": "elo"}),
        ("--item Copperhollow", {"item": "Copperhollow"}),
    ],
)
def test_history_agrees_with_the_command(command, league, tmp_path, flags, keywords):
    expected = command("history", league, "--date", "date", *flags.split(), "--report", tmp_path / "report.json")
    for data in [league, pd.read_csv(league, parse_dates=["date"])]:
        found = skewrank.history(data, date="date", **keywords)
        frame = found.to_pandas()
        frame["date"] = frame.date.dt.strftime("%Y-%m-%d")
        pd.testing.assert_frame_equal(frame, expected, check_dtype=False, check_exact=True)
        assert found.report == json.loads((tmp_path / "report.json").read_text())


def test_arrays_of_ids_and_times_of_day():
    times = np.array(["2024-01-01T10:00", "2024-01-01T10:30", "2024-01-01T11:15"], "datetime64[s]")
    found = skewrank.history([7, 7, 7], [9, 9, 9], [1, 2, 3], date=times, item=[9, 7])
    assert found.items == [9, 7]
    assert list(found["date"][:3]) == list(times)
    assert found.to_polars().shape == (6, 5)
    assert repr(pickle.loads(pickle.dumps(found))) == repr(found)


def test_slips_are_named(league):
    with pytest.raises(ValueError, match="needs date"):
        skewrank.history(league)
    with pytest.raises(ValueError, match='did you mean "Copperhollow"'):
        skewrank.history(league, date="date", item="Coperhollow")
    with pytest.raises(ValueError, match="not a period"):
        skewrank.history(league, date="date", period="season")
