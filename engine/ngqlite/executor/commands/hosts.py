"""SHOW HOSTS and SHOW PARTS. There is one host, which has every role and leads every partition."""

from ngqlite.catalog.lookup import visible_spaces
from ngqlite.errors import ExecutionError
from ngqlite.executor.commands.base import runs
from ngqlite.executor.run import Run, SessionState
from ngqlite.plan.commands import Command, SpaceCommand
from ngqlite.result import Row
from ngqlite_grammar import syntax

_EMBEDDED_HOST = ("embedded", 0)


def host_of(session: SessionState) -> tuple[str, int]:
    return session.host or _EMBEDDED_HOST


def address_of(session: SessionState) -> str:
    return "{}:{}".format(*host_of(session))


@runs(syntax.Show, "hosts")
def show_hosts(command: Command[syntax.Show], run: Run) -> list[Row]:
    from importlib.metadata import version

    host = (*host_of(run.session), "ONLINE")
    if command.statement.arguments:
        return [(*host, str(command.statement.arguments[0]).upper(), "", version("ngqlite"))]
    spaces = visible_spaces(run.catalog, run.session.user)
    distribution = ", ".join(f"{space.name}:{space.partition_num}" for space in spaces) or "No valid partition"
    return [(*host, sum(space.partition_num for space in spaces), distribution, distribution, version("ngqlite"))]


@runs(syntax.Show, "parts")
def show_parts(command: SpaceCommand[syntax.Show], run: Run) -> list[Row]:
    parts = range(1, command.space.partition_num + 1)
    wanted = sorted(set(map(int, command.statement.arguments)))
    for part in wanted:
        if part not in parts:
            raise ExecutionError(f"There is no partition {part}: `{command.space.name}' has 1 to {len(parts)}.")
    address = address_of(run.session)
    return [(part, address, address, "") for part in wanted or parts]
