"""A cache may trust a table's stamp: whenever two snapshots give the same one, they hold the same rows."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from random import Random
from threading import Event

import pytest

import ngqlite
from ngqlite.storage import Table, table_name
from support.stored import finish, opened, run_elsewhere, start_python, use

BUMP = "UPSERT VERTEX ON t 1 SET n = n + 1"


class Witness:
    """It fails if a stamp comes with other rows than it did before."""

    def __init__(self):
        self.rows_by_stamp = {}

    def look(self, connection):
        tag = connection.begin().spaces["s"].tags["t"]
        stamp = connection.table_stamp(tag)
        rows = list(connection.batches(f"SELECT * FROM {table_name(tag)}", {}))
        for seen in {stamp, connection.table_stamp(tag)} - {None}:
            assert self.rows_by_stamp.setdefault(seen, rows) == rows
        connection.end()
        return stamp


@pytest.fixture
def database(path):
    with opened(path) as database:
        yield database


@pytest.fixture
def connection(database):
    with closing(database.connect()) as connection:
        yield connection


def put(connection, n):
    space = connection.begin().spaces["s"]
    table = Table(space.tags["t"])
    connection.write(lambda draft: draft.put(table, [(2, 1, n, None)]), space=space, partitions=[2], lock_timeout=1)


@pytest.mark.parametrize(
    "change",
    [
        BUMP,
        "DELETE VERTEX 1",
        "DELETE VERTEX 1 WITH EDGE",
        "CLEAR SPACE s",
        "ALTER TAG t ADD (more int)",
        "ALTER TAG t DROP (note)",
        "DROP TAG INDEX by_n; ALTER TAG t TTL_COL = 'n', TTL_DURATION = 1; SUBMIT JOB COMPACT",
        "DROP TAG INDEX by_n; DROP TAG t; CREATE TAG t(n int)",
    ],
)
def test_each_kind_of_change_gives_a_new_stamp(session, connection, change):
    witness = Witness()
    session.execute(BUMP)
    before = witness.look(connection)
    session.execute(change)
    assert witness.look(connection) not in (before, None)


def test_a_stamp_outlasts_writes_to_other_tables_and_is_shared(session, database, connection):
    before = Witness().look(connection)
    session.execute("INSERT EDGE e() VALUES 1 -> 2:(); CREATE TAG u()")
    with closing(database.connect()) as other:
        assert Witness().look(connection) == Witness().look(other) == before is not None


@pytest.mark.parametrize("read_only", [False, True])
def test_another_process_s_write_gives_a_new_stamp(path, read_only):
    witness = Witness()
    with opened(path, read_only=read_only) as database, closing(database.connect()) as connection:
        before, commits = witness.look(connection), connection.foreign_commits()
        run_elsewhere(path, f"USE s; {BUMP}")
        assert witness.look(connection) not in (before, None)
        assert connection.foreign_commits() > commits


def test_stamps_hold_through_transactions_savepoints_and_sandboxes(database, connection):
    random, witness = Random(1), Witness()

    def undone_statement():
        connection.begin()
        with connection.atomically(1):
            put(connection, random.random())
            witness.look(connection)
            raise InterruptedError

    steps = [lambda: connection.begin_transaction(1), lambda: connection.begin_sandbox(1), undone_statement]
    steps += [connection.commit, connection.rollback, connection.end_sandbox, lambda: put(connection, random.random())]
    with closing(database.connect()) as other:
        for _ in range(600):
            with suppress(InterruptedError, ngqlite.StorageError):
                random.choice(steps)()
            witness.look(connection)
            witness.look(other)
    assert len(witness.rows_by_stamp) > 10


def test_stamps_hold_beside_writing_threads_and_processes(path, database):
    code = """import time
with ngqlite.connect(argv[1], space="s") as session:
    for _ in range(60):
        session.execute(argv[2])
        time.sleep(0.003)"""
    witness, done = Witness(), Event()

    def write():
        with use(path) as session:
            while not done.wait(0.003):
                session.execute(BUMP)

    def read():
        with closing(database.connect()) as connection:
            while not done.wait(0.0001):
                witness.look(connection)

    with ThreadPoolExecutor() as pool:
        workers = [pool.submit(work) for work in (write, read, read)]
        try:
            finish(start_python(code, path, BUMP))
        finally:
            done.set()
    assert [worker.exception() for worker in workers] == [None] * 3
    assert len(witness.rows_by_stamp) > 5


def test_written_rows_are_counted(session, connection):
    tag = connection.begin().spaces["s"].tags["t"]
    session.execute_many("INSERT VERTEX t() VALUES $v:()", ["v"], [(vid,) for vid in range(9000)])
    session.execute("DELETE VERTEX 1, 2")
    assert connection.changed_rows(tag) == 9002
