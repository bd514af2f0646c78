"""Schema changes are atomic, safe beside each other, within limits, and can be replayed from SHOW CREATE."""

import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ngqlite
from ngqlite.catalog.limits import MAX_COMMENT_BYTES, MAX_INDEX_FIELDS, MAX_PROPERTIES
from ngqlite.values import to_literal
from ngqlite_grammar import quote_name, quote_string


def state(session):
    return [session.execute(text).rows for text in ("SHOW CREATE TAG t", "FETCH PROP ON t 1, 2 YIELD vertex AS v")]


@pytest.mark.parametrize(
    "failing", ["CHANGE (b int NOT NULL DEFAULT 0)", "CHANGE (b int8)", "DROP (missing)", 'TTL_COL = "c"']
)
def test_an_alter_that_fails_in_one_part_changes_nothing(root, failing):
    root.execute("CREATE TAG t(a int, b int); INSERT VERTEX t VALUES 1:(1, 1), 2:(2, NULL)")
    before = state(root)
    with pytest.raises(ngqlite.Error) as failure:
        root.execute(f'ALTER TAG t DROP (a), ADD (c string DEFAULT "x"){" " if "TTL" in failing else ", "}{failing}')
    assert failure.value.code == -1005
    assert state(root) == before
    assert root.check() == []


def test_not_null_is_accepted_once_no_row_is_null(root):
    root.execute("CREATE TAG t(a double); INSERT VERTEX t VALUES 1:(0.0/0.0)")
    root.execute("ALTER TAG t CHANGE (a double NOT NULL DEFAULT 0.0)")
    with pytest.raises(ngqlite.Error, match="null"):
        root.execute("INSERT VERTEX t VALUES 2:(NULL)")


def test_a_varying_default_is_evaluated_at_each_write(root):
    root.execute("CREATE TAG t(a int DEFAULT rand64()); INSERT VERTEX t() VALUES 1:(), 2:()")
    assert len(set(root.execute("FETCH PROP ON t 1, 2 YIELD t.a").rows)) == 2


def test_a_parameter_in_a_default_is_fixed_or_refused(root):
    root.execute("CREATE TAG t(a int DEFAULT $n + 1)", {"n": 4})
    assert root.execute("INSERT VERTEX t() VALUES 1:(); FETCH PROP ON t 1 YIELD t.a").rows == [(5,)]
    with pytest.raises(ngqlite.Error, match="parameter"):
        root.execute("CREATE TAG u(a int DEFAULT now() + $n)", {"n": 4})


def test_processes_that_alter_one_tag_lose_no_change(root, path):
    root.execute("CREATE TAG t()")
    script = (
        "import sys, ngqlite\n"
        "with ngqlite.connect(sys.argv[1]) as session:\n"
        "    for n in range(15): session.execute(f'USE s; ALTER TAG t ADD ({sys.argv[2]}{n} int)')"
    )
    workers = [subprocess.Popen([sys.executable, "-c", script, path, prefix]) for prefix in "abc"]
    assert [worker.wait() for worker in workers] == [0, 0, 0]
    assert len(root.execute("DESCRIBE TAG t").rows) == 45
    assert root.check() == []


def test_the_widest_schema_works_and_cannot_grow(root):
    names = [f"p{n}" for n in range(MAX_PROPERTIES)]
    root.execute(f"CREATE EDGE e({', '.join(f'{name} int' for name in names)}); INSERT EDGE e(p7) VALUES 1->2:(7)")
    [(properties,)] = root.execute("GO FROM 1 OVER e YIELD properties(edge)").rows
    assert properties == dict.fromkeys(names) | {"p7": 7}
    with pytest.raises(ngqlite.Error, match=f"more than {MAX_PROPERTIES}"):
        root.execute("ALTER EDGE e ADD (extra int)")
    root.execute(f"CREATE EDGE INDEX widest ON e({', '.join(names[:MAX_INDEX_FIELDS])})")
    with pytest.raises(ngqlite.Error, match=f"more than {MAX_INDEX_FIELDS}"):
        root.execute(f"CREATE EDGE INDEX wider ON e({', '.join(names[: MAX_INDEX_FIELDS + 1])})")


