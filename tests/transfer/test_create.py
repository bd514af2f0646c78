"""`:import --create`: the schema comes from the whole file, and is created with its rows or not at all."""

from pathlib import Path

import pytest

import ngqlite
from ngqlite.values import to_text
from support.command import run_ngqlite
from support.imports import edges, load, names, types_of, vertices


def test_from_an_empty_folder_to_an_answer_twice():
    Path("people.csv").write_text("id,name,born\n1,Ann,1990-01-02\n2,Bo,1985-03-04\n3,Cy,\n")
    Path("knows.csv").write_text("src,dst,since\n1,2,2020\n2,3,2021\n")
    script = """
        :import people.csv TAG person --create
        :import knows.csv EDGE knows --create
        MATCH (a:person {name: "Ann"})-[:knows*2]->(c) RETURN c.person.name AS name
    """
    first, second = (run_ngqlite("graph.db", script=script) for _ in range(2))
    assert "CREATE SPACE main(vid_type = INT64);\nUSE main;\nCREATE TAG person(name string, born date);" in first.stdout
    assert "CREATE" not in second.stdout and "3 of them replaced" in second.stdout
    assert all(done.returncode == 0 and '| "Cy" |' in done.stdout for done in (first, second))


@pytest.mark.parametrize(
    ("cells", "type_name", "first"),
    [
        (["1", "-20", ""], "int64", "1"),
        (["1"] * 30_000 + ["0.5"], "double", "1.0"),
        (["1"] * 30_000 + ["x"], "string", '"1"'),
        (["12"] * 30_000 + ["007"], "string", '"12"'),
        (["9007199254740993", "1"], "int64", "9007199254740993"),
        (["9007199254740993", "0.5"], "string", '"9007199254740993"'),
        (["9223372036854775808"], "string", '"9223372036854775808"'),
        (["+4915112345678"], "string", '"+4915112345678"'),
        (["12E3", "14E5"], "string", '"12E3"'),
        (["10.0.0.1"], "string", '"10.0.0.1"'),
        (["1,5", "1.234,5"], "double", "1.5"),
        (["NaN", "1.5"], "double", "NaN"),
        (["Nan", "Inf"], "string", '"Nan"'),
        (["TRUE", "false"], "bool", "true"),
        (["NO", "yes"], "string", '"NO"'),
        (["01/02/2024", "13/02/2024"], "date", "2024-02-01"),
        (["2024-02-01", "2024-02-01 10:00"], "datetime", "2024-02-01T00:00:00.000000"),
        (["2024-02-01", "2023-02-29"], "string", '"2024-02-01"'),
        (["17:30"], "time", "17:30:00.000000"),
        (["1:20"], "string", '"1:20"'),
    ],
    ids=lambda value: value[-1] if isinstance(value, list) else "",
)
def test_the_type_holds_every_cell(empty, cells, type_name, first):
    load(empty, "id;x\n" + "".join(f"{vid};{cell}\n" for vid, cell in enumerate(cells)), "t --create")
    assert types_of(empty, "TAG t") == {"x": type_name}
    assert to_text(empty.execute("FETCH PROP ON t 0 YIELD t.x").rows[0][0]) == first


