"""SHOW HOSTS and SHOW PARTS, and the statements that need more than one host."""

from typing import NoReturn

from ngqlite.binder.commands.base import Checked, InSpace, binds
from ngqlite.binder.context import Context
from ngqlite.errors import UnsupportedError
from ngqlite_grammar import syntax


@binds(syntax.Show, "hosts")
def show_hosts(statement: syntax.Show, context: Context) -> Checked[syntax.Show]:
    load = ("Leader count", "Leader distribution", "Partition distribution")
    details = ("Role", "Git Info Sha") if statement.arguments else load
    return Checked(("Host", "Port", "Status", *details, "Version"), statement)


@binds(syntax.Show, "parts")
def show_parts(statement: syntax.Show, context: Context) -> InSpace[syntax.Show]:
    return InSpace(("Partition ID", "Leader", "Peers", "Losts"), statement, context.space)


@binds(syntax.ClusterOnly)
def refuse(statement: syntax.ClusterOnly, context: Context) -> NoReturn:
    raise UnsupportedError(
        f"{statement.name} is not supported: it needs a NebulaGraph cluster, and this database is one file.",
        offset=statement.offset,
    )
