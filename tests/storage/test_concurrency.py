"""Writers in threads and processes take turns per partition, and lose nothing."""

import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from itertools import count

import apsw
import pytest

import ngqlite
from ngqlite.errors import CancelledError, WriteConflictError
from ngqlite.storage import Table
from support.stored import finish, held_up_writer, n_of, opened, run_elsewhere, start_python, use, wait_until

BUMP_EDGE = "UPSERT EDGE ON e 1 -> 2 SET n = n + 1 YIELD n"
CONFLICT = "Storage Error: More than one request trying to add/update/delete one edge/vertex at the same time."


def bump(session, vid):
    return session.execute("UPSERT VERTEX ON t $v SET n = n + 1 YIELD n", {"v": vid}).rows[0][0]


def test_threads_each_see_a_count_of_their_own(path):
    def count_up(_):
        with use(path) as session:
            return [session.execute(BUMP_EDGE).rows[0][0] for _ in range(500)]

    with ThreadPoolExecutor(8) as pool:
        seen = [n for counts in pool.map(count_up, range(8)) for n in counts]
    assert sorted(seen) == list(range(1, 4001))


def test_processes_each_see_a_count_of_their_own(path):
    code = """with ngqlite.connect(argv[1]) as session:
        session.execute("USE s")
        print(*[session.execute(argv[2]).rows[0][0] for _ in range(500)])"""
    processes = [start_python(code, path, BUMP_EDGE) for _ in range(4)]
    assert sorted(int(n) for process in processes for n in finish(process).split()) == list(range(1, 2001))


def test_writers_of_several_partitions_in_opposite_orders_do_not_deadlock(path, session):
    def count_up(vids):
        with use(path) as mine:
            for _ in range(50):
                mine.execute(f"UPSERT VERTEX ON t {vids} SET n = n + 1")

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(count_up, ["1, 2, 3", "3, 2, 1", "2, 3, 1"]))
    assert [n_of(session, vid) for vid in (1, 2, 3)] == [150] * 3


def test_a_held_up_writer_blocks_only_writers_of_its_partition(path, session):
    bump(session, 1)
    with use(path, lock_timeout=0) as impatient, held_up_writer(path, partition=2):
        assert n_of(impatient, 1) == 1
        assert bump(impatient, 2) == 1
        impatient.execute("INSERT EDGE e() VALUES 2 -> 1:()")
        with pytest.raises(WriteConflictError) as conflict:
            bump(impatient, 11)
    assert (conflict.value.code, str(conflict.value)) == (-1005, CONFLICT)
    assert n_of(session, 11) is None


def test_a_waiting_writer_can_be_cancelled(path, session):
    with held_up_writer(path, partition=2), opened(path) as database, ThreadPoolExecutor() as pool:
        waiting = pool.submit(bump, session, 1)
        wait_until(lambda: any(len(line) == 2 for line in list(database.partition_locks.values())))
        session.cancel()
        assert isinstance(waiting.exception(), CancelledError)
    assert bump(session, 1) == 1


@pytest.mark.parametrize("intruder", ["process", "transaction"])
def test_a_write_is_redone_if_its_row_changed_behind_the_partition_lock(path, session, intruder):
    bump(session, 1)
    with opened(path) as database:
        table = Table(database.catalogs.newest.spaces["s"].tags["t"])

    def double(draft):
        n, note = draft.read(table, (2, 1))
        draft.put(table, [(2, 1, n * 2, note)])

    with held_up_writer(path, 2, double):
        if intruder == "process":
            run_elsewhere(path, "USE s; UPDATE VERTEX ON t 1 SET n = 10")
        else:
            with session.transaction():
                session.execute("UPDATE VERTEX ON t 1 SET n = 10")
    assert n_of(session, 1) == 20


def test_waiting_writers_share_one_commit(path, session):
    def write(vid):
        with use(path) as mine:
            return bump(mine, vid)

    with opened(path) as database, closing(apsw.Connection(str(path))) as outsider, ThreadPoolExecutor(6) as pool:
        statements = []
        database.committer.sqlite.driver.exec_trace = lambda cursor, sql, arguments: statements.append(sql) or True
        outsider.execute("BEGIN IMMEDIATE")
        results = pool.map(write, range(6))
        wait_until(lambda: len(database.committer.line) == 6)
        outsider.execute("ROLLBACK")
        assert list(results) == [1] * 6
    assert statements.count("COMMIT") == 1
    assert [n_of(session, vid) for vid in range(6)] == [1] * 6


def test_a_write_that_fails_in_a_group_fails_alone(path, session):
    bump(session, 1)

    def write(text):
        with use(path) as mine:
            mine.execute(text)

    with opened(path) as database, closing(apsw.Connection(str(path))) as outsider, ThreadPoolExecutor() as pool:
        outsider.execute(f"BEGIN; DELETE FROM {Table(database.catalogs.newest.spaces['s'].tags['t']).name}")
        update = pool.submit(write, "UPDATE VERTEX ON t 1 SET n = 5")
        insert = pool.submit(write, "INSERT VERTEX t(n) VALUES 2:(7)")
        wait_until(lambda: len(database.committer.line) == 2)
        outsider.execute("COMMIT")
    assert "Vertex or edge not found" in str(update.exception())
    assert insert.exception() is None
    assert (n_of(session, 1), n_of(session, 2)) == (None, 7)


def test_schema_changes_of_another_process_are_seen_at_the_next_statement(path, session):
    insert = "INSERT VERTEX t(n) VALUES 1:(1)"
    session.execute(insert)
    run_elsewhere(path, "USE s; ALTER TAG t ADD (extra int DEFAULT 5)")
    session.execute(insert)
    assert session.execute("FETCH PROP ON t 1 YIELD t.extra").rows == [(5,)]
    run_elsewhere(path, "DROP SPACE s")
    with pytest.raises(ngqlite.Error, match="`s'"):
        session.execute(insert)


def interrupt_at(point):
    """A profile function that presses Ctrl-C at one of the places in storage where Python would notice it."""
    passed = count()

    def profile(frame, event, _):
        in_storage = frame.f_globals["__name__"].startswith("ngqlite.storage")
        if in_storage and event in ("call", "c_return") and next(passed) == point:
            raise KeyboardInterrupt

    return profile


@pytest.mark.parametrize("statement", ["UPSERT VERTEX ON t 1, 2 SET n = n + 1", "DELETE VERTEX 1, 2 WITH EDGE"])
def test_ctrl_c_at_any_point_leaves_no_lock_and_no_half_write(path, session, statement):
    with use(path, lock_timeout=0) as other:
        for point in count():
            other.execute("INSERT VERTEX t(n) VALUES 1:(0), 2:(0)")
            finished = False
            with suppress(KeyboardInterrupt):
                sys.setprofile(interrupt_at(point))
                session.execute(statement)
                finished = True
            sys.setprofile(None)
            assert n_of(session, 1) == n_of(session, 2)
            if finished:
                break
    assert point > 20
