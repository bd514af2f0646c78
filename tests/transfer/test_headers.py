"""The headers of nebula-importer, Neo4j and Gremlin, and the columns that name a row's tag or edge type."""

import pytest

import ngqlite
from ngqlite import Date
from support.imports import edges, load, names, types_of, vertices

TRIPS = "~id,~from,~to,~label,km:int\n7,1,2,ferry,30\n8,2,3,ferry,12\n9,4,1,owns,\n"


def test_nebula_importer(empty):
    load(empty, ":LABEL,:VID(string),cook.age:int,:IGNORE,owner.shop:string\n+,7,31,x,12\n", "--create")
    load(empty, ":DST_VID(string),:SRC_VID(string),:RANK,feeds.share:double\n8,7,2,1\n", "--create")
    assert (types_of(empty, "TAG cook"), types_of(empty, "TAG owner")) == ({"age": "int64"}, {"shop": "string"})
    assert empty.execute('FETCH PROP ON cook, owner "7" YIELD cook.age, owner.shop').rows == [(31, "12")]
    assert (edges(empty, "feeds"), types_of(empty, "EDGE feeds")) == ([("7", "8", 2)], {"share": "double"})
    assert "Ignored column 3" in load(empty, ":VID(string),cook.age:int,owner.shop\n9,5,x\n", "cook")


@pytest.mark.parametrize(
    ("content", "message"),
    [(":LABEL,:VID,t.a\n-,1,2\n", "asks to delete the row"), (":VID(hash),t.a\na,2\n", "is not supported")],
)
def test_what_nebula_importer_would_do_differently_is_refused(empty, content, message):
    with pytest.raises(ngqlite.Error, match=message):
        load(empty, content, "--create")


def test_neo4j(empty):
    nodes = "key:ID,name,opened:date,rooms:int[],:LABEL\na,Inn,2001-02-03,1;2,Hotel;Pub\nb,Zoo,,,Park\n"
    load(empty, nodes, "--create")
    load(empty, ":START_ID,m:long,:END_ID,:TYPE\na,40,b,NEAR\nb,,a,FACES\n", "--create")
    assert (names(empty, "TAGS"), names(empty, "EDGES")) == (["Hotel", "Park", "Pub"], ["FACES", "NEAR"])
    assert vertices(empty, "Pub") == {"a": {"key": "a", "name": "Inn", "opened": Date(2001, 2, 3), "rooms": [1, 2]}}
    assert types_of(empty, "TAG Park") == {"key": "string", "name": "string"}
    assert (edges(empty, "NEAR"), edges(empty, "FACES")) == ([("a", "b", 0)], [("b", "a", 0)])


def test_gremlin_makes_an_edge_type_of_each_label(empty):
    load(empty, TRIPS, "--create")
    assert (types_of(empty, "EDGE ferry"), types_of(empty, "EDGE owns")) == ({"km": "int64"}, {})
    assert edges(empty, "owns") == [(4, 1, 0)]


@pytest.mark.parametrize("options", ["--create", "", "src=~from dst=~to km=km:int --ignore-extra"])
def test_rows_of_another_label_are_left_out_and_counted(empty, options):
    empty.execute("CREATE SPACE s(vid_type = INT64); USE s; CREATE EDGE ferry(km int)")
    assert "Left out 1 row with another label: `owns'." in load(empty, TRIPS, f"ferry {options}")
    assert edges(empty, "ferry") == [(1, 2, 0), (2, 3, 0)]


def test_a_name_that_no_row_has(empty):
    with pytest.raises(ngqlite.Error, match="No row of f.csv has the label `fery'.*Did you mean `ferry'"):
        load(empty, TRIPS, "fery --create")


def test_any_column_can_be_the_label(empty):
    load(empty, "id,kind,legs\n1,cat,4\n2,fish,\n", "--create --label kind")
    assert (vertices(empty, "cat"), vertices(empty, "fish")) == ({1: {"legs": 4}}, {2: {}})
