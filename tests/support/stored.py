"""A small database for the tests of storage, and other processes and threads that work on it."""

import subprocess
import sys
import time
from contextlib import contextmanager
from threading import Event, Thread

import ngqlite
from ngqlite.storage import Database

PATIENCE = 60
SCHEMA = """
    CREATE SPACE s(vid_type = INT64, partition_num = 10); USE s;
    CREATE TAG t(n int NOT NULL DEFAULT 0, note string); CREATE TAG INDEX by_n ON t(n);
    CREATE EDGE e(n int NOT NULL DEFAULT 0)
"""


def create(path):
    with ngqlite.connect(path) as session:
        session.execute(SCHEMA)
    return path


def use(path, **options):
    session = ngqlite.connect(path, **options)
    session.execute("USE s")
    return session


def n_of(session, vid):
    rows = session.execute("FETCH PROP ON t $v YIELD t.n", {"v": vid}).rows
    return rows[0][0] if rows else None


def start_python(code, *arguments):
    """The code finds its `arguments` in `argv`, from index 1."""
    command = [sys.executable, "-c", f"import ngqlite\nfrom sys import argv\n{code}", *map(str, arguments)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def finish(process):
    output, _ = process.communicate(timeout=PATIENCE)
    assert process.returncode == 0
    return output


def run_elsewhere(path, text):
    finish(start_python("with ngqlite.connect(argv[1]) as session: session.execute(argv[2])", path, text))


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


@contextmanager
def opened(path, **options):
    """The object that this process's sessions on the file share."""
    database = Database.open(path, **options)
    try:
        yield database
    finally:
        database.release()


@contextmanager
def held_up_writer(path, partition, work=lambda draft: None):
    """A write that has locked a partition and done `work`, and commits only after the block."""
    inside, go_on = Event(), Event()

    def slow_work(draft):
        work(draft)
        inside.set()
        go_on.wait(PATIENCE)

    with opened(path) as database:
        connection = database.connect()
        options = {"space": connection.begin().spaces["s"], "partitions": [partition], "lock_timeout": PATIENCE}
        writer = Thread(target=connection.write, args=[slow_work], kwargs=options)
        writer.start()
        try:
            assert inside.wait(PATIENCE)
            yield
        finally:
            go_on.set()
            writer.join()
            connection.close()
