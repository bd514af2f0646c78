"""CREATE, ALTER, DROP, DESCRIBE and SHOW for tags and edge types."""

from collections.abc import Mapping
from typing import Any

from ngqlite.catalog import rules
from ngqlite.catalog.changes import NEW, with_schema, with_schema_renamed, without_schema
from ngqlite.catalog.definitions import schema_definition
from ngqlite.catalog.lookup import find_schema, latest
from ngqlite.catalog.model import Catalog, Property, Schema, Space
from ngqlite.errors import ExecutionError
from ngqlite.executor.commands.base import change_space, runs
from ngqlite.executor.run import Run
from ngqlite.plan.commands import AlterSchema, CreateSchema, DescribeSchema, SpaceCommand, kind_of
from ngqlite.result import Row
from ngqlite.storage.transactions.admin import Admin
from ngqlite.values import EMPTY, PropertyType, Value
from ngqlite_grammar import syntax


@runs(syntax.CreateSchema)
def create_schema(command: CreateSchema, run: Run) -> None:
    kind, name = command.statement.kind, command.statement.name

    def create(catalog: Catalog, space: Space) -> Catalog:
        schema = _with_options(rules.add_properties(Schema(NEW, kind, name, ()), command.properties), command.options)
        if command.statement.if_not_exists and name in space.schemas(kind):
            return catalog
        _check_name_is_free(space, kind, name)
        return with_schema(catalog, space, schema)

    change_space(run, command.space, create)


@runs(syntax.AlterSchema)
def alter_schema(command: AlterSchema, run: Run) -> None:
    kind, name = command.statement.kind, command.statement.name

    def alter(admin: Admin) -> None:
        space = latest(admin.catalog, command.space)
        old = find_schema(space, kind, name)
        new = _altered(old, command)
        for prop in command.changed:
            if not prop.nullable and admin.has_null(old, old.by_name[prop.name]):
                raise ExecutionError(f"`{prop.name}' cannot become NOT NULL: it is NULL in rows of `{name}'.")
        admin.install(with_schema(admin.catalog, space, new))
        installed = find_schema(latest(admin.catalog, space), kind, name)
        for added, value in command.fills.items():
            if value is not None:
                admin.fill_column(installed, installed.by_name[added], value)

    run.connection.administer(alter, lock_timeout=run.lock_timeout)


@runs(syntax.RenameSchema)
def rename_schema(command: SpaceCommand[syntax.RenameSchema], run: Run) -> None:
    """Storage names tables and columns by id, so no renaming touches a row."""
    statement = command.statement

    def rename(catalog: Catalog, space: Space) -> Catalog:
        schema = find_schema(space, statement.kind, statement.name)
        _check_name_is_free(space, statement.kind, statement.new_name)
        return with_schema_renamed(catalog, space, schema, statement.new_name)

    change_space(run, command.space, rename)


@runs(syntax.RenameProperties)
def rename_properties(command: SpaceCommand[syntax.RenameProperties], run: Run) -> None:
    statement = command.statement
    new_names = {renaming.name: renaming.new_name for renaming in statement.renamings}

    def rename(catalog: Catalog, space: Space) -> Catalog:
        schema = find_schema(space, statement.kind, statement.name)
        return with_schema(catalog, space, rules.rename_properties(schema, new_names))

    change_space(run, command.space, rename)


@runs(syntax.DropSchema)
def drop_schema(command: SpaceCommand[syntax.DropSchema], run: Run) -> None:
    kind, name = command.statement.kind, command.statement.name

    def drop(catalog: Catalog, space: Space) -> Catalog:
        if command.statement.if_exists and name not in space.schemas(kind):
            return catalog
        schema = find_schema(space, kind, name)
        rules.check_droppable(schema)
        return without_schema(catalog, space, schema)

    change_space(run, command.space, drop)


@runs(syntax.Describe, "tag", "edge")
def describe_schema(command: DescribeSchema, run: Run) -> list[Row]:
    return [_described(prop, default) for prop, default in command.properties]


@runs(syntax.ShowCreate, "tag", "edge")
def show_create_schema(command: SpaceCommand[syntax.ShowCreate], run: Run) -> list[Row]:
    schema = find_schema(command.space, command.statement.what, command.statement.name)
    return [(schema.name, schema_definition(schema))]


@runs(syntax.Show, "tags", "edges")
def show_schemas(command: SpaceCommand[syntax.Show], run: Run) -> list[Row]:
    return [(name,) for name in sorted(command.space.schemas(kind_of(command.statement)))]


def _check_name_is_free(space: Space, kind: str, name: str) -> None:
    taken = space.tags.get(name) or space.edges.get(name)
    if taken is not None:
        sentence = "Existed!" if taken.kind == kind else "Schema with same name exists."
        raise ExecutionError(
            f"{sentence} The name `{name}' is taken by {'a tag' if taken.kind == 'tag' else 'an edge'}."
        )


def _altered(schema: Schema, change: AlterSchema) -> Schema:
    for name in change.dropped:
        schema = rules.drop_property(schema, name)
    for prop in change.changed:
        schema = rules.change_property(schema, prop)
    return _with_options(rules.add_properties(schema, change.added), change.options)


def _with_options(schema: Schema, options: Mapping[str, Any]) -> Schema:
    schema = rules.set_ttl(schema, options.get("ttl_col"), options.get("ttl_duration"))
    return schema.replace(comment=options.get("comment", schema.comment))


def _described(prop: Property, default: Value) -> Row:
    comment = EMPTY if prop.comment is None else prop.comment
    return (prop.name, _described_type(prop.type), "YES" if prop.nullable else "NO", default, comment)


def _described_type(declared: PropertyType) -> str:
    """NebulaGraph describes `list<int64>` as `list_int`."""
    if declared.name in ("list", "set") and declared.of is not None:
        return f"{declared.name}_{str(declared.of).replace('int64', 'int')}"
    return str(declared)
