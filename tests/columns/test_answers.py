"""The column engine gives exactly the rows of the ordinary one, on graphs full of awkward values."""

import pytest

from support.queries.engines import profiled
from support.queries.random_graph import RandomGraph, seeds

# These must run on columns. `$v` and `$w` are VIDs.
TRANSLATED = [
    "MATCH (a:p) RETURN a.p.i, a.p.f, a.p.s, a.p.b, a.p.d, a.q.s, id(a)",
    "MATCH (a) RETURN a.p.s, count(*), count(a.q.i), count(DISTINCT a.p.f), min(a.p.d), max(a.p.b), max(id(a))",
    "MATCH ()-[e:x]->() RETURN min(e.f), max(e.f), min(e.s), max(e.s), avg(e.i), bit_xor(e.i)",
    "MATCH ()-[e:x]->() WHERE e.f == 0 RETURN min(e.f), max(e.f)",
    "MATCH ()-[e:x]->() WHERE abs(e.f) < 100 RETURN src(e), sum(e.f), avg(e.f)",
    "MATCH ()-[e]-() RETURN type(e), typeid(e), src(e), dst(e), rank(e), e.i, e.b, count(*)",
    "MATCH (a)-[e:x]-(b:q)<-[f]-(c) WHERE id(a) != id(c) AND e.i <= f.i RETURN id(b), count(*)",
    "MATCH (a)-[e]->(a) RETURN id(a), count(e)",
    "MATCH (a)-[]-(b)-[]-(c)-[]-(a) RETURN count(*)",
    "MATCH (a:p) WHERE a.p.f >= 1 OR a.p.f != 1.5 AND a.p.i < 1.000000001 RETURN id(a)",
    "MATCH (a:p) WHERE a.p.i % 2 == 1 OR 7 / a.p.i > 2 RETURN count(*)",
    'MATCH (a:p) WHERE a.p.s ENDS WITH "b" OR a.p.s CONTAINS "\\000" OR NOT a.p.s STARTS WITH "a" RETURN id(a)',
    'MATCH (a:p) RETURN upper(a.p.s) AS u, lower(a.p.s + "É") AS l, size(a.p.s) AS n, count(*)',
    'MATCH (a:p) WHERE a.p.s IN ["a", "é"] OR a.p.i NOT IN [1, 2] OR a.p.d < date("2000-01-01") RETURN id(a)',
    "MATCH (a:p) RETURN CASE WHEN a.p.b THEN a.p.f ELSE 0.5 END * 3 AS k, coalesce(a.q.i, a.p.i) AS i ORDER BY k, i",
    "MATCH (a:p)-[e:x]->(b) RETURN e.s AS s, a.p.b AS t, id(b) AS v ORDER BY s DESC, t, v DESC SKIP 1 LIMIT 4",
    "MATCH (a:p), (b:q) WHERE lower(a.p.s) == lower(b.q.s) RETURN id(a), id(b)",
    "MATCH (a:p), (b) WHERE id(b) == $v OR id(b) < id(a) RETURN count(*)",
    "MATCH (a:p) WHERE NOT (a)-[:x]->(:q) OR (a)<-[:y]-()-[:x]-(a) RETURN id(a)",
    "MATCH (a)-[:x]->(b) WHERE NOT (b)-[:x*1..2]->(a) RETURN count(*)",
    "MATCH (a:p) OPTIONAL MATCH (a)-[e:x]->(b:q) OPTIONAL MATCH (b)-[:y]-(c) RETURN id(a), e.i, b.q.s, count(c)",
    "MATCH (a)-[:x]->(b) WITH a, count(*) AS n WHERE n * 2 > 2 MATCH (a)<-[e]-() RETURN n, count(e), sum(n)",
    "UNWIND [[1], 2.5, NULL] AS x MATCH (a)-[:x]-(b) WHERE id(a) == $v RETURN x, id(b)",
    "MATCH (a)-[:x]-(b), (c) WHERE id(a) == $v AND id(c) == $w AND id(b) != id(c) RETURN id(a), count(*)",
    "GO FROM $v, $w OVER x, y BIDIRECT WHERE x.i > 0 OR $$.p.i < 2 YIELD dst(edge) AS d, id($^) AS s",
    "LOOKUP ON p WHERE p.i > 0 YIELD p.s AS s, id(vertex) AS v | GROUP BY $-.s YIELD $-.s, max($-.v)",
    'MATCH (a:p)-[e:x]->(b) WHERE a.p.s =~ "[aé].*" AND any(n IN [1, 2] WHERE n != e.i) RETURN id(b), count(*)',
    "MATCH (a:p) WHERE a.p.d IS NOT NULL RETURN a.p.d.year AS y, toString(a.p.b) AS b, max(a.p.d + 1), count(*)",
    "MATCH ()-[e:x]->() RETURN toString(e.f) AS s, CASE e.i WHEN 1 THEN 0.5 END AS k, count(*)",
    *(
        f"MATCH (a)-[:{types}*{lengths}]{arrow}(b) RETURN {items}"
        for types, arrow in [("x", "-"), ("x|y", "->")]
        for lengths, items in [
            *((f"1..{most}", "DISTINCT id(a), id(b)") for most in (2, 3, 4, 5)),
            ("0..", "DISTINCT id(a), id(b)"),
            ("0..3", "id(a), id(b), count(*)"),
        ]
    ),
    "MATCH r = (a)-[:x|y*1..4]-(b) RETURN id(a), id(b), min(length(r))",
    "MATCH (a)-[:x*1.. {i: 1}]->(b) RETURN DISTINCT id(a), id(b)",
]
# On some values these give a bad null, or what only Python computes exactly. Then the column engine must decline.
DOUBTFUL = [
    "MATCH ()-[e]->() RETURN sum(e.i)",
    "MATCH ()-[e]->() RETURN sum(e.i + 1), count(e.i * 2)",
    "MATCH ()-[e]->() WHERE e.i + 1 > 1 RETURN count(*)",
    "MATCH ()-[e]->() WHERE e.i * 2 IS NULL RETURN count(*)",
    "MATCH ()-[e]->() RETURN 6 / e.i AS k, -e.i AS m, abs(e.i) AS n, count(*)",
    "MATCH ()-[e:x]->() RETURN src(e), sum(e.f), avg(e.f / 1e30)",
    "MATCH ()-[e:x]->() RETURN e.f / e.i AS k, e.i % e.f AS r, -e.f AS m ORDER BY k, r, m",
    "MATCH ()-[e:x]->()-[f:x]-() WHERE e.f <= f.f AND e.f != f.i RETURN count(*)",
    "MATCH ()-[e:x]->() RETURN sqrt(e.f) AS r, substr(e.s, 1, 1) AS s, toInteger(e.f) AS i, count(*)",
    "MATCH ()-[e:x]->() RETURN CASE WHEN e.i > 1 THEN 1 ELSE 1.0 END AS k, count(*)",
    "MATCH ()-[e:x]->() RETURN coalesce(e.f, sqrt(-1.0)) AS k, e.i * sqrt(-1.0) AS m, count(*)",
    'MATCH (a:p) WHERE a.p.s > "\\303" RETURN count(*)',
    "GO FROM $v, $w OVER x, y YIELD x.i AS i, $$.q.s AS s | YIELD $-.i, $-.s, count(*)",
]


