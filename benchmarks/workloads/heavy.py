"""Queries that read much of the graph, or start at its largest hub.

FalkorDB merges paths that differ only in vertices which the query does not use, so some texts count such a vertex.
"""

from random import Random

from benchmarks.graph import Graph
from benchmarks.workloads.workload import Arguments, Workload


def _hub(graph: Graph, random: Random, count: int) -> list[Arguments]:
    return [{"v": graph.hub}] * count


def _commonest_topic(graph: Graph, random: Random, count: int) -> list[Arguments]:
    return [{"v": graph.topic(0)}] * count


_HUB = "MATCH (a:person {id: $v})"
_TOP_TEN = "ORDER BY n DESC, name LIMIT 10"

HEAVY_READS = (
    Workload(
        "from a hub: everyone within 4 steps",
        "MATCH (a)-[:knows*1..4]->(b) WHERE id(a) == $v AND id(b) != $v RETURN count(DISTINCT id(b))",
        ladybug=(f"{_HUB}-[:knows* SHORTEST 1..4]->(b:person) WHERE b.id <> $v RETURN count(*)",),
        falkor=(f"{_HUB} CALL algo.BFS(a, 4, 'knows') YIELD nodes RETURN size(nodes)",),
        draw=_hub,
    ),
    Workload(
        "from a hub: strangers with most mutual friends",
        "MATCH (a)-[:knows]->(m)-[:knows]->(b:person) WHERE id(a) == $v AND NOT (a)-[:knows]->(b)"
        f" RETURN b.person.name AS name, count(*) AS n {_TOP_TEN}",
        cypher=(
            f"{_HUB}-[:knows]->(m)-[:knows]->(b:person) WHERE NOT (a)-[:knows]->(b)"
            f" RETURN b.name AS name, count(m) AS n {_TOP_TEN}",
        ),
        draw=_hub,
    ),
    Workload(
        "from a hub: the topics that friends like",
        "MATCH (a)-[:knows]->(m)-[:likes]->(p)-[:about]->(t:topic) WHERE id(a) == $v"
        f" RETURN t.topic.name AS name, count(*) AS n {_TOP_TEN}",
        ladybug=(f"{_HUB}-[:knows]->()-[:likes]->()-[:about]->(t) RETURN t.name AS name, count(*) AS n {_TOP_TEN}",),
        falkor=(
            f"{_HUB}-[:knows]->(m) WITH m MATCH (m)-[:likes]->(p)-[:about]->(t)"
            f" RETURN t.name AS name, count(p) AS n {_TOP_TEN}",
        ),
        draw=_hub,
    ),
    Workload(
        "from a hub: the fans of the commonest topic",
        "MATCH (t)<-[:about]-(p)<-[e:likes]-(b:person) WHERE id(t) == $v"
        f" RETURN b.person.name AS name, sum(e.stars) AS n {_TOP_TEN}",
        cypher=(
            "MATCH (t:topic {id: $v})<-[:about]-(p)<-[e:likes]-(b:person)"
            f" RETURN b.name AS name, sum(e.stars) AS n {_TOP_TEN}",
        ),
        draw=_commonest_topic,
    ),
    Workload(
        "group all posts",
        "MATCH (p:post) RETURN p.post.lang, count(*), max(p.post.words)",
        cypher=("MATCH (p:post) RETURN p.lang, count(*), max(p.words)",),
    ),
    Workload(
        "search all titles",
        "MATCH (p:post) WHERE toLower(p.post.title) CONTAINS 'graph 7' RETURN count(*)",
        cypher=("MATCH (p:post) WHERE toLower(p.title) CONTAINS 'graph 7' RETURN count(*)",),
    ),
    Workload(
        "filter and count all likes",
        "MATCH ()-[e:likes]->() WHERE e.stars >= 4 RETURN count(*)",
        cypher=("MATCH ()-[e:likes]->() WHERE e.stars >= 4 RETURN count(*)",),
    ),
    Workload(
        "join 2 edge types: the most liked authors",
        f"MATCH (a:person)-[:wrote]->(p:post)<-[:likes]-(b) RETURN a.person.name AS name, count(*) AS n {_TOP_TEN}",
        ladybug=(f"MATCH (a:person)-[:wrote]->(p:post)<-[:likes]-(b) RETURN a.name AS name, count(*) AS n {_TOP_TEN}",),
        falkor=(
            f"MATCH (a:person)-[:wrote]->(p:post) RETURN a.name AS name, sum(indegree(p, 'likes')) AS n {_TOP_TEN}",
        ),
    ),
    Workload(
        "join 3 tags: what the young like in English",
        "MATCH (a:person)-[:likes]->(p:post)-[:about]->(t:topic) WHERE a.person.age < 30 AND p.post.lang == 'en'"
        f" RETURN t.topic.name AS name, count(*) AS n {_TOP_TEN}",
        cypher=(
            "MATCH (a:person)-[:likes]->(p:post)-[:about]->(t:topic) WHERE a.age < 30 AND p.lang = 'en'"
            f" RETURN t.name AS name, count(*) AS n {_TOP_TEN}",
        ),
    ),
    Workload(
        "join on values: pairs of one city and age",
        "MATCH (a:person), (b:person) WHERE a.person.city == b.person.city AND a.person.age == b.person.age"
        " RETURN count(*)",
        cypher=("MATCH (a:person), (b:person) WHERE a.city = b.city AND a.age = b.age RETURN count(*)",),
    ),
    Workload(
        "anti-join: posts that nobody likes",
        "MATCH (p:post) WHERE NOT (p)<-[:likes]-() RETURN count(*)",
        cypher=("MATCH (p:post) WHERE NOT (p)<-[:likes]-() RETURN count(*)",),
        falkor=("MATCH (p:post) WHERE indegree(p, 'likes') = 0 RETURN count(*)",),
    ),
    Workload(
        "outer join: people by their number of posts",
        "MATCH (a:person) OPTIONAL MATCH (a)-[:wrote]->(p:post) WITH a, count(p) AS posts RETURN posts, count(*)",
        cypher=(
            "MATCH (a:person) OPTIONAL MATCH (a)-[:wrote]->(p:post) WITH a, count(p) AS posts RETURN posts, count(*)",
        ),
    ),
    Workload(
        "cycle: triangles of friends",
        "MATCH (a:person)-[:knows]->(b:person)-[:knows]->(c:person)-[:knows]->(a) RETURN count(*)",
        ladybug=("MATCH (a:person)-[:knows]->(b:person)-[:knows]->(c:person)-[:knows]->(a) RETURN count(*)",),
        falkor=("MATCH (a:person)-[:knows]->(b) WITH a, b MATCH (b)-[:knows]->(c)-[:knows]->(a) RETURN count(c)",),
    ),
    Workload(
        "cycle: likes of a friend's post",
        "MATCH (a:person)-[:knows]->(b:person)-[:wrote]->(p:post)<-[:likes]-(a) RETURN count(*)",
        cypher=("MATCH (a:person)-[:knows]->(b:person)-[:wrote]->(p:post)<-[:likes]-(a) RETURN count(p)",),
    ),
)
