"""Reads a NetworkX graph as two tables: its nodes and its edges."""

import sys
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from numbers import Integral
from typing import Any

from ngqlite.errors import Error
from ngqlite.transfer.reading.table import Cell, Chunk, Progress, Table

_ROWS_PER_CHUNK = 4096
_Row = tuple[Sequence[Cell], Mapping[Any, Cell]]


def is_network(source: object) -> bool:
    return "networkx" in sys.modules and isinstance(source, sys.modules["networkx"].Graph)


def network_tables(graph: Any, *, keep_tags: bool, keep_types: bool) -> tuple[Table, Table]:
    """A graph from `Result.to_networkx` can get its tags, edge types and ranks back."""
    vids = {node: int(node) if isinstance(node, Integral) else str(node) for node in graph}
    if repeated := [text for text, count in Counter(map(str, vids.values())).items() if count > 1]:
        raise Error(f"Two nodes of the graph would both get the VID `{repeated[0]}'. Relabel one of them.")
    is_ours = _is_ours(graph)
    nodes = _tagged_nodes(graph, vids) if is_ours and keep_tags else _nodes(graph, vids)
    return nodes, _typed_edges(graph, vids) if is_ours and keep_types else _edges(graph, vids)


def _nodes(graph: Any, vids: dict[Any, Cell]) -> Table:
    return _AttributeTable("node", [":VID"], [((vids[node],), data) for node, data in graph.nodes(data=True)])


def _tagged_nodes(graph: Any, vids: dict[Any, Cell]) -> Table:
    rows = [((vids[node], list(data.get("tags", ()))), data) for node, data in graph.nodes(data=True)]
    return _AttributeTable("node", [":VID", ":LABEL"], rows, left_out=["tags"])


def _edges(graph: Any, vids: dict[Any, Cell]) -> Table:
    """Parallel edges are numbered by rank."""
    seen: Counter[tuple[object, object]] = Counter()
    rows: list[_Row] = []
    for src, dst, data in graph.edges(data=True):
        rows.append(((vids[src], vids[dst], seen[src, dst]), data))
        seen[src, dst] += 1
    table = _AttributeTable("edge", [":SRC_VID", ":DST_VID", ":RANK"], rows)
    if not graph.is_directed():
        table.note("The graph is undirected, so each edge is stored in one direction. Match it without an arrow.")
    return table


def _typed_edges(graph: Any, vids: dict[Any, Cell]) -> Table:
    edges = graph.edges(keys=True, data=True)
    rows = [((vids[src], vids[dst], rank, name), data) for src, dst, (name, rank), data in edges]
    return _AttributeTable("edge", [":SRC_VID", ":DST_VID", ":RANK", ":TYPE"], rows, left_out=["type", "rank"])


def _is_ours(graph: Any) -> bool:
    if not graph.is_multigraph() or not graph.number_of_edges():
        return False
    return all(key == (data.get("type"), data.get("rank")) for *_, key, data in graph.edges(keys=True, data=True))


class _AttributeTable(Table):
    """Each row is the cells under the `marks`, and a mapping that fills the other columns."""

    is_typed = True
    has_dates = True

    def __init__(self, unit: str, marks: list[str], rows: Sequence[_Row], left_out: Sequence[str] = ()) -> None:
        super().__init__("The graph", len(rows))
        self.unit = unit
        self._rows = rows
        self._attributes = list(dict.fromkeys(name for _, data in rows for name in data if name not in left_out))
        self.header = marks + [str(name).replace(".", "_") for name in self._attributes]

    def chunks(self, trimmed: Collection[int] = (), progress: Progress | None = None) -> Iterator[Chunk]:
        for start in range(0, self.size, _ROWS_PER_CHUNK):
            rows = self._rows[start : start + _ROWS_PER_CHUNK]
            keys = list(zip(*(key for key, _ in rows), strict=True))
            attributes = [[data.get(name) for _, data in rows] for name in self._attributes]
            yield Chunk(range(start + 1, start + 1 + len(rows)), [*keys, *attributes])
