"""Hosts, listeners and text services. There is one real host, which has every role and leads every partition.

The addresses in a cluster's set-up script are only recorded and shown. Adding one twice, or dropping one that is not
there, succeeds, so that the script can run again.
"""

from collections.abc import Iterable
from itertools import cycle

from ngqlite.catalog.changes import with_space
from ngqlite.catalog.lookup import visible_spaces
from ngqlite.catalog.model import Address, Catalog, Space
from ngqlite.errors import ExecutionError
from ngqlite.executor.commands.base import change_catalog, change_space, runs
from ngqlite.executor.run import Run, SessionState
from ngqlite.plan.commands import Command, SpaceCommand
from ngqlite.result import Row
from ngqlite_grammar import syntax

_EMBEDDED_HOST = ("embedded", 0)
_NO_PARTITION = "No valid partition"
_ONLY_RECORDED = "The address is only recorded, and never contacted."


def host_of(session: SessionState) -> tuple[str, int]:
    return session.host or _EMBEDDED_HOST


def address_of(session: SessionState) -> str:
    return "{}:{}".format(*host_of(session))


@runs(syntax.Show, "hosts")
def show_hosts(command: Command[syntax.Show], run: Run) -> list[Row]:
    from importlib.metadata import version

    ours, release = host_of(run.session), version("ngqlite")
    added = [address for address in run.catalog.hosts if address != ours]
    if command.statement.arguments:
        role = str(command.statement.arguments[0]).upper()
        hosts = [ours, *added] if role == "STORAGE" else [ours]
        return [(*host, "ONLINE", role, "", release) for host in hosts]
    spaces = visible_spaces(run.catalog, run.session.user)
    distribution = ", ".join(f"{space.name}:{space.partition_num}" for space in spaces) or _NO_PARTITION
    return [
        (*ours, "ONLINE", sum(space.partition_num for space in spaces), distribution, distribution, release),
        *((*address, "ONLINE", 0, _NO_PARTITION, _NO_PARTITION, release) for address in added),
    ]


@runs(syntax.Show, "parts")
def show_parts(command: SpaceCommand[syntax.Show], run: Run) -> list[Row]:
    parts = range(1, command.space.partition_num + 1)
    wanted = sorted(set(map(int, command.statement.arguments)))
    for part in wanted:
        if part not in parts:
            raise ExecutionError(f"There is no partition {part}: `{command.space.name}' has 1 to {len(parts)}.")
    address = address_of(run.session)
    return [(part, address, address, "") for part in wanted or parts]


@runs(syntax.Show, "meta leader")
def show_meta_leader(command: Command[syntax.Show], run: Run) -> list[Row]:
    return [(address_of(run.session), 0)]


@runs(syntax.AddHosts)
def add_hosts(command: Command[syntax.AddHosts], run: Run) -> None:
    change_catalog(run, lambda catalog: catalog.replace(hosts=_with(catalog.hosts, command.statement.hosts)))
    run.notes.append(f"No storage host is needed: the database is one file. {_ONLY_RECORDED}")


@runs(syntax.DropHosts)
def drop_hosts(command: Command[syntax.DropHosts], run: Run) -> None:
    dropped = _with((), command.statement.hosts)

    def drop(catalog: Catalog) -> Catalog:
        return catalog.replace(hosts=tuple(address for address in catalog.hosts if address not in dropped))

    change_catalog(run, drop)


@runs(syntax.SignIn)
def sign_in(command: Command[syntax.SignIn], run: Run) -> None:
    def add(catalog: Catalog) -> Catalog:
        return catalog.replace(text_services=_with(catalog.text_services, command.statement.hosts))

    change_catalog(run, add)
    run.notes.append(f"No text service is needed: full-text search is built in. {_ONLY_RECORDED}")


@runs(syntax.SignOut)
def sign_out(command: Command[syntax.SignOut], run: Run) -> None:
    change_catalog(run, lambda catalog: catalog.replace(text_services=()))


@runs(syntax.Show, "text search clients")
def show_text_services(command: Command[syntax.Show], run: Run) -> list[Row]:
    return [("ELASTICSEARCH", *address) for address in run.catalog.text_services]


@runs(syntax.AddListener)
def add_listener(command: SpaceCommand[syntax.AddListener], run: Run) -> None:
    def add(catalog: Catalog, space: Space) -> Catalog:
        return with_space(catalog, space.replace(listeners=_with(space.listeners, command.statement.hosts)))

    change_space(run, command.space, add)
    run.notes.append(f"No listener is needed: a full-text index changes with its rows. {_ONLY_RECORDED}")


@runs(syntax.RemoveListener)
def remove_listener(command: SpaceCommand[syntax.RemoveListener], run: Run) -> None:
    change_space(run, command.space, lambda catalog, space: with_space(catalog, space.replace(listeners=())))


@runs(syntax.Show, "listener")
def show_listener(command: SpaceCommand[syntax.Show], run: Run) -> list[Row]:
    """The partitions are dealt out to the listeners in turn."""
    listeners = [f'"{host}":{port}' for host, port in command.space.listeners]
    parts = range(1, command.space.partition_num + 1)
    return [(part, "ELASTICSEARCH", listener, "ONLINE") for part, listener in zip(parts, cycle(listeners))]


def _with(known: tuple[Address, ...], hosts: Iterable[syntax.Host]) -> tuple[Address, ...]:
    return tuple(dict.fromkeys([*known, *(Address(host.name, host.port) for host in hosts)]))
