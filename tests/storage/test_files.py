"""Opening, sharing, copying and checking files, and refusing the ones that must not be touched."""

import os
import shutil
from contextlib import closing
from pathlib import Path

import apsw
import pytest

import ngqlite
from ngqlite.storage.file import format as file_format
from ngqlite.storage.file import sqlite
from support.stored import create, finish, n_of, opened, start_python, use


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def run_sql(path, script):
    with closing(apsw.Connection(str(path))) as connection:
        connection.execute(script).fetchall()


def make_foreign(path):
    path.unlink()
    run_sql(path, "CREATE TABLE notes(text)")


def make_crashed_foreign(path):
    with closing(apsw.Connection(str(path.with_name("live")))) as live:
        live.execute("PRAGMA journal_mode = WAL; CREATE TABLE notes(text)").fetchall()
        shutil.copy(path.with_name("live"), path)
        shutil.copy(path.with_name("live-wal"), f"{path}-wal")


@pytest.mark.parametrize("read_only", [False, True])
@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_text("name,age\n" * 100), "not an ngqlite database"),
        (lambda path: path.write_text("\n"), "not an ngqlite database"),
        (make_foreign, "not an ngqlite database"),
        (make_crashed_foreign, "not an ngqlite database"),
        (lambda path: os.truncate(path, 8192), "truncated"),
        (lambda path: os.truncate(path, path.stat().st_size - 1), "truncated"),
        (lambda path: run_sql(path, "PRAGMA user_version = 99"), "format 99, which is newer"),
        (lambda path: run_sql(path, "UPDATE catalog SET body = '{'"), "damaged"),
    ],
)
def test_a_bad_file_is_refused_untouched(path, spoil, message, read_only):
    spoil(path)
    before = contents(path.parent)
    with pytest.raises(ngqlite.Error, match=message):
        use(path, read_only=read_only)
    assert contents(path.parent) == before


def test_a_bad_path_is_refused(tmp_path):
    for target, message in [(tmp_path, "a folder"), (tmp_path / "no" / "x.db", "does not exist"), ("a\0b", "null")]:
        with pytest.raises(ngqlite.Error, match=message):
            ngqlite.connect(target)
    with pytest.raises(ngqlite.Error, match="does not exist"):
        ngqlite.connect(tmp_path / "x.db", read_only=True)
    assert contents(tmp_path) == {}


def test_after_the_last_close_the_database_is_one_file(tmp_path):
    path = create(tmp_path / "odd ?#% name.db")
    with use(path, read_only=True) as reader:
        with use(path) as writer:
            writer.execute("INSERT VERTEX t(n) VALUES 1:(5)")
        assert n_of(reader, 1) == 5
    assert list(contents(tmp_path)) == [path.name]


def test_a_scratch_database_is_removed():
    with opened(None) as database:
        assert database.path.exists()
    assert not database.path.parent.exists()
    left_open = finish(start_python("from ngqlite.storage import Database; print(Database.open(None).path.parent)"))
    assert not Path(left_open.strip()).exists()


def test_a_file_without_write_permission_is_read_and_followed(path, monkeypatch):
    # Permissions do not bind root, whom tests often run as.
    with monkeypatch.context() as patch:
        patch.setattr(os, "access", lambda *_: False)
        reader = use(path)
    with reader:
        before = contents(path.parent)
        with pytest.raises(ngqlite.Error, match="read-only"):
            reader.execute("INSERT VERTEX t(n) VALUES 1:(1)")
        assert n_of(reader, 1) is None
        assert contents(path.parent) == before
        code = "with ngqlite.connect(argv[1]) as session: session.execute('USE s; INSERT VERTEX t(n) VALUES 1:(2)')"
        finish(start_python(code, path))
        assert n_of(reader, 1) == 2


def test_a_full_disk_fails_the_statement_and_nothing_else(path):
    code = """import resource
with ngqlite.connect(argv[1]) as session:
    session.execute("USE s; INSERT VERTEX t(n) VALUES 1:(1)")
    resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))
    try:
        session.execute("INSERT VERTEX t(n, note) VALUES 2:(2, ''), 3:(3, $big)", {"big": "x" * 500_000})
    except ngqlite.Error as error:
        print(error)
    session.execute("INSERT VERTEX t(n) VALUES 4:(4)")"""
    assert "full" in finish(start_python(code, path))
    with use(path) as session:
        assert [n_of(session, vid) for vid in (1, 2, 3, 4)] == [1, None, None, 4]
        assert session.check() == []


def test_a_commit_stands_if_only_the_log_has_room_for_it(path, session):
    session.execute("INSERT VERTEX t(note) VALUES 0:($big)", {"big": "x" * 3_000_000})
    session.close()
    code = """import resource
with ngqlite.connect(argv[1]) as session:
    resource.setrlimit(resource.RLIMIT_FSIZE, (2_000_000, 2_000_000))
    session.execute("USE s; INSERT VERTEX t(n, note) VALUES 1:(1, $big)", {"big": "x" * 1_000_000})"""
    finish(start_python(code, path))
    assert os.path.getsize(f"{path}-wal") > 1_000_000
    with use(path) as session:
        assert (n_of(session, 1), session.check()) == (1, [])


