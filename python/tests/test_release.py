"""Programs and pickles of each release keep working. tests/release/store.py made the files with that release."""

import json
import pickle
import re
import shutil
from pathlib import Path
from typing import Any

import pandas as pd
import pytest

import skewrank

ROOT = Path(__file__).resolve().parents[2]
RELEASES = [ROOT / "tests" / "release" / name for name in ["0.1.0", "4c965b4"]]
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
# The first release had no groups, history or threshold.
later_releases = pytest.mark.parametrize("release", RELEASES[1:], ids=lambda release: release.name)


@every_release
@pytest.mark.filterwarnings("ignore::skewrank.RankingWarning")
@pytest.mark.parametrize("page", ["README.md", "python/README.md", "docs/python.md"])
def test_the_documented_examples_run(release: Path, page: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    pages = {text.split("\n")[0]: text for text in (release / "examples.md").read_text("utf-8").split("## Page ")}
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"^```python\n(.*?)^```", pages[page], re.M | re.S)
    assert blocks
    exec(compile("\n".join(blocks), page, "exec"), {})


def unpickled(file: Path, name: str) -> Any:
    return pickle.loads(file.read_bytes())[name]


@every_release
def test_a_pickled_ranking_of_names_loads_whole(release: Path) -> None:
    ranking = unpickled(release / "rankings.pickle", "names")
    assert ranking.items == ["Ada", "Bo", "東京", "Cy"]
    assert ranking.scores == pytest.approx([2.25, 0.25, -0.75, -1.75])
    assert list(ranking.columns)[5:] == ["score_low", "score_high", "rank_low", "rank_high"]
    assert ranking.report["components"][0]["method"] == "least-squares"
    assert "東京" in repr(ranking)
    assert "東京" in ranking._repr_html_()
    assert pickle.loads(pickle.dumps(ranking)).report == ranking.report
    with pytest.raises(ValueError, match="cannot predict"):
        ranking.predict("Ada", "Bo")


@every_release
def test_a_pickled_ranking_has_the_rows_that_the_command_wrote(release: Path) -> None:
    ranking = unpickled(release / "rankings.pickle", "numbers")
    written = pd.read_csv(release / "stored" / "robust.csv")
    pd.testing.assert_frame_equal(ranking.to_pandas(), written, check_dtype=False)
    assert len(ranking.outliers) == len(pd.read_csv(release / "stored" / "outliers.csv")) > 0
    assert skewrank.evaluate(ranking, truth=release / "stored" / "truth.csv")["items"] == 30


@later_releases
def test_a_pickled_history_has_the_rows_and_the_report_that_the_command_wrote(release: Path) -> None:
    history = unpickled(release / "tables.pickle", "history")
    written = pd.read_csv(release / "stored" / "history.csv", parse_dates=["date"])
    pd.testing.assert_frame_equal(history.to_pandas(), written, check_dtype=False)
    assert history.items == list(written.item.unique())
    assert history.report == json.loads((release / "stored" / "history.json").read_text("utf-8"))
    assert "drift" in repr(history)
    assert "drift" in history._repr_html_()
    assert pickle.loads(pickle.dumps(history)).report == history.report


@later_releases
def test_pickled_groups_have_the_rows_that_the_command_wrote(release: Path) -> None:
    rankings = unpickled(release / "tables.pickle", "groups")
    written = pd.read_csv(release / "stored" / "groups.csv", dtype={"group": str})
    pd.testing.assert_frame_equal(rankings.to_pandas(), written, check_dtype=False)
    assert rankings.groups["1"].items == list(written.item[written.group == "1"])
    assert len(rankings.report["groups"]) == 2
    assert "each ranked on its own" in repr(rankings)


@later_releases
def test_pickled_thresholds_have_the_rows_that_the_command_wrote(release: Path) -> None:
    thresholds = unpickled(release / "tables.pickle", "threshold")
    written = pd.read_csv(release / "stored" / "threshold.csv")
    pd.testing.assert_frame_equal(thresholds.to_pandas(), written, check_dtype=False)
    assert "least-squares" in repr(thresholds)
