"""Narrows an expression on a whole vertex, edge or path to the field that it is after.

`v.player.age` then reads one column instead of every tag, and `id(v)` reads nothing.
"""

from collections.abc import Container

from ngqlite.functions import find_function
from ngqlite.plan.expressions import NULL, AggregateCall, Attribute, Binary, Call, Case, Constant, Expr, MapOf, Unary
from ngqlite.plan.fields import EdgeField, EdgeProperty, HasTag, OneTagVertex, TagProperty, WholePath, WholeVertex
from ngqlite.plan.operators import Output, Subquery
from ngqlite.values import Type

_EDGE_FUNCTIONS = {name: name for name in ("src", "dst", "rank", "type", "properties")} | {"typeid": "type_id"}


def call(name: str, *arguments: Expr) -> Expr:
    """A call that the binder makes up, of a function that needs no settings."""
    function = find_function(name)
    assert function is not None
    return narrowed(Call(function, arguments))


def narrowed(expr: Expr) -> Expr:
    match expr:
        case Call(name="id", arguments=(WholeVertex(vid=vid) | OneTagVertex(vid=vid),)):
            return vid
        case Call(name=name, arguments=(EdgeField(edge, "whole"),)) if name in _EDGE_FUNCTIONS:
            return EdgeField(edge, _EDGE_FUNCTIONS[name])
        case Call(name="length", arguments=(WholePath(optional=False) as path,)):
            return _length(path)
        case Call(name="size", arguments=(Subquery(plan=Output(outputs=(WholePath() as path,)) as plan) as paths,)):
            # To be counted, a path needs no more than its start.
            return expr.replace(arguments=(paths.replace(plan=plan.replace(outputs=(path.start,))),))
        case Attribute():
            return _property(expr) or expr
        case Binary("==" | "!=" as operator, WholeVertex(vid=left), WholeVertex(vid=right)):
            return Binary(operator, left, right)
        case Unary("IS NULL" | "IS NOT NULL" as operator, WholeVertex(vid=vid)):
            return Unary(operator, vid)
        case Unary("IS NULL" | "IS NOT NULL" as operator, EdgeField(edge, "whole")):
            return Unary(operator, EdgeField(edge, "rank"))
        case AggregateCall("count", WholeVertex(vid=vid)):
            return expr.replace(argument=vid)
        case AggregateCall("count", EdgeField(edge, "whole"), False):
            return expr.replace(argument=EdgeField(edge, "rank"))
    return expr


def name_in(attribute: Attribute, known: Container[str]) -> str:
    return attribute.written if attribute.written is not None and attribute.written in known else attribute.name


def _property(expr: Attribute) -> Expr | None:
    match expr.base:
        case EdgeField(edge, "whole" | "properties") if not expr.name.startswith("_"):
            return EdgeProperty(edge, name_in(expr, {name for schema in edge.types for name in schema.by_name}))
        case Call(name="properties", arguments=(OneTagVertex(properties=MapOf(entries)),)):
            field = dict(entries).get(name_in(expr, dict(entries)))
            return field and field.replace(type=Type.ANY)
        case Attribute(WholeVertex() as vertex) as tag_name:
            tags = {tag.name: tag for tag in vertex.tags}
            tag = tags.get(name_in(tag_name, tags))
            prop = tag and tag.by_name.get(name_in(expr, tag.by_name))
            return TagProperty(vertex.vid, tag, prop) if tag and prop else None
        case Call(name="properties", arguments=(WholeVertex() as vertex,)):
            return _property_of_any_tag(vertex, name_in(expr, {name for tag in vertex.tags for name in tag.by_name}))
    return None


def _length(path: WholePath) -> Expr:
    length: Expr = Constant(sum(isinstance(leg, EdgeField) for leg in path.legs))
    for leg in path.legs:
        if not isinstance(leg, EdgeField):
            length = Binary("+", length, call("size", leg))
    # The user wrote no constant, so it must not be folded like one: `1 / length(p)` may stand behind a guard.
    return Case(None, ((Unary("IS NOT NULL", path.start), length),), NULL) if length.is_constant else length


def _property_of_any_tag(vertex: WholeVertex, name: str) -> Expr | None:
    fields = [TagProperty(vertex.vid, tag, tag.by_name[name]) for tag in vertex.tags if name in tag.by_name]
    if len(fields) <= 1:
        return fields[0] if fields else None
    # Of two tags with the same property, `properties` takes the first.
    return Case(None, tuple((HasTag(vertex.vid, (field.tag,)), field) for field in fields), NULL)
