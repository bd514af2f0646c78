"""GO, FETCH, FIND PATH and GET SUBGRAPH on random graphs, against NetworkX."""

from collections import Counter
from itertools import pairwise, product

import networkx as nx

from ngqlite import Special
from support.queries.random_graph import listed, literal
from support.queries.variants import plain

ROUNDS = range(6)
DIRECTIONS = {"out": "", "in": "REVERSELY", "both": "BIDIRECT"}


def random_over(rng):
    types, direction = rng.choice(["x", "y", "xy", "xy"]), rng.choice(list(DIRECTIONS))
    names = "*" if types == "xy" and rng.random() < 0.5 else ", ".join(types)
    return f"OVER {names} {DIRECTIONS[direction]}", types, direction


def random_filter(rng):
    if rng.random() < 0.5:
        return "", lambda properties: True
    most = rng.choice([1, 2, 3])
    return f"WHERE properties(edge).i <= {most}", lambda row: row["i"] is not None and row["i"] <= most


def random_steps(rng):
    last = rng.choice([0, 1, 1, 2, 2, 3, 4, 6])
    first = rng.choice([last, rng.randint(0, last)])
    return f"{last} STEPS" if first == last else f"{first} TO {last} STEPS", first, last


def walk(network, starts, first, last):
    """Each step leaves each vertex that the step before reached, once."""
    frontier = set(starts)
    for step in range(1, last + 1):
        edges = [edge for vid in frontier for edge in network.edges(vid, keys=True)]
        if step >= first:
            yield from edges
        frontier = {far for _, far, _ in edges}


def test_go(variants, graph, rng):
    for _ in ROUNDS:
        (over, *way), (where, keep), (steps, first, last) = random_over(rng), random_filter(rng), random_steps(rng)
        starts = rng.sample(graph.vids, rng.randint(1, 3))
        edges = [edge for edge in walk(graph.network(*way), starts, first, last) if keep(graph.edges[edge[2]])]
        go = f"GO {steps} FROM {listed(starts)} {over} {where} YIELD"
        rows = [(near, far, key, graph.edges[key]) for near, far, key in edges]
        variants.expect(f"{go} id($^), id($$), edge AS e, properties(edge)", rows)
        variants.expect(f"{go} DISTINCT id($$)", {(far,) for _, far, _ in edges})
        variants.expect(f"{go} dst(edge) AS d | YIELD count(*)", [(len(edges),)])


def test_go_reads_the_properties_of_both_ends(variants, graph, rng):
    def value(vid, tag, name):
        return graph.vertices.get(vid, {}).get(tag, {}).get(name, Special.EMPTY)

    for _ in ROUNDS:
        (over, *way), (steps, first, last), start = random_over(rng), random_steps(rng), rng.choice(graph.vids)
        edges = walk(graph.network(*way), [start], first, last)
        rows = [(value(near, "q", "s"), value(far, "p", "f"), value(far, "q", "i")) for near, far, _ in edges]
        variants.expect(f"GO {steps} FROM {literal(start)} {over} YIELD $^.q.s, $$.p.f, $$.q.i", rows)


def test_go_walks_for_each_row_whose_columns_it_uses(variants, graph, rng):
    for _ in ROUNDS:
        (over, *way), (steps, first, last) = random_over(rng), random_steps(rng)
        network = graph.network(*way)
        rows = [
            (key.rank, edge)
            for key in graph.edges
            if key.type == "x"
            for _, _, edge in walk(network, [key.dst], first, last)
        ]
        source = "LOOKUP ON x YIELD dst(edge) AS id, rank(edge) AS r"
        variants.expect(f"{source} | GO {steps} FROM $-.id {over} YIELD $-.r, edge AS e", rows)
        variants.expect(f"$a = {source}; GO {steps} FROM $a.id {over} YIELD $a.r, edge AS e", rows)


def test_go_keeps_to_its_limits(variants, graph, rng):
    for _ in ROUNDS:
        (over, *way), start, limit = random_over(rng), rng.choice(graph.vids), rng.randint(0, 3)
        edges = Counter(walk(graph.network(*way), [start], 2, 2))
        word = rng.choice(["LIMIT", "SAMPLE"])
        query = f"GO 2 STEPS FROM {literal(start)} {over} YIELD id($^), id($$), edge AS e {word} [99, {limit}]"
        for name, rows in variants.answers(query):
            assert Counter(rows) <= edges and len(rows) == min(limit, edges.total()), f"{name}: {query}"


