"""Users, their passwords and their roles. Passwords are hashed before the write lock is taken, as that is slow."""

from ngqlite.catalog.changes import with_user, without_user
from ngqlite.catalog.lookup import find_user, visible_spaces
from ngqlite.catalog.model import ROOT, Catalog, Space, User
from ngqlite.catalog.passwords import check_password, hash_password
from ngqlite.catalog.roles import holds_role
from ngqlite.errors import ExecutionError
from ngqlite.executor.commands.base import change_catalog, change_space, runs
from ngqlite.executor.run import Run
from ngqlite.plan.commands import Command, SpaceCommand
from ngqlite.result import Row
from ngqlite_grammar import syntax


@runs(syntax.CreateUser)
def create_user(command: Command[syntax.CreateUser], run: Run) -> None:
    user = User(command.statement.name, hash_password(command.statement.password), {})

    def create(catalog: Catalog) -> Catalog:
        if user.name not in catalog.users:
            return with_user(catalog, user)
        if command.statement.if_not_exists:
            return catalog
        raise ExecutionError(f"Existed! There is already a user `{user.name}'.")

    change_catalog(run, create)


@runs(syntax.AlterUser)
def alter_user(command: Command[syntax.AlterUser], run: Run) -> None:
    name, hashed = command.statement.name, hash_password(command.statement.password)
    change_catalog(run, lambda catalog: with_user(catalog, find_user(catalog, name).replace(password_hash=hashed)))


@runs(syntax.ChangePassword)
def change_password(command: Command[syntax.ChangePassword], run: Run) -> None:
    checked = find_user(run.catalog, command.statement.name)
    refusal = ExecutionError(f"Invalid password! The old password of `{checked.name}' is wrong.")
    if not check_password(checked, command.statement.old):
        raise refusal
    hashed = hash_password(command.statement.new)

    def change(catalog: Catalog) -> Catalog:
        user = find_user(catalog, checked.name)
        if user.password_hash != checked.password_hash:
            raise refusal
        return with_user(catalog, user.replace(password_hash=hashed))

    change_catalog(run, change)


@runs(syntax.DropUser)
def drop_user(command: Command[syntax.DropUser], run: Run) -> None:
    name = command.statement.name

    def drop(catalog: Catalog) -> Catalog:
        if command.statement.if_exists and name not in catalog.users:
            return catalog
        return without_user(catalog, find_user(catalog, name))

    change_catalog(run, drop)
    # A session that stayed open would pass to the next user of that name.
    for session in run.session.peers():
        if session.user == name:
            session.kill()


@runs(syntax.Grant)
def grant(command: SpaceCommand[syntax.Grant], run: Run) -> None:
    def change(catalog: Catalog, space: Space) -> Catalog:
        user = find_user(catalog, command.statement.user)
        return with_user(catalog, user.replace(roles={**user.roles, space.id: command.statement.role}))

    change_space(run, command.space, change)


@runs(syntax.Revoke)
def revoke(command: SpaceCommand[syntax.Revoke], run: Run) -> None:
    def change(catalog: Catalog, space: Space) -> Catalog:
        user = find_user(catalog, command.statement.user)
        roles = dict(user.roles)
        held = roles.pop(space.id, None)
        if held is None:
            raise ExecutionError(f"Role not existed! `{user.name}' has no role in `{space.name}'.")
        if held != command.statement.role:
            raise ExecutionError(f"Improper role! `{user.name}' is {held} in `{space.name}'.")
        return with_user(catalog, user.replace(roles=roles))

    change_space(run, command.space, change)


@runs(syntax.Describe, "user")
def describe_user(command: Command[syntax.Describe], run: Run) -> list[Row]:
    user = find_user(run.catalog, command.statement.name)
    if user.name == ROOT:
        return [("GOD", "")]
    return [(user.roles[space.id], space.name) for space in visible_spaces(run.catalog, user.name)]


@runs(syntax.Show, "users")
def show_users(command: Command[syntax.Show], run: Run) -> list[Row]:
    return [(name,) for name in sorted(run.catalog.users)]


@runs(syntax.Show, "roles")
def show_roles(command: SpaceCommand[syntax.Show], run: Run) -> list[Row]:
    space, asker = command.space, run.session.user
    users = run.catalog.users.values()
    shown = users if holds_role(run.catalog, asker, space, "ADMIN") else [find_user(run.catalog, asker)]
    return sorted((user.name, user.roles[space.id]) for user in shown if space.id in user.roles)
