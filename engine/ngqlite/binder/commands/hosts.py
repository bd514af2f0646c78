"""The machines of a cluster: hosts, listeners and text services, and the statements that cannot do without them."""

from typing import NoReturn

from ngqlite.binder.commands.base import binds
from ngqlite.binder.context import Context
from ngqlite.errors import UnsupportedError
from ngqlite.plan.commands import Command, SpaceCommand
from ngqlite_grammar import syntax


@binds(syntax.Show, "hosts")
def show_hosts(statement: syntax.Show, context: Context) -> Command[syntax.Show]:
    load = ("Leader count", "Leader distribution", "Partition distribution")
    details = ("Role", "Git Info Sha") if statement.arguments else load
    return Command(("Host", "Port", "Status", *details, "Version"), statement)


@binds(syntax.Show, "parts")
def show_parts(statement: syntax.Show, context: Context) -> SpaceCommand[syntax.Show]:
    return SpaceCommand(("Partition ID", "Leader", "Peers", "Losts"), statement, context.space)


@binds(syntax.Show, "meta leader")
def show_meta_leader(statement: syntax.Show, context: Context) -> Command[syntax.Show]:
    return Command(("Meta Leader", "secs from last heart beat"), statement)


@binds(syntax.Show, "text search clients")
def show_text_services(statement: syntax.Show, context: Context) -> Command[syntax.Show]:
    return Command(("Type", "Host", "Port"), statement)


@binds(syntax.Show, "listener")
def show_listener(statement: syntax.Show, context: Context) -> SpaceCommand[syntax.Show]:
    return SpaceCommand(("PartId", "Type", "Host", "Host Status"), statement, context.space)


@binds(syntax.AddHosts)
@binds(syntax.DropHosts)
@binds(syntax.SignIn)
@binds(syntax.SignOut)
def record_hosts(statement: syntax.Command, context: Context) -> Command[syntax.Command]:
    return Command((), statement)


@binds(syntax.AddListener)
@binds(syntax.RemoveListener)
def record_listeners(statement: syntax.Command, context: Context) -> SpaceCommand[syntax.Command]:
    return SpaceCommand((), statement, context.space)


@binds(syntax.ClusterOnly)
def refuse(statement: syntax.ClusterOnly, context: Context) -> NoReturn:
    raise UnsupportedError(
        f"{statement.name} is not supported: it needs a NebulaGraph cluster, and this database is one file.",
        offset=statement.offset,
    )
