"""Teams, clusters, voters and next pairs give what the command line gives."""

import pandas as pd
import pytest

import skewrank

pytestmark = pytest.mark.filterwarnings("ignore::skewrank.RankingWarning")


def test_teams_in_columns_and_in_cells(repository, command):
    path = repository / "data" / "foosball.csv"
    games, expected = pd.read_csv(path), command("rank", path)
    red, blue = games.red_1 + "/" + games.red_2, games.blue_1 + "/" + games.blue_2
    in_cells = skewrank.rank(red, blue, games.red_score - games.blue_score, team_separator="/")
    for ranking in (skewrank.rank(games), skewrank.rank(games, items=("red_1+red_2", "blue_1+blue_2")), in_cells):
        assert ranking.items == list(expected.item)
        assert ranking.scores == pytest.approx(expected.score.to_numpy())
    assert in_cells.predict("Alder/Beech", "Kauri+Larch").win_probability > 0.9


def test_voters_clusters_differences_and_next_pairs(repository, command):
    path = repository / "data" / "crowd.csv"
    flags = ["--voter", "voter", "--cluster", "prompt"]
    ranking = skewrank.rank(pd.read_csv(path), voter="voter", cluster="prompt", intervals=True)
    assert ranking["score_high"] == pytest.approx(command("rank", path, *flags, "--intervals").score_high.to_numpy())
    assert set(ranking.voters["voter"][:4]) == {"v1", "v2", "v29", "v30"}
    expected = command("predict", path, *flags, "--intervals", "--pair", "azure", "dun").iloc[0]
    found = ranking.predict("azure", "dun", intervals=True)
    assert (found.difference_low, found.better_probability) == pytest.approx(
        (expected.difference_low, expected.better_probability)
    )
    pairs = skewrank.next_pairs(ranking, 7, add=["umber"]).to_pandas()
    pd.testing.assert_frame_equal(
        pairs, command("next", path, *flags, "--count", 7, "--add", "umber"), check_dtype=False
    )
    with pytest.raises(ValueError, match="intervals=True"):
        skewrank.rank(path).predict("azure", "dun", intervals=True)


def test_numbered_items_stay_numbers_in_the_next_pairs():
    assert sorted(item for row in skewrank.next_pairs(count=1, add=[3, 4]) for item in row[:2]) == [3, 4]
