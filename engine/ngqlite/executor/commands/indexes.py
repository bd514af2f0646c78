"""CREATE, DROP, DESCRIBE and SHOW for indexes, full-text ones too. A new index covers the existing rows at once."""

from ngqlite.catalog import rules
from ngqlite.catalog.changes import NEW, with_schema
from ngqlite.catalog.definitions import index_definition
from ngqlite.catalog.lookup import find_fulltext_index, find_index, find_schema
from ngqlite.catalog.model import Catalog, FullTextIndex, Space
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


@runs(syntax.CreateFullTextIndex)
def create_fulltext_index(command: SpaceCommand[syntax.CreateFullTextIndex], run: Run) -> None:
    statement = command.statement
    index = FullTextIndex(NEW, statement.name, tuple(field.name for field in statement.fields), statement.analyzer)

    def create(catalog: Catalog, space: Space) -> Catalog:
        if index.name in space.fulltext_indexes():
            raise ExecutionError(f"Existed! There is already a full-text index `{index.name}'.")
        schema = find_schema(space, statement.kind, statement.schema)
        return with_schema(catalog, space, rules.add_fulltext_index(schema, index))

    change_space(run, command.space, create)


@runs(syntax.DropFullTextIndex)
def drop_fulltext_index(command: SpaceCommand[syntax.DropFullTextIndex], run: Run) -> None:
    def drop(catalog: Catalog, space: Space) -> Catalog:
        schema, index = find_fulltext_index(space, command.statement.name)
        kept = tuple(other for other in schema.fulltext_indexes if other is not index)
        return with_schema(catalog, space, schema.replace(fulltext_indexes=kept))

    change_space(run, command.space, drop)


@runs(syntax.Show, "fulltext indexes")
def show_fulltext_indexes(command: SpaceCommand[syntax.Show], run: Run) -> list[Row]:
    return sorted(
        (index.name, schema.kind.title(), schema.name, ", ".join(index.fields), index.analyzer or "default")
        for schema, index in command.space.fulltext_indexes().values()
    )
