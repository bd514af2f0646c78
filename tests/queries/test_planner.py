"""Queries that fall off a cliff under a naive plan. PROFILE's counts of rows show the work, so nothing is timed."""

import datetime
import subprocess
import sys
import time
from itertools import permutations

import pytest

import ngqlite
from ngqlite.executor import statement

PEOPLE = 600


@pytest.fixture(scope="module")
def session():
    with ngqlite.connect() as session:
        session.execute(
            "CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG p(name string, born date, x double, n int);"
            "CREATE TAG town(name string); CREATE EDGE k(); CREATE EDGE lives(); CREATE EDGE likes()"
        )
        people = [(n, f"N{n}", datetime.date(1990, 1, 1) + datetime.timedelta(n), n / 7, n) for n in range(PEOPLE)]
        session.execute_many("INSERT VERTEX p VALUES $v:($a, $b, $c, $d)", list("vabcd"), people)
        towns = [(1000 + n, f"T{n}") for n in range(200)]
        session.execute_many("INSERT VERTEX town VALUES $v:($name)", ["v", "name"], towns)
        for name, pairs in {
            "k": permutations(range(20), 2),
            "lives": [(n, 1000 + n % 200) for n in range(PEOPLE)],
            "likes": [(n, (n * 7 + step) % PEOPLE) for n in range(PEOPLE) for step in range(12)],
        }.items():
            session.execute_many(f"INSERT EDGE {name} VALUES $a -> $b:()", ["a", "b"], pairs)
        session.timeout = 60
        yield session


def profiled(session, query, params=None):
    result = session.execute(f'PROFILE FORMAT="tree" {query}', params)
    return result.rows, result.plan.steps


def details(steps):
    return [f"{name}: {text}" for step in steps for name, text in step.details]


@pytest.mark.parametrize(
    ("query", "answer"),
    [
        ("MATCH (a)-[:k*1..6]->(b) WHERE id(a) == 1 RETURN count(DISTINCT id(b))", 20),
        ("MATCH (a)-[:k*]-(b) WHERE id(a) == 1 RETURN count(DISTINCT b)", 20),
        ("MATCH (a)-[:k*4]-(b) WHERE id(a) == 1 RETURN max(b.p.n)", 19),
        ("MATCH (a)-[:k*5..9]->(b) WHERE id(a) == 1 WITH DISTINCT b RETURN count(*)", 20),
        ("MATCH p = (a)-[:k*1..6]-(b) WHERE id(a) == 1 WITH b, min(length(p)) AS d RETURN sum(d)", 19 + 2),
        ("MATCH (a), (b) WHERE id(a) == 1 AND id(b) == 99 AND (a)-[:k*]-(b) RETURN count(*)", 0),
        ("MATCH (a) WHERE id(a) == 1 OPTIONAL MATCH (a)-[:k*2..7]->(b) RETURN size(collect(DISTINCT id(b)))", 20),
        ("MATCH (a:p), (b:p) WHERE a.p.born == b.p.born RETURN count(*)", PEOPLE),
        ("MATCH (a:p), (b:p) WHERE a.p.x == b.p.n RETURN count(*)", len(range(0, PEOPLE, 7))),
        ("MATCH (a:p), (b:p) WHERE toLower(a.p.name) == toLower(b.p.name) RETURN count(*)", PEOPLE),
        ("MATCH (a:p) OPTIONAL MATCH (b:p) WHERE b.p.n == a.p.n + 1 RETURN count(b)", PEOPLE - 1),
        ("MATCH (a:p) UNWIND range(1, 900) AS i WITH a, i WHERE a.p.n == i RETURN count(*)", PEOPLE - 1),
        ("UNWIND $rows AS row MATCH (b:p{name: row.name}) RETURN count(*)", PEOPLE),
    ],
)
def test_no_operator_gives_many_more_rows_than_the_graph_has(session, query, answer):
    rows, steps = profiled(session, query, {"rows": [{"name": f"N{n}"} for n in range(900)]})
    assert rows == [(answer,)]
    assert max(step.rows for step in steps) <= 2 * PEOPLE


