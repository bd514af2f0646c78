"""Values to the Thrift union `Value`, and back."""

from collections.abc import Callable, Mapping
from typing import Any

from nebula3.common import ttypes as thrift

from ngqlite.errors import ExecutionError
from ngqlite.values import (
    Date,
    DateTime,
    Duration,
    Edge,
    Geography,
    Path,
    Special,
    Time,
    Value,
    ValueSet,
    Vertex,
    from_bytes,
    to_bytes,
)
from ngqlite.wire.protocol.messages import Struct


def edge_type_number(edge: Edge) -> int:
    """Clients turn an edge around unless its number is positive, and ours are in their stored direction."""
    return abs(edge.type_id) or 1


def encode(value: Value) -> Struct:
    return _ENCODERS[type(value)](value)


def encode_map(values: Mapping[str, Value]) -> dict[bytes, Struct]:
    return {to_bytes(name): encode(value) for name, value in values.items()}


def _encode_special(value: Special) -> Struct:
    return thrift.Value() if value is Special.EMPTY else thrift.Value(nVal=value.value)


def _encode_vertex(vertex: Vertex) -> Struct:
    tags = [thrift.Tag(to_bytes(name), encode_map(props)) for name, props in vertex.tags.items()]
    return thrift.Vertex(encode(vertex.vid), tags)


def _encode_edge(edge: Edge) -> Struct:
    ends = encode(edge.src), encode(edge.dst)
    return thrift.Edge(*ends, edge_type_number(edge), to_bytes(edge.type), edge.rank, encode_map(edge.props))


def _encode_path(path: Path) -> Struct:
    steps = []
    for index, edge in enumerate(path.edges):
        number = edge_type_number(edge) if path.is_forward(index) else -edge_type_number(edge)
        reached = _encode_vertex(path.vertices[index + 1])
        steps.append(thrift.Step(reached, number, to_bytes(edge.type), edge.rank, encode_map(edge.props)))
    return thrift.Path(_encode_vertex(path.vertices[0]), steps)


def _encode_geography(value: Geography) -> Struct:
    def line(points: tuple[Any, ...]) -> list[Struct]:
        return [thrift.Coordinate(*point) for point in points]

    if value.shape == "point":
        return thrift.Geography(ptVal=thrift.Point(thrift.Coordinate(*value.coordinates)))
    if value.shape == "linestring":
        return thrift.Geography(lsVal=thrift.LineString(line(value.coordinates)))
    return thrift.Geography(pgVal=thrift.Polygon([line(ring) for ring in value.coordinates]))


_ENCODERS: dict[type, Callable[[Any], Struct]] = {
    type(None): lambda _: thrift.Value(nVal=0),
    Special: _encode_special,
    bool: lambda value: thrift.Value(bVal=value),
    int: lambda value: thrift.Value(iVal=value),
    float: lambda value: thrift.Value(fVal=value),
    str: lambda value: thrift.Value(sVal=to_bytes(value)),
    Date: lambda value: thrift.Value(dVal=thrift.Date(*value.fields())),
    Time: lambda value: thrift.Value(tVal=thrift.Time(*value.fields())),
    DateTime: lambda value: thrift.Value(dtVal=thrift.DateTime(*value.fields())),
    Duration: lambda value: thrift.Value(duVal=thrift.Duration(value.seconds, value.microseconds, value.months)),
    Vertex: lambda value: thrift.Value(vVal=_encode_vertex(value)),
    Edge: lambda value: thrift.Value(eVal=_encode_edge(value)),
    Path: lambda value: thrift.Value(pVal=_encode_path(value)),
    Geography: lambda value: thrift.Value(ggVal=_encode_geography(value)),
    list: lambda value: thrift.Value(lVal=thrift.NList([encode(item) for item in value])),
    ValueSet: lambda value: thrift.Value(uVal=thrift.NSet([encode(item) for item in value])),
    dict: lambda value: thrift.Value(mVal=thrift.NMap(encode_map(value))),
}


