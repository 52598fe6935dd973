"""The functions give what the command gives, and take its flags."""

import inspect
import json
import re
import subprocess
import sys
import typing
from datetime import timedelta

import numpy as np
import pandas as pd
import polars as pl
import pyarrow.csv
import pytest

import skewrank

pytestmark = pytest.mark.filterwarnings("ignore::skewrank.RankingWarning")

READERS = {"path": lambda path: path, "pandas": pd.read_csv, "polars": pl.read_csv, "arrow": pyarrow.csv.read_csv}
CASES = [
    ("", {}),
    ("--method normalized --solver power --tol 1e-6", {"method": "normalized", "solver": "power", "tol": 1e-6}),
    ("--method svd-rs --max-products 500", {"method": "svd-rs", "max_products": 500}),
    ("--method robust --top 3", {"method": "robust", "top": 3}),
    ("--method bradley-terry --scale elo --prior 2", {"method": "bradley-terry", "scale": "elo", "prior": 2}),
    ("--method fewest-upsets --min-comparisons 80", {"method": "fewest-upsets", "min_comparisons": 80}),
    ("--home --neutral neutral", {"home": True, "neutral": "neutral", "prior": "auto"}),
    ("--date date --half-life 90d", {"date": "date", "half_life": timedelta(days=90)}),
    ("--intervals --replicates 40 --seed 3", {"intervals": True, "replicates": 40, "seed": 3, "threads": 1}),
    ("--items 3,2 --scores away_score,home_score", {"items": (3, 2), "scores": "away_score,home_score"}),
    ("--win-counts 4,5", {"win_counts": ["home_score", "away_score"]}),
    ("--wins --weight home_score", {"wins": True, "weight": "home_score"}),
]


def assert_same(table, expected, ignore=()):
    found = table.to_pandas()[expected.columns].drop(columns=list(ignore))
    pd.testing.assert_frame_equal(found, expected.drop(columns=list(ignore)), check_dtype=False, check_exact=True)


@pytest.mark.parametrize(("flags", "keywords"), CASES, ids=[flags for flags, _ in CASES])
def test_rank_agrees_bit_for_bit_from_every_kind_of_table(command, league, flags, keywords):
    expected = command("rank", league, *flags.split())
    for reader in READERS.values():
        ranking = skewrank.rank(reader(league), **keywords)
        assert list(ranking.columns) == list(expected.columns)
        assert_same(ranking, expected)


def test_arrays_give_the_ranking_report_and_outliers_of_their_file(command, ero, tmp_path):
    report, outliers = tmp_path / "report.json", tmp_path / "outliers.csv"
    expected = command("rank", ero, "--method", "robust", "--report", report, "--outliers", outliers)
    games = pd.read_csv(ero)
    ranking = skewrank.rank(*(games[name].to_numpy() for name in games), method="robust", outliers=True)
    assert_same(ranking, expected)
    assert {**ranking.report, "seconds": 0} == {**json.loads(report.read_text()), "seconds": 0}
    suspects = pd.read_csv(outliers)
    assert len(suspects) > 100
    assert_same(ranking.outliers, suspects.assign(line=suspects.line - 1), ignore=["file"])


@pytest.mark.parametrize("neutral_ground", [False, True])
def test_predict_agrees(command, league, neutral_ground):
    pair = ["Quillford City", "Grünfelde 04"]
    expected = command("predict", league, "--home", "--pair", *pair, *["--neutral-ground"] * neutral_ground)
    found = skewrank.rank(league, home=True).predict(*pair, neutral_ground=neutral_ground)
    assert found == (expected.expected_margin[0], expected.win_probability[0])
    assert found.draw_probability == expected.draw_probability[0] > 0
    assert found.outright_win_probability == expected.outright_win_probability[0]


