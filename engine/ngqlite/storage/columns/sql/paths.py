"""Variable lengths: one named table for each number of steps, each of which joins the one before it to the edges.

`edges` is a table of `near`, `far` and `edge`, and `starts` one of distinct `start`s. The result has pairs of a `start`
and a `vid`, and the `steps` between them.
"""

from ngqlite.plan.graph import ExpandPaths, Reach
from ngqlite.storage.sql.scalars import require

# A longer path would take more time to plan than to follow.
_MAX_STEPS = 10


def path_tables(node: Reach | ExpandPaths, name: str, starts: str, edges: str) -> list[str]:
    """The definitions of `name` and of the tables that it reads."""
    tables = [f"{name}_0 AS MATERIALIZED (SELECT start, start AS vid FROM {starts})"]
    has_false_cycles = node.shortest == 1 and node.neighbors.step.is_undirected
    require(isinstance(node, ExpandPaths) or node.shortest <= 1)
    if node.longest is None:
        require(isinstance(node, Reach) and not node.length and not has_false_cycles)
        step = "SELECT start, far AS vid FROM {} JOIN {} ON vid = near".format
        first = step(f"{name}_0", edges) if node.shortest else f"FROM {name}_0"
        return [*tables, f"{name} AS ({first} UNION {step(name, edges)})"]

    require(node.shortest <= node.longest <= _MAX_STEPS)
    level = _trails if isinstance(node, ExpandPaths) else _walks_away if has_false_cycles else _walks
    for length in range(1, node.longest + 1):
        joined = f"{name}_{length - 1} JOIN {edges} ON vid = near"
        tables.append(f"{name}_{length} AS MATERIALIZED ({level(joined, length, node.longest)})")
    ends = _levels(name, "start, vid", node.shortest, node.longest)
    if isinstance(node, ExpandPaths):
        return [*tables, f"{name} AS (FROM ({ends}))"]
    if has_false_cycles:
        tables.append(f"{name}_half AS (FROM ({_levels(name, '*', 1, (node.longest + 1) // 2)}))")
        ends += f" UNION ALL {_cycles(name, edges, node.longest)}"
    return [*tables, f"{name} AS (SELECT start, vid, min(steps) AS steps FROM ({ends}) GROUP BY start, vid)"]


def _levels(name: str, columns: str, first: int, last: int) -> str:
    lengths = range(first, last + 1)
    return " UNION ALL ".join(
        f"SELECT {columns}, CAST({each} AS BIGINT) AS steps FROM {name}_{each}" for each in lengths
    )


def _trails(joined: str, length: int, longest: int) -> str:
    """Each path with its edges, of which none comes twice."""
    earlier = [f"edge{number}" for number in range(1, length)]
    is_new = " AND ".join(f"edge != {each}" for each in earlier) or "true"
    return (
        f"SELECT {', '.join(['start', 'far AS vid', *earlier, f'edge AS edge{length}'])} FROM {joined} WHERE {is_new}"
    )


def _walks(joined: str, length: int, longest: int) -> str:
    """A walk may repeat an edge. But cutting out what lies between gives a path with the same ends."""
    return f"SELECT DISTINCT start, far AS vid FROM {joined}"


def _walks_away(joined: str, length: int, longest: int) -> str:
    """There and back along one edge is no cycle, so these never return. The short ones know how they may have left."""
    if 2 * length > longest + 1:
        return f"SELECT DISTINCT start, far AS vid FROM {joined} WHERE far != start"
    low, high = ("edge", "edge") if length == 1 else ("low", "high")
    first_edges = f"min({low}) AS low, max({high}) AS high"
    return f"SELECT start, far AS vid, {first_edges} FROM {joined} WHERE far != start GROUP BY start, far"


def _cycles(name: str, edges: str, longest: int) -> str:
    """The paths that return to their start: a loop, or two walks that left by different edges and meet."""
    loops = f"SELECT start, start, 1 FROM {name}_0 JOIN {edges} ON start = near WHERE near = far"
    pairs = f"{name}_half AS a JOIN {name}_half AS b USING (start, vid)"
    steps = "a.steps + b.steps"
    return f"{loops} UNION ALL SELECT start, start, {steps} FROM {pairs} WHERE a.low != b.high AND {steps} <= {longest}"
