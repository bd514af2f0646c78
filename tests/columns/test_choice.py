"""Which engine runs. The prices are set so that no test depends on the speed of the machine."""

from itertools import count

import duckdb
import pytest

from ngqlite.executor import columns
from ngqlite.storage import Connection
from ngqlite.storage.columns import ledger
from support.queries.engines import profiled
from support.stored import finish, start_python

HEAVY = "MATCH (a:t)-[:e]->()-[:e]->()-[:e]->(b:t) WHERE a.t.n < b.t.n RETURN count(*)"


@pytest.fixture
def engines(engines):
    engines.rows.execute("""
        CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG t(n int); CREATE EDGE e();
        UNWIND range(0, 199) AS n RETURN n | INSERT VERTEX t(n) VALUES $-.n:($-.n);
        UNWIND range(0, 199) AS n UNWIND range(1, 5) AS hop RETURN n, (n + hop) % 200 AS m
            | INSERT EDGE e() VALUES $-.n->$-.m:()
    """)
    engines.use("s")
    return engines


def test_a_query_changes_engines_once_it_has_paid_for_the_copies(engines, monkeypatch):
    expected = engines.rows.execute(HEAVY).rows
    monkeypatch.setattr(ledger, "_pace", lambda: 1e3)
    assert profiled(engines.automatic, HEAVY) == (expected, ["rows"])
    monkeypatch.setattr(ledger, "_pace", lambda: 1e-9)
    assert profiled(engines.automatic, HEAVY) == (expected, ["columns"])


def test_a_transaction_outlives_a_change_of_engines(engines, monkeypatch):
    monkeypatch.setattr(ledger, "_pace", lambda: 1e-9)
    with engines.automatic.transaction():
        engines.automatic.execute("DELETE VERTEX 7 WITH EDGE")
        rows, used = profiled(engines.automatic, HEAVY)
    assert (rows, used) == (engines.rows.execute(HEAVY).rows, ["columns"])
    assert engines.rows.execute("FETCH PROP ON t 7 YIELD t.n").rows == []


@pytest.mark.parametrize("checks", [5, 9])
def test_a_search_that_was_given_up_starts_afresh_if_duckdb_declines(engines, monkeypatch, checks):
    query = "MATCH (a:t)-[:e*1..4]->(b) RETURN id(a), count(DISTINCT b) ORDER BY id(a)"
    clock = count()
    monkeypatch.setattr(duckdb, "__version__", "1.4.0")
    monkeypatch.setattr(ledger, "_pace", lambda: 1e-9)
    monkeypatch.setattr(columns, "perf_counter", lambda: next(clock) // (3 * checks))
    rows, used = profiled(engines.automatic, query)
    assert used == ["rows (DuckDB 1.4.0 is installed, but version 2 is needed.)"]
    assert rows == [(vid, 20) for vid in range(200)]


@pytest.mark.parametrize("query", [HEAVY, f"{HEAVY} AS n, b.t.n AS end_at ORDER BY n, end_at LIMIT 3"])
@pytest.mark.parametrize("writes", [False, True])
def test_lost_time_adds_up_until_a_write_would_outdate_the_copy(engines, monkeypatch, writes, query):
    """Each run takes one second by the clock, and each of the two tables costs two."""
    seconds = 0

    def slow_batches(connection, sql, arguments):
        nonlocal seconds
        seconds += "CROSS JOIN" in sql and not sql.startswith("EXPLAIN")
        return batches(connection, sql, arguments)

    batches = Connection.batches
    monkeypatch.setattr(Connection, "batches", slow_batches)
    for name, value in [("_pace", lambda: 1), ("_START", 0), ("_TABLE", 2), ("_TRUST", 1)]:
        monkeypatch.setattr(ledger, name, value)
    for clock in ("perf_counter", "thread_time"):
        monkeypatch.setattr(columns, clock, lambda: seconds)
    used = []
    for _ in range(6):
        used += profiled(engines.automatic, query)[1]
        if writes:
            engines.rows.execute("UPDATE VERTEX ON t 1 SET n = 1")
    assert used == (["rows"] * 6 if writes else ["rows"] * 4 + ["columns"] * 2)


def test_a_short_script_imports_no_duckdb(engines):
    code = """
import sys
with ngqlite.connect(argv[1]) as session:
    session.execute("USE s; FETCH PROP ON t 1 YIELD t.n; GO 2 STEPS FROM 1 OVER e YIELD dst(edge)")
    print("ngqlite.storage.columns.sql" in sys.modules)
    session.execute("MATCH (a:t)-[:e]->()-[:e]->(b:t) RETURN count(*)")
print("ngqlite.storage.columns.sql" in sys.modules, "duckdb" in sys.modules, "numpy" in sys.modules)
"""
    assert finish(start_python(code, engines.path)).split() == ["False", "True", "False", "False"]


@pytest.mark.parametrize("without", ['sys.modules["duckdb"] = None', 'os.environ["NGQLITE_COLUMNS"] = "never"'])
def test_without_the_extra_no_plan_has_a_column_read(engines, without):
    code = f"""
import os, sys
{without}
result = ngqlite.connect(argv[1]).execute("PROFILE {{USE s; {HEAVY}}}")
print(result.rows, any(step.name == "ColumnRead" for step in result.plan.steps))
"""
    assert finish(start_python(code, engines.path)) == f"{engines.on_columns(HEAVY)} False\n"


def test_explain_shows_the_sql_and_the_plan_that_it_stands_for(engines):
    steps = engines.automatic.execute(f"EXPLAIN {HEAVY}").plan.steps
    assert [step.name for step in steps] == ["ColumnRead", "Start", "Read", "Start"]
    assert dict(steps[0].details)["sql"].startswith("SELECT")
