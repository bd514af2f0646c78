"""Variable lengths: one named table for each number of steps, each of which joins the one before it to the edges.

`edges` names a table of `near`, `far` and `edge`, and `starts` one of distinct `start`s. The last table that each
function names has pairs of a `start` and a `vid`.
"""

from ngqlite.plan.graph import ExpandPaths, Reach
from ngqlite.storage.sql.scalars import require

# A longer path would take more time to plan than to follow.
_MAX_STEPS = 10


def path_tables(node: Reach | ExpandPaths, name: str, starts: str, edges: str) -> list[str]:
    """The definitions of `name` and of the tables that it reads."""
    tables = [f"{name}_0 AS MATERIALIZED (SELECT start, start AS vid FROM {starts})"]
    if isinstance(node, Reach):
        require(node.shortest <= 1)
    is_unbounded = node.longest is None
    has_false_cycles = node.shortest == 1 and node.neighbors.step.is_undirected
    if isinstance(node, Reach) and is_unbounded and not has_false_cycles:
        first = f"SELECT start, far AS vid FROM {name}_0 JOIN {edges} ON vid = near"
        first = first if node.shortest else f"FROM {name}_0"
        return [*tables, f"{name} AS ({first} UNION SELECT start, far FROM {name} JOIN {edges} ON vid = near)"]
    require(node.longest is not None and node.longest <= _MAX_STEPS)
    assert node.longest is not None
    level = _trails if isinstance(node, ExpandPaths) else _walks_away if has_false_cycles else _walks
    for length in range(1, node.longest + 1):
        joined = f"{name}_{length - 1} JOIN {edges} ON vid = near"
        tables.append(f"{name}_{length} AS MATERIALIZED ({level(joined, length, node.longest)})")
    ends = [f"SELECT start, vid FROM {name}_{length}" for length in range(node.shortest, node.longest + 1)]
    if isinstance(node, ExpandPaths):
        return [*tables, f"{name} AS (FROM ({' UNION ALL '.join(ends)}))"]
    if has_false_cycles:
        ends += _on_cycles(name, edges, node.longest)
    return [*tables, f"{name} AS (SELECT DISTINCT start, vid FROM ({' UNION ALL '.join(ends)}))"]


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


def _on_cycles(name: str, edges: str, longest: int) -> list[str]:
    """The starts that a path returns to: by a loop, or where two walks meet that left by different edges."""
    halves = [f"SELECT *, {length} AS steps FROM {name}_{length}" for length in range(1, (longest + 1) // 2 + 1)]
    meet = f"min(low) != max(high) AND min(steps) <= {longest // 2}"
    return [
        f"SELECT start, start FROM {name}_0 JOIN {edges} ON start = near WHERE near = far",
        f"SELECT start, start FROM ({' UNION ALL '.join(halves)}) GROUP BY start, vid HAVING {meet}",
    ]