def test_compare_agrees(command, league):
    expected = command("compare", league, "--methods", "least-squares,bradley-terry", "--folds", 3)
    found = skewrank.compare(pl.read_csv(league), methods=["least-squares", "bradley-terry"], folds=3)
    assert_same(found, expected, ignore=["seconds"])


def test_generate_agrees_but_counts_from_zero(command, tmp_path):
    flags = "--n 60 --density 3 --eta 0.7 --scores gamma --noise 0.1 --graph heavy-tailed --seed 5 --trial 2"
    expected = command("generate", *flags.split(), "--truth", tmp_path / "truth.csv")
    found = skewrank.generate(60, density=3, eta=0.7, scores="gamma", noise=0.1, graph="heavy-tailed", seed=5, trial=2)
    np.testing.assert_array_equal([found.a + 1, found.b + 1, found.margin], expected.T)
    np.testing.assert_array_equal(found.truth, np.loadtxt(tmp_path / "truth.csv", delimiter=",", skiprows=1)[:, 1])


def test_evaluate_agrees(command, ero, tmp_path):
    truth, ranking = ero.with_name("ero_truth.csv"), skewrank.rank(ero)
    ranking.to_pandas().to_csv(tmp_path / "ranking.csv", index=False)
    expected = command("evaluate", tmp_path / "ranking.csv", "--truth", truth, "--comparisons", ero)
    for source in [ranking, tmp_path / "ranking.csv"]:
        found = skewrank.evaluate(source, truth, comparisons=ero)
        assert {key: found[key] for key in expected} == expected.iloc[0].to_dict()


def test_sweep_agrees(command):
    flags = "--n 40,60 --p 0.5 --eta 0.6,1 --methods normalized,least-squares --trials 2 --seed 4"
    expected = command("sweep", *flags.split())
    found = skewrank.sweep(
        [40, 6e1], p=0.5, eta=np.array([0.6, 1]), methods="normalized,least-squares", trials=2, seed=4
    )
    shared = [name for name in expected if name in found.columns and name != "seconds"]
    assert {"n", "method", "trial", "kendall_tau", "alignment", "products"} <= set(shared)
    pd.testing.assert_frame_equal(found.to_pandas()[shared], expected[shared], check_dtype=False)


@pytest.mark.parametrize("name", ["rank", "compare", "history", "evaluate", "generate", "sweep"])
def test_every_flag_is_a_keyword_unless_it_is_about_writing_files(executable, name):
    usage = subprocess.run([executable, name, "--help"], capture_output=True, text=True, check=True).stdout
    flags = set(re.findall(r"^ +(?:-\w, )?--([a-z-]+)", usage, re.MULTILINE))
    parameters = inspect.signature(getattr(skewrank, name)).parameters
    keywords = set(parameters)
    if "options" in parameters:
        keywords |= typing.get_args(parameters["options"].annotation)[0].__annotations__.keys()
    elsewhere = {"help", "quiet", "output", "format", "report", "plot", "measure", "resume", "parts", "distributed"}
    elsewhere |= {"no-header", "raw-names", "title"} | ({"truth"} if name == "generate" else set())
    # These are `load`, `Ranking.voters`, and functions among the `methods`.
    elsewhere |= {"from", "voters", "program"}
    assert "threads" in flags
    assert {flag.replace("-", "_") for flag in flags - elsewhere} <= keywords


def test_the_command_keeps_its_exit_statuses(executable, ero):
    def status(*arguments, text=""):
        return subprocess.run([executable, *arguments], input=text, text=True, capture_output=True).returncode

    assert status("rank", "-", text="A,B,1\nB,C,inf\n") == 1
    assert status("rank", "--no-such-flag") == 2
    assert status("rank", ero, "--method", "normalized", "--max-products", "2") == 3


def test_the_module_runs_as_the_command(tmp_path):
    version = subprocess.check_output([sys.executable, "-m", "skewrank", "--version"], cwd=tmp_path, text=True)
    assert version.split() == ["skewrank", skewrank.__version__]
