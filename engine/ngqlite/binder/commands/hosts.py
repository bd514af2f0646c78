"""SHOW HOSTS and SHOW PARTS, and the statements that need more than one host."""

from typing import NoReturn

from ngqlite.binder.commands.base import binds
from ngqlite.binder.context import Context
from ngqlite.errors import UnsupportedError
from ngqlite.plan.commands import (
    Command,
    SpaceCommand,
)
from ngqlite_grammar import syntax


@binds(syntax.Show, "hosts")
def show_hosts(statement: syntax.Show, context: Context) -> Command[syntax.Show]:
    load = ("Leader count", "Leader distribution", "Partition distribution")
    details = ("Role", "Git Info Sha") if statement.arguments else load
    return Command(("Host", "Port", "Status", *details, "Version"), statement)


@binds(syntax.Show, "parts")
def show_parts(statement: syntax.Show, context: Context) -> SpaceCommand[syntax.Show]:
    return SpaceCommand(("Partition ID", "Leader", "Peers", "Losts"), statement, context.space)


@binds(syntax.ClusterOnly)
def refuse(statement: syntax.ClusterOnly, context: Context) -> NoReturn:
    raise UnsupportedError(
        f"{statement.name} is not supported: it needs a NebulaGraph cluster, and this database is one file.",
        offset=statement.offset,
    )
