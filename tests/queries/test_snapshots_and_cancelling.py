"""While a query runs: it reads one snapshot, it can be cancelled, and it reads no more than it needs."""

import shutil
import threading
from contextlib import contextmanager

import pytest

import ngqlite
from ngqlite.errors import CancelledError
from ngqlite.storage.file.sqlite import SQLiteConnection
from support.stored import PATIENCE, use

SIZE = 4000


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """A ring in which each player serves the next three."""
    path = tmp_path_factory.mktemp("ring") / "ring.db"
    with ngqlite.connect(path) as session:
        session.execute("CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG player(n int); CREATE EDGE serve()")
        session.execute_many("INSERT VERTEX player(n) VALUES $v:(1)", ["v"], ((vid,) for vid in range(SIZE)))
        edges = ((vid, (vid + ahead) % SIZE) for vid in range(SIZE) for ahead in (1, 2, 3))
        session.execute_many("INSERT EDGE serve() VALUES $a -> $b:()", ["a", "b"], edges)
    return path


@pytest.fixture
def path(original, tmp_path):
    return shutil.copy(original, tmp_path)


@contextmanager
def opened(path):
    with use(path) as session:
        session.timeout = PATIENCE  # Only a cancellation that is lost would get this far.
        yield session


@pytest.fixture
def session(path):
    with opened(path) as session:
        yield session


def on_progress(monkeypatch, action):
    """Have SQLite call `action` in the middle of long queries, on connections that are opened from now on."""
    watch_with = SQLiteConnection.watch_with

    def spy(sqlite, watch):
        watch_with(sqlite, watch and (lambda: action() or watch()))

    monkeypatch.setattr(SQLiteConnection, "watch_with", spy)


def total(session):
    return session.execute("MATCH (v:player) RETURN sum(v.player.n)").rows[0][0]


@pytest.mark.parametrize(
    ("query", "count"),
    [
        ("LOOKUP ON player YIELD player.n", SIZE),
        # These begin further SELECTs after the write.
        (f"UNWIND range(0, {SIZE - 1}) AS id | GO FROM $-.id OVER serve YIELD $$.player.n", 3 * SIZE),
        ("MATCH (a:player)-[:serve*1..2]->(b) RETURN properties(b).n", 12 * SIZE),
    ],
)
def test_a_stream_reads_one_snapshot(path, session, query, count):
    with session.stream(query) as stream, opened(path) as writer:
        rows = iter(stream)
        first = next(rows)
        writer.execute("LOOKUP ON player YIELD id(vertex) AS id | UPDATE VERTEX ON player $-.id SET n = 2")
        writer.execute("DELETE VERTEX 1000, 3000 WITH EDGE")
        assert [first, *rows] == [(1,)] * count
    assert total(session) == 2 * (SIZE - 2)


def test_a_stream_that_is_closed_early_gives_up_its_snapshot(path, session):
    with session.stream("LOOKUP ON player YIELD player.n") as stream, opened(path) as writer:
        assert next(iter(stream)) == (1,)
        writer.execute("DELETE VERTEX 0")
    assert total(session) == SIZE - 1


def test_cancelling_stops_a_query_inside_sqlite(path, monkeypatch):
    query = "MATCH (:player)" + "-[:serve]->()" * 7 + " RETURN count(*)"
    calls = []

    def cancel_at_the_third_call():
        calls.append(None)
        if len(calls) == 3:
            session.cancel()

    on_progress(monkeypatch, cancel_at_the_third_call)
    with opened(path) as session:
        with pytest.raises(CancelledError):
            session.execute(query)
        assert len(calls) == 3
        assert total(session) == SIZE


@pytest.mark.parametrize(
    "query",
    [
        "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN count(*)",
        "MATCH (a)-[:serve*..30]->(b) WHERE id(a) == 0 RETURN count(*)",
        "FIND ALL PATH FROM 0 TO 40 OVER serve UPTO 40 STEPS YIELD path AS p | YIELD count(*)",
    ],
)
def test_cancelling_stops_a_query_in_python(session, query):
    ended = threading.Event()

    def keep_cancelling():
        while not ended.wait(0.05):
            session.cancel()

    canceller = threading.Thread(target=keep_cancelling)
    canceller.start()
    try:
        with pytest.raises(CancelledError):
            session.execute(query)
    finally:
        ended.set()
        canceller.join()
    assert total(session) == SIZE


def test_cancelling_stops_a_stream(session):
    with session.stream("UNWIND range(1, 1000) AS a UNWIND range(1, 1000) AS b RETURN a") as stream:
        rows = iter(stream)
        next(rows)
        session.cancel()
        with pytest.raises(CancelledError):
            list(rows)
    assert total(session) == SIZE


def test_cancelling_an_idle_session_spares_its_next_query(session):
    session.cancel()
    assert total(session) == SIZE


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        (
            "MATCH ()-[e:serve]->() WITH e LIMIT 1 "
            "MATCH (m)-[:serve]->(n) WHERE id(m) == src(e) AND id(n) == dst(e) RETURN tags(m)",
            [(["player"],)],
        ),
        ("MATCH (v) WHERE id(v) IN $ids RETURN v", [(ngqlite.Vertex(vid, {"player": {"n": 1}}),) for vid in (7, 9)]),
    ],
)
def test_a_query_by_key_touches_a_handful_of_rows(path, monkeypatch, query, rows):
    # A scan inside a `Read` would not show in the plan's counts, but SQLite would report its progress.
    reports = []
    monkeypatch.setattr("ngqlite.storage.file.sqlite._STEPS_BETWEEN_WATCHES", SIZE)
    on_progress(monkeypatch, lambda: reports.append(None))
    with opened(path) as session:
        session.execute(f"EXPLAIN {query}", {"ids": []})  # The planner samples a table once.
        reports.clear()
        result = session.execute(f"PROFILE {query}", {"ids": [7, 9, SIZE]})
        assert result.rows == rows
        assert max(step.rows for step in result.plan.steps) <= 3
        assert not reports
        assert total(session) == SIZE
        assert reports
