"""`Session.load`: frames and graphs come back as they went in."""

import datetime as dt
import decimal
import math
from pathlib import Path

import networkx as nx
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import ngqlite
from ngqlite import DateTime
from support.imports import edges, names, types_of, vertices

MOMENT = dt.datetime(1969, 12, 31, 23, 59, 59, 999999)
# Each column's values, and its type in pandas and in Arrow.
COLUMNS = {
    "flag": ([True, False], "boolean", pa.bool_()),
    "number": ([2**63 - 1, -(2**63)], "Int64", pa.int64()),
    "share": ([0.1, -math.inf], "float64", pa.float64()),
    "text": (["", " é\0漢\n"], pd.Series(["text"]).dtype, pa.string()),
    "digits": (["007", "NULL"], pd.Series(["text"]).dtype, pa.string()),
    "not_a_day": (["2024-01-01", "2024-01-02"], pd.Series(["text"]).dtype, pa.string()),
    "day": ([dt.date(1, 1, 1), dt.date(9999, 12, 31)], object, pa.date32()),
    "clock": ([dt.time(0), MOMENT.time()], object, pa.time64("us")),
    "moment": ([MOMENT, dt.datetime(9999, 1, 2)], "datetime64[us]", pa.timestamp("us")),
    "span": ([dt.timedelta(0), dt.timedelta(days=-3, microseconds=1)], "timedelta64[us]", pa.duration("us")),
    "numbers": ([[], [1, 2**62]], object, pa.list_(pa.int64())),
    "words": ([["1", ""], ["2024-01-01"]], object, pa.list_(pa.string())),
}
ARROW = pa.table(
    {"id": [0, 1, 2]} | {name: pa.array([*cells, None], kind) for name, (cells, _, kind) in COLUMNS.items()}
)
LIBRARIES = {"pandas": pa.Table.to_pandas, "polars": pl.from_arrow, "arrow": lambda table: table}


def read_back(session):
    items = ", ".join(f"v.t.{name} AS {name}" for name in COLUMNS)
    return session.execute(f"MATCH (v:t) RETURN id(v) AS id, {items} ORDER BY id")


def test_a_pandas_frame_of_every_type_survives(empty):
    series = {name: pd.Series([*cells, None], dtype=dtype) for name, (cells, dtype, _) in COLUMNS.items()}
    frame = pd.DataFrame({"id": pd.Series(range(3), dtype="Int64")} | series)
    summary = empty.load(frame, tag="t", create=True)
    assert (summary.rows, summary.replaced, len(summary.statements)) == (3, 0, 3)
    pd.testing.assert_frame_equal(read_back(empty).to_pandas(), frame, check_exact=True)
    assert set(vertices(empty, "t")[2].values()) == {None}


def test_so_does_a_polars_frame(empty):
    frame = pl.from_arrow(ARROW)
    empty.load(frame.lazy(), tag="t", create=True)
    assert read_back(empty).to_polars().equals(frame) and read_back(empty).to_polars().schema == frame.schema


def test_and_an_arrow_table(empty):
    empty.load(ARROW, tag="t", create=True)
    assert read_back(empty).to_arrow().equals(ARROW)


@pytest.mark.parametrize("library", LIBRARIES)
def test_types_that_ngql_lacks_keep_their_values(empty, library):
    at = dt.datetime(2024, 1, 1, 8, tzinfo=dt.timezone(dt.timedelta(hours=8)))
    table = pa.table(
        {
            "id": ["1"],
            "small": pa.array([200], pa.uint8()),
            "single": pa.array([0.5], pa.float32()),
            "kind": pa.array(["2024-01-01"]).dictionary_encode(),
            "zoned": pa.array([at], pa.timestamp("ns", "Asia/Shanghai")),
            "price": [decimal.Decimal("1.25")],
            "exact": [decimal.Decimal("0.12345678901234567890")],
            "place": [{"x": 1}],
        }
    )
    empty.load(LIBRARIES[library](table), tag="t", create=True)
    numbers = {"small": 200, "single": 0.5, "price": 1.25, "exact": "0.12345678901234567890"}
    assert vertices(empty, "t") == {
        "1": numbers | {"kind": "2024-01-01", "zoned": DateTime(2024, 1, 1), "place": '{"x": 1}'}
    }


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize("column", [pa.array([1], pa.timestamp("ns")), pa.array([2**63], pa.uint64())], ids=str)
def test_a_value_that_would_change_is_refused(empty, library, column):
    with pytest.raises(ngqlite.Error, match=r"column 2 \(x\)"):
        empty.load(LIBRARIES[library](pa.table({"id": [1], "x": column})), tag="t", create=True)
    assert names(empty, "SPACES") == []


