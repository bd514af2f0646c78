"""The queries: their arguments, their text in each language, and their targets."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Any

from benchmarks.graph import WEIGHTS, Graph

Arguments = dict[str, Any]


def _vertices(graph: Graph, random: Random, count: int) -> list[Arguments]:
    return [{"v": graph.vid(number)} for number in random.sample(range(graph.vertices), count)]


def _names(graph: Graph, random: Random, count: int) -> list[Arguments]:
    return [{"name": graph.name(number)} for number in random.sample(range(graph.vertices), count)]


def _pairs(graph: Graph, random: Random, count: int) -> list[Arguments]:
    vids = [graph.vid(number) for number in random.sample(range(graph.vertices), 2 * count)]
    return [{"v": src, "w": dst} for src, dst in zip(vids[:count], vids[count:], strict=True)]


def _edges(graph: Graph, random: Random, count: int) -> list[Arguments]:
    return [{"v": src, "w": dst} for src, dst in random.sample(graph.sampled_edges, count)]


def _weights(graph: Graph, random: Random, count: int) -> list[Arguments]:
    return [{"least": weight} for weight in random.sample(range(WEIGHTS // 4, 3 * WEIGHTS // 4), count)]


def _nothing(graph: Graph, random: Random, count: int) -> list[Arguments]:
    return [{} for _ in range(count)]


@dataclass(frozen=True)
class Question:
    """What is asked, whatever the nGQL. `key` names its SQL floor, and a peer gets the fastest of its texts.

    Engines take turns of `turn` queries each, for `rounds` rounds. `is_point` says that the work should not grow
    with the graph.
    """

    key: str
    draw: Callable[[Graph, Random, int], list[Arguments]]
    ladybug: tuple[str, ...]
    falkor: tuple[str, ...]
    turn: int = 25
    rounds: int = 40
    writes: bool = False
    is_point: bool = False


@dataclass(frozen=True)
class Workload:
    """One row of the table. `target` bounds ngqlite's time over Ladybug's, or over the floor's."""

    name: str
    question: Question
    ngql: str
    target: float
    against_floor: bool = False
    literals: bool = False


