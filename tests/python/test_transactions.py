"""Blocks, the statements BEGIN, COMMIT and ROLLBACK, and streams, on one session."""

import gc
import subprocess
import sys

import pytest

import ngqlite


def insert(session, *vids):
    session.execute_many("INSERT VERTEX t(n) VALUES $id:(0)", ["id"], [(vid,) for vid in vids])


def committed(path):
    with ngqlite.connect(path, space="s", lock_timeout=0) as other, other.transaction():
        return sorted(vid for (vid,) in other.execute("MATCH (v:t) RETURN id(v)"))


def test_in_transaction_follows_statements_and_blocks(session, path):
    for vid, ending in enumerate(["COMMIT", "ROLLBACK"]):
        assert not session.in_transaction
        session.execute("BEGIN")
        insert(session, vid)
        assert session.in_transaction
        session.execute(ending)
    with session.transaction():
        assert session.in_transaction
    assert (session.in_transaction, committed(path)) == (False, [0])


@pytest.mark.parametrize("statement", ["BEGIN", "COMMIT", "ROLLBACK"])
def test_only_its_block_ends_a_blocks_transaction(session, path, statement):
    with pytest.raises(ZeroDivisionError), session.transaction():
        insert(session, 1)
        with pytest.raises(ngqlite.StorageError):
            session.execute(f"{statement}; INSERT VERTEX t(n) VALUES 2:(0)")
        insert(session, 3)
        raise ZeroDivisionError
    assert committed(path) == []


def test_a_block_after_begin_is_refused_and_the_transaction_goes_on(session, path):
    session.execute("BEGIN; INSERT VERTEX t(n) VALUES 1:(0)")
    with pytest.raises(ngqlite.StorageError, match="do not nest"), session.transaction():
        pass
    session.execute("COMMIT")
    assert committed(path) == [1]


def test_a_savepoint_undoes_its_own_block_alone(session, path):
    with session.savepoint():
        insert(session, 1)
        with pytest.raises(ZeroDivisionError), session.savepoint():
            insert(session, 2)
            session.execute("CREATE SPACE other(vid_type = INT64); USE other")
            raise ZeroDivisionError
        insert(session, 3)
        assert session.stored_rows("tag", "t") == 2
    assert (committed(path), session.execute("SHOW SPACES").rows) == ([1, 3], [("s",)])


def test_the_session_follows_a_rename_that_is_rolled_back(session):
    with pytest.raises(ZeroDivisionError), session.transaction():
        session.execute("ALTER SPACE s RENAME TO renamed")
        assert session.space == "renamed"
        raise ZeroDivisionError
    assert session.space == "s"


def test_closing_rolls_back_and_says_so(session, path):
    session.execute("BEGIN; INSERT VERTEX t(n) VALUES 1:(0)")
    with pytest.warns(RuntimeWarning, match="rolled back") as warned, session:
        pass
    assert (warned[0].filename, session.in_transaction, committed(path)) == (__file__, False, [])


def test_a_block_whose_session_was_closed_does_not_seem_to_commit(session, path):
    with pytest.raises(ngqlite.StorageError), pytest.warns(RuntimeWarning), session.transaction():
        insert(session, 1)
        session.close()
    assert committed(path) == []


def test_a_session_that_is_dropped_frees_the_writers(session, path):
    with pytest.warns(RuntimeWarning, match="rolled back"):
        ngqlite.connect(path, space="s").execute("BEGIN; INSERT VERTEX t(n) VALUES 1:(0)")
        gc.collect()
    assert committed(path) == []


def test_a_program_that_ends_in_a_transaction_says_so(session, path):
    program = "import sys, ngqlite; s = ngqlite.connect(sys.argv[1]); s.execute('USE s; BEGIN; DROP TAG t')"
    done = subprocess.run([sys.executable, "-c", program, path], capture_output=True, text=True, check=True)
    assert ("rolled back" in done.stderr, committed(path)) == (True, [])


@pytest.mark.parametrize("by_block", [True, False])
def test_a_stream_never_goes_on_in_a_transactions_snapshot(session, path, by_block):
    insert(session, *range(3000))
    rows = iter(session.stream("MATCH (v:t) RETURN v.t.n"))
    next(rows)
    with ngqlite.connect(path, space="s") as other:
        other.execute("LOOKUP ON t YIELD id(vertex) AS id | DELETE VERTEX $-.id")
    with pytest.raises(ngqlite.ExecutionError, match="moved on"):
        if by_block:
            with session.transaction():
                list(rows)
        else:
            session.execute("BEGIN; COMMIT")
            list(rows)


def test_a_stream_does_not_outlive_the_transaction_that_it_reads(session):
    with pytest.raises(ZeroDivisionError), session.transaction():
        insert(session, *range(3000))
        rows = iter(session.stream("MATCH (v:t) RETURN v.t.n"))
        next(rows)
        raise ZeroDivisionError
    with pytest.raises(ngqlite.ExecutionError, match="moved on"):
        list(rows)
