"""The layouts of real results files, as frames and arrays."""

import io
import pickle
import uuid
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

from skewrank import RankingWarning, rank

ITEMS = ["Ash", "Birch", "Cedar"]
WINS = "winner,loser; Ash,Birch; Birch,Cedar; Ash,Cedar"
COUNTS = np.array([[0, 3, 2], [1, 0, 4], [0, 1, 0]])
COUNTED = "winner,loser,count; Ash,Birch,3; Ash,Cedar,2; Birch,Ash,1; Birch,Cedar,4; Cedar,Birch,1"
DRAWN = "a,b,result; Ash,Birch,1; Birch,Cedar,1; Ash,Cedar,0.5"
HOSTED = "home,away,margin,n; Ash,Birch,10,0; Birch,Ash,2,0; Ash,Cedar,5,1; Cedar,Birch,-1,0"


def frame(rows, reader=pd.read_csv, **options):
    return reader(io.StringIO(rows.replace("; ", "\n")), **options)


def assert_alike(found, expected):
    scores = [dict(zip(ranking.items, ranking.scores, strict=True)) for ranking in (found, expected)]
    assert scores[0] == pytest.approx(scores[1], abs=1e-6)


@pytest.mark.parametrize("reader", [pd.read_csv, pl.read_csv])
@pytest.mark.parametrize(
    ("table", "keywords", "clean"),
    [
        ("winner,loser,draw; Ash,Birch,FALSE; Birch,Cedar,FALSE; Ash,Cedar,TRUE", {}, DRAWN),
        ("winner,loser,z; Ash,Birch,0; Birch,Cedar,0; Ash,Cedar,1", {"draw": "z"}, DRAWN),
        ("p,q,x,y,z; Ash,Birch,1,0,0; Cedar,Birch,0,1,0; Ash,Cedar,0,0,1", {"win_counts": "x,y,z"}, DRAWN),
        ("engine1,engine2,W,L,D; Ash,Birch,1,0,0; Cedar,Birch,0,1,0; Ash,Cedar,0,0,1", {}, DRAWN),
        ("model_0,model_1,winner; Ash,Birch,0; Birch,Cedar,0; Cedar,Ash,1", {}, WINS),
        ("left,right,winner; Ash,Birch,1; Birch,Cedar,1; Cedar,Ash,2", {}, WINS),
        ("left,right,winner; Ash,Birch,0; Birch,Cedar,0; Cedar,Ash,1", {"labels": (0, 1)}, WINS),
        ("black,white,winner; Ash,Birch,B; Birch,Cedar,B; Cedar,Ash,W", {}, WINS),
        ("model_a,model_b,winner; Ash,Birch,A>>B; Birch,Cedar,A_WIN; Cedar,Ash,B>A", {}, WINS),
        ("winner,loser,y; Ash,Birch,3; Birch,Cedar,4; Ash,Cedar,5; Elm,Ash,1", {"where": "y>=3"}, WINS),
        ("team,opponent,gf,ga; Ash,Birch,2,0; Birch,Ash,0,2", {}, "a,b,margin; Ash,Birch,2"),
        ("a,b,margin; Ash,Birch,(3); Birch,Cedar,2-", {}, "a,b,margin; Ash,Birch,-3; Birch,Cedar,-2"),
        ("team,Ash,Birch,Cedar; Ash,-,3,2; Birch,1,-,4; Cedar,0,1,-", {}, COUNTED),
        (
            "race,name,place; 1,Ash,1; 1,Birch,2; 1,Cedar,DNF",
            {"contest": "race", "items": "name", "place": "place"},
            "winner,loser,weight; Ash,Birch,0.6666667; Birch,Cedar,1; Ash,Cedar,0.6666667",
        ),
    ],
)
def test_a_frame_ranks_as_its_plain_form(reader, table, keywords, clean):
    assert_alike(rank(frame(table, reader), prior=1, **keywords), rank(frame(clean), prior=1))


def test_times_are_no_results():
    assert rank([(1, 2, 4, 1289241911), (2, 3, 2, 1289241941)]).scores == pytest.approx([10 / 3, -2 / 3, -8 / 3])


def test_the_home_edge_follows_the_venue():
    games = frame(
        "WTeam,WScore,LTeam,LScore,WLoc; Ash,70,Birch,60,H; Birch,70,Ash,68,H; Ash,65,Cedar,60,N; Birch,61,Cedar,60,A"
    )
    expected = rank(frame(HOSTED), home=True, neutral="n", prior=0)
    assert_alike(rank(games, home=True, prior=0), expected)
    margins = games.WScore - games.LScore
    assert_alike(rank(games.WTeam, games.LTeam, margins, venue=games.WLoc, home=True, prior=0), expected)
    with pytest.raises(ValueError, match=r"(?s)always won.*venue=\.\.\."):
        rank(games.drop(columns="WLoc"), home=True)


