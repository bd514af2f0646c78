"""What the path searches share: the edges around a set of vertices."""

from collections.abc import Iterable, Iterator

from ngqlite.errors import LimitError
from ngqlite.executor.building import Builder
from ngqlite.executor.run import Run
from ngqlite.planner import nodes
from ngqlite.result import Row
from ngqlite.values import Edge, Value

MAX_PATH_LENGTH = 1000


class Crossing:
    """Runs a `Stride`. If it is `mirrored`, it goes against the direction that the signs of its types follow."""

    def __init__(self, stride: nodes.Stride, builder: Builder, mirrored: bool = False) -> None:
        self._operator = builder.build(stride)
        self._names = {schema.id: schema.name for schema in stride.edge.types}
        self._shown = stride.shown
        self._mirrored = mirrored

    def rows(self, run: Run, vids: Iterable[Value]) -> Iterator[list[Row]]:
        """Batches of the stride's rows, which count against the request's memory."""
        if seeds := [(vid,) for vid in vids]:
            for batch in self._operator(run, seeds):
                run.hold(batch)
                yield batch

    def edge(self, row: Row) -> Edge:
        near, far, type_id, rank = row[:4]
        src, dst = (near, far) if (type_id > 0) != self._mirrored else (far, near)
        name, properties = self._names[abs(type_id)], row[4] if len(row) > 4 else {}
        if self._shown:
            properties = {key: value for key, value in properties.items() if (name, key) in self._shown}
        return Edge(src, dst, name, rank, properties, type_id)


def check_length(length: int) -> None:
    if length > MAX_PATH_LENGTH:
        raise LimitError(f"A path has grown past {MAX_PATH_LENGTH} edges. Give its length an upper bound.")
