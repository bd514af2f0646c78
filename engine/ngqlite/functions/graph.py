"""Functions of vertices, edges and paths. In the examples `v` is a vertex, `e` an edge and `p` a path."""

from ngqlite.functions.registry import function
from ngqlite.values import BAD_DATA, BAD_TYPE, Edge, Path, Value, Vertex, to_text


@function("id(vertex)", "vertex -> any", help="The vertex ID.", example="id(v)")
def vertex_id(vertex: Vertex) -> Value:
    return vertex.vid


@function(
    "tags(vertex)", "vertex -> list", help="The names of the vertex's tags.", example="tags(v)", aliases=["labels"]
)
def tags(vertex: Vertex) -> list[str]:
    return list(vertex.tags)


@function(
    "properties(x)",
    "vertex|edge|map -> map",
    help="The properties of an edge, or of all tags of a vertex.",
    example="properties(e)",
)
def properties(value: Vertex | Edge | dict[str, Value]) -> dict[str, Value]:
    if isinstance(value, Vertex):
        merged: dict[str, Value] = {}
        # Where tags share a name, the first tag's value stands.
        for of_tag in reversed(value.tags.values()):
            merged.update(of_tag)
        return merged
    return value.props if isinstance(value, Edge) else value


@function(
    "keys(x)",
    "vertex|edge|map -> list",
    help="The sorted property names of a vertex or edge, or keys of a map.",
    example="keys(v)",
)
def keys(value: Vertex | Edge | dict[str, Value]) -> list[str]:
    return sorted(properties(value))


@function("type(edge)", "edge -> string", help="The name of the edge type.", example="type(e)")
def edge_type(edge: Edge) -> str:
    return edge.type


@function(
    "typeid(edge)",
    "edge -> int",
    help="The edge type's number, negative if the edge was followed backwards.",
    example="typeid(e) > 0",
)
def type_id(edge: Edge) -> int:
    return edge.type_id


@function("src(edge)", "edge -> any", help="The ID of the edge's source.", example="src(e)")
def source(edge: Edge) -> Value:
    return edge.src


@function("dst(edge)", "edge -> any", help="The ID of the edge's destination.", example="dst(e)")
def destination(edge: Edge) -> Value:
    return edge.dst


@function("rank(edge)", "edge -> int", help="The edge's rank.", example="rank(e)")
def rank(edge: Edge) -> int:
    return edge.rank


@function("is_edge(x)", "any -> bool", help="Whether x is an edge.", example="is_edge(v)")
def is_edge(value: Value) -> bool:
    return type(value) is Edge


def _end_as_followed(value: Value, end: int) -> Value:
    """`end` is 0 for where a walk began and -1 for where it ended."""
    if type(value) is list and value:
        value = value[end]
    if type(value) is Edge:
        ends = (value.src, value.dst) if value.type_id >= 0 else (value.dst, value.src)
        return ends[end]
    return value.vid if type(value) is Vertex else BAD_TYPE


@function(
    "none_direct_src(x)",
    "edge|vertex|list -> any",
    help="The ID from which an edge, or a list of edges, was followed.",
    example="none_direct_src(e)",
)
def followed_from(value: Value) -> Value:
    return _end_as_followed(value, 0)


@function(
    "none_direct_dst(x [, vertex])",
    "edge|vertex|list -> any",
    "edge|vertex|list, any -> any",
    help="The ID to which an edge, or a list of edges, was followed; the vertex's if the list is empty.",
    example="none_direct_dst(e)",
)
def followed_to(value: Value, start: Value = None) -> Value:
    return _end_as_followed(start if value == [] else value, -1)


@function(
    "startNode(path or edge)",
    "path|edge -> vertex",
    help="The first vertex of a path, or an edge's source without tags.",
    example="startNode(e)",
)
def start_node(value: Path | Edge) -> Vertex:
    return value.vertices[0] if isinstance(value, Path) else Vertex(value.src, {})


@function(
    "endNode(path or edge)",
    "path|edge -> vertex",
    help="The last vertex of a path, or an edge's destination without tags.",
    example="id(endNode(p))",
)
def end_node(value: Path | Edge) -> Vertex:
    return value.vertices[-1] if isinstance(value, Path) else Vertex(value.dst, {})


@function("nodes(path)", "path -> list", help="The vertices of a path, in order.", example="size(nodes(p))")
def nodes(path: Path) -> list[Vertex]:
    return list(path.vertices)


@function("relationships(path)", "path -> list", help="The edges of a path, in order.", example="relationships(p)")
def relationships(path: Path) -> list[Edge]:
    return list(path.edges)


@function(
    "hasSameEdgeInPath(path)", "path -> bool", help="Whether an edge comes twice.", example="hasSameEdgeInPath(p)"
)
def repeats_edge(path: Path) -> bool:
    return len({edge.key for edge in path.edges}) < len(path.edges)


@function(
    "hasSameVertexInPath(path)", "path -> bool", help="Whether a vertex comes twice.", example="hasSameVertexInPath(p)"
)
def repeats_vertex(path: Path) -> bool:
    return len({vertex.vid for vertex in path.vertices}) < len(path.vertices)


@function(
    "reversePath(path)",
    "path -> path",
    help="The path from its end to its start.",
    example="id(startNode(reversePath(p)))",
)
def reverse_path(path: Path) -> Path:
    edges = [Edge(edge.src, edge.dst, edge.type, edge.rank, edge.props, -edge.type_id) for edge in reversed(path.edges)]
    return Path(list(reversed(path.vertices)), edges)


@function("_nodeid(path, index)", "path, int -> any", help="The ID of one vertex of a path.", example="`_nodeid`(p, 1)")
def id_in_path(path: Path, index: int) -> Value:
    return path.vertices[index].vid if 0 <= index < len(path.vertices) else BAD_DATA


@function("_edge(path, index)", "path, int -> edge", help="One edge of a path.", example="`_edge`(p, 0)")
def edge_in_path(path: Path, index: int) -> Value:
    return path.edges[index] if 0 <= index < len(path.edges) else BAD_DATA


@function(
    "_joinkey(x)",
    "any -> any",
    help="What identifies a vertex or an edge, without its properties.",
    example="`_joinkey`(v)",
)
def join_key(value: Value) -> Value:
    if type(value) is Edge:
        return to_text(list(value.key))
    return value.vid if type(value) is Vertex else value
