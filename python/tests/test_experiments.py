"""Schedules, wins, the top share and thresholds give in Python what the command gives."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import pytest

import skewrank

Command = Callable[..., pd.DataFrame]


def test_wins_on_a_ladder_are_the_commands_and_rank_as_wins(command: Command) -> None:
    games = skewrank.generate(300, density=5, graph="ladder", scores="normal", wins=True)
    written = command("generate", "--n", 300, "--density", 5, "--graph", "ladder", "--scores", "normal", "--wins")
    pd.testing.assert_frame_equal(games.to_pandas() + 1, written)
    uniform = skewrank.generate(100, density=8, eta=1, scores="normal", wins=True)
    assert skewrank.rank(uniform).report["units"] == "log-odds"


def test_the_top_share_is_measured_only_when_asked_for(command: Command) -> None:
    assert skewrank.evaluate([4, 1, 3, 2], [4, 3, 2, 1], top=2)["top_share"] == 0.5
    assert "top_share" not in skewrank.evaluate([4, 1, 3, 2], [4, 3, 2, 1])
    with pytest.raises(TypeError, match="top needs truth"):
        skewrank.evaluate([1, 2], comparisons=([0], [1], [1]), top=1)
    runs = skewrank.sweep(100, density=4, top=10, wins=True)
    written = command("sweep", "--n", 100, "--density", 4, "--top", 10, "--wins")
    np.testing.assert_allclose(runs["top_share"], written["top_share"])


def test_thresholds_are_the_commands(command: Command) -> None:
    found = skewrank.threshold(100, eta=[0.7, 1], tau=0.6, methods=["normalized", "least-squares"])
    written = command("threshold", "--n", 100, "--eta", "0.7,1", "--tau", 0.6, "--methods", "normalized,least-squares")
    pd.testing.assert_frame_equal(found.to_pandas(), written, check_dtype=False)


def test_a_threshold_out_of_reach_is_nan_with_a_warning() -> None:
    with pytest.warns(skewrank.RankingWarning, match="never reaches.*raise max_density"):
        assert np.isnan(skewrank.threshold(100, eta=0.1, tau=0.9, max_density=2)["density"][0])
