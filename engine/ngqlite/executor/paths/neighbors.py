"""What the path searches share: the edges around a set of vertices."""

from collections.abc import Iterable, Iterator

from ngqlite.errors import LimitError
from ngqlite.executor.building import Builder
from ngqlite.executor.run import Batch, Pipeline, Run
from ngqlite.plan.graph import Neighbors
from ngqlite.result import Row
from ngqlite.values import Edge, Value

MAX_PATH_LENGTH = 1000


def build_neighbors(node: Neighbors, builder: Builder) -> Pipeline:
    return builder.build(node.input)


class NeighborReader:
    """Runs a `Neighbors` for a search, and makes edges of its rows."""

    def __init__(self, node: Neighbors, builder: Builder) -> None:
        self._pipeline = builder.build(node)
        self._names = {schema.id: schema.name for schema in node.step.edge.types}
        self._shown = node.shown
        self._mirrored = node.step.mirrored

    def rows(self, run: Run, vids: Iterable[Value]) -> Iterator[Batch]:
        """They count against the request's memory."""
        if seeds := [(vid,) for vid in vids]:
            for batch in self._pipeline(run, seeds):
                run.hold(batch)
                yield batch

    def edge(self, row: Row) -> Edge:
        near, far, type_id, rank = row[:4]
        # The sign follows the statement as it was written, which a mirrored step runs against.
        src, dst = (near, far) if (type_id > 0) != self._mirrored else (far, near)
        name, properties = self._names[abs(type_id)], row[4] if len(row) > 4 else {}
        if self._shown:
            properties = {key: value for key, value in properties.items() if (name, key) in self._shown}
        return Edge(src, dst, name, rank, properties, type_id)


def check_length(length: int) -> None:
    if length > MAX_PATH_LENGTH:
        raise LimitError(f"A path has grown past {MAX_PATH_LENGTH} edges. Give its length an upper bound.")
