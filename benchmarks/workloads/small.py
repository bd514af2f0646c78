"""Queries that start from a vertex drawn at random, and touch little of the graph."""

from dataclasses import replace
from random import Random

from benchmarks.graph import Graph
from benchmarks.workloads.workload import Arguments, Workload


def _person(graph: Graph, random: Random, count: int) -> list[Arguments]:
    return [{"v": graph.person(number)} for number in random.sample(range(graph.people), count)]


def _name(graph: Graph, random: Random, count: int) -> list[Arguments]:
    return [{"name": graph.name(number)} for number in random.sample(range(graph.people), count)]


def _two_people(graph: Graph, random: Random, count: int) -> list[Arguments]:
    vids = [graph.person(number) for number in random.sample(range(graph.people), 2 * count)]
    return [{"v": src, "w": dst} for src, dst in zip(vids[:count], vids[count:], strict=True)]


def _edge(graph: Graph, random: Random, count: int) -> list[Arguments]:
    return [{"v": src, "w": dst} for src, dst in random.sample(list(graph.one_friend_each.items()), count)]


_START = "MATCH (a:person {id: $v})"
_ENDS = "MATCH (a:person {id: $v}), (b:person {id: $w})"

_FETCH = Workload(
    "FETCH of one vertex, with a parameter",
    "FETCH PROP ON person $v YIELD person.name, person.age, person.city",
    cypher=(f"{_START} RETURN a.name, a.age, a.city",),
    draw=_person,
    is_point=True,
)

SMALL_READS = (
    _FETCH,
    replace(_FETCH, name="FETCH of one vertex, with a literal", literals=True),
    Workload(
        "LOOKUP by an indexed property",
        "LOOKUP ON person WHERE person.name == $name YIELD id(vertex), person.age",
        cypher=("MATCH (a:person {name: $name}) RETURN a.id, a.age",),
        draw=_name,
        is_point=True,
    ),
    Workload(
        "1 hop with properties, by GO",
        "GO FROM $v OVER knows YIELD dst(edge), $$.person.name, $$.person.age",
        cypher=(f"{_START}-[:knows]->(b) RETURN b.id, b.name, b.age",),
        draw=_person,
        is_point=True,
    ),
    Workload(
        "1 hop backwards with a filter, by MATCH",
        "MATCH (a)<-[e:knows]-(b) WHERE id(a) == $v AND e.weight >= 50 RETURN b.person.name, e.weight",
        cypher=(f"{_START}<-[e:knows]-(b) WHERE e.weight >= 50 RETURN b.name, e.weight",),
        draw=_person,
    ),
    Workload(
        "2 hops, by MATCH",
        "MATCH (a)-[:knows]->()-[:knows]->(b) WHERE id(a) == $v RETURN id(b)",
        ladybug=(f"{_START}-[:knows]->()-[:knows]->(b) RETURN b.id",),
        # Without the WITH, FalkorDB merges the paths that end at one vertex.
        falkor=(
            f"{_START}-[:knows]->(m) WITH m MATCH (m)-[:knows]->(b) RETURN b.id",
            f"{_START}-[:knows*2]->(b) RETURN b.id",
        ),
        draw=_person,
    ),
    Workload(
        "2 hops over two edge types, by GO",
        "GO FROM $v OVER knows YIELD dst(edge) AS b | GO FROM $-.b OVER wrote YIELD $$.post.title",
        cypher=(f"{_START}-[:knows]->()-[:wrote]->(p) RETURN p.title",),
        draw=_person,
        rounds=8,
    ),
    Workload(
        "3 hops, count distinct, by MATCH",
        "MATCH (a)-[:knows]->()-[:knows]->()-[:knows]->(b) WHERE id(a) == $v RETURN count(DISTINCT id(b))",
        cypher=(
            f"{_START}-[:knows]->()-[:knows]->()-[:knows]->(b) RETURN count(DISTINCT b)",
            f"{_START}-[:knows]->()-[:knows]->()-[:knows]->(b) RETURN count(DISTINCT b.id)",
            f"{_START}-[:knows*3..3]->(b) RETURN count(DISTINCT b.id)",
        ),
        draw=_person,
        turn=10,
        rounds=10,
    ),
    Workload(
        "shortest path between two people",
        "FIND SINGLE SHORTEST PATH FROM $v TO $w OVER knows UPTO 10 STEPS YIELD path AS p | YIELD length($-.p)",
        ladybug=(f"{_START}-[e:knows* SHORTEST 1..10]->(b:person {{id: $w}}) RETURN length(e)",),
        falkor=(f"{_ENDS} WITH shortestPath((a)-[:knows*..10]->(b)) AS p WHERE p IS NOT NULL RETURN length(p)",),
        draw=_two_people,
        turn=3,
        rounds=15,
    ),
)

_UPSERT_EDGE = Workload(
    "UPSERT of an edge that exists",
    "UPSERT EDGE ON knows $v -> $w SET weight = weight + 1 YIELD weight",
    cypher=(
        f"{_ENDS} MERGE (a)-[e:knows]->(b)"
        " ON CREATE SET e.weight = 1 ON MATCH SET e.weight = e.weight + 1 RETURN e.weight",
    ),
    draw=_edge,
    rounds=12,
    writes=True,
    is_point=True,
)

WRITES = (
    _UPSERT_EDGE,
    replace(_UPSERT_EDGE, name="UPSERT of a new edge", draw=_two_people),
    Workload(
        "UPSERT of a vertex",
        "UPSERT VERTEX ON person $v SET age = age + 1 YIELD age",
        cypher=("MERGE (a:person {id: $v}) ON CREATE SET a.age = 1 ON MATCH SET a.age = a.age + 1 RETURN a.age",),
        draw=_person,
        rounds=12,
        writes=True,
        is_point=True,
    ),
)
