"""Who may run what. Every statement passes through `check_permission`, and one that it does not know is root's."""

from typing import NamedTuple

from ngqlite.binder.context import Context
from ngqlite.catalog.model import ROOT
from ngqlite.catalog.roles import holds_role
from ngqlite.dialect import ADMIN_DEMOTES_ADMIN, PASSWORD_CHANGED_BY_ANYONE
from ngqlite.errors import PermissionDeniedError
from ngqlite_grammar import syntax


class Need(NamedTuple):
    """What a statement does, and the least role that may do it. Without a `role`, any user may.

    The role counts in `space`, or else in the current space. `changes` is whether the database is written.
    """

    action: str
    role: str | None
    space: str | None = None
    changes: bool = False


_QUERIES = (
    syntax.Cypher,
    syntax.FetchEdges,
    syntax.FetchVertices,
    syntax.FindPath,
    syntax.Go,
    syntax.GroupBy,
    syntax.Join,
    syntax.Limit,
    syntax.Lookup,
    syntax.OrderBy,
    syntax.Sample,
    syntax.Subgraph,
    syntax.Unwind,
    syntax.Yield,
)
_JOBS = (syntax.SubmitJob, syntax.StopJob, syntax.RecoverJobs, syntax.RebuildIndexes, syntax.RebuildFullTextIndexes)
_SCHEMA_CHANGES = (
    syntax.AlterSchema,
    syntax.CreateFullTextIndex,
    syntax.CreateIndex,
    syntax.CreateSchema,
    syntax.DropFullTextIndex,
    syntax.DropIndex,
    syntax.DropSchema,
    syntax.RenameProperties,
    syntax.RenameSchema,
)
_SHOWN_TO_ALL = ("spaces", "hosts", "meta leader", "charset", "collation", "sessions", "session", "queries")
_SHOWN_TO_GUESTS = (
    *("tags", "tag indexes", "tag index status", "edges", "edge indexes", "edge index status"),
    *("fulltext indexes", "listener", "parts", "stats", "jobs", "job"),
)


def check_permission(statement: syntax.Statement, context: Context) -> None:
    if context.user not in context.catalog.users:
        raise PermissionDeniedError(f"The user `{context.user}' has been dropped.")
    if isinstance(statement, syntax.Grant | syntax.Revoke) and statement.role == "GOD":
        raise PermissionDeniedError("No permission to grant or revoke GOD. Only root has that role.")
    if isinstance(statement, syntax.Command):
        from ngqlite.binder.commands.names import resolve_names

        # The role that counts is the one in the very space, and about the very user, that the command will find.
        statement = resolve_names(statement, context)
    need = _need_of(statement, context)
    if need.changes and context.read_only:
        raise PermissionDeniedError(f"No permission to {need.action}. The session is read-only.")
    if need.role is None or context.user == ROOT:
        return
    if need.role == "GOD":
        raise PermissionDeniedError(f"No permission to {need.action}. Only root has it.")
    # Without a space there is nothing to protect, and the binder gives the better message.
    space = context.catalog.spaces.get(need.space or context.space_name or "")
    if space is not None and not holds_role(context.catalog, context.user, space, need.role):
        raise PermissionDeniedError(
            f"No permission to {need.action}. `{context.user}' needs at least the role {need.role} in `{space.name}'."
        )


def _need_of(statement: syntax.Statement, context: Context) -> Need:
    if isinstance(statement, _QUERIES):
        return Need("read data", "GUEST")
    if isinstance(statement, _JOBS):
        return Need("run jobs", "USER", changes=True)
    if isinstance(statement, _SCHEMA_CHANGES):
        return Need("write schema", "DBA", changes=True)
    match statement:
        case syntax.Write():
            return Need("write data", "USER", changes=True)
        case syntax.Begin():
            _check_writes_somewhere(context)
            return Need("begin a transaction", None)
        case syntax.Commit() | syntax.Rollback():
            return Need("end a transaction", None)
        case syntax.CreateSpace() | syntax.DropSpace() | syntax.ClearSpace() | syntax.RenameSpace():
            return Need("write space", "GOD", changes=True)
        case syntax.CreateUser() | syntax.AlterUser() | syntax.DropUser():
            return Need("write user", "GOD", changes=True)
        case syntax.ChangePassword(name):
            may = name == context.user or context.dialect.has(PASSWORD_CHANGED_BY_ANYONE)
            return Need(f"change the password of `{name}'", None if may else "GOD", changes=True)
        case syntax.Grant() | syntax.Revoke():
            return _need_to_assign(statement, context)
        case syntax.Use(name) | syntax.Describe("space", name) | syntax.ShowCreate("space", name):
            return Need("read space", "GUEST", name)
        case syntax.Describe("user", name):
            return Need(f"read the user `{name}'", None if name == context.user else "GOD")
        case syntax.Describe() | syntax.ShowCreate():
            return Need("read schema", "GUEST")
        case syntax.Show():
            return _need_to_show(statement)
        case syntax.KillQuery() | syntax.KillSessions():
            # Whose sessions they are is known only at the run, which asks `may_manage_session`.
            return Need("kill", None)
    return Need("run this statement", "GOD", changes=True)


def _check_writes_somewhere(context: Context) -> None:
    """A transaction holds up every other writer, which someone who only reads must not be able to do."""
    catalog, user = context.catalog, context.user
    if user != ROOT and not any(holds_role(catalog, user, space, "USER") for space in catalog.spaces.values()):
        raise PermissionDeniedError(
            f"No permission to begin a transaction. `{user}' needs at least the role USER in some space."
        )


def _need_to_show(statement: syntax.Show) -> Need:
    action = f"show {statement.what}"
    if statement.what == "roles":
        return Need(action, "GUEST", str(statement.arguments[0]))
    if statement.what in _SHOWN_TO_ALL:
        return Need(action, None)
    return Need(action, "GUEST" if statement.what in _SHOWN_TO_GUESTS else "GOD")


def _need_to_assign(statement: syntax.Grant | syntax.Revoke, context: Context) -> Need:
    # A grant replaces the role that the user had, so granting GUEST to an ADMIN would revoke ADMIN.
    space = context.catalog.spaces.get(statement.space)
    demotes_admin = space is not None and holds_role(context.catalog, statement.user, space, "ADMIN")
    if statement.role == "ADMIN" or (demotes_admin and not context.dialect.has(ADMIN_DEMOTES_ADMIN)):
        return Need("grant or revoke the role of an ADMIN", "GOD", changes=True)
    return Need("grant or revoke roles", "ADMIN", statement.space, changes=True)
