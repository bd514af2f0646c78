"""Narrows an expression on a whole vertex, edge or path to the field that it is after.

`v.player.age` then reads one column instead of every tag, and `id(v)` reads nothing.
"""

from ngqlite.binder.bound import OneTagVertex, WholePath, WholeVertex
from ngqlite.binder.context import Context
from ngqlite.storage.fields import (
    AggregateCall,
    Constant,
    EdgeField,
    EdgeProperty,
    EdgeVariable,
    HasTag,
    TagProperty,
)
from ngqlite.values import Type
from ngqlite_grammar.syntax import Attribute, Binary, Call, Case, Expr, Logical, MapOf, Unary

EDGE_KEY = ("src", "dst", "rank", "type")
_EDGE_FUNCTIONS = {name: name for name in ("src", "dst", "rank", "type", "properties")} | {"typeid": "type_id"}
_FIELD_TYPES = {"rank": Type.INT, "type_id": Type.INT, "type": Type.STRING, "properties": Type.MAP, "whole": Type.EDGE}


def edge_field(edge: EdgeVariable, name: str, context: Context) -> EdgeField:
    return EdgeField(edge, name, _FIELD_TYPES.get(name) or context.space.vid_type.value_type)


def edges_differ(first: EdgeVariable, second: EdgeVariable, vid_type: Type) -> Expr:
    names = EDGE_KEY if len({*first.types, *second.types}) > 1 else EDGE_KEY[:3]
    pairs = [[EdgeField(edge, name, _FIELD_TYPES.get(name, vid_type)) for edge in (first, second)] for name in names]
    return Logical("OR", tuple(Binary("!=", *pair) for pair in pairs))


def narrowed(expr: Expr, context: Context) -> Expr | None:
    match expr:
        case Call("id", (WholeVertex(vid=vid) | OneTagVertex(vid=vid),)):
            return vid
        case Call(name, (EdgeField(edge, "whole"),)) if name in _EDGE_FUNCTIONS:
            return edge_field(edge, _EDGE_FUNCTIONS[name], context)
        case Call("length", (WholePath(optional=False) as path,)):
            return _length(path)
        case Attribute(EdgeField(edge, "whole" | "properties"), name) if not name.startswith("_"):
            return EdgeProperty(edge, name, Type.ANY)
        case Attribute(Call("properties", (OneTagVertex(properties=MapOf(entries)),)), name):
            field = dict(entries).get(name)
            return field and field.replace(type=Type.ANY)
        case Attribute(Attribute(WholeVertex() as vertex, tag_name), name):
            tag = next((tag for tag in vertex.tags if tag.name == tag_name), None)
            if tag and name in tag.by_name:
                return TagProperty(vertex.vid, tag, tag.by_name[name], None, Type.ANY)
        case Attribute(Call("properties", (WholeVertex() as vertex,)), name):
            return _property_of_any_tag(vertex, name)
        case Binary("==" | "!=" as operator, WholeVertex(vid=left), WholeVertex(vid=right)):
            return Binary(operator, left, right)
        case Unary("IS NULL" | "IS NOT NULL" as operator, WholeVertex(vid=vid)):
            return Unary(operator, vid)
        case Unary("IS NULL" | "IS NOT NULL" as operator, EdgeField(edge, "whole")):
            return Unary(operator, edge_field(edge, "rank", context))
        case AggregateCall("count", WholeVertex(vid=vid)):
            return expr.replace(argument=vid)
        case AggregateCall("count", EdgeField(edge, "whole"), False):
            return expr.replace(argument=edge_field(edge, "rank", context))
    return None


def _length(path: WholePath) -> Expr:
    length: Expr = Constant(sum(isinstance(leg, EdgeField) for leg in path.legs))
    for leg in path.legs:
        if not isinstance(leg, EdgeField):
            length = Binary("+", length, Call("size", (leg,)))
    return length


def _property_of_any_tag(vertex: WholeVertex, name: str) -> Expr | None:
    tags = [tag for tag in vertex.tags if name in tag.by_name]
    fields = [TagProperty(vertex.vid, tag, tag.by_name[name], None, Type.ANY) for tag in tags]
    if len(fields) <= 1:
        return fields[0] if fields else None
    # Of two tags with the same property, `properties` takes the first.
    return Case(None, tuple((HasTag(vertex.vid, (field.tag,)), field) for field in fields), None)