def test_a_named_index_is_a_column_and_the_options_apply(empty):
    frame = pd.DataFrame({"fan": [1, 1, 2], "idol": [2.0, 2.0, None], "n": [1, 2, 3]}).set_index("fan")
    columns = {"src": "fan", "dst": "idol"}
    summary = empty.load(frame, edge="e", create=True, columns=columns, number_ranks=True, rejects=Path("bad.csv"))
    assert (summary.rows, summary.rejected, edges(empty, "e")) == (2, 1, [(1, 2, 0), (1, 2, 1)])


def test_an_empty_frame_still_has_types(empty):
    empty.load(pl.DataFrame(schema={"id": pl.String, "n": pl.Int32}), tag="t", create=True)
    empty.load(pl.DataFrame({"id": ["a"], "n": [1]}), tag="t")
    assert types_of(empty, "TAG t") == {"n": "int64"}


def test_a_graph_loads_whole(empty):
    graph = nx.MultiDiGraph([("a", "b", {"weight": 1}), ("a", "b", {"weight": 0.5}), ("b", "a", {"rank": 7})])
    graph.add_node("alone", id=5, label="x")
    empty.load(graph, create=True)
    assert edges(empty, "link") == [("a", "b", 0), ("a", "b", 1), ("b", "a", 0)]
    assert types_of(empty, "EDGE link") == {"weight": "double", "rank": "int64"}
    assert vertices(empty, "node")["alone"] == {"id": 5, "label": "x"}


def test_an_undirected_graph_gives_networkxs_answers(empty):
    graph = nx.barbell_graph(4, 2)
    assert "undirected" in str(empty.load(graph, tag="member", edge="tie", create=True))
    assert dict(empty.execute("MATCH (m:member)-[:tie]-() RETURN id(m), count(*)").rows) == dict(graph.degree)


def test_a_graph_from_a_result_keeps_its_tags_types_and_ranks(empty):
    query = "MATCH p = ()-[]->() RETURN p"
    with ngqlite.connect() as source:
        source.execute("""
            CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG a(n int); CREATE TAG b(s string);
            CREATE EDGE e(w double); CREATE EDGE f();
            INSERT VERTEX a(n) VALUES 1:(1); INSERT VERTEX b(s) VALUES 2:("x");
            INSERT EDGE e(w) VALUES 1->2@5:(0.5); INSERT EDGE f() VALUES 2->1:()
        """)
        original = source.execute(query)
    empty.load(original.to_networkx(), create=True)
    assert sorted(map(repr, empty.execute(query))) == sorted(map(repr, original))


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ([{"id": 1}], {"tag": "t"}, "Cannot load a list"),
        (ARROW, {}, "Name the tag or the edge type"),
        (ARROW, {"tag": "t", "edge": "e"}, "either a tag or an edge type"),
        (ARROW, {"tag": "t", "delimiter": ";"}, "does not apply"),
        (ARROW, {"tag": "t", "colums": {}}, "Did you mean `columns'"),
        (ARROW, {"tag": 1}, "must be a string"),
        (ARROW, {"tag": "t", "columns": ["id"]}, "must map fields"),
        (pd.DataFrame({"id": [1], "x": [object()]}), {"tag": "t"}, "cannot be stored"),
        (nx.Graph([(1, "1")]), {}, "would both get the VID `1'"),
        ("a\0b", {"tag": "t"}, "NUL"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\0" not in value else "",
)
def test_slips_are_explained(empty, source, options, message):
    with pytest.raises(ngqlite.Error, match=message):
        empty.load(source, create=True, **options)
    assert names(empty, "SPACES") == []
