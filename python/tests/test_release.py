"""Programs and pickles of release 0.1.0 keep working. tests/release/store.py made the files with that release."""

import pickle
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import skewrank

ROOT = Path(__file__).resolve().parents[2]
RELEASE = ROOT / "tests" / "release" / "0.1.0"
PAGES = {page.split("\n")[0]: page for page in (RELEASE / "examples.md").read_text("utf-8").split("## Page ")}


@pytest.mark.filterwarnings("ignore::skewrank.RankingWarning")
@pytest.mark.parametrize("page", ["README.md", "python/README.md", "docs/python.md"])
def test_the_documented_examples_run(page: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"^```python\n(.*?)^```", PAGES[page], re.M | re.S)
    assert blocks
    exec(compile("\n".join(blocks), page, "exec"), {})


def stored_ranking(name: str) -> skewrank.Ranking:
    ranking: skewrank.Ranking = pickle.loads((RELEASE / "rankings.pickle").read_bytes())[name]
    return ranking


def test_a_pickled_ranking_of_names_loads_whole() -> None:
    ranking = stored_ranking("names")
    assert ranking.items == ["Ada", "Bo", "東京", "Cy"]
    assert ranking.scores == pytest.approx([2.25, 0.25, -0.75, -1.75])
    assert list(ranking.columns)[5:] == ["score_low", "score_high", "rank_low", "rank_high"]
    assert ranking.report["components"][0]["method"] == "least-squares"
    assert "東京" in repr(ranking)
    assert "東京" in ranking._repr_html_()
    assert pickle.loads(pickle.dumps(ranking)).report == ranking.report
    with pytest.raises(ValueError, match="cannot predict"):
        ranking.predict("Ada", "Bo")


def test_a_pickled_ranking_has_the_rows_that_the_command_wrote() -> None:
    ranking = stored_ranking("numbers")
    written = pd.read_csv(RELEASE / "stored" / "robust.csv")
    pd.testing.assert_frame_equal(ranking.to_pandas(), written, check_dtype=False)
    assert len(ranking.outliers) == len(pd.read_csv(RELEASE / "stored" / "outliers.csv")) > 0
    assert skewrank.evaluate(ranking, truth=RELEASE / "stored" / "truth.csv")["items"] == 30
