"""Writes fed by random queries. The brute-force matcher finds their rows on the graph as it was before the write."""

from collections import Counter

import pytest

import ngqlite
from support.queries.random_graph import EdgeKey
from support.queries.random_match import random_query

ROUNDS = range(3)
VERTICES = "LOOKUP ON q YIELD id(vertex), q.i"
EDGES = "LOOKUP ON x YIELD edge AS e, x.i"


def query_with(kind, graph, rng):
    """A query's text, the name of a variable of this kind, and how often each of its values but NULL is found."""
    while not (query := random_query(graph, rng)).names(kind):
        pass
    name = rng.choice(query.names(kind))
    counts = Counter(row[name] for row in query.rows if row[name] is not None)
    return f"{query.text}WITH {name} WHERE {name} IS NOT NULL", name, counts


def edges_of_x(graph):
    return {key: properties["i"] for key, properties in graph.edges.items() if key.type == "x"}


def test_upsert_with_input_in_set_and_when(variants, graph, rng):
    for _ in ROUNDS:
        text, name, counts = query_with("node", graph, rng)
        stored = {vid: tags["q"]["i"] for vid, tags in graph.vertices.items() if "q" in tags}
        stored |= {vid: count for vid, count in counts.items() if vid not in stored or count > 1}
        upsert = "UPSERT VERTEX ON q $-.v SET i = $-.n WHEN $-.n > 1"
        variants.expect_after(f"{text} RETURN id({name}) AS v, count(*) AS n | {upsert}", VERTICES, stored.items())


def test_new_edges_are_not_matched_by_the_query_that_inserts_them(variants, graph, rng):
    for _ in ROUNDS:
        text, name, counts = query_with("node", graph, rng)
        loops = {EdgeKey(vid, vid, "x", count): count for vid, count in counts.items()}
        insert = "INSERT EDGE x(i) VALUES $-.v -> $-.v@$-.n:($-.n)"
        write = f"{text} RETURN id({name}) AS v, count(*) AS n | {insert}"
        variants.expect_after(write, EDGES, (edges_of_x(graph) | loops).items())


def test_deleted_edges_are_still_matched_by_the_query_that_deletes_them(variants, graph, rng):
    for _ in ROUNDS:
        text, name, counts = query_with("edge", graph, rng)
        gone = {key._replace(type="x") for key in counts}
        write = f"{text} RETURN src({name}) AS s, dst({name}) AS d, rank({name}) AS r | DELETE EDGE x $-.s -> $-.d@$-.r"
        variants.expect_after(write, EDGES, [each for each in edges_of_x(graph).items() if each[0] not in gone])


def test_reversing_every_edge_swaps_the_values_of_opposite_edges(variants, graph):
    stored = edges_of_x(graph)
    reversed_edges = {key._replace(src=key.dst, dst=key.src): value for key, value in stored.items()}
    read = "LOOKUP ON x YIELD src(edge) AS s, dst(edge) AS d, rank(edge) AS r, x.i AS i"
    for write in (
        "UPSERT EDGE ON x $-.d -> $-.s@$-.r SET i = $-.i",
        "INSERT EDGE x(i) VALUES $-.d -> $-.s@$-.r:($-.i)",
    ):
        variants.expect_after(f"{read} | {write}", EDGES, (stored | reversed_edges).items())


@pytest.mark.parametrize("write", ["INSERT VERTEX t(n) VALUES $-.v:($-.n)", "UPSERT VERTEX ON t $-.v SET n = $-.n"])
def test_a_bad_last_row_undoes_all_the_rows_before_it(write):
    with ngqlite.connect() as session:
        session.execute("CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG t(n int8); CREATE TAG INDEX i ON t(n)")
        session.execute("INSERT VERTEX t(n) VALUES 0:(-1)")
        rows = [{"v": vid, "n": 1} for vid in range(3000)]
        statement = f"UNWIND $rows AS row RETURN row.v AS v, row.n AS n | {write}"
        with pytest.raises(ngqlite.Error, match="does not fit"):
            session.execute(statement, {"rows": [*rows, {"v": 3000, "n": 300}]})
        assert session.execute("LOOKUP ON t YIELD id(vertex), t.n").rows == [(0, -1)]
        session.execute(statement, {"rows": rows})
        assert session.execute("LOOKUP ON t WHERE t.n == 1 YIELD t.n | YIELD count(*)").rows == [(3000,)]
