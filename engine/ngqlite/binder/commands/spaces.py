"""USE, and CREATE, DROP, CLEAR, DESCRIBE and SHOW for spaces."""

from ngqlite.binder.commands.base import binds, read_options
from ngqlite.binder.commands.properties import bind_type
from ngqlite.binder.context import Context
from ngqlite.catalog.changes import NEW
from ngqlite.catalog.limits import MAX_PARTITIONS
from ngqlite.catalog.lookup import find_named_space, find_space
from ngqlite.catalog.model import CHARSET, COLLATION, Space
from ngqlite.dialect import RENAME
from ngqlite.errors import SemanticError
from ngqlite.plan.commands import Command, CreateSpace, SpaceCommand
from ngqlite.values import PropertyType
from ngqlite_grammar import syntax

DEFAULT_PARTITIONS = 100

_DESCRIPTION = ("ID", "Name", "Partition Number", "Replica Factor", "Charset", "Collate", "Vid Type", "Comment")


@binds(syntax.Use)
def use(statement: syntax.Use, context: Context) -> SpaceCommand[syntax.Use]:
    return SpaceCommand((), statement, find_named_space(context.catalog, statement.space, context.user))


@binds(syntax.CreateSpace)
def create_space(statement: syntax.CreateSpace, context: Context) -> CreateSpace:
    return CreateSpace((), statement, _new_space(statement) if statement.like is None else None)


@binds(syntax.DropSpace)
@binds(syntax.ClearSpace)
def drop_or_clear_space(statement: syntax.Command, context: Context) -> Command[syntax.Command]:
    return Command((), statement)


@binds(syntax.RenameSpace)
def rename_space(statement: syntax.RenameSpace, context: Context) -> Command[syntax.RenameSpace]:
    context.dialect.allow(RENAME, offset=statement.offset)
    return Command((), statement)


@binds(syntax.Describe, "space")
def describe_space(statement: syntax.Describe, context: Context) -> SpaceCommand[syntax.Describe]:
    return SpaceCommand(_DESCRIPTION, statement, find_space(context.catalog, statement.name, context.user))


@binds(syntax.ShowCreate, "space")
def show_create_space(statement: syntax.ShowCreate, context: Context) -> SpaceCommand[syntax.ShowCreate]:
    return SpaceCommand(("Space", "Create Space"), statement, find_space(context.catalog, statement.name, context.user))


@binds(syntax.Show, "spaces")
def show_spaces(statement: syntax.Show, context: Context) -> Command[syntax.Show]:
    return Command(("Name",), statement)


@binds(syntax.Show, "charset")
def show_charset(statement: syntax.Show, context: Context) -> Command[syntax.Show]:
    return Command(("Charset", "Description", "Default collation", "Maxlen"), statement)


@binds(syntax.Show, "collation")
def show_collation(statement: syntax.Show, context: Context) -> Command[syntax.Show]:
    return Command(("Collation", "Charset"), statement)


def _new_space(statement: syntax.CreateSpace) -> Space:
    options = read_options(statement.options)
    partitions, replicas = options.get("partition_num", DEFAULT_PARTITIONS), options.get("replica_factor", 1)
    if not 0 < partitions <= MAX_PARTITIONS:
        raise SemanticError(f"partition_num must be from 1 to {MAX_PARTITIONS}, but is {partitions}.")
    if replicas < 1:
        raise SemanticError(f"replica_factor must be at least 1, but is {replicas}.")
    for name, only in (("charset", CHARSET), ("collate", COLLATION)):
        if options.get(name, only).lower() != only:
            raise SemanticError(f"The only {name} is {only}, not `{options[name]}'.")
    vid_type = _vid_type(options.get("vid_type"))
    return Space(NEW, statement.name, vid_type, partitions, replicas, {}, {}, options.get("comment"))


def _vid_type(name: syntax.TypeName | None) -> PropertyType:
    if name is None:
        raise SemanticError("A space needs a vid_type, as in (vid_type = FIXED_STRING(32)) or (vid_type = INT64).")
    declared = bind_type(name)
    if declared.name not in ("int64", "fixed_string"):
        raise SemanticError(f"vid_type must be FIXED_STRING(n) or INT64, not `{declared}'.", offset=name.offset)
    return declared
