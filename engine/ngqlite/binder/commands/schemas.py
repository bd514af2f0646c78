"""CREATE, ALTER, DROP, DESCRIBE and SHOW for tags and edge types."""

from collections import Counter
from collections.abc import Iterable

from ngqlite.binder.commands.base import binds, read_options
from ngqlite.binder.commands.properties import bind_property, default_value, described_default
from ngqlite.binder.context import Context
from ngqlite.catalog.lookup import find_schema
from ngqlite.dialect import RENAME
from ngqlite.errors import SemanticError
from ngqlite.plan.commands import AlterSchema, CreateSchema, DescribeSchema, SpaceCommand, kind_of
from ngqlite_grammar import syntax


@binds(syntax.CreateSchema)
def create_schema(statement: syntax.CreateSchema, context: Context) -> CreateSchema:
    space = context.space
    _refuse_duplicates(spec.name for spec in statement.properties)
    properties = tuple(bind_property(spec, context) for spec in statement.properties)
    options = read_options(statement.options)
    # In an ALTER the column "" turns expiry off. Here it names no column, so a duration with it is refused.
    return CreateSchema((), statement, space, properties, options | {"ttl_col": options.get("ttl_col") or None})


@binds(syntax.AlterSchema)
def alter_schema(statement: syntax.AlterSchema, context: Context) -> AlterSchema:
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
    return AlterSchema((), statement, space, added, changed, dropped, fills, read_options(statement.options))


@binds(syntax.RenameSchema)
def rename_schema(statement: syntax.RenameSchema, context: Context) -> SpaceCommand[syntax.RenameSchema]:
    context.dialect.allow(RENAME, offset=statement.offset)
    return SpaceCommand((), statement, context.space)


@binds(syntax.RenameProperties)
def rename_properties(statement: syntax.RenameProperties, context: Context) -> SpaceCommand[syntax.RenameProperties]:
    context.dialect.allow(RENAME, offset=statement.offset)
    _refuse_duplicates(renaming.name for renaming in statement.renamings)
    _refuse_duplicates(renaming.new_name for renaming in statement.renamings)
    return SpaceCommand((), statement, context.space)


@binds(syntax.DropSchema)
def drop_schema(statement: syntax.DropSchema, context: Context) -> SpaceCommand[syntax.DropSchema]:
    return SpaceCommand((), statement, context.space)


@binds(syntax.Describe, "tag", "edge")
def describe_schema(statement: syntax.Describe, context: Context) -> DescribeSchema:
    schema = find_schema(context.space, statement.what, statement.name)
    properties = tuple((prop, described_default(prop, context)) for prop in schema.properties)
    return DescribeSchema(("Field", "Type", "Null", "Default", "Comment"), statement, context.space, properties)


@binds(syntax.ShowCreate, "tag", "edge")
def show_create_schema(statement: syntax.ShowCreate, context: Context) -> SpaceCommand[syntax.ShowCreate]:
    kind = kind_of(statement).title()
    return SpaceCommand((kind, f"Create {kind}"), statement, context.space)


@binds(syntax.Show, "tags", "edges")
def show_schemas(statement: syntax.Show, context: Context) -> SpaceCommand[syntax.Show]:
    return SpaceCommand(("Name",), statement, context.space)


def _refuse_duplicates(names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise SemanticError(f"Duplicate column name `{name}'")
