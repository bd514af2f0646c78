"""Thrift messages, written by nebula3-python's generated structs and read by following their `thrift_spec`.

The generated readers trust the peer with depth and counts, and lose the order of a set's members.
"""

from io import BytesIO
from typing import Any, NamedTuple

from nebula3.fbthrift.protocol.TBinaryProtocol import TBinaryProtocol
from nebula3.fbthrift.protocol.TCompactProtocol import TCompactProtocol
from nebula3.fbthrift.Thrift import TException, TType

from ngqlite.values.limits import MAX_NESTING
from ngqlite.wire.protocol.framing import BINARY, COMPACT, MalformedError, Payload

# nebula3-python has no annotations.
Struct = Any

# A list inside a list is three levels: Value, NList, list. The rest is for what surrounds a value.
MAX_DEPTH = 3 * MAX_NESTING + 20

_PROTOCOLS = {BINARY: TBinaryProtocol, COMPACT: TCompactProtocol}
_SCALAR_READERS = {
    TType.BOOL: "readBool",
    TType.BYTE: "readByte",
    TType.I16: "readI16",
    TType.I32: "readI32",
    TType.I64: "readI64",
    TType.DOUBLE: "readDouble",
    TType.FLOAT: "readFloat",
    TType.STRING: "readString",
}
_INTEGER_BOUNDS = {TType.I16: 1 << 15, TType.I32: 1 << 31, TType.I64: 1 << 63}
_ZEROS = {TType.STRING: bytes, TType.LIST: list, TType.SET: list, TType.MAP: dict, TType.DOUBLE: float}
REQUIRED, OPTIONAL = 0, 1


class NestingError(MalformedError):
    def __init__(self) -> None:
        super().__init__("a message is nested too deeply")


class Heading(NamedTuple):
    """`kind` is a TMessageType."""

    method: bytes
    kind: int
    sequence: int


def write_message(protocol_id: int, heading: Heading, body: Struct) -> bytes:
    written = BytesIO()
    protocol = _PROTOCOLS[protocol_id](written)
    protocol.writeMessageBegin(*heading)
    body.write(protocol)
    protocol.writeMessageEnd()
    return written.getvalue()


class MessageReader:
    """Reads one message, of at most `max_items` fields and elements: one byte of input can cost a whole object."""

    def __init__(self, protocol_id: int, payload: Payload, max_items: int) -> None:
        self._protocol = _PROTOCOLS[protocol_id](payload)
        self._scalars = {kind: getattr(self._protocol, name) for kind, name in _SCALAR_READERS.items()}
        self._items_left = max_items

    def heading(self) -> Heading:
        try:
            return Heading(*self._protocol.readMessageBegin())
        except TException as error:
            raise MalformedError(str(error)) from None

    def body(self, struct_type: Struct | None) -> Struct:
        """Without a type, the body is read and dropped."""
        try:
            return self._struct(struct_type, 0)
        except RecursionError:
            raise NestingError from None
        except (TException, KeyError, AssertionError) as error:  # how the protocols report an unknown type
            raise MalformedError(f"a field has an invalid type ({error!r})") from None

    def _read(self, kind: int, spec: Any, depth: int) -> Any:
        """`spec` describes the inside of a struct or a container, and is None for one that is to be dropped."""
        self._items_left -= 1
        if self._items_left < 0:
            raise MalformedError("a message holds too many values")
        if (scalar := self._scalars.get(kind)) is not None:
            value = scalar()
            if (bound := _INTEGER_BOUNDS.get(kind)) and not -bound <= value < bound:
                raise MalformedError("an integer is out of range")
            return value
        if depth >= MAX_DEPTH:
            raise NestingError
        if kind == TType.STRUCT:
            struct_type = None if spec is None else spec[0]
            return self._struct(struct_type, depth + 1)
        if kind in (TType.LIST, TType.SET):
            return self._list(spec, depth + 1)
        if kind == TType.MAP:
            return self._map(spec, depth + 1)
        raise MalformedError(f"{kind} is not a Thrift type")

    def _struct(self, struct_type: Struct | None, depth: int) -> Struct:
        protocol = self._protocol
        fields = struct_type.thrift_spec if struct_type else ()
        found = {}
        protocol.readStructBegin()
        while True:
            _, kind, number = protocol.readFieldBegin()
            if kind == TType.STOP:
                break
            field = fields[number] if 0 <= number < len(fields) else None
            match field:
                case (_, declared_kind, name, spec, *_) if declared_kind == kind:
                    found[name] = self._read(kind, spec, depth)
                case _:  # Thrift's rule for a field that is unknown, or of another type, is to skip it.
                    self._read(kind, None, depth)
            protocol.readFieldEnd()
        protocol.readStructEnd()
        return _build(struct_type, found) if struct_type else None

    def _list(self, spec: Any, depth: int) -> list[Any]:
        """Both protocols encode a set as they do a list."""
        kind, size = self._protocol.readListBegin()
        expected, inner = spec or (kind, None)
        _check_container(size, kind == expected)
        items = [self._read(kind, inner, depth) for _ in range(size)]
        self._protocol.readListEnd()
        return items

    def _map(self, spec: Any, depth: int) -> dict[Any, Any]:
        key_kind, value_kind, size = self._protocol.readMapBegin()
        expected_key, key_spec, expected_value, value_spec = spec or (key_kind, None, value_kind, None)
        _check_container(size, (key_kind, value_kind) == (expected_key, expected_value))
        pairs = [
            (self._read(key_kind, key_spec, depth), self._read(value_kind, value_spec, depth)) for _ in range(size)
        ]
        self._protocol.readMapEnd()
        return dict(pairs) if spec else {}


def _check_container(size: int, has_expected_types: bool) -> None:
    if size < 0 or (size and not has_expected_types):
        raise MalformedError("a container has a negative size or elements of the wrong type")


def _build(struct_type: Struct, found: dict[str, Any]) -> Struct:
    """Afterwards only optional fields can be None: an absent number, string or container is zero or empty."""
    if hasattr(struct_type, "getType"):  # only unions have it
        if len(found) > 1:
            raise MalformedError(f"a {struct_type.__name__} has several types at once")
        return struct_type(**found)
    for _, kind, name, _, default, need in filter(None, struct_type.thrift_spec):
        if name not in found and need != OPTIONAL and default is None:
            if need == REQUIRED or kind == TType.STRUCT:
                raise MalformedError(f"a {struct_type.__name__} lacks its {name}")
            found[name] = _ZEROS.get(kind, int)()
    return struct_type(**found)
