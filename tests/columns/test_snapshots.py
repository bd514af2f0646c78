"""A read on columns sees exactly its snapshot, although copies were made before and are shared."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from support.queries.engines import Engines
from support.queries.variants import connect
from support.stored import run_elsewhere

TOTAL = "MATCH (a:t)-[:e]->(b:t) RETURN count(*), sum(b.t.n)"


@pytest.fixture
def engines(engines):
    engines.rows.execute("""
        CREATE SPACE s(vid_type = FIXED_STRING(8)); USE s; CREATE TAG t(n int); CREATE EDGE e(made int);
        INSERT VERTEX t(n) VALUES "a":(1), "b":(10), "c":(100); INSERT EDGE e() VALUES "a"->"b":(), "b"->"c":()
    """)
    engines.use("s")
    assert engines.on_columns(TOTAL) == [(2, 110)]
    return engines


WRITES = {
    'UPDATE VERTEX ON t "b" SET n = 20': (2, 120),
    'INSERT EDGE e() VALUES "c"->"a":()': (3, 111),
    'INSERT EDGE e() VALUES "c"->"nobody":()': (2, 110),
    'DELETE TAG t FROM "a"': (1, 100),
    'DELETE VERTEX "c" WITH EDGE': (1, 10),
    "ALTER TAG t DROP (n); ALTER TAG t ADD (m int DEFAULT 3); ALTER TAG t ADD (k int)": (2, 0),
    "DROP EDGE e; CREATE EDGE e()": (0, 0),
    "CLEAR SPACE s": (0, 0),
}


@pytest.mark.parametrize(("write", "expected"), WRITES.items())
def test_after_a_write_of_its_own(engines, write, expected):
    engines.columns.execute(write)
    assert engines.on_columns(TOTAL) == [expected]


def test_after_a_write_by_another_session_or_process(engines):
    engines.rows.execute('UPDATE VERTEX ON t "b" SET n = 20')
    assert engines.on_columns(TOTAL) == [(2, 120)]
    run_elsewhere(engines.path, 'USE s; DELETE TAG t FROM "a"')
    assert engines.on_columns(TOTAL) == [(1, 100)]


def test_a_transaction_sees_its_own_writes_and_nobody_else_does(engines):
    with closing(connect(engines.path, ["choose_engine"])) as other:
        other.execute("USE s")
        engines.columns.execute("BEGIN")
        for n in (20, 30):
            engines.columns.execute(f'UPDATE VERTEX ON t "b" SET n = {n}')
            assert engines.on_columns(TOTAL) == [(2, 100 + n)]
            assert other.execute(TOTAL).rows == [(2, 110)]
        engines.columns.execute("ROLLBACK")
        assert engines.on_columns(TOTAL) == [(2, 110)]


def test_a_write_that_is_fed_by_a_read_on_columns(engines):
    mirror = "MATCH (a)-[:e]->(b) RETURN id(a) AS a, id(b) AS b | INSERT EDGE e() VALUES $-.b->$-.a:()"
    engines.on_columns(mirror)
    assert engines.on_columns(TOTAL) == [(4, 121)]


def test_a_new_property_has_its_default(engines):
    engines.rows.execute("ALTER TAG t ADD (m int DEFAULT 3)")
    assert engines.on_columns("MATCH (a:t) RETURN sum(a.t.n * a.t.m)") == [(333,)]


def test_rows_expire_while_their_copy_stays(engines, monkeypatch):
    now = int(time.time())
    engines.rows.execute(f"""
        ALTER EDGE e TTL_DURATION = 100, TTL_COL = "made"; ALTER TAG t TTL_DURATION = {now + 490}, TTL_COL = "n";
        UPDATE VERTEX ON t "a" SET n = NULL; INSERT EDGE e(made) VALUES "c"->"c":({now})
    """)
    for seconds, expected in [(0, (3, 210)), (200, (2, 110)), (550, (0, 0))]:
        monkeypatch.setattr(time, "time", lambda seconds=seconds: now + seconds)
        assert engines.on_columns(TOTAL) == [expected]


def test_readers_see_whole_transactions_while_another_thread_writes(engines):
    def read():
        with closing(Engines(engines.path)) as own:
            own.use("s")
            return {own.on_columns(TOTAL)[0] for _ in range(8)}

    with ThreadPoolExecutor(2) as pool:
        readers, number = [pool.submit(read) for _ in range(2)], 0
        while not all(reader.done() for reader in readers):
            number += 1
            with engines.rows.transaction():
                engines.rows.execute(f'INSERT VERTEX t(n) VALUES "{number}":(1)')
                engines.rows.execute(f'INSERT EDGE e() VALUES "a"->"{number}":()')
            time.sleep(0.01)
    seen = set().union(*(reader.result() for reader in readers))
    assert len(seen) > 1 and {total - count for count, total in seen} == {108}
