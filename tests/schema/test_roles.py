"""Every kind of statement, as every role."""

import subprocess
import sys

import pytest

import ngqlite
from ngqlite.errors import PermissionDeniedError, SessionError

RANKS = ["nobody", "guest", "user", "dba", "admin", "root"]
LEAST_RANKS = {
    "nobody": ["SHOW SPACES", "SHOW HOSTS", "SHOW CHARSET", "SHOW COLLATION", "SHOW SESSIONS", "SHOW QUERIES"],
    "guest": [
        "USE s",
        "DESCRIBE SPACE s",
        "SHOW CREATE SPACE s",
        "DESCRIBE TAG t",
        "SHOW CREATE TAG INDEX i",
        "SHOW EDGES",
        "SHOW PARTS",
        "SHOW STATS",
        "SHOW JOBS",
        "SHOW ROLES IN s",
        "FETCH PROP ON t 1 YIELD t.n",
        "GO FROM 1 OVER e YIELD dst(edge) AS d | ORDER BY $-.d | LIMIT 1",
        "LOOKUP ON t YIELD id(vertex)",
        "MATCH (v:t) RETURN v",
        "FIND SHORTEST PATH FROM 1 TO 2 OVER e YIELD path AS p",
        "GET SUBGRAPH FROM 1 YIELD vertices AS v",
    ],
    "user": [
        "INSERT VERTEX t VALUES 1:(1)",
        "INSERT EDGE e VALUES 1->2:(1)",
        "UPSERT VERTEX ON t 1 SET n = 2",
        "UPSERT EDGE ON e 1->2 SET n = 2",
        "DELETE EDGE e 1->2",
        "DELETE TAG t FROM 1",
        "YIELD 1 AS id | DELETE VERTEX $-.id",
        "SUBMIT JOB COMPACT",
        "REBUILD TAG INDEX i",
    ],
    "dba": [
        "CREATE TAG IF NOT EXISTS t()",
        'ALTER EDGE e COMMENT = "changed"',
        "DROP EDGE IF EXISTS gone",
        "CREATE TAG INDEX IF NOT EXISTS i ON t()",
        "DROP TAG INDEX IF EXISTS gone",
    ],
    "admin": ["GRANT DBA ON s TO spare", "GRANT GUEST ON s TO spare; REVOKE GUEST ON s FROM spare"],
    "root": [
        "CREATE SPACE IF NOT EXISTS other AS s",
        "CLEAR SPACE s",
        "DROP SPACE IF EXISTS gone",
        "DESCRIBE SPACE other",
        "GRANT GUEST ON other TO spare",
        "GRANT ADMIN ON s TO second",
        "GRANT GUEST ON s TO second; GRANT ADMIN ON s TO second",
        "CREATE USER IF NOT EXISTS spare",
        'ALTER USER spare WITH PASSWORD ""',
        'CHANGE PASSWORD spare FROM "" TO ""',
        "DROP USER IF EXISTS gone",
        "DESCRIBE USER spare",
        "SHOW USERS",
    ],
}
CHANGES = [*LEAST_RANKS["user"], *LEAST_RANKS["dba"], *LEAST_RANKS["admin"], "CLEAR SPACE s", "CREATE USER new"]


@pytest.fixture(scope="module")
def sessions(tmp_path_factory):
    """A session in the space `s` for each rank. `nobody` has lost the role that let it in."""
    path = tmp_path_factory.mktemp("roles") / "graph.db"
    root = ngqlite.connect(path)
    root.execute("CREATE SPACE s(vid_type = INT64); CREATE SPACE other AS s; USE s")
    root.execute("CREATE TAG t(n int); CREATE EDGE e(n int); CREATE TAG INDEX i ON t()")
    root.execute("CREATE USER spare; CREATE USER second; GRANT ADMIN ON s TO second")
    opened = {"root": root, "read only": ngqlite.connect(path, read_only=True)}
    for rank in RANKS[:-1]:
        root.execute(f"CREATE USER `{rank}`; GRANT {rank.replace('nobody', 'admin')} ON s TO `{rank}`")
        opened[rank] = ngqlite.connect(path, user=rank, password="")
    for session in opened.values():
        session.execute("USE s")
    root.execute("REVOKE ADMIN ON s FROM nobody")
    yield opened
    for session in opened.values():
        session.close()


