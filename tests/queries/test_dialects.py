"""Each extra works in the default dialect, and the strict one refuses it as NebulaGraph does."""

import pytest

import ngqlite
from ngqlite import dialect
from support import dialect_tables

GRAPH = """CREATE SPACE s(vid_type = INT64); USE s;
    CREATE TAG t(n int); CREATE TAG INDEX by_n ON t(n); CREATE TAG bare(n int); CREATE EDGE e(n int);
    INSERT VERTEX t(n), bare(n) VALUES 1:(10, 11); INSERT EDGE e(n) VALUES 1 -> 2:(5)"""
PARAMETERS = {"one": 1, "two": 2, "ids": [1, 3]}

# The extra, a statement that uses it, and its rows.
CASES = [
    ("NO_YIELD", "GO FROM 1 OVER e", [(2,)]),
    ("NO_YIELD", "LOOKUP ON t", [(1,)]),
    ("NO_YIELD", "FETCH PROP ON t 1 | YIELD id($-.vertices_)", [(1,)]),
    ("NO_YIELD", "FETCH PROP ON e 1 -> 2", [(1, 2, 0, 5)]),
    ("EDGE_AS_SOURCE", "UPDATE EDGE ON e 1 -> 2 SET n = $^.e.n + 1 YIELD n", [(6,)]),
    ("NO_INDEX", "LOOKUP ON bare WHERE bare.n == 11 YIELD id(vertex)", [(1,)]),
    ("NO_INDEX", "LOOKUP ON e YIELD dst(edge)", [(2,)]),
    ("PARAMETER_AS_VID", "GO FROM $one OVER e YIELD dst(edge)", [(2,)]),
    ("PARAMETER_AS_VID", "FETCH PROP ON t $ids YIELD t.n", [(10,)]),
    ("PARAMETER_AS_VID", "UPSERT EDGE ON e $one -> $two SET n = n + 1 YIELD n", [(6,)]),
    ("PARAMETER_AS_VID", "INSERT VERTEX t(n) VALUES $two:(20); FETCH PROP ON t 2 YIELD t.n", [(20,)]),
    ("DOUBLE_MINUS", "YIELD 3--1", [(4,)]),
]


def run(text, *, strict):
    with ngqlite.connect(strict=strict) as session:
        session.execute(GRAPH)
        return session.execute(text, PARAMETERS)


def test_the_page_has_the_current_tables():
    page = dialect_tables.PAGE.read_text(encoding="utf-8")
    assert page == dialect_tables.render(), "run: python tests/support/dialect_tables.py"


@pytest.mark.parametrize(("name", "text", "rows"), CASES, ids=[text for _, text, _ in CASES])
def test_only_the_default_dialect_takes_an_extra(name, text, rows):
    assert run(text, strict=False).rows == rows
    extra = getattr(dialect, name)
    with pytest.raises(extra.error) as refusal:
        run(text, strict=True)
    assert extra.message.partition("{}")[0] in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("LOOKUP ON t WHERE t.n > $one YIELD id(vertex)", [(1,)]),
        ("MATCH (v:bare) WHERE id(v) IN $ids RETURN v.bare.n", [(11,)]),
        ("UPDATE EDGE ON e 1 -> 2 SET n = e.n + 1 YIELD n", [(6,)]),
        ("YIELD 3- -1", [(4,)]),
    ],
)
def test_the_strict_dialect_takes_the_portable_forms(text, rows):
    assert run(text, strict=True).rows == rows


@pytest.mark.parametrize(("strict", "columns"), [(False, ["End", "Other"]), (True, ["end", "Other"])])
def test_only_the_strict_dialect_folds_an_alias_that_is_a_keyword(strict, columns):
    assert run("YIELD 1 AS End, 2 AS Other", strict=strict).columns == columns
