"""A result as dicts, as a pandas, Polars or Arrow table, and as a NetworkX graph."""

import datetime as dt
import json
import math
import sys

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ngqlite
from ngqlite import Date, DateTime, Duration, Edge, Geography, Result, Special, Time, Vertex

MOMENT = dt.datetime(1969, 12, 31, 23, 59, 59, 999999)
# Each column's values, and its type in pandas and in Arrow.
COLUMNS = {
    "flag": ([True, False], "boolean", pa.bool_()),
    "number": ([2**63 - 1, -(2**63)], "Int64", pa.int64()),
    "share": ([0.1, math.inf], "float64", pa.float64()),
    "text": (["", "é\0漢"], pd.Series(["text"]).dtype, pa.string()),
    "day": ([dt.date(1, 1, 1), dt.date(9999, 12, 31)], object, pa.date32()),
    "clock": ([dt.time(0), MOMENT.time()], object, pa.time64("us")),
    "moment": ([MOMENT, dt.datetime(9999, 1, 2)], "datetime64[us]", pa.timestamp("us")),
    "span": ([dt.timedelta(0), dt.timedelta(days=-3, microseconds=1)], "timedelta64[us]", pa.duration("us")),
    "days": ([[], [dt.date(2020, 2, 29), None]], object, pa.list_(pa.date32())),
    "map": ([{"at": MOMENT}, {"at": None}], object, pa.struct({"at": pa.timestamp("us")})),
}
VALUES = {name: [*values, None] for name, (values, _, _) in COLUMNS.items()}
RECORDS = [dict(zip(VALUES, row, strict=True)) for row in zip(*VALUES.values(), strict=True)]


@pytest.fixture
def every_type(session):
    items = ", ".join(f"row.`{name}` AS `{name}`" for name in COLUMNS)
    return session.execute(f"UNWIND $rows AS row RETURN {items}", {"rows": RECORDS})


def column(*values):
    return Result(["c"], [(value,) for value in values])


def test_dicts_hold_the_standard_librarys_types(every_type):
    assert repr(every_type.to_dicts()) == repr(RECORDS)


def test_pandas_gets_its_native_types(every_type):
    expected = pd.DataFrame({name: pd.Series(VALUES[name], dtype=dtype) for name, (_, dtype, _) in COLUMNS.items()})
    pd.testing.assert_frame_equal(every_type.to_pandas(), expected, check_exact=True)


def test_arrow_and_polars_get_their_native_types(every_type):
    expected = pa.table({name: pa.array(VALUES[name], kind) for name, (_, _, kind) in COLUMNS.items()})
    assert every_type.to_arrow().equals(expected)
    assert every_type.to_polars().schema == pl.from_arrow(expected).schema
    assert every_type.to_polars().to_dicts() == RECORDS


@pytest.mark.parametrize("present", [1, 1.5, True, "a", Date(2020, 1, 2), DateTime(2020, 1, 2), Duration(0, 1), [1]])
def test_every_kind_of_null_is_missing(present):
    result = column(present, None, *Special)
    expected = [False] + [True] * (1 + len(Special))
    assert result.to_pandas()["c"].isna().tolist() == expected
    assert result.to_polars()["c"].is_null().to_list() == expected
    assert result.to_arrow()["c"].is_null().to_pylist() == expected
    assert [row["c"] is None for row in result.to_dicts()] == expected
    assert [row["c"] is None for row in result.to_dicts(json=True)] == expected


@pytest.mark.parametrize(
    ("values", "in_pandas", "in_arrow"),
    [
        ([1, 2.5], [1.0, 2.5], [1.0, 2.5]),
        ([2**53 + 1, 0.5], [2**53 + 1, 0.5], ["9007199254740993", "0.5"]),
        ([True, 1.5], [True, 1.5], ["true", "1.5"]),
        ([1, "1"], [1, "1"], ["1", '"1"']),
        ([[1, 2], [3, "x"]], [[1, 2], [3, "x"]], [["1", "2"], ["3", '"x"']]),
        ([{"a": 1}, {"b": "x"}], [{"a": 1}, {"b": "x"}], [{"a": 1, "b": None}, {"a": None, "b": "x"}]),
        (["a", "\udcff"], ["a", "\udcff"], [b"a", b"\xff"]),
        ([ngqlite.ValueSet([1])], [{1}], [[1]]),
        ([Geography("point", (1, 2))], [Geography("point", (1, 2))], ["POINT(1 2)"]),
        ([Duration(1, 2, 3)], [Duration(1, 2, 3)], [{"months": 1, "seconds": 2, "microseconds": 3}]),
        ([Duration(0, 2**62)], [Duration(0, 2**62)], [{"months": 0, "seconds": 2**62, "microseconds": 0}]),
        ([Vertex(1, {"t": {"n": 2}})], [Vertex(1, {"t": {"n": 2}})], [{"vid": 1, "tags": {"t": {"n": 2}}}]),
    ],
)
def test_what_fits_no_native_type_is_not_bent_into_one(values, in_pandas, in_arrow):
    result = column(*values)
    assert repr(result.to_pandas()["c"].tolist()) == repr(in_pandas)
    assert repr(result.to_arrow()["c"].to_pylist()) == repr(in_arrow)
    assert repr(result.to_polars()["c"].to_list()) == repr(in_arrow)