def test_fetch(variants, graph):
    vertices = [(vid, tags.get("q", {})) for vid, tags in graph.vertices.items()]
    variants.expect(f"FETCH PROP ON q {listed(graph.vids)} YIELD id(vertex), properties(vertex)", vertices)
    for session in variants.sessions.values():
        found = session.execute(f"FETCH PROP ON * {listed(graph.vids)} YIELD vertex AS v").rows
        assert {v.vid: plain(v.tags.get("q")) for (v,) in found} == {
            vid: plain(tags.get("q")) for vid, tags in graph.vertices.items()
        }
    keys = ", ".join(dict.fromkeys(f"{literal(key.src)} -> {literal(key.dst)}@{key.rank}" for key in graph.edges))
    edges = [(key, row) for key, row in graph.edges.items() if key.type == "x"]
    variants.expect(f"FETCH PROP ON x {keys} YIELD edge AS e, properties(edge)", edges)


def random_search(graph, rng):
    """The text after `FIND ... PATH`, the network, the pairs of ends, and the most steps."""
    (over, *way), (where, keep), upto = random_over(rng), random_filter(rng), rng.randint(1, 4)
    sources, targets = (rng.sample(graph.vids, rng.randint(1, 3)) for _ in range(2))
    text = f"FROM {listed(sources)} TO {listed(targets)} {over} {where} UPTO {upto} STEPS YIELD path AS p"
    return rng.choice(["", "WITH PROP "]) + text, graph.network(*way, keep), list(product(sources, targets)), upto


def trails(network, vids, edges, upto):
    for _, far, key in network.edges(vids[-1], keys=True):
        if key not in edges and len(edges) < upto:
            yield (*vids, far), (*edges, key)
            yield from trails(network, (*vids, far), (*edges, key), upto)


def shortest_paths(network, source, target, upto):
    if source == target:
        # Going there and back along one edge is no path, but it counts as the shortest way round.
        back = nx.shortest_path_length(network, target=source)
        length = min((1 + back[far] for far in network[source] if far in back), default=0)
        return [path for path in trails(network, (source,), (), min(length, upto)) if path[0][-1] == source]
    if not nx.has_path(network, source, target):
        return []
    return [
        (tuple(vids), edges)
        for vids in nx.all_shortest_paths(network, source, target)
        for edges in product(*(network[near][far] for near, far in pairwise(vids)))
        if len(edges) <= upto
    ]


def test_shortest_paths(variants, graph, rng):
    for _ in ROUNDS:
        text, network, pairs, upto = random_search(graph, rng)
        paths = {path for pair in pairs for path in shortest_paths(network, *pair, upto)}
        variants.expect(f"FIND SHORTEST PATH {text}", [(path,) for path in paths])
        for name, rows in variants.answers(f"FIND SINGLE SHORTEST PATH {text}"):
            assert {path for (path,) in rows} <= paths, f"{name}: {text}"
            assert sorted((vids[0], vids[-1]) for ((vids, _),) in rows) == sorted({(v[0], v[-1]) for v, _ in paths})


def test_paths_without_loops(variants, graph, rng):
    for _ in ROUNDS:
        text, network, pairs, upto = random_search(graph, rng)
        rows = [
            (((source, *(far for _, far, _ in edges)), tuple(key for _, _, key in edges)),)
            for source, target in pairs
            for edges in nx.all_simple_edge_paths(network, source, target, upto)
            if edges
        ]
        variants.expect(f"FIND NOLOOP PATH {text}", rows)


def test_all_paths(variants, graph, rng):
    for _ in ROUNDS:
        text, network, pairs, upto = random_search(graph, rng)
        rows = [(path,) for start, end in pairs for path in trails(network, (start,), (), upto) if path[0][-1] == end]
        variants.expect(f"FIND ALL PATH {text}", rows)


def test_subgraph(variants, graph, rng):
    for _ in ROUNDS:
        (_, types, direction), steps, starts = random_over(rng), rng.randint(0, 3), rng.sample(graph.vids, 2)
        network = graph.network(types, direction)
        distances = nx.multi_source_dijkstra_path_length(network, starts, cutoff=steps)
        edges = Counter(key for _, _, key in network.subgraph(distances).edges(keys=True))
        query = f"GET SUBGRAPH {steps} STEPS FROM {listed(starts)} {direction} {', '.join(types)}"
        for name, rows in variants.answers(f"{query} YIELD vertices AS v, edges AS e"):
            found = [(vid, distance) for distance, (vids, _) in enumerate(rows) for vid in vids]
            assert sorted(found) == sorted(distances.items()), f"{name}: {query}"
            assert Counter(key for _, keys in rows for key in keys) == edges, f"{name}: {query}"