def decode(value: Struct) -> Value:
    try:
        return _DECODERS[value.field](value.value)
    except ValueError as error:
        raise ExecutionError(f"An invalid value was received: {error}.") from None


def decode_map(values: Mapping[bytes, Struct]) -> dict[str, Value]:
    return {from_bytes(name): decode(value) for name, value in values.items()}


def decode_list(holder: Struct) -> list[Value]:
    """The values of a list, a set or a row."""
    return [decode(item) for item in holder.values]


def _decode_vid(vid: Struct) -> Value:
    if vid.field not in (thrift.Value.IVAL, thrift.Value.SVAL):
        raise ValueError("a vertex id must be an integer or a string")
    return decode(vid)


def _decode_vertex(vertex: Struct) -> Vertex:
    return Vertex(_decode_vid(vertex.vid), {from_bytes(tag.name): decode_map(tag.props) for tag in vertex.tags})


def _decode_edge(start: Struct, end: Struct, edge: Struct) -> Edge:
    """`edge` is an Edge or a Step. If its type number is not positive, it is stored from `end` to `start`."""
    src, dst = (start, end) if edge.type > 0 else (end, start)
    return Edge(
        _decode_vid(src), _decode_vid(dst), from_bytes(edge.name), edge.ranking, decode_map(edge.props), edge.type
    )


def _decode_path(path: Struct) -> Path:
    vertices = [path.src, *(step.dst for step in path.steps)]
    edges = [_decode_edge(start.vid, step.dst.vid, step) for start, step in zip(vertices, path.steps, strict=False)]
    return Path([_decode_vertex(vertex) for vertex in vertices], edges)


def _decode_geography(geography: Struct) -> Geography:
    def line(points: list[Struct]) -> list[tuple[float, float]]:
        return [(point.x, point.y) for point in points]

    shape = geography.value
    match geography.field:
        case thrift.Geography.PTVAL:
            return Geography("point", (shape.coord.x, shape.coord.y))
        case thrift.Geography.LSVAL:
            return Geography("linestring", line(shape.coordList))
        case thrift.Geography.PGVAL:
            return Geography("polygon", [line(ring) for ring in shape.coordListList])
    raise ValueError("a geography must have a shape")


def _decode_null(kind: int) -> Value:
    if kind < 0:
        raise ValueError(f"{kind} is not a kind of NULL")
    return Special(kind) if kind else None


_DECODERS: dict[int, Callable[[Struct], Value]] = {
    0: lambda _: Special.EMPTY,
    thrift.Value.NVAL: _decode_null,
    thrift.Value.BVAL: bool,
    thrift.Value.IVAL: int,
    thrift.Value.FVAL: float,
    thrift.Value.SVAL: from_bytes,
    thrift.Value.DVAL: lambda d: Date(d.year, d.month, d.day),
    thrift.Value.TVAL: lambda t: Time(t.hour, t.minute, t.sec, t.microsec),
    thrift.Value.DTVAL: lambda t: DateTime(t.year, t.month, t.day, t.hour, t.minute, t.sec, t.microsec),
    thrift.Value.DUVAL: lambda value: Duration(value.months, value.seconds, value.microseconds),
    thrift.Value.VVAL: _decode_vertex,
    thrift.Value.EVAL: lambda edge: _decode_edge(edge.src, edge.dst, edge),
    thrift.Value.PVAL: _decode_path,
    thrift.Value.GGVAL: _decode_geography,
    thrift.Value.LVAL: decode_list,
    thrift.Value.UVAL: lambda value: ValueSet(decode_list(value)),
    thrift.Value.MVAL: lambda value: decode_map(value.kvs),
    # The engine has no table inside a value, so a cluster's becomes a list of its rows.
    thrift.Value.GVAL: lambda table: [decode_list(row) for row in table.rows],
}
