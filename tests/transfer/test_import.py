"""`:import`: files as people save them load like clean ones, or fail whole with the line and the cause."""

import os
import random
import threading
import tracemalloc
from pathlib import Path

import pytest

import ngqlite
from ngqlite.values import to_text
from ngqlite_console.commands.transfer import import_command
from support import imports
from support.command import run_ngqlite

SCHEMA = """
CREATE SPACE s(vid_type = FIXED_STRING(8)); USE s;
CREATE TAG person(name string, birth_year int16, height double);
CREATE EDGE knows(since int NOT NULL, note string DEFAULT "none")
"""
CLEAN = "vid,name,birth_year,height\na,Zoé,1990,1.75\nb,Bo,,1234.5\n"
PEOPLE = [("a", "Zoé", 1990, 1.75), ("b", "Bo", None, 1234.5)]


@pytest.fixture
def session(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with ngqlite.connect() as session:
        session.execute(SCHEMA)
        yield session


def load(session, content, arguments="person", name="f.csv"):
    return imports.load(session, content, arguments, name)


def people(session):
    return sorted(session.execute("LOOKUP ON person YIELD id(vertex), person.name, person.birth_year, person.height"))


def edges(session):
    return sorted(session.execute("LOOKUP ON knows YIELD src(edge), dst(edge), rank(edge), knows.since, knows.note"))


def column(session, type_name, cells, options="", delimiter=";"):
    """The cells as the console shows them after an import into a property of that type."""
    session.execute(f"CREATE TAG t(x {type_name})")
    rows = [("vid", "x"), *enumerate(cells)]
    load(session, "".join(f"{vid}{delimiter}{cell}\n" for vid, cell in rows), f"t {options}")
    return [to_text(value) for _, value in sorted(session.execute("LOOKUP ON t YIELD id(vertex), t.x"))]


def test_the_example_runs_twice(tmp_path):
    for _ in range(2):
        folder = Path(__file__).parents[2] / "examples" / "csv-import"
        done = run_ngqlite(tmp_path / "metro.db", "-f", "load.ngql", cwd=folder)
        assert done.returncode == 0, done.stdout
        assert "Imported 3 rows into edge type `track'." in done.stdout and "The header is on line 3." in done.stdout
        assert '| "Université" | 2004-09-13 | 2.1   |\n| "Zoo"        | __NULL__   | 3.025 |' in done.stdout


SAVED = {
    "clean": (CLEAN, ""),
    "BOM and CRLF": ("\ufeff" + CLEAN.replace("\n", "\r\n"), ""),
    "CR": (CLEAN.replace("\n", "\r"), ""),
    "UTF-16 tabs": (CLEAN.replace(",", "\t").encode("utf-16"), ""),
    "code page": (CLEAN.encode("cp1252"), "--encoding windows-1252"),
    "no last newline": (CLEAN.rstrip(), ""),
    "title": ("People, all of them\nName\n\n" + CLEAN, ""),
    "blank rows": (CLEAN.replace("\n", "\n\n,,,\n  \n"), ""),
    "trailing delimiter": (CLEAN.replace("\n", ",\n"), ""),
    "padded": (CLEAN.replace(",", " , "), ""),
    "spaces around a VID": (CLEAN.replace("\na,", "\n a ,"), ""),
    "header spelling": (CLEAN.replace("vid,name,birth_year", "ID,NAME,Birth Year"), ""),
    "a query's header": (CLEAN.replace("vid,name,", "id(v),v.person.name,"), ""),
    "all quoted": ("".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.split()), ""),
    "German": ("sep=;\nvid;name;birth_year;height\na;Zoé;1.990;1,75\nb;Bo;;1.234,5\n", ""),
    "thousands": (CLEAN.replace("1234.5", '"1,234.5"').replace("1990", "1990.0"), ""),
    "full-width digits": (CLEAN.replace("1.75", "１．７５").replace("1990", "１９９０"), ""),
    "null marker": (CLEAN.replace(",,", ",N/A,"), "--null N/A"),
    "no header": (CLEAN.partition("\n")[2], "--no-header"),
    "by number": (CLEAN.replace(",", "~"), "--no-header --skip 1 --delimiter=~ vid=1 name=2 birth_year=3 height=4"),
    "by hand": (CLEAN.replace("vid,name", "Key,Who is it"), "vid=key name='Who is it'"),
    "JSON Lines": (
        '{"id": "a", "height": 1.75, "name": "Zo\\u00e9", "birth_year": 1990}\r\n\n'
        '{"id": "b", "name": "Bo", "height": "1234.5"}',
        "--format jsonl",
    ),
}


@pytest.mark.parametrize("how", SAVED)
def test_files_as_people_save_them(session, how):
    content, options = SAVED[how]
    assert load(session, content, f"TAG person {options}", name="my file.csv").startswith("Imported 2 rows into tag")
    assert people(session) == PEOPLE


def test_edges_with_ranks_defaults_and_a_column_left_over(session):
    summary = load(session, "a,b,rank,since,x\np,q,,1,\np,q,-2,2,\n", "knows src=a dst=b --ignore-extra")
    assert summary == "Imported 2 rows into edge type `knows'. Ignored column 5 (x)."
    assert edges(session) == [("p", "q", -2, 2, "none"), ("p", "q", 0, 1, "none")]


