"""What the native statements share: the scope of one step."""

from ngqlite.binder.context import Context
from ngqlite.binder.relation import Relation
from ngqlite.binder.scope import TableScope, property_of
from ngqlite.catalog.model import Schema
from ngqlite.errors import SemanticError
from ngqlite.plan.conditions import filtered
from ngqlite.plan.expressions import Binary, Constant, Expr
from ngqlite.plan.fields import Column, EdgeField, EdgeProperty, TagProperty, WholeVertex, new_edge
from ngqlite.plan.graph import Adjacency, Expand, Step
from ngqlite.plan.operators import Operator
from ngqlite.values import EMPTY
from ngqlite_grammar import syntax
from ngqlite_grammar.record import map_children

EDGE_KEY_FIELDS = {"_src": "near", "_dst": "far", "_rank": "rank", "_type": "type_id"}


def new_step(adjacencies: tuple[Adjacency, ...], context: Context, near: Column | None = None) -> Step:
    types = tuple(dict.fromkeys(adjacency.schema for adjacency in adjacencies))
    edge = new_edge("edge", types, context.space.vid_type.value_type)
    return Step(adjacencies, near or context.vid_column("$^"), edge, context.vid_column("$$"))


def edge_with_key(rows: Operator, schema: Schema, key: tuple[Column, ...], context: Context) -> tuple[Operator, Step]:
    """Each row with the edge whose source, destination and rank it holds, if there is one."""
    src, dst, rank = key
    step = new_step((Adjacency(schema),), context, src)
    is_that_edge = Binary("==", EdgeField(step.edge, "rank"), rank), Binary("==", step.far, dst)
    return filtered(Expand(rows, step), is_that_edge), step


def qualified_name(schema: Schema, name: str) -> syntax.Item:
    return syntax.Item(syntax.Attribute(syntax.Name(schema.name), name))


def edge_key_items(schema: Schema) -> list[syntax.Item]:
    return [qualified_name(schema, name) for name in ("_src", "_dst", "_rank")]


class EdgeScope(TableScope):
    """`edge` and `type.property`, and of `$^` and `$$` those in `ends`.

    An edge type that the step does not follow gives EMPTY, or is an error if `closed`.
    """

    def __init__(
        self,
        context: Context,
        step: Step,
        *,
        ends: tuple[str, ...] = (),
        closed: bool = False,
        table: Relation | None = None,
    ) -> None:
        super().__init__(context, table)
        self._edge = step.edge
        self._ends = {end: step.near if end == "$^" else step.far for end in ends}
        self._closed = closed

    def qualified(self, expr: syntax.Attribute, base: syntax.Name) -> Expr | None:
        schema, edge = self.context.schema("edge", base.name, base.offset), self._edge
        if self._closed and schema not in edge.types:
            raise SemanticError(f"`{self.context.text(expr)}': this statement does not read `{schema.name}' edges.")
        only = None if edge.types == (schema,) else schema
        field: Expr
        if expr.name in EDGE_KEY_FIELDS:
            field = EdgeField(edge, EDGE_KEY_FIELDS[expr.name], only)
        else:
            prop = property_of(schema, expr.name, expr.offset, self.context)
            field = EdgeProperty(edge, prop.name, only, prop.type.value_type)
        return field if schema in edge.types else Constant(EMPTY)

    def qualifier(self, name: str) -> str | None:
        known = [(schema.name, schema) for schema in self._edge.types]
        known += [(f"$$.{tag.name}", tag) for tag in self.context.all_tags if "$$" in self._ends]
        return next((prefix for prefix, schema in known if name in schema.by_name), None)

    def element(self, expr: syntax.Element) -> Expr:
        if expr.word == "EDGE":
            return EdgeField(self._edge, "whole")
        if expr.word in self._ends:
            return WholeVertex(self._ends[expr.word], self.context.all_tags)
        return super().element(expr)

    def end_property(self, expr: syntax.EndProperty) -> Expr:
        if expr.end not in self._ends:
            return super().end_property(expr)
        tag = self.context.schema("tag", expr.tag, expr.offset)
        prop = property_of(tag, expr.name, expr.offset, self.context)
        return TagProperty(self._ends[expr.end], tag, prop, EMPTY, prop.type.value_type)


def with_end_columns(expr: Expr, step: Step) -> Expr:
    """`expr` with the step's own columns for the ends of its edge, so that a later step can go on from them."""
    if not isinstance(expr, EdgeField):
        return map_children(expr, Expr, lambda part: with_end_columns(part, step))
    ends = {"near": step.near, "far": step.far}
    senses = {adjacency.backwards for adjacency in step.adjacencies}
    if len(senses) == 1:
        ends["src"], ends["dst"] = (step.far, step.near) if True in senses else (step.near, step.far)
    return ends.get(expr.name, expr) if expr.edge == step.edge and expr.only is None else expr
