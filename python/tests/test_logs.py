"""Long logs rank alike in every way in which other libraries store them."""

import gzip

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import skewrank


@pytest.fixture(scope="module")
def games():
    random = np.random.default_rng(1)
    a, b = random.integers(300, size=(2, 40_000))
    names = pl.Series([f" Zoé {k}" if k % 3 else str(k) if k % 2 else f"{'long ' * 6}{k}" for k in range(300)])
    margin = ((a - b) / 100 + random.normal(size=len(a))).round(3)
    frame = pl.DataFrame({"a": names.gather(a), "b": names.gather(b), "margin": margin}).filter(a != b)
    # Rows that were not played may lack an opponent too.
    return frame.with_columns(pl.when(pl.int_range(pl.len()) % 97 > 0).then(pl.col("b", "margin")))


def ranked(data):
    with pytest.warns(Warning, match="without an outcome"):
        ranking = skewrank.rank(data, method="least-squares", prior=0)
    return dict(zip([str(item).strip() for item in ranking.items], ranking.scores, strict=True))


@pytest.fixture(scope="module")
def expected(games):
    played = games.drop_nulls()
    names, ids = np.unique(played.select(pl.col("a", "b").str.strip_chars()).to_numpy(), return_inverse=True)
    design = np.zeros((len(played), len(names)))
    for side, sign in zip(ids.reshape(-1, 2).T, [1, -1], strict=True):
        design[np.arange(len(played)), side] = sign
    scores = np.linalg.pinv(design.T @ design, rcond=1e-10) @ (design.T @ played["margin"].to_numpy())
    return pytest.approx(dict(zip(names, scores, strict=True)), abs=1e-6)


@pytest.mark.parametrize(
    "how",
    [
        {},
        {"use_dictionary": False},
        {"dictionary_pagesize_limit": 500, "write_batch_size": 16},
        {"data_page_version": "2.0", "data_page_size": 2000},
        {"use_dictionary": False, "column_encoding": {"a": "DELTA_BYTE_ARRAY", "b": "DELTA_LENGTH_BYTE_ARRAY"}},
    ],
)
def test_parquet_in_each_encoding_gives_the_dense_solution(games, expected, how, tmp_path):
    table = games.to_arrow().cast(pa.schema({"a": pa.string(), "b": pa.string(), "margin": pa.float64()}))
    pq.write_table(table, tmp_path / "games.parquet", row_group_size=1500, **how)
    assert ranked(tmp_path / "games.parquet") == expected


def test_compressed_json_lines_give_the_dense_solution(games, expected, tmp_path):
    (tmp_path / "games.jsonl.gz").write_bytes(gzip.compress(games.write_ndjson().encode()))
    assert ranked(tmp_path / "games.jsonl.gz") == expected


def test_categories_are_used_as_they_are(games, expected):
    names = pl.Enum(["unused", *pl.concat([games["a"], games["b"]]).unique().drop_nulls()])
    for kind in (pl.Categorical, names):
        assert ranked(games.with_columns(pl.col("a", "b").cast(kind))) == expected


def test_a_long_log_of_repeated_votes_counts_every_one():
    winner = np.tile([1, 1, 1, 2], 300_000)
    ranking = skewrank.rank(winner, 3 - winner, prior=0)
    assert ranking.report["comparisons"] == len(winner)
    assert ranking.scores[0] - ranking.scores[1] == pytest.approx(np.log(3))
