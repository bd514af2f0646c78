"""What ngqlite writes reads back the same: `:dump`, and CSV, TSV and JSON Lines through `:import`."""

import math
import random
from pathlib import Path
from types import SimpleNamespace

import pytest

import ngqlite
from ngqlite.transfer.dumping import script as dump
from ngqlite.transfer.dumping.definitions import schema_definition
from ngqlite.values import INT64_MAX, INT64_MIN, Date, DateTime, Duration, Geography, Time, ValueSet, to_literal
from ngqlite_console.commands.transfer import import_command
from ngqlite_console.output import FORMATS
from ngqlite_grammar import quote_name
from support.command import run_ngqlite
from support.server import ServerProcess

VALUES = {
    "bool": [True, False],
    "int8": [-128, 127],
    "int64": [INT64_MIN, INT64_MAX],
    "float": [0.1, -3e38],
    "double": [1.234, -0.0, 1e300, 5e-324, 1234567.0, math.inf, -math.inf, math.nan],
    "string": ["", " ", "NULL", "\\N", 'a"b,c\t;', "\r\n\0\x1b\\", "é中😀\u2028", "=1", "# // /*", '"""'],
    "fixed_string(4)": ["éé"],
    "timestamp": [0, 9223372036],
    "date": [Date(2024, 2, 1), Date(-32768, 1, 1), Date(-5, 1, 1), Date(5, 1, 2), Date(32767, 12, 31)],
    "time": [Time(23, 59, 59, 999999)],
    "datetime": [DateTime(2024, 2, 1, 1, 2, 3, 4), DateTime(5, 1, 2), DateTime(-5, 1, 2)],
    "duration": [Duration(-14, -90061, -500), Duration(0, 0, 0)],
    "geography": [Geography("point", (3, 8.5)), Geography("linestring", [(0, 1e-7), (2, 3)])],
    "list<string>": [[], ["a", '",', "", "null"]],
    "list<float>": [[1.125]],
    "set<int>": [ValueSet([]), ValueSet([3, 1])],
}
COLUMNS = ", ".join(f"p{number} {type_name}" for number, type_name in enumerate(VALUES))
ODD = quote_name('a `b` "c"; \\ 中\n# match')
SCHEMA = f"""
CREATE SPACE {ODD}(partition_num = 7, vid_type = FIXED_STRING(12)) COMMENT = "the \\"space\\"";
USE {ODD};
CREATE TAG every({COLUMNS}); CREATE EDGE link({COLUMNS}); CREATE TAG `order`();
CREATE TAG {ODD}({ODD} string NOT NULL DEFAULT "x\\"\\n)" COMMENT "it's (\\n odd", `User` timestamp DEFAULT now())
    ttl_duration = 999999999, ttl_col = "User", comment = "a\\\\";
CREATE TAG INDEX `by name` ON {ODD}({ODD}(5)) COMMENT "c"; CREATE EDGE INDEX all_links ON link();
INSERT VERTEX {ODD}(), `order`() VALUES "a\\"b":();
"""


@pytest.fixture
def session(tmp_path):
    with ngqlite.connect(tmp_path / "first.db") as session:
        session.execute(SCHEMA)
        for number in range(max(map(len, VALUES.values())) + 1):
            row = ", ".join(
                to_literal(values[number]) if number < len(values) else "NULL" for values in VALUES.values()
            )
            session.execute(f'INSERT VERTEX every VALUES " {number}":({row})')
            session.execute(f'INSERT EDGE link VALUES " {number}"->"nowhere"@{number - 2}:({row})')
        yield session


def dumped(session):
    return list(dump.dump_lines(session, ngqlite.connect))


def contents(session):
    """As text, in which NaN equals itself and -0.0 differs from 0.0."""
    queries = [f"LOOKUP ON {name} YIELD vertex AS v" for name in ("every", "`order`", ODD)]
    queries += ["LOOKUP ON link YIELD edge AS e", f"DESCRIBE TAG {ODD}", f"SHOW CREATE SPACE {ODD}", "SHOW TAG INDEXES"]
    return [sorted(map(repr, session.execute(query))) for query in queries]


