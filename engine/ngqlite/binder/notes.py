"""Notes on what is allowed but probably not meant. nGQL answers these mistakes with NULL or no rows, and so must we.

Each note rests on something that holds whatever the data, so a query that can work gets none.
"""

from collections.abc import Iterable, Sequence

from ngqlite.binder.context import Context
from ngqlite.binder.elements import name_in
from ngqlite.catalog.model import Property, Schema
from ngqlite.errors import suggestion
from ngqlite.plan.expressions import COMPARISONS, NULL, Argument, Attribute, Binary, Call, Expr, ListOf, common_type
from ngqlite.plan.fields import EdgeProperty, OneTagVertex, WholeVertex
from ngqlite.values import UNKNOWN_TYPES, Type
from ngqlite_grammar import syntax

_NUMBERS = {Type.INT, Type.FLOAT}
_STRING_TESTS = ("STARTS WITH", "ENDS WITH", "CONTAINS")


def note_expression(bound: Expr, written: syntax.Expr, context: Context) -> None:
    """`bound` is narrowed already, so a property that exists is no longer an `Attribute`."""
    match bound, written:
        case EdgeProperty(edge, name), syntax.Attribute():
            note_missing_property(name, edge.types, context, written)
        case Attribute(WholeVertex() | OneTagVertex() as vertex), syntax.Attribute():
            _note_missing_tag(vertex, name_in(bound, context.space.tags), written, context)
        case Attribute(Attribute(WholeVertex()) as base), _:
            if tag := context.space.tags.get(name_in(base, context.space.tags)):
                note_missing_property(name_in(bound, tag.by_name), [tag], context, written)
        case Attribute(Call(name="properties", arguments=(WholeVertex(tags=tags),)), name), _:
            note_missing_property(name, tags, context, written)
        case Attribute(Call(name="properties", arguments=(OneTagVertex(tag=tag_name),)), name), _:
            note_missing_property(name, [context.space.tags[tag_name]], context, written)
        case Binary(), syntax.Binary():
            _note_comparison(bound, written, context)


def note_missing_property(
    name: str, schemas: Sequence[Schema], context: Context, written: syntax.Expr | None = None
) -> None:
    """`written` is the expression that reads the property. Without it, a pattern asks for the property."""
    known = [prop for schema in schemas for prop in schema.by_name]
    if schemas and name not in known:
        effect = f"`{context.text(written)}' is always NULL" if written else "The pattern matches nothing"
        owners = f"`{schemas[0].name}' has no" if len(schemas) == 1 else f"none of {_listed(schemas)} has a"
        context.note(f"{effect}: {owners} property `{name}'.{suggestion(name, known)}")


def _listed(schemas: Iterable[Schema]) -> str:
    names = [f"`{schema.name}'" for schema in schemas]
    return ", ".join(names if len(names) <= 4 else [*names[:3], "..."])


def _note_missing_tag(
    vertex: WholeVertex | OneTagVertex, name: str, written: syntax.Attribute, context: Context
) -> None:
    if name in context.space.tags or name == "_vid":
        return
    text, variable = context.text(written), context.text(written.base)
    # The tags that the pattern has named are the likeliest.
    tags = [*context.labels.get(vertex.vid, ()), *context.all_tags]
    if owner := next((tag for tag in tags if name in tag.by_name), None):
        reason = f"a property is read through its tag. Did you mean `{variable}.{owner.name}.{name}'?"
    else:
        hint = suggestion(name, context.space.tags) or _nearest_property(name, tags, variable)
        reason = f"there is no tag `{name}'.{hint}"
    context.note(f"`{text}' is always NULL: {reason}")


def _nearest_property(name: str, tags: Sequence[Schema], variable: str) -> str:
    for tag in tags:
        if hint := suggestion(name, tag.by_name):
            return hint.replace("`", f"`{variable}.{tag.name}.", 1)
    return ""


def _note_comparison(bound: Binary, written: syntax.Binary, context: Context) -> None:
    """Constants alone get no note: whoever compares them is trying out the language."""
    operator, (subject, other), subject_as_written = bound.operator, bound.parts, written.left
    if not subject.fields and operator in COMPARISONS:
        subject, other, subject_as_written = other, subject, written.right
    if not subject.fields:
        return
    kind, other_kind = subject.sure_type, other.sure_type
    if operator in ("==", "!=") and other == NULL:
        text, test = context.text(subject_as_written), "IS NULL" if operator == "==" else "IS NOT NULL"
        context.note(f"`{text} {operator} NULL' is NULL, and never true. Did you mean `{text} {test}'?")
        return
    if operator in ("IN", "NOT IN"):
        other_kind = _item_type(other)
    elif operator not in COMPARISONS and operator not in _STRING_TESTS:
        return
    if _never_match(kind, other_kind):
        _note_types(context.text(subject_as_written), kind, other_kind, context)


def _item_type(items: Expr) -> Type | None:
    if isinstance(items, ListOf):
        return common_type(items.items)
    return items.item_type if isinstance(items, Argument) else None


def note_pattern_value(prop: Property, value: Expr, context: Context) -> None:
    """For `{name: value}` in a pattern."""
    if value == NULL:
        context.note(f"`{{{prop.name}: NULL}}' matches nothing. Test the property with IS NULL in a WHERE.")
    elif _never_match(prop.type.value_type, value.sure_type):
        _note_types(prop.name, prop.type.value_type, value.sure_type, context)


def _never_match(first: Type | None, second: Type | None) -> bool:
    kinds = {first, second}
    return len(kinds) == 2 and None not in kinds and kinds.isdisjoint(UNKNOWN_TYPES) and kinds != _NUMBERS


def _note_types(text: str, kind: Type | None, other: Type | None, context: Context) -> None:
    assert kind is not None and other is not None
    context.note(f"`{text}' is {kind.name}, and is compared with {other.name}. The two never match.")


def note_constant_order(key: syntax.Expr, columns: Sequence[str], context: Context) -> None:
    text = context.text(key)
    is_position = text.isdigit() and 1 <= int(text) <= len(columns)
    advice = f" Did you mean `ORDER BY {columns[int(text) - 1]}'?" if is_position else ""
    context.note(f"`ORDER BY {text}' sorts nothing, because it is the same for every row.{advice}")
