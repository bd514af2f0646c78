"""What `execute` and `execute_many` make of other libraries' objects."""

import datetime as dt

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import ngqlite
from ngqlite import Date, DateTime, Duration

INSERT = "INSERT VERTEX t(name, n) VALUES $id:($name, $n)"
NAMES = ["id", "name", "n"]
# In another order than NAMES, and with one to spare.
COLUMNS = {"n": [2**63 - 1, None], "spare": [0, 0], "name": ["ann", None], "id": [1, 2]}
RECORDS = [dict(zip(COLUMNS, row, strict=True)) for row in zip(*COLUMNS.values(), strict=True)]
PANDAS = pd.DataFrame({**COLUMNS, "n": pd.array(COLUMNS["n"], dtype="Int64")})


def stored(session):
    return sorted(session.execute("MATCH (v:t) RETURN id(v), v.t.name, v.t.n"))


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (np.bool_(True), True),
        (np.uint8(200), 200),
        (np.float32(0.5), 0.5),
        (np.str_("é"), "é"),
        (np.timedelta64(5000, "ns"), Duration(0, 0, 5)),
        (np.timedelta64(-3, "h"), Duration(0, -10800, 0)),
        (np.timedelta64(2, "Y"), Duration(24, 0, 0)),
        (np.timedelta64(3, "10s"), Duration(0, 30, 0)),
        (np.datetime64("1969-12"), Date(1969, 12, 1)),
        (np.datetime64("12000-02-29"), Date(12000, 2, 29)),
        (np.datetime64("1969-12-31T23:59:59.999999000"), DateTime(1969, 12, 31, 23, 59, 59, 999999)),
        (np.datetime64("NaT", "s"), None),
        (np.timedelta64("NaT", "s"), None),
        (np.array(7), 7),
        (np.array([[1, 2], [3, 4]]), [[1, 2], [3, 4]]),
        (np.array(["2020-01-02", "NaT"], dtype="datetime64[ns]"), [DateTime(2020, 1, 2), None]),
        (np.ma.array([1, 2], mask=[False, True]), [1, None]),
        (np.ma.masked, None),
        (pd.NaT, None),
        (pd.NA, None),
        ({"k": [pd.NA]}, {"k": [None]}),
        (pd.Timestamp("2020-01-02 03:00", tz="Asia/Tokyo"), DateTime(2020, 1, 1, 18)),
        (pd.Timedelta(days=1), Duration(0, 86400, 0)),
        (pd.Series([1.5, None]), [1.5, None]),
        (pd.array([2**63 - 1, None]), [2**63 - 1, None]),
        (pd.Categorical(["a", None]), ["a", None]),
        (pd.Index([3, 4]), [3, 4]),
        (pl.Series([dt.datetime(2020, 1, 2, tzinfo=dt.UTC), None]), [DateTime(2020, 1, 2), None]),
        (pa.array([dt.date(2020, 1, 2), None]), [Date(2020, 1, 2), None]),
        (pa.scalar(3), 3),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_parameter_converts_rightly(given, expected):
    with ngqlite.connect() as session:
        assert repr(session.execute("RETURN $x", {"x": given}).rows) == repr([(expected,)])


def test_what_has_no_counterpart_is_refused(session):
    for given in (
        np.timedelta64(5, "ns"),
        np.array([5], dtype="timedelta64[ns]"),
        np.timedelta64(2**62, "D"),
        np.datetime64(2**62, "D"),
        np.uint64(2**63),
        np.complex64(1),
        np.zeros(1, dtype=[("a", "i4")]),
        pd.Timestamp("2020-01-01 00:00:00.000000001"),
        pd.Timedelta(5, "ns"),
        pd.Period("2020-01"),
        pl.Series([5]).cast(pl.Duration("ns")),
        pl.Series([5]).cast(pl.Datetime("ns")),
        pa.array([5], pa.time64("ns")),
        pa.array([5], pa.timestamp("ns")),
    ):
        with pytest.raises(ngqlite.SemanticError):
            session.execute("RETURN $x", {"x": given})


@pytest.mark.parametrize(
    "rows",
    [
        RECORDS,
        [RECORDS[0], (2, None, None)],
        [row for _, row in PANDAS.astype(object).where(PANDAS.notna(), None).iterrows()],
        list(PANDAS.astype(object).where(PANDAS.notna(), None).itertuples()),
        PANDAS,
        PANDAS.set_index("id"),
        pl.DataFrame(COLUMNS),
        pl.LazyFrame(COLUMNS),
        pa.table(COLUMNS),
        pa.record_batch(COLUMNS),
    ],
    ids=lambda rows: type(rows).__name__,
)
def test_mappings_and_frames_are_read_by_name(session, rows):
    assert session.execute_many(INSERT, NAMES, rows) == 2
    assert stored(session) == [(1, "ann", 2**63 - 1), (2, None, None)]


def test_named_tuples_in_another_order_keep_it_but_not_in_silence(session):
    rows = pd.DataFrame({"n": [1], "name": ["ann"], "id": [2]}).itertuples(index=False)
    with pytest.warns(UserWarning, match="read in that order"):
        session.execute_many(INSERT, NAMES, rows)
    assert stored(session) == [(1, "ann", 2)]


@pytest.mark.parametrize("table", [PANDAS, PANDAS.set_index("id"), pl.DataFrame(COLUMNS), pa.table(COLUMNS)])
def test_a_table_parameter_is_a_list_of_maps(session, table):
    result = session.execute("UNWIND $rows AS row RETURN row.id, row.name, row.n", {"rows": table})
    assert result.rows == [(1, "ann", 2**63 - 1), (2, None, None)]


def test_a_long_frame_is_read_whole_whatever_its_index(session):
    frame = pd.DataFrame({"id": range(9000), "name": "x", "n": range(9000)}, index=np.arange(9000)[::-1] / 2)
    session.execute_many(INSERT, NAMES, frame)
    assert stored(session) == [(n, "x", n) for n in range(9000)]


@pytest.mark.parametrize("row", ["ab", b"ab", {"a", "b"}, {"a": "x", "c": "y"}])
def test_a_row_that_would_be_misread_is_refused(session, row):
    with pytest.raises(ngqlite.RowError) as refusal:
        session.execute_many("INSERT VERTEX t(name) VALUES hash($a):(toString($b))", ["a", "b"], [("x", "y"), row])
    assert (refusal.value.row, stored(session)) == (1, [])


def test_a_missing_or_repeated_column_is_named(session):
    with pytest.raises(ngqlite.SemanticError, match="no column `name'. Did you mean `Name'"):
        session.execute_many(INSERT, NAMES, PANDAS.rename(columns={"name": "Name"}))
    with pytest.raises(ngqlite.SemanticError, match="2 columns named `n'"):
        session.execute_many(INSERT, NAMES, PANDAS.rename(columns={"spare": "n"}))


def test_rows_may_come_as_chunks_of_columns(session):
    chunks = [[[1], ["ann"], [5]], [np.array([2, 3]), pd.Series(["bob", None]), range(2)]]
    with pytest.raises(ngqlite.SemanticError, match="3 equally long sequences"):
        session.execute_columns(INSERT, NAMES, [*chunks, [[4, 5], "ab", [0, 0]]])
    assert stored(session) == []
    assert session.execute_columns(INSERT, NAMES, chunks) == 3
    assert stored(session) == [(1, "ann", 5), (2, "bob", 0), (3, None, 1)]
