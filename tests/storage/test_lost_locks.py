"""POSIX drops a process's locks on a file when it closes any descriptor of that file. That loses no write."""

import os
import sys

import pytest

import ngqlite
from ngqlite.storage import is_open_database
from support.stored import finish, n_of, run_elsewhere, start_python, use

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux has locks that belong to a descriptor.")
COPY_FILE = "shutil.copy(argv[1], argv[2])"
COPY_FOLDER = "shutil.copytree(os.path.dirname(argv[1]), argv[2])"


def start_careless(path, copy, code):
    opening = "import os, shutil\nsession = ngqlite.connect(argv[1])\nsession.execute('USE s')\n"
    process = start_python(opening + code, path, copy / "copy")
    process.stdout.readline()
    return process


@pytest.mark.parametrize("copying", [COPY_FILE, pytest.param(COPY_FOLDER, marks=on_linux)])
def test_writes_after_a_plain_copy_of_the_live_files_are_kept(path, tmp_path_factory, copying):
    code = f"""{copying}
print(flush=True); input()
session.execute("INSERT VERTEX t(n) VALUES 2:(2)")
os._exit(0)"""
    careless = start_careless(path, tmp_path_factory.mktemp("copy"), code)
    # If it believed itself the last user, it would delete the log.
    run_elsewhere(path, "USE s; INSERT VERTEX t(n) VALUES 1:(1)")
    print(file=careless.stdin, flush=True)
    finish(careless)
    with use(path) as session:
        assert (n_of(session, 1), n_of(session, 2), session.check()) == (1, 2, [])


@on_linux
def test_a_transaction_keeps_other_writers_out_after_a_plain_copy(path, tmp_path_factory):
    code = f"""with session.transaction():
    session.execute("UPSERT VERTEX ON t 1 SET n = n + 1")
    {COPY_FOLDER}
    print(flush=True); input()"""
    careless = start_careless(path, tmp_path_factory.mktemp("copy"), code)
    with use(path, lock_timeout=0.02) as session:
        with pytest.raises(ngqlite.Error, match="locked by another process"):
            session.execute("UPSERT VERTEX ON t 1 SET n = n + 1")
        print(file=careless.stdin, flush=True)
        finish(careless)
        assert session.execute("UPSERT VERTEX ON t 1 SET n = n + 1 YIELD n").rows == [(2,)]


def test_a_live_database_is_recognised_under_every_name(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.symlink(path, "soft.csv")
    os.link(path, "hard.csv")
    names = [path, path.name, "soft.csv", "hard.csv", f"{path}-wal", f"{path}-shm", f"{path}-journal"]
    with use(path):
        assert all(map(is_open_database, names))
        assert not any(map(is_open_database, [tmp_path, "other.db", "a\0b", ""]))
    assert not any(map(is_open_database, names))
