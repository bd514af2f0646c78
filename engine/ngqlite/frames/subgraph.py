"""The vertices and edges in a result, wherever in its rows they are."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ngqlite.errors import needing_extra
from ngqlite.frames.plain import to_native
from ngqlite.values import Edge, Path, Value, ValueSet, Vertex

Vid = int | str
Properties = dict[str, Value]

NO_GRAPH = "The result holds no vertex, edge or path. Return them whole, as in MATCH p = (a)-->(b) RETURN p."


class Subgraph:
    """Each vertex and edge once, with all that the result says about it. The ends of an edge count as vertices."""

    def __init__(self, rows: Iterable[Sequence[Value]]) -> None:
        self.vertices: dict[Vid, dict[str, Properties]] = {}
        self.edges: dict[tuple[Vid, Vid, str, int], Properties] = {}
        for row in rows:
            self._add_all(row)

    def _add_all(self, values: Iterable[Value]) -> None:
        for value in values:
            match value:
                case Vertex():
                    tags = self.vertices.setdefault(value.vid, {})
                    for tag, properties in value.tags.items():
                        tags.setdefault(tag, {}).update(properties)
                case Edge():
                    self.vertices.setdefault(value.src, {})
                    self.vertices.setdefault(value.dst, {})
                    self.edges.setdefault(value.key, {}).update(value.props)
                case Path():
                    self._add_all([*value.vertices, *value.edges])
                case dict():
                    self._add_all(value.values())
                case list() | ValueSet():
                    self._add_all(value)

    def to_networkx(self) -> Any:
        with needing_extra("networkx", "to_networkx()"):
            import networkx

        graph = networkx.MultiDiGraph()
        graph.add_nodes_from((vid, _attributes({"tags": list(tags)}, tags)) for vid, tags in self.vertices.items())
        graph.add_edges_from(
            (src, dst, (name, rank), _attributes({"type": name, "rank": rank}, {name: properties}))
            for (src, dst, name, rank), properties in self.edges.items()
        )
        return graph


def _attributes(fixed: dict[str, Any], schemas: Mapping[str, Properties]) -> dict[str, Any]:
    """A property whose name is taken, by another tag's or by one of `fixed`, is called `schema.property`."""
    uses = Counter(name for properties in (fixed, *schemas.values()) for name in properties)
    return fixed | {
        name if uses[name] == 1 else f"{schema}.{name}": to_native(value)
        for schema, properties in schemas.items()
        for name, value in properties.items()
    }