def test_a_suggested_column_is_the_frames_own_label():
    rows = [("Ash", "Birch", 0.2), ("Birch", "Cedar", 0.3), ("Ash", "Cedar", 0.6)]
    assert "winner=2" in rank(rows).report["readings"][0]
    assert_alike(rank(rows, winner=2), rank(pd.DataFrame(rows, columns=["a", "b", "result"])))


def test_a_frame_may_be_a_cross_table():
    games = frame(COUNTED)
    expected = rank(games)
    assert_alike(rank(pd.DataFrame(COUNTS, ITEMS, ITEMS)), expected)
    assert_alike(rank(games.pivot_table("count", "winner", "loser", "sum", margins=True)), expected)
    with pytest.raises(ValueError, match=r'^row 2: "l" under "Cedar"'):
        rank(frame("team,Ash,Birch,Cedar; Ash,0,3,2; Birch,1,0,l; Cedar,0,1,0"))


@pytest.mark.parametrize("convert", [np.array, np.ndarray.tolist, pd.DataFrame])
def test_a_small_square_is_a_cross_table_with_a_warning(convert):
    with pytest.warns(RankingWarning, match=r"cross table.*items=\(0, 1\)"):
        ranking = rank(convert(COUNTS))
    assert ranking.items == [0, 1, 2]
    assert ranking.scores == pytest.approx(rank(frame(COUNTED)).scores)
    assert_alike(rank(convert(COUNTS + 5), items=(0, 1)), rank([(5, 8, 7), (6, 5, 9), (5, 6, 5)]))


def test_a_dense_antisymmetric_matrix_counts_each_pair_once():
    scores = np.array([5.0, 2.0, 0.0, -1.0, -6.0])
    margins = np.subtract.outer(scores, scores)
    np.fill_diagonal(margins, np.nan)
    ranking = rank(margins)
    assert ranking.report["comparisons"] == 10
    assert ranking.scores == pytest.approx(scores)


def test_the_padding_of_blocks_is_no_draw():
    chain = np.eye(4, k=1) - np.eye(4, k=-1)
    blocks = sparse.bsr_array(chain, blocksize=(2, 2))
    assert rank(blocks).scores == pytest.approx([1.5, 0.5, -0.5, -1.5])
    assert blocks.nnz == 16


def test_arrow_ids_keep_their_values():
    def chain(ids):
        return rank(ids[:-1], ids[1:], [1] * (len(ids) - 1)).items

    ids = [uuid.UUID(int=2**127 + k) for k in range(3)]
    assert chain(pa.array([one.bytes for one in ids], pa.uuid())) == list(map(str, ids))
    long = [2726956381513270001, 2726956381513270002, 5]
    decimals = pa.array(list(map(Decimal, long)), pa.decimal128(38, 9))
    assert chain(decimals) == chain(pl.from_arrow(decimals)) == long
    with pytest.raises(ValueError, match=r"^row 1: .* not UTF-8"):
        chain(pa.array([b"\xff\x00", b"ab"], pa.binary(2)))


def test_dictionaries_in_several_chunks_may_hold_nulls():
    chunks = [pa.array(part).dictionary_encode("encode") for part in (["Ash", None], [None, "Cedar", "Ash"])]
    with pytest.warns(RankingWarning, match="skipped 2 rows"):
        ranking = rank(["Ash"] * 5, ["Birch"] * 2 + ["Cedar"] * 3, winner=pa.chunked_array(chunks))
    assert ranking.report["comparisons"] == 3
    assert ranking.items[-1] == "Birch"


def test_a_column_that_is_only_looked_at_may_be_of_any_kind():
    assert rank(frame(WINS).assign(result=[[1], {}, 2j]), wins=True).items == ITEMS


def test_each_group_is_ranked_on_its_own():
    games = frame("season,a,b,margin; 10,B,A,6; 9,A,B,2; 9,B,C,4")
    for ranking in [rank(games, by="season"), rank(games.a, games.b, games.margin, by=games.season)]:
        assert list(ranking.columns)[:4] == ["group", "rank", "item", "score"]
        assert ranking["group"] == ["9", "9", "9", "10", "10"]
        assert ranking["score"] == pytest.approx([8 / 3, 2 / 3, -10 / 3, 3, -3])
        assert ranking.groups["10"].predict("B", "A").expected_margin == pytest.approx(6)
        assert [own["group"] for own in pickle.loads(pickle.dumps(ranking)).report["groups"]] == ["9", "10"]


def test_a_missing_covariate_is_an_error_at_its_row():
    with pytest.raises(ValueError, match=r'^row 2: the covariate in column "length" has no value'):
        rank(["A", "B"], ["B", "C"], covariate={"length": [3, None]})
    with pytest.raises(ValueError, match=r'^row 3: the covariate in column "z"'):
        rank(frame(WINS).assign(z=[1, 2, np.nan]), covariate="z")
