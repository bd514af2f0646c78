"""USE, and CREATE, DROP, CLEAR, DESCRIBE and SHOW for spaces."""

from ngqlite.catalog.changes import empty_copy, with_space, with_space_renamed, without_space
from ngqlite.catalog.definitions import space_definition
from ngqlite.catalog.lookup import find_space, visible_spaces
from ngqlite.catalog.model import CHARSET, COLLATION, Catalog
from ngqlite.errors import ExecutionError
from ngqlite.executor.commands.base import change_catalog, runs
from ngqlite.executor.run import Run
from ngqlite.plan.commands import Command, CreateSpace, SpaceCommand
from ngqlite.result import Row
from ngqlite.storage.transactions.admin import Admin
from ngqlite.values import EMPTY
from ngqlite_grammar import syntax


@runs(syntax.Use)
def use(command: SpaceCommand[syntax.Use], run: Run) -> None:
    run.session.space = command.space.name


@runs(syntax.CreateSpace)
def create_space(command: CreateSpace, run: Run) -> None:
    statement = command.statement

    def create(catalog: Catalog) -> Catalog:
        space = command.space
        if space is None:
            assert statement.like is not None
            space = empty_copy(find_space(catalog, statement.like, run.session.user), statement.name)
        if space.name not in catalog.spaces:
            return with_space(catalog, space)
        if statement.if_not_exists:
            return catalog
        raise ExecutionError(f"Existed! There is already a space `{space.name}'.")

    change_catalog(run, create)


@runs(syntax.DropSpace)
def drop_space(command: Command[syntax.DropSpace], run: Run) -> None:
    name = command.statement.name

    def drop(catalog: Catalog) -> Catalog:
        if command.statement.if_exists and name not in catalog.spaces:
            return catalog
        return without_space(catalog, find_space(catalog, name, run.session.user))

    change_catalog(run, drop)
    if run.session.space == name:
        run.session.space = None


@runs(syntax.RenameSpace)
def rename_space(command: Command[syntax.RenameSpace], run: Run) -> None:
    """This session follows the space. Others keep the name, so that another space can be swapped in under it."""
    name, new_name = command.statement.name, command.statement.new_name

    def rename(catalog: Catalog) -> Catalog:
        space = find_space(catalog, name, run.session.user)
        if new_name in catalog.spaces:
            raise ExecutionError(f"Existed! There is already a space `{new_name}'.")
        return with_space_renamed(catalog, space, new_name)

    change_catalog(run, rename)
    if run.session.space == name:
        run.session.space = new_name


@runs(syntax.ClearSpace)
def clear_space(command: Command[syntax.ClearSpace], run: Run) -> None:
    name = command.statement.name

    def clear(admin: Admin) -> None:
        if name in admin.catalog.spaces or not command.statement.if_exists:
            admin.clear(find_space(admin.catalog, name, run.session.user))

    run.connection.administer(clear, lock_timeout=run.lock_timeout)


@runs(syntax.Describe, "space")
def describe_space(command: SpaceCommand[syntax.Describe], run: Run) -> list[Row]:
    space = command.space
    settings = (space.partition_num, space.replica_factor, CHARSET, COLLATION, str(space.vid_type).upper())
    return [(space.id, space.name, *settings, EMPTY if space.comment is None else space.comment)]


@runs(syntax.ShowCreate, "space")
def show_create_space(command: SpaceCommand[syntax.ShowCreate], run: Run) -> list[Row]:
    return [(command.space.name, space_definition(command.space))]


@runs(syntax.Show, "spaces")
def show_spaces(command: Command[syntax.Show], run: Run) -> list[Row]:
    return [(space.name,) for space in visible_spaces(run.catalog, run.session.user)]


@runs(syntax.Show, "charset")
def show_charset(command: Command[syntax.Show], run: Run) -> list[Row]:
    return [(CHARSET, "UTF-8 Unicode", COLLATION, 4)]


@runs(syntax.Show, "collation")
def show_collation(command: Command[syntax.Show], run: Run) -> list[Row]:
    return [(COLLATION, CHARSET)]
