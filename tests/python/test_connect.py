"""Opening a session, and what that leaves of the host program's settings."""

import subprocess
import sys
from datetime import timedelta, timezone
from zoneinfo import ZoneInfo

import pytest

import ngqlite

DEEP_LIST = "[" * 500 + "1" + "]" * 500
DEEP_SUM = "n" + " + 1" * 500


def depth_of(value):
    depth = 0
    while isinstance(value, list):
        (value,), depth = value, depth + 1
    return depth


@pytest.fixture
def low_limit():
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(1000)
    yield
    after = sys.getrecursionlimit()
    sys.setrecursionlimit(before)
    assert after == 1000


def test_a_session_starts_in_its_space(session, path):
    session.execute("CREATE SPACE `my; space`(vid_type = INT64)")
    with ngqlite.connect(path, space="my; space") as other:
        assert other.space == "my; space"
    with pytest.raises(ngqlite.Error, match="SpaceNotFound"):
        ngqlite.connect(path, space="absent")
    assert len(session.execute("SHOW SESSIONS").rows) == 1


def test_a_missing_file_is_not_created_for_a_space_that_it_cannot_have(path):
    with pytest.raises(ngqlite.Error, match="There is no database"):
        ngqlite.connect(path, space="s")
    assert not path.exists()


@pytest.mark.parametrize("zone", ["+09:00", ZoneInfo("Asia/Tokyo"), timezone(timedelta(hours=9))], ids=str)
def test_a_time_zone_is_a_text_or_an_object_of_the_standard_library(zone):
    with ngqlite.connect(timezone=zone) as session:
        assert session.execute('RETURN datetime("2020-01-01T12:00").hour').rows == [(3,)]


def test_memory_is_a_scratch_database_unless_a_file_has_that_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with ngqlite.connect(":memory:") as session:
        assert (session.location, list(tmp_path.iterdir())) == (None, [])
    with ngqlite.connect("./:memory:") as session:
        session.execute("CREATE SPACE kept(vid_type = INT64)")
    with ngqlite.connect(":memory:") as session:
        assert session.execute("SHOW SPACES").rows == [("kept",)]


@pytest.mark.parametrize("setting", [{"timezone": "Mars/Olympus"}, {"timezone": 8}, {"strict": "2.6"}, {"space": 1}])
def test_a_bad_setting_is_refused_before_a_file_is_made(path, setting):
    with pytest.raises(ngqlite.SemanticError):
        ngqlite.connect(path, **setting)
    assert not path.exists()


def test_no_heavy_library_is_needed_to_start():
    program = "import sys, ngqlite; ngqlite.connect().execute('YIELD 1').to_dicts(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert not {"numpy", "pandas", "polars", "pyarrow", "networkx", "IPython"} & set(loaded.split())


def test_deep_values_work_and_the_recursion_limit_stays(low_limit, session):
    assert depth_of(session.execute(f"YIELD {DEEP_LIST}").rows[0][0]) == 500
    built = "RETURN size(toString(reduce(deep = [], n IN range(1, 500) | [deep]) + '')) > 0"
    assert session.execute(built).rows == session.execute(f"YIELD 1; {built}").rows
    rows = iter(session.stream(f"UNWIND range(1, 2000) AS n RETURN {DEEP_SUM}"))
    assert next(rows) == (501,)
    assert sys.getrecursionlimit() == 1000
    assert len(list(rows)) == 1999


def test_a_deep_write_happens_once(low_limit, session):
    session.execute("INSERT VERTEX t(n) VALUES 1:(0)")
    update = "UPDATE VERTEX ON t 1 SET n = n + 1"
    assert session.execute(f"{update} YIELD {DEEP_SUM}").rows == [(501,)]
    assert session.execute(f"{update}; {update} YIELD {DEEP_SUM}").rows == [(503,)]
    assert session.execute(f"{update} YIELD n AS n | YIELD $-.{DEEP_SUM}").rows == [(504,)]


def test_an_ordinary_statement_does_not_touch_the_limit(session, monkeypatch):
    monkeypatch.delattr(sys, "setrecursionlimit")
    assert session.execute("YIELD 1 + 1;").rows == [(2,)]
