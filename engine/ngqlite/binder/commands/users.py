"""Users, their passwords and their roles."""

from ngqlite.binder.commands.base import binds
from ngqlite.binder.context import Context
from ngqlite.catalog.limits import MAX_PASSWORD_BYTES, MAX_USER_NAME_BYTES
from ngqlite.catalog.lookup import find_named_space
from ngqlite.catalog.model import ROOT
from ngqlite.errors import SemanticError
from ngqlite.plan.commands import Command, SpaceCommand
from ngqlite.values import to_bytes
from ngqlite_grammar import syntax


@binds(syntax.CreateUser)
@binds(syntax.AlterUser)
def write_user(statement: syntax.CreateUser | syntax.AlterUser, context: Context) -> Command[syntax.Command]:
    _check_length("user name", statement.name, MAX_USER_NAME_BYTES)
    _check_length("password", statement.password, MAX_PASSWORD_BYTES)
    return Command((), statement)


@binds(syntax.ChangePassword)
def change_password(statement: syntax.ChangePassword, context: Context) -> Command[syntax.ChangePassword]:
    _check_length("user name", statement.name, MAX_USER_NAME_BYTES)
    _check_length("password", statement.old, MAX_PASSWORD_BYTES)
    _check_length("password", statement.new, MAX_PASSWORD_BYTES)
    return Command((), statement)


@binds(syntax.DropUser)
def drop_user(statement: syntax.DropUser, context: Context) -> Command[syntax.DropUser]:
    _check_length("user name", statement.name, MAX_USER_NAME_BYTES)
    if statement.name == ROOT:
        raise SemanticError("The user `root' cannot be dropped.")
    return Command((), statement)


@binds(syntax.Grant)
@binds(syntax.Revoke)
def assign_role(statement: syntax.Grant | syntax.Revoke, context: Context) -> SpaceCommand[syntax.Command]:
    _check_length("user name", statement.user, MAX_USER_NAME_BYTES)
    if statement.user == ROOT:
        raise SemanticError("The user `root' is GOD in every space, and can have no other role.")
    return SpaceCommand((), statement, find_named_space(context.catalog, statement.space, context.user))


@binds(syntax.Describe, "user")
def describe_user(statement: syntax.Describe, context: Context) -> Command[syntax.Describe]:
    return Command(("role", "space"), statement)


@binds(syntax.Show, "users")
def show_users(statement: syntax.Show, context: Context) -> Command[syntax.Show]:
    return Command(("Account",), statement)


@binds(syntax.Show, "roles")
def show_roles(statement: syntax.Show, context: Context) -> SpaceCommand[syntax.Show]:
    space = find_named_space(context.catalog, str(statement.arguments[0]), context.user)
    return SpaceCommand(("Account", "Role Type"), statement, space)


def _check_length(what: str, text: str, limit: int) -> None:
    if len(to_bytes(text)) > limit:
        raise SemanticError(f"A {what} cannot be longer than {limit} bytes.")
