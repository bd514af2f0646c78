"""`:dump`: the current space as nGQL, one statement to a line, that ngqlite and a cluster both run."""

import tempfile
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from pathlib import Path

from ngqlite.errors import PermissionDeniedError
from ngqlite.transfer.dumping import caveats, definitions
from ngqlite.transfer.dumping.rows import SchemaRows
from ngqlite.transfer.protocol import Connect, SessionLike
from ngqlite.transfer.schema import describe_space, listed
from ngqlite_grammar import quote_name

# A cluster needs two heartbeats of ten seconds to spread a schema change.
_WAIT = ":sleep 20"
_KINDS = ("TAG", "EDGE")


def dump_lines(
    session: SessionLike, connect: Connect, warn: Callable[[str], object] = lambda _: None
) -> Generator[str, None, None]:
    """Without line ends. The caller closes it, which removes the temporary files.

    Each caveat is a comment in the dump, and is also given to `warn`.
    """
    describe_space(session)
    with _snapshot(session, connect) as source:
        yield from _Script(source, connect, warn).lines()


@contextmanager
def _snapshot(session: SessionLike, connect: Connect) -> Iterator[SessionLike]:
    """A session on a temporary copy, which holds one state and keeps no writer waiting.

    A server cannot be copied, and a user who may not copy the file reads it as it changes.
    """
    if session.is_remote:
        yield session
        return
    with tempfile.TemporaryDirectory(prefix="ngqlite-dump-") as folder:
        path = Path(folder, "copy.db")
        try:
            session.save(path)
        except PermissionDeniedError:
            yield session
            return
        with connect(path) as copy:
            copy.execute(f"USE {quote_name(session.space or '')}")
            yield copy


def _is_cluster(session: SessionLike) -> bool:
    """NebulaGraph has had this protocol since version 2, so a server with a lower number is ngqlite."""
    if not session.is_remote:
        return False
    try:
        return not any(str(host[-1]).startswith(("0.", "1.")) for host in session.execute("SHOW HOSTS"))
    except PermissionDeniedError:  # ngqlite shows its hosts to everyone.
        return True


class _Script:
    def __init__(self, session: SessionLike, connect: Connect, warn: Callable[[str], object]) -> None:
        self._session = session
        self._connect = connect
        self._warn = warn
        self._is_cluster = _is_cluster(session)
        self._schemas = [(kind, name) for kind in _KINDS for name in listed(session, f"{kind}S")]

    def lines(self) -> Iterator[str]:
        space = describe_space(self._session)
        yield from (f"{definitions.space_definition(space)};", _WAIT, f"USE {quote_name(space['Name'])};")
        if not self._schemas:
            return
        yield from self._schema_definitions()
        # Indexes come before the rows, so that a cluster needs no REBUILD.
        for kind in _KINDS:
            for name in listed(self._session, f"{kind} INDEXES"):
                yield f"{definitions.index_definition(self._session, kind, name, is_cluster=self._is_cluster)};"
        yield _WAIT
        yield from self._inserts()
        # These come last, so that a cluster without a text service stops with everything else restored.
        if fulltext := definitions.fulltext_definitions(self._session):
            yield self._caveat(caveats.FULLTEXT)
            yield from (f"{definition};" for definition in fulltext)

    def _schema_definitions(self) -> Iterator[str]:
        by_name = {
            name: definitions.schema_definition(self._session, kind, name, is_cluster=self._is_cluster)
            for kind, name in self._schemas
        }
        refusals = caveats.refusals(by_name.values(), self._connect)
        for name, definition in by_name.items():
            if reason := refusals.get(definition):
                yield self._caveat(f"A released cluster refuses `{name}', and so its indexes and rows: {reason}")
            yield f"{definition};"

    def _inserts(self) -> Iterator[str]:
        dumped = [SchemaRows(self._session, kind, name) for kind, name in self._schemas]
        for rows in dumped:
            yield from rows.inserts()
            yield from map(self._caveat, caveats.missing_edges(rows))
        if self._is_cluster:
            yield from map(self._caveat, caveats.missing_rows(self._session, dumped))

    def _caveat(self, text: str) -> str:
        # A name may hold a line break, after which the rest of it would run as a statement.
        line = "".join(character if character.isprintable() else " " for character in text)
        self._warn(line)
        return f"# {line}"