def test_a_row_of_totals_is_pointed_out(session):
    summary = load(session, CLEAN + "Total,,,1236.25\n\n")
    assert summary.endswith("The last row, `Total' on line 4, may be a row of totals rather than data.")


@pytest.mark.parametrize("first", ["Al", '" Al "'])
def test_spaces_that_are_kept_are_pointed_out(session, first):
    content = f"vid,name,birth_year\na,{first}, 1\nb, Bo ,2\n"
    note = "Kept the spaces around text in column 2 (name), first on line 3; --trim drops them."
    assert load(session, content) == f"Imported 2 rows into tag `person'. {note}"
    assert "Kept" not in load(session, content, "person --trim")


@pytest.mark.parametrize(
    ("content", "hint"),
    [('{"vid": "a", "name": "Al"}\n', "--format jsonl"), ("a,Al\nb,name\n", "The header is on line 2")],
)
def test_a_header_that_does_not_fit_is_explained(session, content, hint):
    with pytest.raises(ngqlite.Error, match=hint):
        load(session, content)


def test_properties_named_like_keys(session):
    session.execute("CREATE EDGE e(rank int, source string); CREATE TAG u(id string)")
    load(session, "from,to,source,rank\na,b,web,7\n", "e")
    load(session, "id\na\n", "u")
    assert session.execute('GO FROM "a" OVER e YIELD rank(edge), e.rank, e.source, $^.u.id').rows == [
        (0, 7, "web", "a")
    ]


@pytest.mark.parametrize(
    ("type_name", "cells", "options", "expected"),
    [
        ("string", ["", '""', " a ", '"a;""b"""', "NULL"], "", ["__NULL__", '""', '" a "', '"a;"b""', '"NULL"']),
        ("string", ["-", '"-"', " a ", ' " a "'], "--null - --trim", ["__NULL__", '"-"', '"a"', '" a "']),
        ("string", ["'=1", "''=1", "'a"], "--safe-csv", ['"=1"', '"\'=1"', '"\'a"']),
        ("string NOT NULL", [""], "", ['""']),
        ("bool", ["TRUE", "no", "1", "null"], "", ["true", "false", "true", "__NULL__"]),
        ("int", ["+7", "−7", "1 000", "9223372036854775807"], "", ["7", "-7", "1000", "9223372036854775807"]),
        ("double", ["1,234", "0,5"], "", ["1.234", "0.5"]),
        ("double", ["1,234", "0.5"], "", ["1234.0", "0.5"]),
        ("double", ["1.234"], "--decimal ,", ["1234.0"]),
        ("date", ["01/02/2024", "13/02/2024"], "", ["2024-02-01", "2024-02-13"]),
        ("date", ["01/02/2024"], "--dates mdy", ["2024-01-02"]),
        ("date", ["2024/3/5", "20240305", "5 Mar 2024", "March 5th, 2024", "2024年3月5日"], "", ["2024-03-05"] * 5),
        ("date", ["2024-03-05 00:00:00"], "", ["2024-03-05"]),
        ("time", ["5:30 PM", "19:30:00+02:00"], "", ["17:30:00.000000"] * 2),
        ("datetime", ["2024-01-01T00:30+01", "12/31/2023 11:30 pm"], "", ["2023-12-31T23:30:00.000000"] * 2),
        ("timestamp", ["86400", "1970-01-02"], "", ["86400"] * 2),
        ("duration", ["P1Y2DT1.5S"], "", ["P12MT172801.500000000S"]),
        ("list<float>", ["[1.125, 2]"], "", ["[1.125, 2.0]"]),
    ],
)
def test_spellings(session, type_name, cells, options, expected):
    assert column(session, type_name, cells, options) == expected


@pytest.mark.parametrize(
    ("type_name", "cells", "message"),
    [
        ("double", ["1.234"], "ambiguous. Add --decimal . to read it as 1.234, or --decimal , to read it as 1234"),
        ("double", ["1e999"], "out of range"),
        ("int", ["1.5"], "not a whole number"),
        ("int", ["1.23457E+11"], "may have dropped digits"),
        ("int", ["1_000"], "not a number"),
        ("int", ["N/A"], "--null N/A"),
        ("double", ["#DIV/0!"], "--null #DIV/0!"),
        ("int8", ["128"], "does not fit in int8"),
        ("date", ["01/02/2024"], "--dates dmy to read it as 2024-02-01, or --dates mdy"),
        ("date", ["01/02/2024", "13/01/2024", "01/13/2024"], "ambiguous"),
        ("date", ["1/2/24"], "four digits"),
        ("date", ["45000"], "day number"),
        ("date", ["2023-02-29"], "not a valid date"),
        ("date", ["2023-02-28 10:00"], "time of day"),
        ("fixed_string(3)", ["éé"], "has 4 bytes"),
        ("geography(point)", ["LINESTRING(0 0, 1 1)"], "expected geography(point)"),
    ],
)
def test_values_that_are_refused(session, type_name, cells, message):
    with pytest.raises(ngqlite.Error) as refusal:
        column(session, type_name, cells)
    assert str(refusal.value).startswith("f.csv, line 2, column 2 (x): ") and message in str(refusal.value)


