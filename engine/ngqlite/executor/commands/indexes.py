"""CREATE, DROP, DESCRIBE and SHOW for indexes. A new index covers the existing rows at once."""

from ngqlite.catalog import rules
from ngqlite.catalog.changes import with_schema
from ngqlite.catalog.definitions import index_definition
from ngqlite.catalog.lookup import find_index, find_schema
from ngqlite.catalog.model import Catalog, Space
from ngqlite.errors import ExecutionError
from ngqlite.executor.commands.base import change_space, runs
from ngqlite.executor.run import Run
from ngqlite.plan.commands import CreateIndex, SpaceCommand, kind_of
from ngqlite.result import Row
from ngqlite_grammar import syntax


@runs(syntax.CreateIndex)
def create_index(command: CreateIndex, run: Run) -> None:
    statement, index = command.statement, command.index

    def create(catalog: Catalog, space: Space) -> Catalog:
        if index.name in space.indexes("tag") or index.name in space.indexes("edge"):
            clash = f"There is already an index `{index.name}'."
        else:
            schema = find_schema(space, statement.kind, statement.schema)
            twin = next((other for other in schema.indexes if other.property_names == index.property_names), None)
            if twin is None:
                return with_schema(catalog, space, rules.add_index(schema, index))
            clash = f"The index `{twin.name}' is on the same properties."
        if statement.if_not_exists:
            return catalog
        raise ExecutionError(f"Existed! {clash}")

    change_space(run, command.space, create)


@runs(syntax.DropIndex)
def drop_index(command: SpaceCommand[syntax.DropIndex], run: Run) -> None:
    kind, name = command.statement.kind, command.statement.name

    def drop(catalog: Catalog, space: Space) -> Catalog:
        if command.statement.if_exists and name not in space.indexes(kind):
            return catalog
        schema, index = find_index(space, kind, name)
        kept = tuple(other for other in schema.indexes if other is not index)
        return with_schema(catalog, space, schema.replace(indexes=kept))

    change_space(run, command.space, drop)


@runs(syntax.Describe, "tag index", "edge index")
def describe_index(command: SpaceCommand[syntax.Describe], run: Run) -> list[Row]:
    schema, index = find_index(command.space, kind_of(command.statement), command.statement.name)
    return [
        (name, str(schema.by_name[name].type) if length is None else f"fixed_string({length})")
        for name, length in index.fields
    ]


@runs(syntax.ShowCreate, "tag index", "edge index")
def show_create_index(command: SpaceCommand[syntax.ShowCreate], run: Run) -> list[Row]:
    schema, index = find_index(command.space, kind_of(command.statement), command.statement.name)
    return [(index.name, index_definition(schema, index))]


@runs(syntax.Show, "tag indexes", "edge indexes")
def show_indexes(command: SpaceCommand[syntax.Show], run: Run) -> list[Row]:
    kind = kind_of(command.statement)
    if command.statement.arguments:
        schema = find_schema(command.space, kind, str(command.statement.arguments[0]))
        return sorted((index.name, index.property_names) for index in schema.indexes)
    indexes = command.space.indexes(kind).values()
    return sorted((index.name, schema.name, index.property_names) for schema, index in indexes)