def test_another_process_s_lock_stops_writers_but_not_readers(path):
    code = "with ngqlite.connect(argv[1]) as session, session.transaction(): print(flush=True); input()"
    holder = start_python(code, path)
    holder.stdout.readline()
    with use(path, lock_timeout=0.05) as session:
        assert n_of(session, 1) is None
        for statement in ("INSERT VERTEX t() VALUES 1:()", "CREATE TAG u()"):
            with pytest.raises(ngqlite.Error, match="locked by another process"):
                session.execute(statement)
        holder.communicate("\n")
        session.execute("CREATE TAG u()")


def test_processes_may_create_one_file_at_once(tmp_path):
    code = """import ngqlite.embedded
print(flush=True); input()
with ngqlite.connect(argv[1]) as session: session.execute(f"CREATE SPACE s{argv[2]}(vid_type = INT64)")"""
    processes = [start_python(code, tmp_path / "new.db", number) for number in range(4)]
    for process in processes:
        process.stdout.readline()
    for process in processes:
        print(file=process.stdin, flush=True)
    for process in processes:
        finish(process)
    with ngqlite.connect(tmp_path / "new.db") as session:
        assert session.execute("SHOW SPACES").rows == [("s0",), ("s1",), ("s2",), ("s3",)]


def test_a_forked_child_keeps_its_writes_when_the_parent_closes(path):
    code = """import os
parent = ngqlite.connect(argv[1])
parent.execute("USE s; INSERT VERTEX t(n) VALUES 1:(1)")
opened, closed = os.pipe(), os.pipe()
if os.fork() == 0:
    child = ngqlite.connect(argv[1])
    os.write(opened[1], b".")
    os.read(closed[0], 1)
    child.execute("USE s; UPDATE VERTEX ON t 1 SET n = n + 1")
    os._exit(0)
os.read(opened[0], 1)
parent.close()
os.write(closed[1], b".")
os.wait()"""
    finish(start_python(code, path))
    with use(path) as session:
        assert n_of(session, 1) == 2


def test_a_migration_is_applied_once_and_whole_or_not_at_all(path, monkeypatch):
    def upgrade(sqlite):
        sqlite.execute("CREATE TABLE added(x)")

    current = file_format.MIGRATIONS
    before = contents(path.parent)
    monkeypatch.setattr(file_format, "MIGRATIONS", [*current, upgrade, upgrade])
    with pytest.raises(ngqlite.Error, match="already exists"):
        use(path)
    use(path, read_only=True).close()
    assert contents(path.parent) == before
    monkeypatch.setattr(file_format, "MIGRATIONS", [*current, upgrade])
    use(path).close()
    use(path).close()
    run_sql(path, "SELECT x FROM added")


def test_a_copy_is_whole_and_overwrites_nothing(session, tmp_path):
    copy = tmp_path / "copies" / "copy.db"
    with pytest.raises(ngqlite.Error, match="cannot be written"):
        session.save(copy)
    copy.parent.mkdir()
    session.execute("INSERT VERTEX t(n) VALUES 1:(1)")
    session.save(copy)
    session.execute("DELETE VERTEX 1")
    with pytest.raises(ngqlite.Error, match="exists already"):
        session.save(copy)
    assert list(contents(copy.parent)) == ["copy.db"]
    with use(copy) as copied:
        assert (n_of(copied, 1), copied.check()) == (1, [])


@pytest.mark.parametrize(
    ("damage", "finding"),
    [
        ("UPDATE t{e} SET dst_part = 9", "edge `e': 1 row has the wrong partition for the dst"),
        ("UPDATE t{t} SET part = 9", "tag `t': 1 row has the wrong partition for the vid"),
        ("UPDATE t{t} SET c{n} = 'one'", "a value that `n' cannot hold"),
        ("DROP INDEX r{e}", "does not match the catalog"),
        ("DROP TABLE t{t}", "is missing"),
        ("CREATE TABLE t999(x)", "belongs to no tag or edge type"),
    ],
)
def test_check_finds_damage(path, session, damage, finding):
    session.execute("INSERT VERTEX t(n) VALUES 1:(1); INSERT EDGE e() VALUES 1 -> 2:()")
    assert session.check() == []
    with opened(path) as database:
        space = database.catalogs.newest.spaces["s"]
    run_sql(path, damage.format(t=space.tags["t"].id, e=space.edges["e"].id, n=space.tags["t"].by_name["n"].id))
    [found] = session.check()
    assert finding in found


def test_half_an_insert_that_sqlite_refuses_is_never_committed(path, monkeypatch):
    monkeypatch.setattr(sqlite, "_NO_LIMIT", 5000)
    with use(path) as session:
        session.execute("CREATE TAG text(s string); BEGIN")
        with pytest.raises(ngqlite.Error, match="too large"):
            session.execute("INSERT VERTEX text VALUES 1:('fits'), 2:(lpad('', 9000, 'x'))")
        for statement in ("INSERT VERTEX text VALUES 3:('')", "COMMIT"):
            with pytest.raises(ngqlite.Error, match="rolled back"):
                session.execute(statement)
        session.execute("ROLLBACK")
        assert session.execute("LOOKUP ON text YIELD id(vertex)").rows == []