def is_allowed(session, statement):
    try:
        session.execute(statement)
    except PermissionDeniedError:
        return False
    return True


@pytest.mark.parametrize(
    ("least", "statement"), [(rank, statement) for rank, statements in LEAST_RANKS.items() for statement in statements]
)
def test_a_statement_needs_its_role(sessions, least, statement):
    # Root goes first, so that a plan it leaves in the cache would show if others could use it.
    allowed = {rank for rank in reversed(RANKS) if is_allowed(sessions[rank], statement)}
    assert allowed == set(RANKS[RANKS.index(least) :])


@pytest.mark.parametrize("statement", CHANGES)
def test_a_read_only_session_changes_nothing(sessions, statement):
    with pytest.raises(PermissionDeniedError, match="read-only"):
        sessions["read only"].execute(statement)


def test_a_read_only_session_reads(sessions):
    assert all(is_allowed(sessions["read only"], statement) for statement in LEAST_RANKS["guest"])


def test_listings_show_only_what_the_user_may_know(sessions):
    guest = sessions["guest"]
    assert guest.execute("SHOW SPACES").rows == [("s",)]
    assert guest.execute("SHOW ROLES IN s").rows == [("guest", "GUEST")]
    assert guest.execute("DESCRIBE USER `guest`").rows == [("GUEST", "s")]
    assert guest.execute("SHOW HOSTS").rows[0][3:5] == (100, "s:100")
    assert ("guest", "GUEST") in sessions["admin"].execute("SHOW ROLES IN s").rows
    with pytest.raises(ngqlite.Error, match=r"SpaceName `othr`\.$"):
        guest.execute("USE othr")


def test_a_dropped_users_session_does_not_pass_to_a_new_user_of_the_same_name(root, path):
    root.execute("CREATE USER ada")
    with ngqlite.connect(path, user="ada", password="") as ada:
        assert is_allowed(ada, "YIELD 1")
        root.execute("DROP USER ada; CREATE USER ada; GRANT DBA ON s TO ada")
        with pytest.raises(SessionError):
            ada.execute("YIELD 1")


def test_a_role_does_not_pass_to_a_new_space_of_the_same_name(root, path):
    root.execute("CREATE USER ada; GRANT DBA ON s TO ada")
    with ngqlite.connect(path, user="ada", password="") as ada:
        ada.execute("USE s")
        root.execute("DROP SPACE s; CREATE SPACE s(vid_type = INT64)")
        assert not is_allowed(ada, "SHOW TAGS")


def test_only_the_current_password_logs_in_and_none_is_stored(root, path):
    root.execute('CREATE USER ada WITH PASSWORD "first secret"')
    with ngqlite.connect(path, user="ada", password="first secret") as ada:
        ada.execute('CHANGE PASSWORD ada FROM "first secret" TO "second secret"')
    ngqlite.connect(path, user="ada", password="second secret").close()
    for wrong in ("first secret", "second secret\0", "nebula", None):
        with pytest.raises(ngqlite.Error) as refusal:
            ngqlite.connect(path, user="ada", password=wrong)
        assert refusal.value.code == -1001
    assert not any(b"secret" in file.read_bytes() for file in path.parent.iterdir())


def test_a_user_dropped_by_another_process_can_run_nothing(root, path):
    root.execute("CREATE USER ada")
    with ngqlite.connect(path, user="ada", password="") as ada:
        assert is_allowed(ada, "YIELD 1")
        drop = "import sys, ngqlite; ngqlite.connect(sys.argv[1]).execute('DROP USER ada')"
        subprocess.run([sys.executable, "-c", drop, path], check=True)
        assert not is_allowed(ada, "YIELD 1")