def test_a_comment_is_limited_in_bytes(root):
    longest = "é" * (MAX_COMMENT_BYTES // 2)
    root.execute(f'CREATE TAG t(a int COMMENT "{longest}") COMMENT = "{longest}"')
    for statement in (f'CREATE TAG u(a int COMMENT "{longest}.")', f'ALTER TAG t COMMENT = "{longest}."'):
        with pytest.raises(ngqlite.Error, match="comment"):
            root.execute(statement)


def test_statistics_count_a_vertex_once_across_more_tags_than_one_sql_union_takes(root):
    with root.transaction():
        for n in range(501):
            root.execute(f"CREATE TAG t{n}()")
    root.execute("INSERT VERTEX t0(), t500() VALUES 1:(); INSERT VERTEX t500() VALUES 2:()")
    assert ("Space", "vertices", 2) in root.execute("SHOW STATS").rows


DECLARATIONS = [
    "int DEFAULT -9223372036854775808",
    "float NOT NULL DEFAULT 0.1",
    "double DEFAULT 1e300 * -1",
    "timestamp DEFAULT now() + 60 * (1 + 1)",
    'string DEFAULT concat("a\\"", toString(rand32()))',
    'fixed_string(4) DEFAULT "ééé"',
    'datetime DEFAULT datetime("2020-02-29T01:02:03.000004")',
    "duration DEFAULT duration({months: 1, seconds: 2})",
    "geography(point) DEFAULT ST_Point(1.5, 2)",
    "bool DEFAULT NULL",
    "list<int> DEFAULT [1, 2]",
    'set<string> DEFAULT {"a"}',
    "list<float>",
]
awkward = st.text("a Z`'\"\\\n\t\0;#/*$张", min_size=1, max_size=8)


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(name=awkward, text=awkward)
def test_show_create_runs_again_to_the_same_schema(name, text):
    quoted, comment = quote_name(name), quote_string(text)
    others = ", ".join(f"p{n} {declaration}" for n, declaration in enumerate(DECLARATIONS))
    with ngqlite.connect() as original, ngqlite.connect() as copy:
        original.execute(f"CREATE SPACE {quoted}(vid_type = FIXED_STRING(9)) COMMENT = {comment}; USE {quoted}")
        original.execute(
            f"CREATE TAG {quoted}({quoted} string DEFAULT {to_literal(text)} COMMENT {comment}, {others})"
            f' TTL_COL = "p0", TTL_DURATION = 7, COMMENT = {comment}'
        )
        original.execute(f"CREATE TAG INDEX {quoted} ON {quoted}({quoted}(3), p5) COMMENT {comment}")
        for what in ("SPACE", "TAG", "TAG INDEX"):
            [(shown, definition)] = original.execute(f"SHOW CREATE {what} {quoted}").rows
            copy.execute(f"{definition}; USE {quoted}")
            assert shown == name
            for statement in (f"SHOW CREATE {what} {quoted}", f"DESCRIBE {what} {quoted}"):
                assert copy.execute(statement).rows == original.execute(statement).rows
        assert copy.execute(f"DESCRIBE TAG {quoted}").rows[0] == (name, "string", "YES", text, text)


@pytest.mark.parametrize("collection", ["list", "set"])
@pytest.mark.parametrize(
    ("item", "value"),
    [
        ("date", 'date("2020-02-29")'),
        ("time", 'time("01:02:03.000004")'),
        ("datetime", 'datetime("1969-12-31T23:59:59")'),
        ("duration", "duration({months: 1, seconds: 2})"),
        ("bool", "true"),
    ],
)
def test_a_collection_keeps_items_of_any_simple_type(root, collection, item, value):
    literal = f"[{value}]" if collection == "list" else f"{{{value}}}"
    root.execute(f"CREATE TAG t(a {collection}<{item}>); INSERT VERTEX t VALUES 1:({literal})")
    root.execute(f"ALTER TAG t ADD (b {collection}<{item}> DEFAULT {literal})")
    assert root.execute("FETCH PROP ON t 1 YIELD t.a, t.b").rows == root.execute(f"YIELD {literal}, {literal}").rows
    assert root.check() == []
