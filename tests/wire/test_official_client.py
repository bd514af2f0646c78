"""nebula3-python's two pools against a server process."""

import datetime
import json
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial

import pytest
from nebula3.common import ttypes as t
from nebula3.Config import SessionPoolConfig
from nebula3.Exception import AuthFailedException
from nebula3.gclient.net.base import ExecuteError
from nebula3.gclient.net.SessionPool import SessionPool

from support.command import PATIENCE
from support.server import HOST

V = t.Value
TIM = t.Vertex(V(sVal=b"tim"), [t.Tag(b"t", {b"n": V(iVal=1)})])
CORNERS = [t.Coordinate(0.0, 0.0), t.Coordinate(1.0, 0.0), t.Coordinate(1.0, 1.5), t.Coordinate(0.0, 0.0)]

# An expression, its value on the wire, and its `row` and `meta` in JSON.
VALUES = [
    ("NULL", V(nVal=t.NullType.__NULL__), None, None),
    ("false", V(bVal=False), False, None),
    ("-9223372036854775808", V(iVal=-(2**63)), -(2**63), None),
    ("0.1", V(fVal=0.1), 0.1, None),
    ("1.0 / 0.0", V(fVal=float("inf")), "Infinity", None),
    ('"中\\"文"', V(sVal='中"文'.encode()), '中"文', None),
    ('"\\377"', V(sVal=b"\xff"), "\udcff", None),
    ('date("2021-03-07")', V(dVal=t.Date(2021, 3, 7)), "2021-03-07", {"type": "date"}),
    ('time("09:05:01.25")', V(tVal=t.Time(9, 5, 1, 250000)), "09:05:01.250000000Z", {"type": "time"}),
    (
        'datetime("2021-03-07T09:05:01")',
        V(dtVal=t.DateTime(2021, 3, 7, 9, 5, 1, 0)),
        "2021-03-07T09:05:01.000000000Z",
        {"type": "datetime"},
    ),
    (
        "duration({months: 14, seconds: 61, microseconds: 500})",
        V(duVal=t.Duration(61, 500, 14)),
        "P14MT61.000500000S",
        {"type": "duration"},
    ),
    ("[1, [true]]", V(lVal=t.NList([V(iVal=1), V(lVal=t.NList([V(bVal=True)]))])), [1, [True]], [None, [None]]),
    ("{a: 1}", V(mVal=t.NMap({b"a": V(iVal=1)})), {"a": 1}, [None]),
    ("toSet([2, 2])", V(uVal=t.NSet({V(iVal=2)})), [2], [None]),
    ("ST_Point(3, 8.5)", V(ggVal=t.Geography(ptVal=t.Point(t.Coordinate(3.0, 8.5)))), "POINT(3 8.5)", None),
    (
        'ST_GeogFromText("LINESTRING(0 0, 1 0)")',
        V(ggVal=t.Geography(lsVal=t.LineString(CORNERS[:2]))),
        "LINESTRING(0 0, 1 0)",
        None,
    ),
    (
        'ST_GeogFromText("POLYGON((0 0, 1 0, 1 1.5, 0 0))")',
        V(ggVal=t.Geography(pgVal=t.Polygon([CORNERS]))),
        "POLYGON((0 0, 1 0, 1 1.5, 0 0))",
        None,
    ),
]
OTHER_PARAMETERS = [
    V(),
    *(V(nVal=kind) for kind in range(1, 8)),
    V(vVal=TIM),
    V(eVal=t.Edge(V(iVal=1), V(iVal=2), 5, b"e", -3, {b"n": V(fVal=1.5)})),
    V(pVal=t.Path(TIM, [t.Step(t.Vertex(V(sVal=b"tony"), []), -5, b"e", 0, {})])),
]


@contextmanager
def from_session_pool(server, space):
    pool = SessionPool("root", "nebula", space, [(HOST, server.port)])
    assert pool.init(SessionPoolConfig())
    with closing(pool):
        yield pool


@contextmanager
def from_connection_pool(server, space):
    with server.pool() as pool, pool.session_context("root", "nebula") as session:
        assert session.execute(f"USE {space}").is_succeeded()
        yield session


@pytest.fixture(scope="module", params=[from_connection_pool, from_session_pool])
def open_client(request, server):
    return partial(request.param, server)


@pytest.fixture(scope="module")
def client(open_client):
    with open_client("basketballplayer") as client:
        yield client


def only_row(result):
    assert result.is_succeeded(), result.error_msg()
    (row,) = result.rows()
    return row.values


@pytest.mark.parametrize(("expression", "value", "content", "meta"), VALUES, ids=[case[0] for case in VALUES])
def test_every_value_type(client, expression, value, content, meta):
    assert only_row(client.execute(f"YIELD {expression} AS v")) == [value]
    assert only_row(client.execute_parameter("YIELD $p", {"p": value})) == [value]
    assert only_row(client.execute_py("YIELD $p", {"p": value})) == [value]
    for reply in (
        client.execute_json(f"YIELD {expression}"),
        client.execute_json_with_parameter("YIELD $p", {"p": value}),
    ):
        assert json.loads(reply)["results"][0]["data"] == [{"row": [content], "meta": [meta]}]