def test_years_that_python_lacks():
    result = Result(["day", "moment"], [(Date(-400, 1, 1), DateTime(12000, 1, 1))])
    days = -719528 - 146097
    assert result.to_arrow()["day"].cast(pa.int32()).to_pylist() == [days]
    assert result.to_polars().select(pl.all().dt.year()).row(0) == (-400, 12000)
    assert (result.to_pandas()["day"][0], result.to_pandas()["moment"].dt.year[0]) == (Date(-400, 1, 1), 12000)


SCALARS = st.one_of(
    st.sampled_from([None, True, 2**63 - 1, 1, 0.5, "a", "\udcff", Special.BAD_TYPE, Duration(1), Duration(0, 1)]),
    st.sampled_from([Date(2020, 1, 2), Time(1), DateTime(2020, 1, 2), Edge(1, 2, "e", 0, {}), Vertex("a", {"t": {}})]),
)
NESTED = st.recursive(
    SCALARS,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["a", ""]), inner),
    max_leaves=4,
)


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(st.lists(NESTED, max_size=3))
def test_any_column_converts_and_polars_agrees_with_arrow(values):
    result = column(*values)
    assert result.to_polars().to_dicts() == result.to_arrow().to_pylist()
    assert len(result.to_pandas()) == len(json.loads(json.dumps(result.to_dicts(json=True)))) == len(values)


def test_a_deep_value_converts(session):
    result = session.execute(f"YIELD {'[' * 500}1{']' * 500} AS c")
    assert len(result.to_pandas()) == len(result.to_polars()) == len(result.to_arrow()) == len(result.to_dicts()) == 1
    assert "[[[1]]]" in result._repr_html_()


def test_the_json_form_is_strict_json(session):
    session.execute("INSERT VERTEX t(name) VALUES 1:('a'), 2:('b'); INSERT EDGE e(weight) VALUES 1->2:(1.0/0.0)")
    result = session.execute("MATCH p = ()-->() RETURN p, date('2020-01-02') AS day, [true, {1}] AS more")
    vertices = [{"vid": vid, "tags": {"t": {"n": None, "name": name}}} for vid, name in [(1, "a"), (2, "b")]]
    edge = {"src": 1, "dst": 2, "type": "e", "rank": 0, "props": {"weight": "+Inf"}}
    assert json.loads(json.dumps(result.to_dicts(json=True), allow_nan=False)) == [
        {"p": {"vertices": vertices, "edges": [edge]}, "day": "2020-01-02", "more": [True, [1]]}
    ]


@pytest.mark.parametrize("rows", [[], [(1, 2, 3)]])
def test_columns_keep_their_order_and_get_distinct_names(rows):
    result = Result(["a", "a", "a_2"], rows)
    expected = ["a", "a_3", "a_2"]
    assert list(result.to_pandas()) == result.to_polars().columns == result.to_arrow().column_names == expected
    assert result.to_dicts() == [dict(zip(expected, row, strict=True)) for row in rows]
    assert result


def test_a_statement_without_a_table_converts(session):
    result = session.execute("USE s")
    assert result.to_pandas().shape == result.to_polars().shape == result.to_arrow().shape == (0, 0)


def test_networkx_gets_every_edge_and_property(session):
    session.execute("""
        CREATE TAG u(n int, born date); CREATE EDGE f(`type` string);
        INSERT VERTEX t(name, n), u(n, born) VALUES 1:("ann", 1, 2, date("2020-01-02"));
        INSERT EDGE e(weight) VALUES 1->2@0:(0.5), 1->2@1:(1.5); INSERT EDGE f(`type`) VALUES 1->2:("old")""")
    graph = session.execute("GO FROM 1 OVER * YIELD $^ AS v, edge AS e").to_networkx()
    ann = {"tags": ["t", "u"], "name": "ann", "t.n": 1, "u.n": 2, "born": dt.date(2020, 1, 2)}
    assert dict(graph.nodes(data=True)) == {1: ann, 2: {"tags": []}}
    assert dict(graph[1][2]) == {
        ("e", 0): {"type": "e", "rank": 0, "weight": 0.5},
        ("e", 1): {"type": "e", "rank": 1, "weight": 1.5},
        ("f", 0): {"type": "f", "rank": 0, "f.type": "old"},
    }
    with pytest.warns(UserWarning, match="no vertex, edge or path"):
        assert len(session.execute("MATCH (v:t) RETURN id(v)").to_networkx()) == 0


@pytest.mark.parametrize(
    ("module", "extra"), [("pandas", "pandas"), ("polars", "polars"), ("pyarrow", "arrow"), ("networkx", "networkx")]
)
def test_a_missing_library_is_named(monkeypatch, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ngqlite.UnsupportedError, match=rf"pip install 'ngqlite\[{extra}\]'"):
        getattr(column(1), f"to_{extra}")()
