"""The write-ahead log stays short beside readers, and the room of deleted data can be had back."""

import os
import time
from pathlib import Path

import pytest

from ngqlite.storage.file import log
from support.command import run_ngqlite
from support.stored import finish, n_of, start_python, use

MB = 10**6
ROW_BYTES = MB // 2
# Too many rows to be computed at once, so that an open stream holds its snapshot.
LONG_READ = "LOOKUP ON e YIELD dst(edge)"
# Each reader starts before the one before it ends, so there is no moment without one.
RELAY = f"""import sys, threading, time
sessions = [ngqlite.connect(argv[1]) for _ in range(2)]
def started(session):
    stream = iter(session.stream("USE s; {LONG_READ}"))
    next(stream)
    return stream
def relay():
    older = started(sessions[1])
    print(flush=True)
    while not stopped.wait(0.03):
        newer = started(sessions[0])
        assert 1 + sum(1 for _ in older) == 5000
        older = newer
        sessions.reverse()
stopped = threading.Event()
threading.Thread(target=lambda: (sys.stdin.read(), stopped.set())).start()
relay()"""


@pytest.fixture
def writer(session):
    session.execute_many("INSERT EDGE e() VALUES 0 -> $b:()", ["b"], ([b] for b in range(5000)))
    return session


def log_size(session):
    return os.path.getsize(f"{session.location}-wal")


def write(session, number):
    """Overwrites one large row, and returns the size of the log."""
    note = chr(ord("a") + number % 26) * ROW_BYTES
    session.execute("INSERT VERTEX t(n, note) VALUES 1:($n, $note)", {"n": number, "note": note})
    return log_size(session)


def started(session):
    stream = iter(session.stream(LONG_READ))
    next(stream)
    return stream


def test_the_log_is_bounded_beside_overlapping_readers_of_another_process(path, writer):
    readers = start_python(RELAY, path)
    readers.stdout.readline()
    longest = max(write(writer, number) for number in range(240))
    finish(readers)
    assert longest < 64 * MB + ROW_BYTES


def test_the_log_is_bounded_beside_overlapping_streams_of_the_writer_s_own_thread(path, writer):
    with use(path) as one, use(path) as other:
        older, longest = started(other), 0
        for number in range(240):
            newer = started(other if number % 2 else one)
            assert 1 + sum(1 for _ in older) == 5000
            older, longest = newer, max(longest, write(writer, number))
    assert longest < 64 * MB + ROW_BYTES


def test_one_endless_reader_is_waited_for_once_and_the_log_shrinks_after_it(path, writer, monkeypatch):
    pauses = []
    monkeypatch.setattr(log, "_FIRST_PATIENCE", 0.05)
    monkeypatch.setattr(log, "sleep", lambda seconds: (pauses.append(number), time.sleep(seconds)))
    writer.close()
    code = f"""session = ngqlite.connect(argv[1])
stream = iter(session.stream("USE s; {LONG_READ}")); next(stream)
print(flush=True); input(); print(1 + sum(1 for _ in stream))"""
    with use(path) as session:
        reader = start_python(code, path)
        reader.stdout.readline()
        session.execute("DELETE EDGE e 0 -> 4999")
        for number in range(140):
            write(session, number)
        assert log_size(session) > 64 * MB and len(set(pauses)) == 1
        print(file=reader.stdin, flush=True)
        assert finish(reader) == "5000\n"
        assert write(session, 0) < 2 * MB


def test_a_large_transaction_leaves_no_large_log(session):
    with session.transaction():
        for vid in range(70):
            session.execute("INSERT VERTEX t(note) VALUES $v:($note)", {"v": vid, "note": "x" * MB})
    assert write(session, 0) < 2 * MB


def size_of(path):
    return sum(file.stat().st_size for file in Path(path).parent.glob(f"{Path(path).name}*"))


def fill(session):
    rows = ((vid, vid, " ".join(f"w{vid}x{word}" for word in range(30))) for vid in range(5000))
    session.execute_many("INSERT VERTEX t(n, note) VALUES $v:($n, $note)", ["v", "n", "note"], rows)


# Each leaves few of the rows. Thinning them out frees no whole page.
THIN_OUT = "LOOKUP ON t YIELD t.n AS n | YIELD $-.n AS id WHERE $-.n % 50 != 0 | DELETE VERTEX $-.id"
REMOVALS = [
    THIN_OUT,
    "CLEAR SPACE s",
    "DROP TAG INDEX by_n; ALTER TAG t DROP (note)",
    "DROP TAG INDEX by_n; ALTER TAG t TTL_COL = 'n', TTL_DURATION = 1",
    f"CREATE FULLTEXT TAG INDEX notes ON t(note); {THIN_OUT}",
]


@pytest.mark.parametrize("removal", REMOVALS)
def test_compact_gives_room_back_while_the_file_is_open(path, session, removal):
    fill(session)
    full = path.stat().st_size
    session.execute(removal)
    rows = session.execute("MATCH (v) RETURN v").rows
    with use(path) as bystander:
        session.execute("SUBMIT JOB COMPACT")
        assert size_of(path) < full / 4
        assert (bystander.execute("MATCH (v) RETURN v").rows, bystander.check()) == (rows, [])


@pytest.mark.parametrize("removal", [THIN_OUT, REMOVALS[-1]])
def test_a_saved_copy_has_no_room_of_deleted_data(path, session, removal):
    fill(session)
    full = path.stat().st_size
    session.execute(removal)
    assert run_ngqlite(path.name, "-e", ":save copy.db", cwd=path.parent).returncode == 0
    with use(path.with_name("copy.db")) as copy:
        assert os.path.getsize(copy.location) < full / 4
        assert (n_of(copy, 50), n_of(copy, 51), copy.check()) == (50, None, [])


def test_compact_spares_an_open_stream_and_shrinks_the_file_after_it(path, session):
    fill(session)
    with use(path) as reader:
        stream = iter(reader.stream("LOOKUP ON t YIELD t.n"))
        rows, full = [next(stream)], path.stat().st_size
        session.execute(f"{THIN_OUT}; SUBMIT JOB COMPACT")
        assert sorted([*rows, *stream]) == [(n,) for n in range(5000)]
    session.execute("INSERT VERTEX t() VALUES 1:()")
    assert path.stat().st_size < full / 4


def test_compact_in_a_transaction_says_that_the_file_stays(session):
    with session.transaction():
        assert "does not shrink" in session.execute("SUBMIT JOB COMPACT").notes[0]
