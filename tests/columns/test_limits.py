"""The time limit, Ctrl-C and the memory limit hold while DuckDB works, and leave the session whole."""

import os
import signal
import threading

import pytest

import ngqlite
from support.queries.engines import profiled
from support.stored import finish, start_python, wait_until

ENDLESS = "MATCH (a:t), (b:t), (c:t), (d:t) WHERE (a.t.n * b.t.n + c.t.n * d.t.n) % 7 == 3 RETURN count(*)"
COUNT = "MATCH (a:t) RETURN count(*)"


@pytest.fixture
def engines(engines):
    engines.rows.execute("CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG t(n int)")
    engines.rows.execute("UNWIND range(1, 2000) AS n RETURN n | INSERT VERTEX t(n) VALUES $-.n:($-.n)")
    engines.use("s")
    assert engines.on_columns("MATCH (a:t) RETURN max(a.t.n)") == [(2000,)]
    return engines


def is_duckdb_working():
    return any(thread.name == "ngqlite-columns" for thread in threading.enumerate())


def test_the_time_limit(engines):
    engines.columns.timeout = 0.2
    with pytest.raises(ngqlite.LimitError, match="time limit"):
        engines.columns.execute(ENDLESS)
    engines.columns.timeout = None
    wait_until(lambda: not is_duckdb_working())
    assert engines.on_columns(COUNT) == [(2000,)]


def test_ctrl_c(engines):
    def interrupt():
        wait_until(is_duckdb_working)
        os.kill(os.getpid(), signal.SIGINT)

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Thread(target=interrupt).start()
            engines.columns.execute(ENDLESS)
    finally:
        signal.signal(signal.SIGINT, handler)
    wait_until(lambda: not is_duckdb_working())
    assert engines.on_columns(COUNT) == [(2000,)]


def test_what_needs_too_much_memory_is_left_to_the_ordinary_engine(engines):
    pairs = "MATCH (a:t), (b:t) RETURN DISTINCT a.t.n * 2000 + b.t.n AS n"
    engines.columns.memory_limit = 20 * 2**20
    with pytest.raises(ngqlite.LimitError, match="memory limit"):
        engines.columns.execute(f"{pairs} | YIELD count(*)")
    engines.columns.memory_limit = 2**30
    assert profiled(engines.columns, f"{pairs} | YIELD count(*)") == ([(4_000_000,)], ["columns"])


def test_a_stream_that_is_dropped_halfway(engines):
    with engines.columns.stream("MATCH (a:t), (b:t) WHERE b.t.n < 9 RETURN a.t.n AS n ORDER BY n") as stream:
        assert tuple(next(iter(stream))) == (1,)
    assert engines.on_columns(COUNT) == [(2000,)]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_starts_an_engine_of_its_own(engines):
    code = f"""
import os, sys
os.environ["NGQLITE_COLUMNS"] = "always"
session = ngqlite.connect(argv[1])
session.execute("USE s; {COUNT}")
if os.fork() == 0:
    del session
    print(ngqlite.connect(argv[1]).execute("USE s; {COUNT}").rows[0][0], flush=True)
    sys.exit()
print(os.wait()[1], session.execute("{COUNT}").rows[0][0])
"""
    assert finish(start_python(code, engines.path)).split() == ["2000", "0", "2000"]