@pytest.mark.parametrize(
    "query",
    [
        "UNWIND $names AS name MATCH (a:p)-[:k]->(b) WHERE a.p.name == name",
        "UNWIND $rows AS row OPTIONAL MATCH (a:p{name: row.name})-[:k]->(b)",
        'UNWIND $numbers AS i WITH CASE WHEN i < 0 THEN "" ELSE "N" END + toString(i) AS name MATCH (:p{name: name})',
        "UNWIND $numbers AS i MATCH (a:p) WHERE a.p.n == i + 1",
    ],
)
def test_a_few_values_from_earlier_rows_are_looked_up_in_an_index(indexed, query):
    names = [f"N{n}" for n in range(40)]
    params = {"names": names, "rows": [{"name": name} for name in names], "numbers": list(range(40))}
    rows, steps = profiled(indexed, f"{query} RETURN count(*)", params)
    assert rows == [(40,)]
    assert max(step.rows for step in steps) == 40


@pytest.fixture(scope="module")
def indexed():
    with ngqlite.connect() as session:
        session.execute(
            "CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG p(name string, n int); CREATE EDGE k();"
            "CREATE TAG INDEX by_name ON p(name(9)); CREATE TAG INDEX by_n ON p(n)"
        )
        session.execute_many(
            "INSERT VERTEX p VALUES $v:($name, $v)", ["v", "name"], [(n, f"N{n}") for n in range(3000)]
        )
        session.execute_many("INSERT EDGE k VALUES $a -> $b:()", ["a", "b"], [(n, n // 2) for n in range(3000)])
        yield session


def test_the_sql_does_not_grow_with_tags_times_edge_types():
    with ngqlite.connect() as session:
        session.execute("CREATE SPACE s(vid_type = INT64); USE s")
        with session.transaction():
            for n in range(40):
                session.execute(f"CREATE TAG t{n}(x int); CREATE EDGE e{n}()")
                session.execute(f"INSERT VERTEX t{n} VALUES {n}:({n}); INSERT EDGE e{n} VALUES 0 -> {n}:()")
        for query in (
            "MATCH (a)-->(b) WHERE id(a) == 0 RETURN sum(properties(b).x)",
            "GO FROM 0 OVER * YIELD properties($$).x AS x | YIELD sum($-.x)",
        ):
            rows, steps = profiled(session, query)
            assert rows == [(sum(range(40)),)]
            assert sum(detail.count(" AS ") for detail in details(steps)) < 40 * 10


def test_the_time_limit_holds_while_a_long_pattern_is_planned(indexed, plans_made):
    indexed.timeout = 0.001
    try:
        with pytest.raises(ngqlite.LimitError):
            indexed.execute(f"MATCH (a:p){'-[:k]->(:p)' * 30} RETURN count(*)")
    finally:
        indexed.timeout = None
    assert plans_made == []


def test_an_estimate_for_hundreds_of_keys_does_not_overflow(indexed):
    keys = ", ".join(f"a.p.n + {n} >= 0" for n in range(120))
    assert indexed.execute(f"MATCH (a:p) RETURN DISTINCT {keys}").rows == [(True,) * 120]


def test_a_pattern_starts_at_its_rare_end_without_any_index(session):
    query = 'MATCH (a:p)-[:likes]->(b:p)-[:lives]->(t:town) WHERE a.p.n >= 0 AND t.town.name == "T5" RETURN id(a)'
    rows, steps = profiled(session, query)
    assert len(rows) == 36
    assert "scan: (t:town)" in details(steps)
    assert 10 <= int(dict(steps[0].details)["estimate"]) <= 100


@pytest.mark.parametrize(
    "paths",
    [
        "(a)-[e:likes*1..4]->(b)",
        "(a)<-[e:likes*0..4]-(b)",
        "(b)-[e:likes|k*2..3]-(a)",
        "(a)-[e:likes*1..4]->(a), (b)",
    ],
)
def test_paths_between_two_known_vertices_do_not_stray(session, paths):
    query = f"MATCH {paths} WHERE id(a) == 50 AND {{}} AND all(x IN e WHERE dst(x) % 5 != 1) RETURN id(b), e"
    rows, steps = profiled(session, query.format("id(b) IN [50, 355]"))
    plain = session.execute(query.format("id(b) + 0 IN [50, 355]")).rows
    assert rows
    assert sorted(map(repr, rows)) == sorted(map(repr, plain))
    assert [step.rows for step in steps if step.name.startswith("ExpandPaths")] <= [len(rows)]


def test_shortest_paths_from_one_vertex_share_its_search(session):
    rows, steps = profiled(session, "MATCH p = shortestPath((a)-[:likes*..2]->(b:p)) WHERE id(a) == 1 RETURN count(p)")
    assert rows == [(len({(7 * (7 + i) + j) % PEOPLE for i in range(12) for j in range(12)} | set(range(7, 19))),)]
    assert max(step.rows for step in steps) <= PEOPLE


@pytest.mark.parametrize(("test", "answer"), [("x IN friends", 12), ("friends[0] == x", 1), ("x IN [1, NULL, a]", 1)])
def test_a_vertex_that_equals_a_value_is_found_by_its_vid(session, test, answer):
    friends = "MATCH (a)-[:likes]->(b) WHERE id(a) == 1 WITH a, collect(b) AS friends"
    rows, steps = profiled(session, f"{friends} MATCH (x)-[:lives]->() WHERE {test} RETURN count(*)")
    assert rows == [(answer,)]
    assert max(step.rows for step in steps) == 12


def test_the_size_of_a_pattern_loads_no_paths(session):
    rows, steps = profiled(session, "MATCH (a) WHERE id(a) == 1 RETURN size((a)-[:likes]->()), size((a)-[:k*0..2]->())")
    assert rows == [(12, 1 + 19 + 19 * 19)]
    assert "Load" not in [step.name for step in steps]


def test_groups_of_sorted_rows_come_in_the_order_of_their_first_rows(session):
    query = "MATCH (a:p) WITH a ORDER BY id(a) DESC RETURN a.p.n, count(*) LIMIT 2"
    assert session.execute(query).rows == [(PEOPLE - 1, 1), (PEOPLE - 2, 1)]


def test_the_length_of_a_fixed_path_is_no_literal(session):
    match = "MATCH p = (a)-[:lives]->() WHERE id(a) == 1"
    guarded = session.execute(f"{match} RETURN CASE WHEN length(p) > 1 THEN 1 / (length(p) - 1) END ORDER BY length(p)")
    assert (guarded.rows, guarded.notes) == ([(None,)], [])
    assert session.execute(f"{match} RETURN p | GROUP BY length($-.p) YIELD length($-.p), count(*)").rows == [(1, 1)]


def test_an_edge_between_bound_vertices_is_probed(session):
    for arrow in ("-[:k]->", "<-[:k]-", "-[:k]-"):
        _, steps = profiled(session, f"MATCH (a)-[:likes]->(b), (a){arrow}(b) WHERE id(a) == 1 RETURN id(b)")
        assert any(detail.startswith("probe: ") for detail in details(steps))


def test_rows_are_counted_before_they_are_joined(session):
    chain = "(:p)-[:likes]->(:p)<-[:k]-(:p)-[:lives]->(:town)<-[:lives]-(:p)"
    rows, steps = profiled(session, f"MATCH {chain} RETURN count(*)")
    assert rows == [(20 * 12 * 19 * 2,)]
    assert "aggregates: count(*) by weight" in details(steps)


def test_an_aggregate_holds_none_of_its_rows(session):
    before, session.memory_limit = session.memory_limit, 2**20
    try:
        query = (
            "UNWIND range(1, 700) AS i UNWIND range(1, 700) AS j MATCH (v:p) WHERE id(v) == 1 RETURN count(*), sum(j)"
        )
        assert session.execute(query).rows == [(700 * 700, 700 * sum(range(701)))]
    finally:
        session.memory_limit = before


@pytest.fixture
def plans_made(monkeypatch):
    made = []
    optimize = statement.optimize
    monkeypatch.setattr(statement, "optimize", lambda *given: made.append(optimize(*given)) or made[-1])
    return made


def test_a_changing_limit_or_sum_does_not_plan_again(session, plans_made):
    query = "MATCH (a:p) WHERE a.p.n > $k + 1 RETURN a.p.n AS n ORDER BY n SKIP $k LIMIT $k + 1"
    for k in range(30):
        assert session.execute(query, {"k": k}).rows == [(n,) for n in range(2 * k + 2, 3 * k + 3)]
    assert len(plans_made) == 1


@pytest.mark.parametrize("by_another_process", [False, True])
def test_a_plan_is_made_again_when_the_data_has_changed_a_lot(tmp_path, plans_made, by_another_process):
    path = tmp_path / "graph.db"
    grow = "USE s; UNWIND range(1, 5000) AS n RETURN n | INSERT VERTEX a() VALUES $-.n:()"
    with ngqlite.connect(path) as session:
        session.execute("CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG a(); CREATE TAG b(); CREATE EDGE e()")
        session.execute(
            "INSERT VERTEX a() VALUES 1:(); INSERT VERTEX b() VALUES 2:(); INSERT EDGE e() VALUES 1 -> 2:()"
        )

        def plans_for_a_run():
            plans_made.clear()
            assert session.execute("MATCH (x:a)-[:e]->(y:b) RETURN id(y)").rows == [(2,)]
            return len(plans_made)

        assert [plans_for_a_run(), plans_for_a_run()] == [1, 0]
        session.execute("INSERT VERTEX a() VALUES 3:()")
        assert plans_for_a_run() == 0
        if by_another_process:
            script = "import ngqlite, sys; ngqlite.connect(sys.argv[1]).execute(sys.argv[2])"
            subprocess.run([sys.executable, "-c", script, path, grow], check=True)
            time.sleep(0.1)
        else:
            session.execute(grow)
        assert [plans_for_a_run(), plans_for_a_run()] == [1, 0]


def test_go_takes_more_than_a_thousand_steps():
    with ngqlite.connect() as session:
        session.execute("CREATE SPACE s(vid_type = INT64); USE s; CREATE EDGE next()")
        session.execute("INSERT EDGE next() VALUES 0 -> 1:(), 1 -> 2:(), 2 -> 0:()")
        assert session.execute("GO 1501 STEPS FROM 0 OVER next YIELD dst(edge)").rows == [(1,)]


def test_the_widest_types_work_in_a_long_path():
    width = 700
    names = [f"p{number}" for number in range(width)]
    declared, values = ", ".join(f"{name} int" for name in names), ", ".join(map(str, range(width)))
    with ngqlite.connect() as session:
        session.execute(f"CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG t({declared}); CREATE EDGE e({declared})")
        for vid in range(5):
            session.execute(
                f"INSERT VERTEX t VALUES {vid}:({values}); INSERT EDGE e VALUES {vid} -> {vid + 1}:({values})"
            )
        properties = dict(zip(names, range(width), strict=True))
        pattern = "MATCH p = (a)-[:e]->(b)-[:e]->(c)-[:e]->(d) WHERE id(a) == 0"
        ((path,),) = session.execute(f"{pattern} RETURN p").rows
        assert [edge.props for edge in path.edges] == [properties] * 3
        each = ", ".join(f"{variable}.t.{name}" for variable in "abcd" for name in names)
        for clause in ("RETURN", "RETURN DISTINCT"):
            assert session.execute(f"{pattern} {clause} {each}").rows == [tuple(range(width)) * 4]


@pytest.mark.parametrize("target", ["id(b) == 300", "b.p.name == 'N300'"])
def test_whether_a_known_vertex_is_within_reach_is_searched_from_both_sides(session, target):
    query = f"MATCH p = (a)-[:likes*1..4]-(b:p) WHERE id(a) == 1 AND {target} RETURN min(length(p))"
    rows, steps = profiled(session, query)
    shortest = "FIND SHORTEST PATH FROM 1 TO 300 OVER likes BIDIRECT YIELD path AS p | YIELD min(length($-.p))"
    assert rows == session.execute(shortest).rows
    assert max(step.rows for step in steps) < PEOPLE
