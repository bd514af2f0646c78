"""BEGIN, COMMIT and ROLLBACK as statements, seen from a second session."""

import pytest

import ngqlite

COUNT = "MATCH (v:t) RETURN count(*)"


@pytest.fixture
def other(root, path):
    root.execute("CREATE TAG t(n int NOT NULL)")
    with ngqlite.connect(path, space="s", lock_timeout=0) as session:
        yield session


@pytest.mark.parametrize(("end", "rows", "tags"), [("COMMIT", 2, [("t",), ("u",)]), ("ROLLBACK", 0, [("t",)])])
def test_others_see_all_or_nothing(root, other, end, rows, tags):
    root.execute("BEGIN; INSERT VERTEX t VALUES 1:(1)")
    root.execute("CREATE TAG u(); INSERT VERTEX t VALUES 2:(2)")
    assert root.in_transaction
    assert (root.execute(COUNT).rows, other.execute(COUNT).rows) == ([(2,)], [(0,)])
    with pytest.raises(ngqlite.WriteConflictError):
        other.execute("BEGIN")
    assert not other.in_transaction
    root.execute(end)
    assert not root.in_transaction
    for session in (root, other):
        assert (session.execute(COUNT).rows, session.execute("SHOW TAGS").rows) == ([(rows,)], tags)


@pytest.mark.parametrize(
    "failing", ["INSERT VERTEX t VALUES 2:(2), 3:(NULL)", "ALTER TAG t ADD (m int), DROP (x)", "BEGIN", "YEILD"]
)
def test_a_failed_statement_undoes_only_itself(root, other, failing):
    with pytest.raises(ngqlite.Error):
        root.execute("BEGIN; INSERT VERTEX t VALUES 1:(1)")
        root.execute(f"{failing}; COMMIT")
    assert root.in_transaction
    root.execute("COMMIT")
    assert other.execute("MATCH (v:t) RETURN properties(v)").rows == [({"n": 1},)]


def test_the_ends_outside_a_transaction(root):
    with pytest.raises(ngqlite.Error, match="no open transaction"):
        root.execute("COMMIT")
    assert root.execute("ROLLBACK").notes == ["No transaction is open, so nothing was rolled back."]
    assert root.execute("BEGIN; ROLLBACK").notes == []


def test_explain_begins_nothing(root):
    root.execute("EXPLAIN BEGIN")
    assert not root.in_transaction


def test_a_closed_session_keeps_nothing_and_blocks_nobody(root, other):
    other.execute("BEGIN; INSERT VERTEX t VALUES 1:(1)")
    other.close()
    root.execute("INSERT VERTEX t VALUES 2:(2)")
    assert root.execute(COUNT).rows == [(1,)]


def test_a_plan_from_a_rolled_back_schema_is_not_used_again(root):
    read = "FETCH PROP ON u 1 YIELD u.a"
    assert root.execute(f"BEGIN; CREATE TAG u(a int, b int); INSERT VERTEX u VALUES 1:(1, 2); {read}").rows == [(1,)]
    assert root.execute(read).rows == [(1,)]
    root.execute("ROLLBACK; CREATE TAG u(b int, a int); INSERT VERTEX u VALUES 1:(3, 4)")
    assert root.execute(read).rows == [(4,)]


def test_someone_who_only_reads_cannot_hold_up_the_writers(root, path):
    root.execute("CREATE USER ann WITH PASSWORD 'x'; GRANT GUEST ON s TO ann")
    with ngqlite.connect(path, user="ann", password="x") as ann:
        with pytest.raises(ngqlite.PermissionDeniedError):
            ann.execute("BEGIN")
        root.execute("GRANT USER ON s TO ann")
        ann.execute("BEGIN; COMMIT")


@pytest.mark.parametrize("strict", [True, "3.8"])
@pytest.mark.parametrize("word", ["BEGIN", "COMMIT", "ROLLBACK"])
def test_the_strict_dialects_refuse_each_by_name(strict, word):
    with ngqlite.connect(strict=strict) as session:
        with pytest.raises(ngqlite.QuerySyntaxError, match=f"near `{word}': NebulaGraph has no transactions"):
            session.execute(word)
        assert not session.in_transaction
