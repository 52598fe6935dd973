"""`to_html` gives the command's page, which the browser tests drive."""

import pickle
import subprocess

import pytest

import skewrank

pytestmark = pytest.mark.filterwarnings("ignore::skewrank.RankingWarning")


@pytest.mark.parametrize(
    ("function", "keywords", "flags"),
    [
        ("rank", {"intervals": True}, "--intervals"),
        ("rank", {"record": True}, "--record"),
        ("rank", {"intervals": True, "top": 3}, "--intervals --top 3"),
        ("rank", {"intervals": True, "by": "neutral"}, "--intervals --by neutral"),
        ("rank", {"intervals": True, "by": "neutral", "top": 3}, "--intervals --by neutral --top 3"),
        ("history", {"date": "date", "top": 4}, "--date date --top 4"),
        ("history", {"date": "date", "item": "Copperhollow"}, "--date date --item Copperhollow"),
    ],
)
def test_the_page_is_the_commands(function, keywords, flags, league, executable, tmp_path):
    result = getattr(skewrank, function)(league, method="least-squares", **keywords)
    command = [executable, function, league, "--method=least-squares", *flags.split(), "--format=html", "--title=Liga"]
    written = subprocess.run(command, capture_output=True, check=True).stdout
    assert result.to_html(tmp_path / "page.html", title="Liga") is None
    assert (tmp_path / "page.html").read_bytes() == result.to_html(title="Liga").encode() == written
    copy = pickle.loads(pickle.dumps(result))
    if isinstance(result, skewrank.Ranking):
        assert "<title>Liga</title>" in copy.to_html(title="Liga")
    else:
        with pytest.raises(ValueError, match="cannot make a page"):
            copy.to_html()


def test_the_page_speaks_to_a_visitor():
    page = skewrank.rank(["A", "B", "C"], ["B", "C", "D"], [1, 1, 1], method="unnormalized").to_html()
    assert "<title>Ranking</title>" in page
    assert "failed its own check" in page
    assert "method=" not in page.split("<script")[0]