def test_a_late_decimal_comma_casts_doubt_on_earlier_points(session):
    with pytest.raises(ngqlite.Error, match="--decimal ,"):
        column(session, "double", ["1.234"] * 10_000 + ["1,5"], delimiter="\t")


@pytest.mark.parametrize(
    ("content", "arguments", "message"),
    [
        (CLEAN + "c,x,1\n", "person", "line 4: expected 4 values, but found 3"),
        (CLEAN + "c,x,y,1,2\n", "person", "line 4: expected 4 values, but found 5"),
        (CLEAN + 'c,"x\ny",1,2\n,z,1,2\n', "person", "line 6, column 1 (vid): `vid' needs a value"),
        (CLEAN + 'c,"x,1,2\nd,y,1,2\n', "person", "line 4: a quote opens"),
        (CLEAN + 'c,"x"y,1,2\n', "person", "line 4: text follows a closing quote"),
        (CLEAN + "123456789,x,1,2\n", "person", "too long for fixed_string(8)"),
        (CLEAN * 2, "person", "line 4: the header is repeated"),
        (CLEAN.encode("cp1252"), "person", "--encoding"),
        (CLEAN.replace("height", "hieght"), "person", "Did you mean `height'?"),
        (CLEAN.replace("height", "name"), "person", "columns 2 and 4 could both be `name'"),
        ("a,Al\n", "person", "add --no-header"),
        ("a,Al\n", "person vid=1 name=2", "does not look like a header"),
        ("src,dst\na,b\n", "knows", "no column for `since', which is NOT NULL"),
        ("\n", "person", "f.csv is empty"),
        (f"```csv\n{CLEAN}```\n", "person", "line 1: this is the fence of a Markdown block"),
        ('{"id": "a"} {"id": "b"}\n', "person --format jsonl", "line 1: not valid JSON"),
        (CLEAN, "persn", "Did you mean `person'?"),
        (CLEAN, "person nam=name", "Did you mean `name'?"),
        (CLEAN, "person --delimeter ,", "Did you mean `--delimiter'?"),
        (CLEAN, "person name='x", "quotes do not pair up"),
        (CLEAN, "", "Usage: :import FILE"),
        ('{"id": "a"}\n{"id": "b",}\n', "person --format jsonl", "line 2: not valid JSON"),
        ('{"id": "a", "id": "b"}\n', "person --format jsonl", "`id' appears twice"),
        ('[{"id": "a"}, 1]\n', "person --format json", "object 2: each row must be an object"),
    ],
)
def test_files_that_are_refused(session, content, arguments, message):
    with pytest.raises(ngqlite.Error) as refusal:
        load(session, content, arguments)
    assert message in str(refusal.value)
    assert people(session) == []


def test_a_row_that_the_engine_refuses_is_located(session):
    session.execute("CREATE TAG u(a int, b int NOT NULL DEFAULT 1)")
    with pytest.raises(ngqlite.Error, match=r"f\.csv, line 4"):
        load(session, "vid,a\nx,1\n\ny\0z,2\n", "u")


def test_an_error_on_the_last_line_undoes_everything_in_bounded_memory(session):
    Path("f.csv").write_text(
        "vid,name,birth_year\n" + "".join(f"{n % 999},{'x' * 500},1\n" for n in range(60_000)) + "z,z,z"
    )
    tracemalloc.start()
    try:
        with pytest.raises(ngqlite.Error, match=r"line 60002, column 3 \(birth_year\): `z' is not a number"):
            import_command(session, "f.csv person")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < Path("f.csv").stat().st_size / 2
    assert people(session) == []


def test_a_value_longer_than_many_blocks(session):
    name = 'a "line"\r\n' * 50_000
    load(session, 'vid,name\na,"' + name.replace('"', '""') + '"\nb,Bo\n')
    assert [row[1] for row in people(session)] == [name, "Bo"]


def test_a_pipe(session):
    os.mkfifo("pipe")
    writer = threading.Thread(target=Path("pipe").write_bytes, args=[CLEAN.encode()])
    writer.start()
    import_command(session, "pipe person")
    writer.join()
    assert people(session) == PEOPLE


@pytest.mark.parametrize("how", ["clean", "all quoted", "German", "JSON Lines"])
def test_a_damaged_file_loads_or_is_refused_whole(session, how):
    rng = random.Random(how)
    original, options = SAVED[how]
    outcomes = set()
    for _ in range(120):
        content = bytearray(original.encode())
        for _ in range(rng.randint(1, 3)):
            position = rng.randrange(len(content))
            content[position : position + rng.randint(0, 2)] = rng.sample(
                b'",;.\t\r\n\0\xff -e9[{\\', rng.randint(0, 2)
            )
        before = people(session)
        try:
            load(session, bytes(content), f"person {options}")
            outcomes.add("loaded")
        except ngqlite.Error:
            outcomes.add("refused")
            assert people(session) == before
    assert outcomes == {"loaded", "refused"}
