"""A power cut loses no write that was reported as done, and leaves none half applied, even on a failing disk.

The database lives several lives. In each it runs some steps on a recorded disk, and then suffers cuts at moments of
that life. The next life starts from the remains of one of them, so that recovery is cut too.
"""

import copy
import shutil
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import count, islice
from pathlib import Path
from typing import NamedTuple

import apsw
import pytest

import ngqlite
from ngqlite.storage.transactions.store import Store
from reliability.crashes.disk import Disk
from reliability.crashes.workload import SCHEMA, SMALL_WRITES, STEPS, Graph, run_line
from reliability.effort import CUTS, seeded
from support.stored import PATIENCE, create, n_of, use

DATABASE = Path("disk/graph.db")
FORMAT_1 = Path(__file__).parents[2] / "release/format_1.db"
# A disk that fails does so at one of the next so many operations of one kind.
REACH_OF_FAULTS = {"read": 20, "write": 40, "sync": 2, "truncate": 1}


class Span(NamedTuple):
    """The moments from `start` to before `end`, and the graphs that a cut at one of them may leave."""

    name: str
    start: int
    end: int
    allowed: list


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    DATABASE.parent.mkdir()
    # So small a cache makes a large write reach the log before its commit, and a load use its temporary table.
    set_pragma(monkeypatch, "cache_size = -100")


def restore(files):
    shutil.rmtree(DATABASE.parent)
    DATABASE.parent.mkdir()
    for name, content in files.items():
        DATABASE.with_name(name).write_bytes(content)


@contextmanager
def failing(disk, random):
    """One operation fails, or all of its kind from then on."""
    kind = random.choice(list(REACH_OF_FAULTS))
    error = random.choice([apsw.IOError, apsw.FullError]) if kind == "write" else apsw.IOError
    first, is_lasting, numbers = random.randrange(REACH_OF_FAULTS[kind]), random.random() < 0.5, count()

    def fault(operation):
        if operation == kind and ((number := next(numbers)) == first or (is_lasting and number > first)):
            raise error

    healthy, disk.fault = disk.fault, fault
    try:
        yield
    finally:
        disk.fault = healthy


def attempt(session, line, disk, random):
    """Whether the line was reported as done."""
    if random.random() < 0.5:
        run_line(session, line)
        return True
    try:
        with failing(disk, random):
            run_line(session, line)
    except ngqlite.Error as error:
        assert "disk" in str(error)
        session.execute("ROLLBACK")
        return False
    return True


def live(disk, graph, random, tally):
    """Opens the database, runs every kind of step, and closes it. Yields the spans of that life."""
    start = disk.now
    with use(DATABASE) as session:
        yield Span("opening", start, disk.now + 1, [graph])
        # A commit that failed at its sync is in the log, and recovery may find it until another overwrites it.
        in_doubt = []
        for step in random.sample([*STEPS, *SMALL_WRITES], len(STEPS) + len(SMALL_WRITES)):
            tally["steps"] += 1
            start, after = disk.now, copy.deepcopy(graph)
            is_done = attempt(session, step(after, random, tally["steps"]), disk, random)
            yield Span(step.__name__, start, disk.now, [graph, after, *in_doubt])
            if is_done:
                graph, in_doubt = after, [] if after != graph else in_doubt
            else:
                tally["failed steps"] += 1
                in_doubt.append(after)
                found = Graph.read(session)
                # SQLite ignores a failed checkpoint after a commit, but APSW still raises what the VFS raised.
                assert found in (graph, after)
                tally["failed steps that were kept"] += found != graph
                graph = found
            yield Span("just after a step", disk.now, disk.now + 1, [graph, *in_doubt])
        start = disk.now
    yield Span("closing", start, disk.now + 1, [graph, *in_doubt])


def created():
    with ngqlite.connect(DATABASE) as session:
        session.execute(SCHEMA)
        return Graph.read(session)


def recovered(random):
    """The graph that the files hold, or what is wrong with them."""
    try:
        with use(DATABASE, read_only=random.random() < 0.2) as session:
            return session.check() or Graph.read(session)
    except ngqlite.Error as error:
        return error


def cuts(tally):
    """Without end, for one cut after another: None if all is well, or else what it left."""
    random, graph = seeded("power cuts"), created()
    while True:
        with Disk(DATABASE.parent) as disk:
            spans = [span for span in live(disk, graph, random, tally) if span.start < span.end]
        for span in random.sample(spans, 20):
            files = disk.after_cut(random.randrange(span.start, span.end), random)
            restore(files)
            graph = recovered(random)
            tally[f"cuts: {span.name}"] += 1
            yield None if graph in span.allowed else f"A cut in {span.name} left {graph}"
        restore(files)


def set_pragma(monkeypatch, setting):
    def configure(store, sqlite, writable):
        usual(store, sqlite, writable)
        sqlite.execute(f"PRAGMA {setting}").fetchall()

    usual = Store._configure
    monkeypatch.setattr(Store, "_configure", configure)


def test_a_power_cut_loses_nothing():
    tally = Counter()
    for loss in islice(cuts(tally), CUTS):
        assert loss is None
    print(f"\n{CUTS} power cuts: {dict(sorted(tally.items()))}")
    assert tally["failed steps"]


def test_without_syncs_the_same_cuts_lose_writes(monkeypatch):
    set_pragma(monkeypatch, "synchronous = OFF")
    losses = list(filter(None, islice(cuts(Counter()), 20)))
    print(f"\nWithout syncs, {len(losses)} of 20 power cuts lost writes or damaged the file")
    assert any("left Graph" in loss for loss in losses)


def test_a_disk_error_before_the_end_of_a_commit_leaves_nothing(monkeypatch):
    set_pragma(monkeypatch, "wal_autocheckpoint = 0")
    random, tally, graph = seeded("disk errors"), Counter(), created()
    while tally["failed steps"] < CUTS // 8:
        with Disk(DATABASE.parent) as disk:
            *_, closing = live(disk, graph, random, tally)
        graph = recovered(random)
        assert graph == closing.allowed[0]
    assert tally["failed steps that were kept"] == 0


def test_writers_that_share_a_commit_are_told_only_after_its_sync():
    def count_up(vid):
        """The moments at which this writer was told of each of its additions."""
        with use(DATABASE, lock_timeout=PATIENCE) as session:
            return [(session.execute(f"UPSERT VERTEX ON t {vid} SET n = n + 1"), disk.now)[1] for _ in range(25)]

    random, vids = seeded("shared commits"), range(6)
    create(DATABASE)
    with Disk(DATABASE.parent) as disk, ThreadPoolExecutor(len(vids)) as pool:
        told = list(pool.map(count_up, vids))
    for moment in random.sample([moment for moments in told for moment in moments], 20):
        restore(disk.after_cut(moment, random))
        with use(DATABASE) as session:
            for vid in vids:
                assert (n_of(session, vid) or 0) - sum(at <= moment for at in told[vid]) in (0, 1)


@pytest.mark.parametrize("files", [{}, {DATABASE.name: FORMAT_1.read_bytes()}], ids=["creating", "upgrading"])
def test_a_cut_at_any_moment_of_the_first_opening_leaves_a_file_that_opens(files):
    def spaces():
        with ngqlite.connect(DATABASE) as session:
            assert session.check() == []
            return session.execute("SHOW SPACES").rows

    random = seeded("first opening")
    restore(files)
    with Disk(DATABASE.parent) as disk:
        start, expected = disk.now, spaces()
    for moment in [*range(start, disk.now + 1)] * max(CUTS // 50, 1):
        restore(disk.after_cut(moment, random))
        assert spaces() == expected