def test_dump_restore_and_dump_again(session, tmp_path):
    first = run_ngqlite("first.db", script=f"USE {ODD}\n:dump first.ngql\n", cwd=tmp_path)
    assert first.returncode == 0, first.stdout
    script = ":source first.ngql\n:dump second.ngql\n"
    second = run_ngqlite("second.db", "--strict", "--no-sleep", script=script, cwd=tmp_path)
    assert second.returncode == 0, second.stdout
    assert (tmp_path / "second.ngql").read_bytes() == (tmp_path / "first.ngql").read_bytes()
    with ngqlite.connect(tmp_path / "second.db", read_only=True) as restored:
        restored.execute(f"USE {ODD}")
        assert contents(restored) == contents(session)
        assert dumped(restored) == dumped(session)


@pytest.mark.parametrize("format", ["csv", "tsv", "jsonl"])
def test_export_and_import(session, tmp_path, format):
    before = contents(session)
    for kind, name, key in (("TAG", "every", "id(vertex)"), ("EDGE", "link", "src(edge), dst(edge), rank(edge)")):
        fields = ", ".join(f"{name}.p{number}" for number in range(len(VALUES)))
        result = session.execute(f"LOOKUP ON {name} YIELD {key}, {fields}")
        with open(tmp_path / f"f.{format}", "w", encoding="utf-8", newline="") as file:
            FORMATS[format].write(result.columns, result.rows, file)
        session.execute(f"DROP EDGE INDEX IF EXISTS all_links; DROP {kind} {name}; CREATE {kind} {name}({COLUMNS})")
        import_command(session, f"'{file.name}' {name}")
    assert contents(session) == before


def test_rows_are_sorted_through_files_and_cut_into_statements(monkeypatch):
    monkeypatch.setattr("ngqlite.transfer.dumping.rows._CHARACTERS_SORTED_IN_MEMORY", 64 * 100)
    vids = [INT64_MIN, *random.Random(1).sample(range(10**6), 1200)]
    with ngqlite.connect() as session:
        session.execute("CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG t()")
        session.execute_many("INSERT VERTEX t() VALUES $v:()", ["v"], [(vid,) for vid in vids])
        inserts = [line for line in dumped(session) if line.startswith("INSERT")]
    assert len(inserts) == 3
    rows = [row for line in inserts for row in line.partition("VALUES ")[2].rstrip(";").split(", ")]
    assert rows == sorted(f"{vid}:()" for vid in vids)


def test_a_write_during_the_dump_is_neither_blocked_nor_seen(session, tmp_path):
    before, lines = dumped(session), []
    for line in dump.dump_lines(session, ngqlite.connect):
        lines.append(line)
        with ngqlite.connect(tmp_path / "first.db", lock_timeout=0) as other:
            other.execute(f'USE {ODD}; INSERT VERTEX `order`() VALUES "late":()')
    assert lines == before != dumped(session)


def test_no_space_is_chosen():
    with ngqlite.connect() as session, pytest.raises(ngqlite.Error, match="Space was not chosen"):
        dumped(session)


def test_full_text_indexes_come_last_with_what_a_cluster_needs():
    with ngqlite.connect() as session:
        session.execute("""
            CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG t(a string, b string, `a, b` string);
            CREATE EDGE e(c string); INSERT VERTEX t(a) VALUES 1:("x");
            CREATE FULLTEXT TAG INDEX i ON t(b, `a, b`); CREATE FULLTEXT EDGE INDEX j ON e(c) ANALYZER = "standard"
        """)
        lines = dumped(session)
    assert lines[-3].startswith("# A cluster refuses a full-text index until")
    assert lines[-2:] == [
        "CREATE FULLTEXT TAG INDEX `i` ON `t` (`b`, `a, b`);",
        'CREATE FULLTEXT EDGE INDEX `j` ON `e` (`c`) ANALYZER = "standard";',
    ]
    done = run_ngqlite("--no-sleep", script="\n".join([*lines, ":dump again.ngql"]))
    assert (done.returncode, Path("again.ngql").read_text().splitlines()) == (0, lines)


def test_our_own_server_is_not_taken_for_a_cluster(session, tmp_path):
    expected = dumped(session)
    with ServerProcess(tmp_path / "first.db") as server, server.connect() as remote:
        remote.execute(f"USE {ODD}")
        assert dumped(remote) == expected


def test_a_default_as_the_first_release_stored_it_gets_its_offset():
    shown = 'CREATE TAG `t` (\n `a` time NULL DEFAULT time("01:00:00.000000")\n) ttl_duration = 0, ttl_col = ""'
    older = SimpleNamespace(execute=lambda _: SimpleNamespace(rows=[("t", shown)]))
    assert 'DEFAULT time("01:00:00.000000+00:00"))' in schema_definition(older, "TAG", "t", is_cluster=False)
