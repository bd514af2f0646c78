"""Renaming a space, a tag, an edge type or a property."""

import pytest

import ngqlite


@pytest.fixture
def filled(root):
    root.execute("""
        CREATE TAG t(a int, b string DEFAULT "x", at int) TTL_COL = "at", TTL_DURATION = 100; CREATE TAG u();
        CREATE EDGE e(w int); CREATE TAG INDEX i ON t(a, b(4)); CREATE FULLTEXT TAG INDEX f ON t(b);
        INSERT VERTEX t VALUES 1:(10, "one", NULL), 2:(20, "expired", 5); INSERT EDGE e VALUES 1->2:(7)""")
    return root


def test_rows_indexes_and_ttl_follow(filled, path):
    filled.execute("ALTER TAG t RENAME (a TO b, b TO a, at TO since); ALTER TAG t RENAME TO z")
    filled.execute("ALTER EDGE e RENAME w TO weight; ALTER EDGE e RENAME TO t; ALTER SPACE s RENAME TO moved")
    assert filled.space == "moved"
    filled.close()
    with ngqlite.connect(path, space="moved") as session:
        session.execute("INSERT VERTEX z(b) VALUES 3:(30)")
        assert sorted(session.execute("LOOKUP ON z WHERE z.b > 0 YIELD z.b, z.a").rows) == [(10, "one"), (30, "x")]
        assert session.execute("GO FROM 2 OVER t REVERSELY YIELD type(edge), t.weight").rows == [("t", 7)]
        assert session.execute("DESCRIBE TAG INDEX i").rows == [("b", "int64"), ("a", "fixed_string(4)")]
        assert session.execute("SHOW FULLTEXT INDEXES").rows == [("f", "Tag", "z", "a", "default")]
        assert 'ttl_col = "since"' in session.execute("SHOW CREATE TAG z").rows[0][1]
        assert session.check() == []


def test_it_writes_no_more_for_a_large_tag(filled, path):
    filled.execute_many("INSERT VERTEX t(a, b) VALUES $v:($v, $b)", ["v", "b"], ((n, f"w{n}") for n in range(5000)))
    filled.close()
    with ngqlite.connect(path, space="s") as session:
        session.execute("ALTER TAG t RENAME (a TO c, b TO d); ALTER TAG t RENAME TO z; ALTER SPACE s RENAME TO moved")
        assert path.with_name(f"{path.name}-wal").stat().st_size < 50_000 < path.stat().st_size / 5


def test_the_old_name_is_gone_for_cached_plans_and_free_again(filled):
    read = "FETCH PROP ON t 1 YIELD t.a"
    assert filled.execute(read).rows == [(10,)]
    filled.execute("ALTER TAG t RENAME a TO c")
    with pytest.raises(ngqlite.Error):
        filled.execute(read)
    filled.execute("ALTER TAG t ADD (a int DEFAULT 3)")
    assert filled.execute(read).rows == [(3,)]


def test_a_property_can_replace_a_dropped_one(filled):
    filled.execute("ALTER EDGE e ADD (v double DEFAULT 0.5), DROP (w); ALTER EDGE e RENAME v TO w")
    assert filled.execute("FETCH PROP ON e 1->2 YIELD e.w").rows == [(0.5,)]


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("ALTER TAG t RENAME TO u", "Existed!"),
        ("ALTER TAG t RENAME TO e", "Schema with same name exists"),
        ("ALTER EDGE t RENAME TO z", "EdgeNotFound: Edge not existed!"),
        ("ALTER TAG t RENAME (a TO c, b TO at)", "Existed!"),
        ("ALTER TAG t RENAME (a TO c, b TO c)", "SemanticError: Duplicate column name `c'"),
        ("ALTER TAG t RENAME (a TO c, a TO d)", "SemanticError: Duplicate column name `a'"),
        ("ALTER TAG t RENAME (a TO c, x TO y)", "Tag prop not existed!"),
        ("ALTER SPACE s RENAME TO s", "Existed!"),
        ("ALTER SPACE x RENAME TO y", "SpaceNotFound: Space not existed!"),
    ],
)
def test_a_refused_renaming_changes_nothing(filled, statement, message):
    before = filled.execute("SHOW CREATE TAG t").rows
    with pytest.raises(ngqlite.Error) as caught:
        filled.execute(statement)
    assert str(caught.value).startswith(message)
    assert filled.execute("SHOW CREATE TAG t").rows == before


def test_roles_stay_with_the_space_and_not_with_its_name(filled, path):
    filled.execute("CREATE USER ann WITH PASSWORD 'x'; GRANT ADMIN ON s TO ann")
    with ngqlite.connect(path, user="ann", password="x", space="s") as ann:
        ann.execute("ALTER TAG u RENAME TO v; SHOW TAGS")
        with pytest.raises(ngqlite.PermissionDeniedError):
            ann.execute("ALTER SPACE s RENAME TO mine")
        filled.execute("ALTER SPACE s RENAME TO old; CREATE SPACE s AS old")
        with pytest.raises(ngqlite.PermissionDeniedError):
            ann.execute("SHOW TAGS")
        assert ann.execute("USE old; SHOW TAGS").rows == [("t",), ("v",)]


def test_a_rollback_takes_the_session_back_to_the_old_name(filled):
    filled.execute("BEGIN; ALTER SPACE s RENAME TO moved; ALTER TAG t RENAME TO z; ROLLBACK")
    assert filled.execute("FETCH PROP ON t 1 YIELD t.a").rows == [(10,)]


@pytest.mark.parametrize("strict", [True, "3.8"])
@pytest.mark.parametrize(
    "statement", ["ALTER SPACE s RENAME TO z", "ALTER TAG t RENAME TO z", "ALTER EDGE e RENAME w TO z"]
)
def test_the_strict_dialects_refuse_it_by_name(filled, path, strict, statement):
    with ngqlite.connect(path, space="s", strict=strict) as session, pytest.raises(ngqlite.QuerySyntaxError) as caught:
        session.execute(statement)
    assert "NebulaGraph cannot rename" in str(caught.value)
    assert caught.value.position.offset == statement.index("RENAME")


@pytest.mark.parametrize(
    ("statement", "written"),
    [
        ("CREATE TAG Comment(Status int, Title string, `Text` int, user int)", ["Comment", "Status"]),
        ("CREATE SPACE Data AS s", ["Data"]),
        ("ALTER TAG t ADD (Value int)", ["Value"]),
        ("ALTER TAG t RENAME TO User", ["User"]),
        ("ALTER TAG t RENAME a TO Role", ["Role"]),
        ("CREATE EDGE INDEX Top ON e()", ["Top"]),
        ("CREATE TAG Commit(Begin int)", []),
        ("DROP TAG IF EXISTS Comment", []),
    ],
)
def test_a_name_that_is_created_in_lower_case_gets_a_note(filled, statement, written):
    notes = filled.execute(statement).notes
    assert [note.partition(".")[0] for note in notes] == [
        f"{name} is a keyword, so the name is created in lower case: {name.lower()}" for name in written
    ]