@pytest.mark.parametrize("seed", seeds(2))
def test_both_engines_give_the_same_rows(engines, seed):
    graph = RandomGraph(seed)
    with engines.rows.transaction():
        graph.load(engines.rows, "s", 3, True)
    engines.use("s")
    params = {"v": graph.vids[1], "w": graph.vids[0]}
    for query in TRANSLATED + DOUBTFUL:
        expected = [tuple(row) for row in engines.rows.execute(query, params).rows]
        found = (
            engines.on_columns(query, params) if query in TRANSLATED else profiled(engines.columns, query, params)[0]
        )
        # The order of the two zeros is a tie, and either may stand for its group.
        texts = [[repr(row) for row in rows] for rows in (expected, found)]
        if "ORDER BY" in query:
            texts = [[text.replace("-0.0", "0.0") for text in each] for each in texts]
            assert texts[0] == texts[1], query
        assert sorted(texts[0]) == sorted(texts[1]), query


def test_floats_are_added_without_rounding(engines):
    engines.rows.execute("CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG t(f double)")
    engines.rows.execute("INSERT VERTEX t(f) VALUES 1:(1e16), 2:(0.1), 3:(-1e16), 4:(0.2), 5:(NULL)")
    engines.use("s")
    assert engines.on_columns("MATCH (v:t) RETURN sum(v.t.f), avg(v.t.f)") == [(0.1 + 0.2, (0.1 + 0.2) / 4)]


def test_columns_that_build_on_each_other_do_not_multiply_the_sql(engines):
    engines.rows.execute("CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG t(); INSERT VERTEX t() VALUES 1:()")
    engines.use("s")
    clauses = "WITH CASE WHEN n > 0 THEN n ELSE n END AS n " * 40
    assert engines.on_columns(f"MATCH (v:t) WITH id(v) AS n {clauses} RETURN sum(n)") == [(1,)]


def test_an_earlier_order_is_kept(engines):
    engines.rows.execute("CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG t(); CREATE EDGE e()")
    engines.rows.execute("INSERT VERTEX t() VALUES 1:(), 2:(), 3:(); INSERT EDGE e() VALUES 1->7:(), 2->9:(), 3->8:()")
    engines.use("s")
    ordered = "MATCH (v:t) WITH v ORDER BY id(v) DESC MATCH (v)-[e]->()"
    assert engines.on_columns(f"{ordered} RETURN dst(e)") == [(8,), (9,), (7,)]
    assert engines.on_columns(f"{ordered} RETURN DISTINCT dst(e)") == [(8,), (9,), (7,)]
