"""SHOW and KILL for sessions and queries."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import ngqlite
from ngqlite.errors import CancelledError, SessionError


@pytest.fixture
def ada(root, path):
    root.execute("CREATE TAG t(); CREATE USER ada; GRANT USER ON s TO ada")
    with ngqlite.connect(path, user="ada", password="", lock_timeout=60) as session:
        session.execute("USE s")
        yield session


def session_ids(session):
    return {user: session_id for session_id, user, *_ in session.execute("SHOW SESSIONS").rows}


def running_query(observer, user):
    """The row of SHOW QUERIES for `user`, once there is one."""
    for _ in range(3000):
        if rows := [row for row in observer.execute("SHOW QUERIES").rows if row[2] == user]:
            return rows[0]
        time.sleep(0.01)
    pytest.fail(f"{user} is running nothing")


def test_only_root_sees_and_kills_the_sessions_of_others(root, ada):
    ids = session_ids(root)
    assert ids.keys() == {"root", "ada"}
    assert session_ids(ada) == {"ada": ids["ada"]}
    assert root.execute(f"SHOW SESSION {ids['ada']}").rows[0][1:3] == ("ada", "s")
    for statement in ("SHOW SESSION {}", "KILL SESSION {}", "KILL QUERY (session = {}, plan = 1)"):
        with pytest.raises(ngqlite.Error, match="does not exist"):
            ada.execute(statement.format(ids["root"]))


def test_a_session_is_killed_from_a_pipe(root, ada):
    root.execute('SHOW SESSIONS | YIELD $-.SessionId AS id WHERE $-.UserName == "ada" | KILL SESSIONS $-.id')
    with pytest.raises(SessionError):
        ada.execute("YIELD 1")
    assert session_ids(root).keys() == {"root"}


def test_one_unknown_id_kills_no_session(root, ada):
    with pytest.raises(ngqlite.Error, match=r"SessionId\[1\]"):
        root.execute(f"KILL SESSIONS {session_ids(root)['ada']}, 1")
    assert ada.execute("YIELD 1").rows == [(1,)]


def test_a_killed_query_writes_nothing_and_showed_no_password(root, ada):
    with ThreadPoolExecutor() as pool, root.transaction():
        waiting = pool.submit(ada.execute, 'INSERT VERTEX t() VALUES 1:(); CHANGE PASSWORD ada FROM "" TO "secret"')
        session_id, plan, *_, text = running_query(root, "ada")
        with pytest.raises(ngqlite.Error, match="not running"):
            root.execute(f"KILL QUERY (session = {session_id}, plan = {plan + 1})")
        root.execute(f"KILL QUERY (session = {session_id}, plan = {plan})")
        with pytest.raises(CancelledError):
            waiting.result()
    assert text == "INSERT VERTEX t() VALUES 1:(); CHANGE PASSWORD ***"
    assert ada.execute("FETCH PROP ON t 1 YIELD id(vertex)").rows == []


@pytest.mark.parametrize(
    ("statement", "message"),
    [("YIELD 1 AS id | KILL SESSIONS $-.ids", "no column `ids'"), ('YIELD "1" AS id | KILL SESSIONS $-.id', "integer")],
)
def test_piped_ids_are_checked(root, statement, message):
    with pytest.raises(ngqlite.Error, match=message):
        root.execute(statement)
