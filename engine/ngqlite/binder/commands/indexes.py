"""CREATE, DROP, DESCRIBE and SHOW for indexes, full-text ones included. REBUILD is a job."""

from ngqlite.binder.commands.base import binds, read_options
from ngqlite.binder.context import Context
from ngqlite.catalog.changes import NEW
from ngqlite.catalog.limits import S2_OPTION_RANGES
from ngqlite.catalog.model import Index
from ngqlite.errors import QuerySyntaxError, UnsupportedError
from ngqlite.plan.commands import CreateIndex, SpaceCommand, kind_of
from ngqlite_grammar import syntax


@binds(syntax.CreateIndex)
def create_index(statement: syntax.CreateIndex, context: Context) -> CreateIndex:
    options = read_options(statement.options)
    fields = tuple((field.name, field.length) for field in statement.fields)
    covering = tuple((name, options[name]) for name in S2_OPTION_RANGES if name in options)
    for name, value in covering:
        low, high = S2_OPTION_RANGES[name]
        if not low <= value <= high:
            raise QuerySyntaxError(f"{name} must be from {low} to {high}, but is {value}.", offset=statement.offset)
    return CreateIndex(
        (), statement, context.space, Index(NEW, statement.name, fields, options.get("comment"), covering)
    )


@binds(syntax.DropIndex)
def drop_index(statement: syntax.DropIndex, context: Context) -> SpaceCommand[syntax.DropIndex]:
    return SpaceCommand((), statement, context.space)


@binds(syntax.Describe, "tag index", "edge index")
def describe_index(statement: syntax.Describe, context: Context) -> SpaceCommand[syntax.Describe]:
    return SpaceCommand(("Field", "Type"), statement, context.space)


@binds(syntax.ShowCreate, "tag index", "edge index")
def show_create_index(statement: syntax.ShowCreate, context: Context) -> SpaceCommand[syntax.ShowCreate]:
    kind = kind_of(statement).title()
    return SpaceCommand((f"{kind} Index Name", f"Create {kind} Index"), statement, context.space)


@binds(syntax.Show, "tag indexes", "edge indexes")
def show_indexes(statement: syntax.Show, context: Context) -> SpaceCommand[syntax.Show]:
    owner = () if statement.arguments else (f"By {kind_of(statement).title()}",)
    return SpaceCommand(("Index Name", *owner, "Columns"), statement, context.space)


@binds(syntax.CreateFullTextIndex)
def create_fulltext_index(
    statement: syntax.CreateFullTextIndex, context: Context
) -> SpaceCommand[syntax.CreateFullTextIndex]:
    if statement.analyzer not in (None, "standard", "default"):
        raise UnsupportedError(f"The analyzer `{statement.analyzer}' is not supported. The only one is `standard'.")
    return SpaceCommand((), statement, context.space)


@binds(syntax.DropFullTextIndex)
def drop_fulltext_index(
    statement: syntax.DropFullTextIndex, context: Context
) -> SpaceCommand[syntax.DropFullTextIndex]:
    return SpaceCommand((), statement, context.space)


@binds(syntax.Show, "fulltext indexes")
def show_fulltext_indexes(statement: syntax.Show, context: Context) -> SpaceCommand[syntax.Show]:
    return SpaceCommand(("Name", "Schema Type", "Schema Name", "Fields", "Analyzer"), statement, context.space)
