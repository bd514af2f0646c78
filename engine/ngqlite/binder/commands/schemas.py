"""CREATE, ALTER, DROP, DESCRIBE and SHOW for tags and edge types."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from ngqlite.binder.commands.base import InSpace, binds, kind_of, read_options
from ngqlite.binder.commands.properties import bind_property, default_value, described_default
from ngqlite.binder.context import Context
from ngqlite.catalog.lookup import find_schema
from ngqlite.catalog.model import Property
from ngqlite.errors import SemanticError
from ngqlite.values import Value
from ngqlite_grammar import syntax


class NewSchema(InSpace[syntax.CreateSchema]):
    properties: tuple[Property, ...]
    options: Mapping[str, Any]


class SchemaChange(InSpace[syntax.AlterSchema]):
    """`fills` holds, by name, the value that existing rows get for each added property."""

    added: tuple[Property, ...]
    changed: tuple[Property, ...]
    dropped: tuple[str, ...]
    fills: Mapping[str, Value]
    options: Mapping[str, Any]


class SchemaDescription(InSpace[syntax.Describe]):
    """Each property with its default, as it is to be shown."""

    properties: tuple[tuple[Property, Value], ...]


@binds(syntax.CreateSchema)
def create_schema(statement: syntax.CreateSchema, context: Context) -> NewSchema:
    space = context.space
    _refuse_duplicates(spec.name for spec in statement.properties)
    properties = tuple(bind_property(spec, context) for spec in statement.properties)
    options = read_options(statement.options)
    # In an ALTER the column "" turns expiry off. Here it names no column, so a duration with it is refused.
    return NewSchema((), statement, space, properties, options | {"ttl_col": options.get("ttl_col") or None})


@binds(syntax.AlterSchema)
def alter_schema(statement: syntax.AlterSchema, context: Context) -> SchemaChange:
    space = context.space
    dropped = tuple(name for alteration in statement.alterations for name in alteration.names)
    specs = [(alteration.action, spec) for alteration in statement.alterations for spec in alteration.properties]
    _refuse_duplicates([*dropped, *(spec.name for _, spec in specs)])
    for _, spec in specs:
        if spec.nullable is False and spec.default is None:
            raise SemanticError(f"`{spec.name}' needs a DEFAULT to be NOT NULL in an ALTER.", offset=spec.offset)
    added = tuple(bind_property(spec, context) for action, spec in specs if action == "add")
    changed = tuple(bind_property(spec, context) for action, spec in specs if action == "change")
    fills = {prop.name: default_value(prop, context) for prop in added}
    return SchemaChange((), statement, space, added, changed, dropped, fills, read_options(statement.options))


@binds(syntax.DropSchema)
def drop_schema(statement: syntax.DropSchema, context: Context) -> InSpace[syntax.DropSchema]:
    return InSpace((), statement, context.space)


@binds(syntax.Describe, "tag", "edge")
def describe_schema(statement: syntax.Describe, context: Context) -> SchemaDescription:
    schema = find_schema(context.space, statement.what, statement.name)
    properties = tuple((prop, described_default(prop, context)) for prop in schema.properties)
    return SchemaDescription(("Field", "Type", "Null", "Default", "Comment"), statement, context.space, properties)


@binds(syntax.ShowCreate, "tag", "edge")
def show_create_schema(statement: syntax.ShowCreate, context: Context) -> InSpace[syntax.ShowCreate]:
    kind = kind_of(statement).title()
    return InSpace((kind, f"Create {kind}"), statement, context.space)


@binds(syntax.Show, "tags", "edges")
def show_schemas(statement: syntax.Show, context: Context) -> InSpace[syntax.Show]:
    return InSpace(("Name",), statement, context.space)


def _refuse_duplicates(names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise SemanticError(f"Duplicate column name `{name}'")