def _both(*texts: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    return texts, texts


MAX_PATH_STEPS = 10

_START = "MATCH (a:person {id: $v})"
_ENDS = "MATCH (a:person {id: $v}), (b:person {id: $w})"

_FETCH = Question("fetch", _vertices, *_both(f"{_START} RETURN a.name, a.age, a.city"), is_point=True)
_LOOKUP = Question("lookup", _names, *_both("MATCH (a:person {name: $name}) RETURN a.id, a.age"), is_point=True)
_ONE_HOP = Question("one hop", _vertices, *_both(f"{_START}-[:knows]->(b) RETURN b.id, b.name, b.age"), is_point=True)
_TWO_HOPS = Question(
    "two hops",
    _vertices,
    (f"{_START}-[:knows]->()-[:knows]->(b) RETURN b.id",),
    # Without the WITH, FalkorDB merges the paths that end at one vertex.
    (f"{_START}-[:knows]->(m) WITH m MATCH (m)-[:knows]->(b) RETURN b.id", f"{_START}-[:knows*2]->(b) RETURN b.id"),
    rounds=20,
)
_THREE_HOPS = Question(
    "three hops",
    _vertices,
    *_both(
        f"{_START}-[:knows]->()-[:knows]->()-[:knows]->(b) RETURN count(DISTINCT b)",
        f"{_START}-[:knows]->()-[:knows]->()-[:knows]->(b) RETURN count(DISTINCT b.id)",
        f"{_START}-[:knows*3..3]->(b) RETURN count(DISTINCT b.id)",
    ),
    turn=10,
    rounds=20,
)
_SHORTEST = Question(
    "shortest path",
    _pairs,
    (f"{_START}-[e:knows* SHORTEST 1..{MAX_PATH_STEPS}]->(b:person {{id: $w}}) RETURN length(e)",),
    (f"{_ENDS} WITH shortestPath((a)-[:knows*..{MAX_PATH_STEPS}]->(b)) AS p WHERE p IS NOT NULL RETURN length(p)",),
    turn=3,
    rounds=17,
)
_GROUP = Question("group", _nothing, *_both("MATCH (a:person) RETURN a.city, count(*), max(a.age)"), turn=1, rounds=9)
_COUNT = Question(
    "count", _weights, *_both("MATCH ()-[e:knows]->() WHERE e.weight >= $least RETURN count(*)"), turn=1, rounds=7
)
_MERGE_EDGE = _both(
    f"{_ENDS} MERGE (a)-[e:knows]->(b) ON CREATE SET e.weight = 1 ON MATCH SET e.weight = e.weight + 1 RETURN e.weight"
)
_OLD_EDGE = Question("upsert edge", _edges, *_MERGE_EDGE, rounds=16, writes=True, is_point=True)
_NEW_EDGE = Question("upsert edge", _pairs, *_MERGE_EDGE, rounds=16, writes=True, is_point=True)
_VERTEX = Question(
    "upsert vertex",
    _vertices,
    *_both("MERGE (a:person {id: $v}) ON CREATE SET a.age = 1 ON MATCH SET a.age = a.age + 1 RETURN a.age"),
    rounds=16,
    writes=True,
    is_point=True,
)

_FETCH_NGQL = "FETCH PROP ON person $v YIELD person.name, person.age, person.city"
_UPSERT_EDGE_NGQL = "UPSERT EDGE ON knows $v -> $w SET weight = weight + 1 YIELD weight"

# The writes come last, since new edges could break the graph's promise that walks repeat no edge.
WORKLOADS = (
    Workload("FETCH of one vertex, with a parameter", _FETCH, _FETCH_NGQL, 0.7),
    Workload("FETCH of one vertex, with a literal", _FETCH, _FETCH_NGQL, 0.2, literals=True),
    Workload(
        "LOOKUP by an indexed property",
        _LOOKUP,
        "LOOKUP ON person WHERE person.name == $name YIELD id(vertex), person.age",
        0.1,
    ),
    Workload(
        "1 hop with properties, by GO",
        _ONE_HOP,
        "GO FROM $v OVER knows YIELD dst(edge), $$.person.name, $$.person.age",
        0.7,
    ),
    Workload(
        "1 hop with properties, by MATCH",
        _ONE_HOP,
        "MATCH (a)-[:knows]->(b) WHERE id(a) == $v RETURN id(b), b.person.name, b.person.age",
        0.7,
    ),
    Workload("2 hops, by GO", _TWO_HOPS, "GO 2 STEPS FROM $v OVER knows YIELD dst(edge)", 0.6),
    Workload("2 hops, by MATCH", _TWO_HOPS, "MATCH (a)-[:knows]->()-[:knows]->(b) WHERE id(a) == $v RETURN id(b)", 0.6),
    Workload(
        "3 hops, count distinct, by GO",
        _THREE_HOPS,
        "GO 3 STEPS FROM $v OVER knows YIELD DISTINCT dst(edge) AS b | YIELD count(*)",
        1.5,
    ),
    Workload(
        "3 hops, count distinct, by MATCH",
        _THREE_HOPS,
        "MATCH (a)-[:knows]->()-[:knows]->()-[:knows]->(b) WHERE id(a) == $v RETURN count(DISTINCT id(b))",
        1.5,
    ),
    Workload(
        "3 hops, count distinct, by MATCH ending in `()`",
        _THREE_HOPS,
        "MATCH (a)-[:knows]->()-[:knows]->()-[e:knows]->() WHERE id(a) == $v RETURN count(DISTINCT dst(e))",
        1.5,
    ),
    Workload(
        "shortest path between random vertices",
        _SHORTEST,
        f"FIND SINGLE SHORTEST PATH FROM $v TO $w OVER knows UPTO {MAX_PATH_STEPS} STEPS YIELD path AS p"
        " | YIELD length($-.p)",
        0.2,
    ),
    Workload(
        "group all vertices, by LOOKUP",
        _GROUP,
        "LOOKUP ON person YIELD person.city AS city, person.age AS age"
        " | GROUP BY $-.city YIELD $-.city, count(*), max($-.age)",
        1.3,
        against_floor=True,
    ),
    Workload(
        "group all vertices, by MATCH",
        _GROUP,
        "MATCH (a:person) RETURN a.person.city, count(*), max(a.person.age)",
        1.3,
        against_floor=True,
    ),
    Workload(
        "filter and count all edges, by LOOKUP",
        _COUNT,
        "LOOKUP ON knows WHERE knows.weight >= $least YIELD src(edge) AS a | YIELD count(*)",
        1.3,
        against_floor=True,
    ),
    Workload(
        "filter and count all edges, by MATCH",
        _COUNT,
        "MATCH ()-[e:knows]->() WHERE e.weight >= $least RETURN count(*)",
        1.3,
        against_floor=True,
    ),
    Workload("UPSERT of one edge that exists", _OLD_EDGE, _UPSERT_EDGE_NGQL, 0.33),
    Workload("UPSERT of one new edge", _NEW_EDGE, _UPSERT_EDGE_NGQL, 0.33),
    Workload("UPSERT of one vertex", _VERTEX, "UPSERT VERTEX ON person $v SET age = age + 1 YIELD age", 0.8),
)
