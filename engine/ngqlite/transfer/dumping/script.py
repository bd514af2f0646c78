"""`:dump`: the current space as nGQL, one statement to a line, that ngqlite and a cluster both run."""

import heapq
import tempfile
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

from ngqlite.errors import Error, PermissionDeniedError
from ngqlite.result import Row
from ngqlite.transfer.protocol import SessionLike
from ngqlite.transfer.schema import describe_space, listed, properties
from ngqlite.values import to_literal
from ngqlite_grammar import quote_name

Connect = Callable[[Path], AbstractContextManager[SessionLike]]

# A cluster needs two heartbeats of ten seconds to spread a schema change.
_WAIT = ":sleep 20"
_ROWS_PER_INSERT = 500
_CHARACTERS_PER_INSERT = 1 << 18
_CHARACTERS_SORTED_IN_MEMORY = 1 << 24


def dump_lines(session: SessionLike, connect: Connect) -> Generator[str, None, None]:
    """Without line ends. The caller closes it, which removes the temporary files."""
    describe_space(session)
    with _snapshot(session, connect) as source:
        yield from _statements(source)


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


def _statements(session: SessionLike) -> Iterator[str]:
    space = describe_space(session)
    yield from (_create_space(space), _WAIT, f"USE {quote_name(space['Name'])};")
    schemas = [(kind, name) for kind in ("TAG", "EDGE") for name in listed(session, f"{kind}S")]
    indexes = [(f"{kind} INDEX", name) for kind in ("TAG", "EDGE") for name in listed(session, f"{kind} INDEXES")]
    # Indexes come before the rows, so that a cluster needs no REBUILD.
    for kind, name in schemas + indexes:
        definition = session.execute(f"SHOW CREATE {kind} {quote_name(name)}").rows[0][1]
        yield definition.replace("(\n ", "(").replace("\n)", ")").replace("\n", "") + ";"
    if schemas:
        yield _WAIT
    for kind, name in schemas:
        yield from _inserts(session, kind, name)


def _create_space(space: dict[str, object]) -> str:
    options = (
        f"partition_num = {space['Partition Number']}, replica_factor = {space['Replica Factor']}, "
        f"vid_type = {space['Vid Type']}"
    )
    comment = f" COMMENT = {to_literal(space['Comment'])}" if isinstance(space.get("Comment"), str) else ""
    return f"CREATE SPACE {quote_name(str(space['Name']))}({options}){comment};"


def _inserts(session: SessionLike, kind: str, name: str) -> Iterator[str]:
    schema = quote_name(name)
    fields = [quote_name(field.name) for field in properties(session, kind, name)]
    if kind == "TAG":
        lookup = f"LOOKUP ON {schema} YIELD {_aliased(['id(vertex)'], schema, fields)}"
        scan = f"MATCH (v:{schema}) RETURN {_aliased(['id(v)'], f'v.{schema}', fields)}"
    else:
        lookup = f"LOOKUP ON {schema} YIELD {_aliased(['src(edge)', 'dst(edge)', 'rank(edge)'], schema, fields)}"
        scan = f"MATCH ()-[e:{schema}]->() RETURN {_aliased(['src(e)', 'dst(e)', 'rank(e)'], 'e', fields)}"
    try:
        rows = session.stream(lookup)
    except Error as error:
        # A cluster has no LOOKUP without an index.
        if "index" not in str(error).lower():
            raise
        rows = session.stream(scan)
        if kind == "EDGE":
            yield f"# {schema} has no index and was read with MATCH, which may leave out edges to missing vertices."
    start = f"INSERT {'VERTEX' if kind == 'TAG' else 'EDGE'} {schema}({', '.join(fields)}) VALUES "
    with rows:
        for batch in _batches(_sorted(map(_vertex if kind == "TAG" else _edge, rows))):
            yield start + ", ".join(batch) + ";"


def _aliased(keys: list[str], owner: str, fields: list[str]) -> str:
    expressions = keys + [f"{owner}.{field}" for field in fields]
    return ", ".join(f"{expression} AS c{number}" for number, expression in enumerate(expressions))


def _vertex(row: Row) -> str:
    vid, *values = map(to_literal, row)
    return f"{vid}:({', '.join(values)})"


def _edge(row: Row) -> str:
    src, dst, rank, *values = map(to_literal, row)
    return f"{src} -> {dst}@{rank}:({', '.join(values)})"


def _batches(
    rows: Iterable[str], size: int = _CHARACTERS_PER_INSERT, count: int = _ROWS_PER_INSERT
) -> Iterator[list[str]]:
    """Lists of at most `count` rows, and of at most `size` characters unless one row is longer."""
    batch: list[str] = []
    length = 0
    for row in rows:
        if batch and (len(batch) == count or length + len(row) > size):
            yield batch
            batch, length = [], 0
        batch.append(row)
        length += len(row)
    if batch:
        yield batch


def _sorted(rows: Iterable[str]) -> Iterator[str]:
    """A merge sort through temporary files, so that the order depends on no plan and the memory on no table."""
    with ExitStack() as stack:
        runs = []
        for batch in _batches(rows, _CHARACTERS_SORTED_IN_MEMORY, _CHARACTERS_SORTED_IN_MEMORY // 64):
            run = stack.enter_context(tempfile.TemporaryFile("w+", encoding="utf-8", newline="\n"))
            run.writelines(f"{row}\n" for row in sorted(batch))
            run.seek(0)
            runs.append(run)
        yield from (line[:-1] for line in heapq.merge(*runs))
