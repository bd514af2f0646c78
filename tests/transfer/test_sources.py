"""Every kind of file that `:import` reads."""

import bz2
import datetime
import gzip
import io
import json
import lzma
import os
import random
import sys
import tempfile
import tracemalloc
import zipfile
from pathlib import Path

import openpyxl
import pyarrow as pa
import pyarrow.parquet
import pytest

import ngqlite
from ngqlite import Date
from ngqlite.transfer.reading import archives
from support.imports import edges, load, names, vertices

CSV = b"id,name,day\n1,Zo\xc3\xa9,2024-02-01\n2,Bo,\n"
ROWS = [{"id": 1, "name": "Zoé", "day": datetime.date(2024, 2, 1)}, {"id": 2, "name": "Bo", "day": None}]
LOADED = {1: {"name": "Zoé", "day": Date(2024, 2, 1)}, 2: {"name": "Bo", "day": None}}
SHEET = [list(ROWS[0]), *(list(row.values()) for row in ROWS)]


def zipped(members):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def workbook(*sheets, change=lambda sheet: None):
    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"s{number}")
        for row in rows:
            sheet.append(row)
        change(sheet)
    book.save(data := io.BytesIO())
    return data.getvalue()


def parquet(rows):
    pyarrow.parquet.write_table(pa.Table.from_pylist(rows), data := io.BytesIO())
    return data.getvalue()


FILES = {
    "f.csv.gz": gzip.compress(CSV),
    "f.csv.bz2": bz2.compress(CSV),
    "f.csv.xz": lzma.compress(CSV),
    "f.zip": zipped({"d/f.csv": CSV, "__MACOSX/d/._f.csv": b"\0"}),
    "f.json": json.dumps(ROWS, default=str, indent=2).encode(),
    "f.jsonl.gz": gzip.compress("\n".join(json.dumps(row, default=str) for row in ROWS).encode()),
    "f.parquet": parquet(ROWS),
    "f.xlsx": workbook([["Our people"], [], *SHEET]),
    "comments.csv": b"# made today\n" + CSV.replace(b"\n2", b"\n# the second, and last\n2") + b"#end\n",
}


@pytest.mark.parametrize("name", FILES)
def test_each_kind_of_file(empty, name):
    load(empty, FILES[name], "t --create", name)
    assert vertices(empty, "t") == LOADED


@pytest.mark.parametrize("name", FILES)
def test_a_damaged_file_loads_or_is_refused_whole(name):
    rng, refused = random.Random(name), 0
    for attempt in range(25):
        content = bytearray(FILES[name])
        position = rng.randrange(len(content))
        content[position : position + (len(content) if attempt % 5 == 0 else 2)] = rng.randbytes(2)
        with ngqlite.connect() as session:
            try:
                load(session, bytes(content), "TAG t --create", name)
            except ngqlite.Error:
                refused += 1
                assert names(session, "SPACES") == []
    assert refused


@pytest.mark.parametrize(
    "content",
    [
        "# Nodes: 3\n# From\tTo\n0\t1\n1\t2\n",
        "% sym\n0 1\n  1   2 \n",
        "0 1\n# half way\n\n1\t2",
        "src dst\n0 1\n1 2\n",
    ],
)
def test_lists_of_edges(empty, content):
    load(empty, content, "EDGE e --create", "graph.txt")
    assert edges(empty, "e") == [(0, 1, 0), (1, 2, 0)]


def test_a_value_that_starts_like_a_comment_is_kept(empty):
    summary = load(empty, 'id,note\n#ff0000,red\nb,"two\n# lines"\n', "t --create")
    assert vertices(empty, "t") == {"#ff0000": {"note": "red"}, "b": {"note": "two\n# lines"}}
    assert "Line 2 starts with # and was taken for a row" in summary


@pytest.mark.parametrize("pattern", ["part-*.csv", "all.zip/part-*.csv"])
def test_the_files_of_a_pattern_share_their_types_and_their_fate(empty, pattern):
    def write(last):
        parts = {"part-1.csv": "id,x\n1,1\n", "part-2.csv": last, "other.csv": "no"}
        Path("all.zip").write_bytes(zipped(parts))
        for name, content in parts.items():
            Path(name).write_text(content)

    write("x;id\n0,5;\n")
    with pytest.raises(ngqlite.Error, match="part-2.csv, line 2"):
        load(empty, None, "t --create", pattern)
    write("x;id\n0,5;2\n")
    assert "Imported 2 rows from 2 files" in load(empty, None, "t --create", pattern)
    assert repr(sorted(vertices(empty, "t").items())) == repr([(1, {"x": 1.0}), (2, {"x": 0.5})])


