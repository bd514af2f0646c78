"""A file in format 1 is read as it is without write access, and otherwise becomes format 2, whole or not at all."""

import shutil
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import apsw
import pytest

import ngqlite

FORMAT_1 = Path(__file__).with_name("format_1.db")

# Opens one copy after another, each in a child that is killed one step later, until a child gets through.
# A step is half of a write, the rest of it, or a sync.
KILLER = """
import itertools, os, shutil, signal, sys, apsw, ngqlite, ngqlite.embedded

def step():
    if next(steps) == last_step:
        os.kill(os.getpid(), signal.SIGKILL)

class File(apsw.VFSFile):
    def xWrite(self, data, offset):
        step()
        super().xWrite(data[: len(data) // 2], offset)
        step()
        super().xWrite(data, offset)

    def xSync(self, flags):
        step()
        super().xSync(flags)

class Disk(apsw.VFS):
    def xOpen(self, name, flags):
        return File(base, name, flags)

base, steps = apsw.vfs_names()[0], itertools.count()
disk = Disk("mortal", base, makedefault=True)
for last_step in itertools.count():
    copy = shutil.copy(sys.argv[1], f"{last_step}.db")
    if os.fork() == 0:
        ngqlite.connect(copy).close()
        os._exit(0)
    if not os.WIFSIGNALED(os.wait()[1]):
        break
"""


def format_of(path):
    with closing(apsw.Connection(str(path))) as sqlite:
        return sqlite.pragma("user_version")


def contents(path, **options):
    with ngqlite.connect(path, **options) as session:
        assert session.check() == []
        queries = ("MATCH (v) RETURN v", "MATCH ()-[e]->() RETURN e", "SHOW TAG INDEXES", "SHOW FULLTEXT INDEXES")
        texts = [f"USE {space}; {query}" for space in ("kinds", "integers") for query in queries]
        return [sorted(map(repr, session.execute(text).rows)) for text in texts]


@pytest.fixture
def old(tmp_path):
    return Path(shutil.copy(FORMAT_1, tmp_path / "old.db"))


def test_read_only_it_answers_the_same_and_is_not_touched(old):
    answers = contents(old, read_only=True)
    assert answers[0] and old.read_bytes() == FORMAT_1.read_bytes()
    assert contents(old) == answers
    assert format_of(old) == 2


def test_a_reader_of_the_old_format_sees_an_index_that_a_writer_adds(old):
    with ngqlite.connect(old, read_only=True, space="kinds") as reader, ngqlite.connect(old, space="kinds") as writer:
        writer.execute("CREATE FULLTEXT EDGE INDEX notes ON link(note)")
        assert [row[0] for row in reader.execute("SHOW FULLTEXT INDEXES").rows] == ["notes"]
        assert reader.check() == []


@pytest.mark.skipif(sys.platform == "win32", reason="It forks.")
def test_a_kill_at_any_step_leaves_one_format_or_the_other_whole(old, tmp_path):
    answers = contents(old, read_only=True)
    folder = tmp_path / "killed"
    folder.mkdir()
    subprocess.run([sys.executable, "-c", KILLER, FORMAT_1], cwd=folder, check=True)
    formats = []
    for path in sorted(folder.glob("*.db"), key=lambda path: int(path.stem)):
        assert contents(path, read_only=True) == answers
        formats.append(format_of(path))
        assert contents(path) == answers and format_of(path) == 2
    assert formats == sorted(formats) and formats.count(1) > 1 and formats.count(2) > 1


def test_a_time_that_format_1_kept_without_an_offset_is_in_utc(tmp_path):
    path = tmp_path / "graph.db"
    with ngqlite.connect(path) as session:
        session.execute('CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG t(at time DEFAULT time("01:00:00"))')
        expected = session.execute("DESCRIBE TAG t").rows
    with closing(apsw.Connection(str(path))) as sqlite:
        sqlite.execute("UPDATE catalog SET body = replace(body, '+00:00', ''); PRAGMA user_version = 1")
    with ngqlite.connect(path, space="s", timezone="UTC+08:00") as session:
        assert session.execute("DESCRIBE TAG t").rows == expected