@pytest.mark.parametrize(
    ("vids", "vid_type"),
    [
        (["1", "-2"], "INT64"),
        (["1"] * 30_000 + ["007"], "FIXED_STRING(64)"),
        (["1", "9223372036854775808"], "FIXED_STRING(64)"),
        (["é" * 40], "FIXED_STRING(256)"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_vid_type(empty, vids, vid_type):
    assert f"vid_type = {vid_type})" in load(empty, "\n".join(["id", *vids]), "t --create")
    assert set(map(str, vertices(empty, "t"))) == set(vids)


@pytest.mark.parametrize(
    ("content", "arguments", "note"),
    [
        ("id,x\n1,2\n2,N/A\n", "", "`x' is a string because of `N/A' on line 3 of f.csv. If that stands for NULL"),
        ("id,x\n1,$5\n2,7 kg\n", "", "`x' is a string because of `$5'"),
        ("id,x\n1,\n", "", "`x' has no values, so it is a string"),
        ("id,born\n1,32895\n", "", "spreadsheet's day numbers"),
        ('{"id": 1, "x": "1.5"}\n', "--format jsonl", "the source has it as text; --type x=double converts it"),
        ('{"id": 1, "x": "31/01/2024"}\n', "--format jsonl", "--type x=date converts it"),
        ("code,n\nab,1\n", "", "Took vid from column 1 (code)"),
    ],
)
def test_a_doubtful_choice_is_pointed_out(empty, content, arguments, note):
    assert note in load(empty, content, f"TAG t --create {arguments}")


def test_a_given_type_wins(empty):
    load(empty, '{"id": 1, "zip": 12, "x": "1.5"}', "t --create --type zip=string --type=x=double", "f.jsonl")
    assert vertices(empty, "t") == {1: {"zip": "12", "x": 1.5}}


@pytest.mark.parametrize(
    ("content", "arguments", "message"),
    [
        ("id,x\n1,01/02/2024\n", "t", "--dates dmy to read it as 2024-02-01"),
        ("id;x\n1;1.234\n", "t", "ambiguous. Add --decimal"),
        ("id,x\n" + "1,1\n" * 20_000 + ",2\n", "t", "line 20002, column 1 (id): `vid' needs a value"),
        ("id,x\n", "t", "no rows to find the types in"),
        ("id,x,x\n1,2,3\n", "t", "columns 2 and 3 could both be `x'"),
        ("ann,bo\nbo,cy\n", "EDGE e", "could be a header or data"),
        ("a,b\nx,1\n", "t", "Say TAG or EDGE"),
        ("id,x\n1,a\n", "t --type x=int", "`a' is not a number"),
        ("id,x\n1,a\n", "t --type 'x=int); DROP SPACE main; #'", "names no type"),
        ("id,x\n1,a\n", "t --type y=int", "no column becomes such a property"),
        ("src,dst\n1,2\n", "node", "Name a tag for the ends of the edges with --node-tag"),
    ],
    ids=lambda value: value[:12],
)
def test_a_failure_leaves_no_schema_behind(content, arguments, message):
    with ngqlite.connect("graph.db") as session:
        with pytest.raises(ngqlite.Error) as refusal:
            load(session, content, f"{arguments} --create")
        assert message in str(refusal.value)
        assert session.space is None
    with ngqlite.connect("graph.db") as session:
        assert names(session, "SPACES") == []


def test_a_failure_in_a_transaction_undoes_only_the_import(empty):
    load(empty, "id,a\n1,1\n", "t --create")
    with empty.transaction():
        empty.execute("INSERT VERTEX t(a) VALUES 2:(2)")
        with pytest.raises(ngqlite.Error, match="would lose its leading zero"):
            load(empty, "id,a,b\n3,3,3\n04,4,4\n", "t --create")
    assert vertices(empty, "t") == {1: {"a": 1}, 2: {"a": 2}}


def test_a_later_file_adds_its_columns_to_the_chosen_space(empty):
    empty.execute("CREATE SPACE s(vid_type = FIXED_STRING(4)); USE s; CREATE TAG t(a int8)")
    assert load(empty, "id,A,b\n1,2,x\n", "t --create").startswith("ALTER TAG t ADD (b string);\n")
    assert (names(empty, "SPACES"), vertices(empty, "t")) == (["s"], {"1": {"a": 2, "b": "x"}})


def test_names_from_a_file_stay_names(empty):
    load(empty, 'id,order,"a`); DROP SPACE main; #",Größe (cm),a.b\n1,2,3,4,5\n', "'my tag' --create")
    assert vertices(empty, "my tag") == {1: {"order": 2, "a`); DROP SPACE main; #": 3, "Größe (cm)": 4, "a_b": 5}}


def test_ends_that_do_not_exist_become_vertices(empty):
    load(empty, "id,name\n1,Ann\n", "person --create")
    assert "Added 2 vertices of tag `node'" in load(empty, "from,to\n1,2\n2,3\n", "knows --create")
    assert "Added 1 vertex of tag `page'" in load(empty, "from,to\n3,4\n", "knows --create --node-tag page")
    assert "Added" not in load(empty, "from,to\n4,5\n", "knows")
    found = empty.execute("MATCH (a)-[:knows]->(b) RETURN tags(a), tags(b) ").rows
    assert sorted(found) == [(["node"], ["node"]), (["node"], ["page"]), (["person"], ["node"])]


@pytest.mark.parametrize("rows", [[(0, 1), (0, 2), (1, 3)], [(2, 1), (0, 2), (1, 3)]])
def test_a_first_row_of_data_is_not_taken_for_a_header(empty, rows):
    content, expected = "".join(f"{src},{dst}\n" for src, dst in rows), sorted((*row, 0) for row in rows)
    empty.execute("CREATE SPACE s(vid_type = INT64); USE s; CREATE EDGE e()")
    with pytest.raises(ngqlite.Error, match="Add --no-header if it is data"):
        load(empty, content, "e src=1 dst=2")
    load(empty, content, "e src=1 dst=2 --no-header")
    assert "There is no header" in load(empty, content, "EDGE f src=1 dst=2 --create")
    assert edges(empty, "e") == edges(empty, "f") == expected


def test_a_delimiter_at_the_end_of_each_line_is_no_column(empty):
    assert "CREATE EDGE e(column3 int64);" in load(empty, "1,2,5,\n2,3,6,\n", "EDGE e --create")


def test_the_summary_counts_replaced_rows_and_points_out_nulls(empty):
    summary = load(empty, "src,dst,note\n1,2,a\n1,2,\\N\n1,2,c\n2,1,d\n", "e --create")
    assert "Imported 4 rows into edge type `e'. 2 of them replaced another row with the same key." in summary
    assert "Stored `\\N' as text in column 3 (note), first on line 3; --null \\N makes it NULL." in summary


def test_repeated_edges_are_numbered_across_chunks_and_files(empty):
    for name in "ab":
        Path(f"{name}.csv").write_text("src,dst\n" + "1,2\n" * 20_000 + "2,1\n")
    for _ in range(2):
        load(empty, None, "e --create --number-ranks", "*.csv")
        assert edges(empty, "e") == [(1, 2, rank) for rank in range(40_000)] + [(2, 1, 0), (2, 1, 1)]


def test_rejected_rows_can_be_mended_and_imported(empty):
    empty.execute("CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG t(n int8, s string)")
    summary = load(empty, 'id,n,s\n1,1,a\n2,300,"b,\nc"\n3,3\n4,4,d\n5,x,=e\n', "t --rejects bad.csv")
    assert "Imported 2 rows into tag `t'. Rejected 3 rows, listed with the reasons in bad.csv." in summary
    rejected = Path("bad.csv").read_text()
    assert 'f.csv,5,"expected 3 values, but found 2.",3,3\n' in rejected and ",'=e\n" in rejected
    mended = rejected.replace(",2,300,", ",2,30,").replace(",3,3\n", ",3,3,\n").replace(",5,x,", ",5,5,")
    load(empty, mended, "t --safe-csv", "bad.csv")
    assert [row["s"] for _, row in sorted(vertices(empty, "t").items())] == ["a", "b,\nc", None, "d", "=e"]


@pytest.mark.parametrize("target", ["f.csv", "graph.db", "graph.db-wal", "nowhere/bad.csv"])
def test_rejects_destroy_nothing(target):
    with ngqlite.connect("graph.db") as session:
        session.execute("CREATE SPACE main(vid_type = INT64)")
        with pytest.raises(ngqlite.Error, match="left as it is|Cannot write"):
            load(session, "id\n1\n", f"t --create --rejects {target}")
        assert Path("f.csv").read_text() == "id\n1\n"
        assert names(session, "SPACES") == ["main"]


def test_an_ambiguous_file_is_not_rejected_row_by_row(empty):
    with pytest.raises(ngqlite.Error, match="--dates"):
        load(empty, "id,x\n1,01/02/2024\n", "t --create --rejects bad.csv")
    assert not Path("bad.csv").exists()


def test_a_known_word_further_down_drops_no_rows(empty):
    empty.execute("CREATE SPACE s(vid_type = FIXED_STRING(8)); USE s; CREATE EDGE e()")
    with pytest.raises(ngqlite.Error, match="could be data. Add --no-header if they are, or --skip 2"):
        load(empty, "far,away\naway,off\nfrom,here\nhere,now\n", "e src=1 dst=2")


def test_ends_that_are_named_after_their_tags(empty):
    load(empty, "Person.id|Person.id|since\n1|2|2010\n", "EDGE e --create")
    assert (edges(empty, "e"), types_of(empty, "EDGE e")) == ([(1, 2, 0)], {"since": "int64"})


def test_a_type_makes_a_property_of_a_column_called_rank(empty):
    with pytest.raises(ngqlite.Error, match="give it a type with --type"):
        load(empty, "src,dst,rank\n1,2,first\n", "e --create")
    load(empty, None, "e --create --type rank=string")
    assert empty.execute("GO FROM 1 OVER e YIELD rank(edge), e.rank").rows == [(0, "first")]