@pytest.mark.parametrize("value", OTHER_PARAMETERS, ids=lambda value: f"field {value.field}")
def test_values_without_a_literal_come_back_unchanged(client, value):
    assert only_row(client.execute_parameter("YIELD $p", {"p": value})) == [value]


def test_json_has_one_null_and_a_word_for_empty(client):
    reply = client.execute_json_with_parameter("YIELD $a, $b", {"a": V(), "b": V(nVal=t.NullType.BAD_TYPE)})
    assert json.loads(reply)["results"][0]["data"] == [{"row": ["__EMPTY__", None], "meta": [None, None]}]


def test_python_parameters(client):
    parameters = {"who": ["player100"], "day": datetime.date(2020, 2, 29), "flag": True}
    result = client.execute_py(
        "MATCH (v) WHERE id(v) IN $who RETURN v.player.age AS age, $day.day AS day, $flag AS flag", parameters
    )
    assert result.as_primitive() == [{"age": 42, "day": 29, "flag": True}]
    with pytest.raises(ExecuteError, match="SyntaxError"):
        client.execute_py("YIELD YIELD")


def test_vertices_edges_and_paths(client):
    query = (
        "MATCH p = (team:team)<-[e:serve]-(v) WHERE id(v) == 'player100'"
        " RETURN v, e, p, id(team) AS team, e.start_year AS since"
    )
    vertex, edge, path, team, since = client.execute(query).row_values(0)
    assert vertex.as_node().properties("player")["name"].as_string() == "Tim Duncan"
    for served in edge.as_relationship(), *path.as_path().relationships():
        assert (served.start_vertex_id().cast(), served.end_vertex_id().cast()) == ("player100", team.cast())
        assert served.properties()["start_year"] == since
    assert [node.get_id().cast() for node in path.as_path().nodes()] == [team.cast(), "player100"]

    (data,) = json.loads(client.execute_json(query))["results"][0]["data"]
    assert data["row"][0] == {"player.name": "Tim Duncan", "player.age": 42}
    assert data["meta"][0] == {"type": "vertex", "id": "player100"}
    assert data["meta"][1]["id"].items() >= {"name": "serve", "src": "player100", "dst": team.cast()}.items()
    assert data["row"][2][1:] == [data["row"][1], data["row"][0]]
    assert [part["type"] for part in data["meta"][2]] == ["vertex", "edge", "vertex"]


@pytest.mark.parametrize(
    ("statement", "code", "prefix"),
    [("GO GO", -1004, "SyntaxError: "), (" ; ", -1006, "StatementEmpty: "), ("YIELD $-.x", -1009, "SemanticError: ")],
)
def test_errors_keep_their_code_and_name_the_space(client, statement, code, prefix):
    result = client.execute(statement)
    assert (result.error_code(), result.space_name()) == (code, "basketballplayer")
    assert result.error_msg().startswith(prefix)
    reply = json.loads(client.execute_json(statement))
    assert reply["errors"] == [reply["results"][0]["errors"]] == [{"code": code, "message": result.error_msg()}]


@pytest.mark.parametrize("value", [V(dVal=t.Date(2021, 13, 1)), V(nVal=99), V(ggVal=t.Geography())])
def test_an_invalid_parameter_is_an_error(client, value):
    assert client.execute_parameter("YIELD $p", {"p": value}).error_code() in (-1005, -1009)


def test_plans(client):
    query = 'GO FROM "player100" OVER serve YIELD dst(edge) AS team'
    plan = client.execute(f'EXPLAIN FORMAT="dot" {query}').plan_desc()
    root = plan.plan_node_descs[0]
    assert (plan.format, root.profiles, json.loads(root.output_var)["colNames"]) == (b"dot", None, ["team"])
    assert all(plan.plan_node_descs[position].id == id_ for id_, position in plan.node_index_map.items())

    profiled = client.execute(f"PROFILE {query}")
    assert profiled.plan_desc().plan_node_descs[0].profiles[0].rows == profiled.row_size() > 0
    described = json.loads(client.execute_json(f"PROFILE {query}"))["results"][0]["planDesc"]
    assert described["planNodeDescs"][0]["profiles"][0]["rows"] == profiled.row_size()


def test_a_wrong_password_is_refused(server):
    with server.pool() as pool, pytest.raises(AuthFailedException, match="Invalid password"):
        pool.get_session("root", "guess")


def test_16_clients_upserting_one_edge_lose_no_update(open_client, remote, space):
    all_connected = threading.Barrier(16, timeout=PATIENCE)

    def count(_):
        with open_client(space) as session:
            all_connected.wait()
            upsert = 'UPSERT EDGE ON e "a" -> "b" SET n = n + 1 YIELD n'
            return [only_row(session.execute(upsert))[0].value for _ in range(25)]

    with ThreadPoolExecutor(16) as threads:
        seen = [total for totals in threads.map(count, range(16)) for total in totals]
    assert sorted(seen) == list(range(1, 401))
    assert remote.execute('FETCH PROP ON e "a" -> "b" YIELD e.n').rows == [(400,)]
