"""A statement, a bulk load and a transaction each write everything or nothing."""

import pytest

import ngqlite
from ngqlite.errors import CancelledError, RowError, WriteConflictError
from support.stored import n_of, use

INSERT = "INSERT VERTEX t(n, note) VALUES $v:($n, $note)"
NAMES = ["v", "n", "note"]
# Below and above the size at which a load runs alone.
SIZES = [3, 10_000]


def everything(session):
    vertices = session.execute("LOOKUP ON t YIELD id(vertex), t.n, t.note").rows
    return sorted(vertices), sorted(session.execute("LOOKUP ON e YIELD src(edge), dst(edge), e.n").rows)


@pytest.mark.parametrize(
    "statement",
    [
        "INSERT VERTEX t(n) VALUES 1:(5), 7:(5), 8:(NULL)",
        "INSERT EDGE e(n) VALUES 1 -> 2:(5), 3 -> 4:('five')",
        "UPDATE VERTEX ON t 1, 2, 3 SET n = 5",
        "UPSERT VERTEX ON t 1, 2, 3 SET n = 10 / n",
        "UNWIND [1, 2, 'three'] AS v | DELETE VERTEX $-.v WITH EDGE",
    ],
)
def test_a_statement_that_fails_at_its_last_row_writes_nothing(session, statement):
    session.execute("INSERT VERTEX t(n) VALUES 1:(1), 2:(2); INSERT EDGE e(n) VALUES 1 -> 2:(1)")
    before = everything(session)
    with pytest.raises(ngqlite.Error):
        session.execute(statement)
    assert everything(session) == before


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize(
    ("bad", "culprit"),
    [((1, "x", ""), "n"), ((1, None, ""), "n"), ((1, 1, 2), "note"), (("1", 1, ""), None), ((1, 1), None)],
)
def test_a_load_names_its_first_bad_row_and_writes_nothing(session, size, bad, culprit):
    rows = [*((vid, vid, "") for vid in range(size)), bad, (None, None, 1)]
    with pytest.raises(RowError) as refusal:
        session.execute_many(INSERT, NAMES, rows)
    assert (refusal.value.row, refusal.value.property) == (size, culprit)
    assert everything(session) == ([], [])


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize(("guard", "winner"), [("", 2), ("IF NOT EXISTS", 1)])
def test_a_load_treats_repeated_keys_as_single_inserts_would(session, size, guard, winner):
    rows = [(vid, -vid, n) for n in (1, 2.0) for vid in range(size)]
    assert session.execute_many(f"INSERT EDGE {guard} e(n) VALUES $a -> $b:($n)", ["a", "b", "n"], rows) == 2 * size
    assert everything(session)[1] == [(vid, -vid, winner) for vid in range(size)]
    assert session.execute("GO FROM -2 OVER e REVERSELY YIELD src(edge)").rows == [(2,)]
    assert session.check() == []


def test_a_load_evaluates_expressions_and_defaults(session):
    session.execute_many("INSERT VERTEX t(note) VALUES $v:(upper($text))", ["text", "v"], [("a", 1), ("b", 2)])
    assert everything(session)[0] == [(1, 0, "A"), (2, 0, "B")]


@pytest.mark.parametrize("stop", [CancelledError, KeyboardInterrupt, OSError, OverflowError])
def test_a_load_that_is_stopped_writes_nothing(session, stop):
    def rows():
        for vid in range(50_000):
            if vid == 20_000 and stop is CancelledError:
                session.cancel()
            elif vid == 20_000:
                raise stop
            yield vid, vid, None

    with pytest.raises(stop):
        session.execute_many(INSERT, NAMES, rows())
    assert everything(session) == ([], [])
    assert session.check() == []


def test_a_transaction_is_private_until_it_commits(path, session):
    with use(path, lock_timeout=0) as other:
        with session.transaction():
            session.execute("CREATE TAG u(); INSERT VERTEX t(n), u() VALUES 1:(1)")
            with pytest.raises(ngqlite.Error):
                session.execute("UPDATE VERTEX ON t 1, 2 SET n = 9")
            assert (n_of(session, 1), n_of(other, 1)) == (1, None)
            assert other.execute("SHOW TAGS").rows == [("t",)]
            with pytest.raises(WriteConflictError):
                other.execute("INSERT VERTEX t() VALUES 5:()")
        assert n_of(other, 1) == 1


def test_a_rolled_back_schema_leaves_no_plan_behind(session):
    insert = "INSERT VERTEX u() VALUES 1:()"
    with pytest.raises(ZeroDivisionError), session.transaction():
        session.execute("CREATE TAG u(a int DEFAULT 1)")
        session.execute(insert)
        raise ZeroDivisionError
    session.execute("CREATE TAG u(a int DEFAULT 2)")
    session.execute(insert)
    assert session.execute("FETCH PROP ON u 1 YIELD u.a").rows == [(2,)]