def test_nested_json(empty):
    load(
        empty,
        '[{"id": 1, "tags": ["a"], "at": {"x": 1.50}}, {"id": 2, "n": 1e400}]',
        "t --create --type n=string",
        "f.json",
    )
    assert vertices(empty, "t")[1] == {"tags": ["a"], "at": '{"x": 1.50}', "n": None}


def test_a_workbook_is_read_as_it_shows(empty):
    def change(sheet):
        sheet["C2"].number_format = "00000"
        sheet.merge_cells("B2:B3")

    content = workbook([["a", "b"]], [["id", "team", "zip"], [1, "red", 501], [2.0, None, 10001]], change=change)
    load(empty, content, "t --create --sheet s1", "f.xlsx")
    assert vertices(empty, "t") == {1: {"team": "red", "zip": "00501"}, 2: {"team": "red", "zip": "10001"}}


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("f.zip", zipped({"a.csv": CSV, "b.csv": CSV}), "Choose one, as in f.zip/a.csv"),
        ("f.xlsx", workbook(SHEET, SHEET), "Choose one with --sheet"),
        ("f.xlsx", workbook([["id", "x"], [1, "=1+1"]]), "formula in B2 has never been computed"),
        ("f.json", b'{"nodes": [{"id": 1}]}', "has its rows inside `nodes'"),
        ("f.csv.gz", gzip.compress(CSV)[:-6], "damaged or cut short"),
        ("f.mtx", b"%%MatrixMarket matrix coordinate real general\n3 3 1\n1 2 0.5\n", "--skip N"),
        ("none-*.csv", None, "No file matches"),
        (".", None, "Is a directory"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_are_refused(empty, name, content, message):
    with pytest.raises(ngqlite.Error) as refusal:
        load(empty, content, "TAG t --create", name)
    assert message in str(refusal.value)


@pytest.mark.parametrize(("name", "module"), [("f.parquet", "pyarrow.parquet"), ("f.xlsx", "openpyxl")])
def test_a_missing_library_names_its_extra(empty, monkeypatch, name, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ngqlite.UnsupportedError, match=rf"ngqlite\[{name[2:]}\]"):
        load(empty, FILES[name], "t --create", name)


@pytest.mark.parametrize("kind", ["gzip", "zip", "xlsx"])
def test_a_file_that_unpacks_beyond_the_limit_is_refused_and_leaves_nothing(empty, monkeypatch, kind):
    monkeypatch.setattr(archives, "ALWAYS_UNPACKED_BYTES", 1 << 20)
    monkeypatch.setattr(tempfile, "tempdir", os.mkdir("temporary") or "temporary")
    rows = b"1\n" * (1 << 21)
    # The damaged end of the first is reached only by reading on past the limit.
    bombs = {"gzip": gzip.compress(rows) * 8 + b"\x1f\x8b!", "zip": zipped({"f.csv": rows})}
    with pytest.raises(ngqlite.LimitError, match="more than 1 MiB and to more than 200 times its size"):
        load(empty, bombs.get(kind) or zipped({"xl/workbook.xml": rows}), "TAG t --create", f"f.{kind}")
    assert os.listdir("temporary") == []


@pytest.mark.parametrize("form", ["csv", "json"])
def test_memory_does_not_grow_with_a_compressed_file(empty, form):
    def peak(count):
        rows = [{"id": vid, "text": f"{vid:x>300}"} for vid in range(count)]
        text = json.dumps(rows) if form == "json" else "id,text\n" + "".join(f"{r['id']},{r['text']}\n" for r in rows)
        Path(f"f.{form}.gz").write_bytes(gzip.compress(text.encode(), 1))
        tracemalloc.start()
        try:
            assert f"Imported {count:,} rows" in load(empty, None, f"t{count} --create", f"f.{form}.gz")
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert 1.25 * peak(17_000) > peak(40_000)


@pytest.mark.parametrize("name", ["graph.db", "graph.db-wal", "graph.*", "link.zip/a.csv"])
def test_the_live_database_is_refused(name):
    with ngqlite.connect("graph.db") as session:
        session.execute("CREATE SPACE main(vid_type = INT64)")
        Path("link.zip").symlink_to("graph.db")
        with pytest.raises(ngqlite.Error, match="a database that is open here"):
            session.load(name, tag="t", create=True)
