"""The copies of one database's tables. All its sessions share them, and each uses only those of its own snapshot.

A copy never changes. It carries the stamp of the rows that it was made from, and serves snapshots with that stamp.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from threading import Lock, RLock
from time import monotonic

from ngqlite.catalog.model import Schema
from ngqlite.storage.columns.engine import Engine, Frame
from ngqlite.storage.columns.loading import frames_of
from ngqlite.storage.columns.needs import VID_COLUMNS, Declined, Need
from ngqlite.storage.file.waiting import Watch
from ngqlite.storage.transactions.reader import Reader
from ngqlite.values import Type

_SECONDS_BETWEEN_WATCHES = 0.01


class Copy:
    """The DuckDB table `name`. String VIDs are held as their codes in `dictionary`, since integers join faster."""

    def __init__(self, name: str, need: Need, stamp: Hashable | None, dictionary: str | None) -> None:
        self.name = name
        self.schema, self.columns = need.schema, need.columns
        self.stamp = stamp
        self.dictionary = dictionary
        self.last_used = monotonic()
        # By an end of these edges and the ids of some tags: the tags' stamps, and whether all those ends have one.
        self.tagged_ends: dict[Hashable, tuple[object, bool]] = {}

    def matches(self, schema: Schema, stamp: Hashable | None) -> bool:
        return stamp is not None and stamp == self.stamp and schema == self.schema


class Snapshot:
    """The copies that one read works on. They stay until it is done."""

    def __init__(self, engine: Engine, watch: Watch) -> None:
        self.copies: dict[int, Copy] = {}
        self._engine, self._watch = engine, watch

    @property
    def identity(self) -> tuple[str, ...]:
        return tuple(copy.name for copy in self.copies.values())

    def table(self, schema: Schema) -> str:
        return self.copies[schema.id].name

    def dictionary(self) -> str:
        return next(copy.dictionary for copy in self.copies.values() if copy.dictionary)

    def ends_have_tag(self, edge_type: Schema, end: str, tags: Sequence[Schema]) -> bool:
        """Whether every `src` or `dst` of the edges is a vertex with one of the tags. Then none has to be looked up."""
        edges, lasting = self.copies[edge_type.id], [self.copies[tag.id] for tag in tags if not tag.expires]
        key, stamps = (end, *(copy.schema.id for copy in lasting)), [copy.stamp for copy in lasting]
        known_for, holds = edges.tagged_ends.get(key, (None, False))
        if lasting and (known_for != stamps or None in stamps):
            vertices = " UNION ALL ".join(f"SELECT vid FROM {copy.name}" for copy in lasting)
            strays = f"SELECT 1 FROM {edges.name} ANTI JOIN ({vertices}) ON {end} = vid LIMIT 1"
            holds = not self._engine.execute(strays, self._watch)
            edges.tagged_ends[key] = stamps, holds
        return holds


class Copies:
    def __init__(self) -> None:
        self.engine = Engine()
        self._numbers = count(1)
        # One thread at a time makes copies. The others need only `_lock`, which is never held for long.
        self._making, self._lock = Lock(), RLock()
        self._newest: dict[int, Copy] = {}
        self._snapshots: set[Snapshot] = set()
        self._dictionaries: dict[int, str] = {}
        self._tables: set[str] = set()

    def missing(self, reader: Reader, need: Need) -> frozenset[str]:
        """The columns that would have to be copied."""
        copy = self._newest.get(need.schema.id)
        is_current = copy is not None and copy.matches(need.schema, reader.table_stamp(need.schema))
        return need.columns - copy.columns if copy and is_current else need.columns

    @contextmanager
    def snapshot(self, reader: Reader, needs: Sequence[Need], memory: int) -> Iterator[Snapshot]:
        """Copies with exactly the rows that `reader` sees. If any must be made, all must fit into half of `memory`."""
        snapshot = Snapshot(self.engine, reader.watch)
        try:
            self._snapshots.add(snapshot)
            if lacking := [need for need in needs if not self._take(reader, need, snapshot)]:
                self._make_all(reader, lacking, snapshot, memory)
            yield snapshot
        finally:
            self._snapshots.discard(snapshot)

    def _take(self, reader: Reader, need: Need, snapshot: Snapshot) -> bool:
        """Whether the newest copy is enough. If it only lacks columns, the snapshot gets it all the same."""
        stamp = reader.table_stamp(need.schema)
        with self._lock:
            copy = self._newest.get(need.schema.id)
            if copy is None or not copy.matches(need.schema, stamp):
                return False
            copy.last_used = monotonic()
            snapshot.copies[need.schema.id] = copy
        return need.columns <= copy.columns

    def _make_all(self, reader: Reader, needs: Sequence[Need], snapshot: Snapshot, memory: int) -> None:
        while not self._making.acquire(timeout=_SECONDS_BETWEEN_WATCHES):
            reader.watch()
        try:
            for need in needs:
                if not self._take(reader, need, snapshot):
                    self._make(reader, need, snapshot, memory)
        except Declined:
            # Starting afresh also rids the dictionaries of VIDs that were deleted long ago.
            self._snapshots.discard(snapshot)
            self._newest.clear()
            self._drop_unused()
            raise
        finally:
            self._making.release()

    def _make(self, reader: Reader, need: Need, snapshot: Snapshot, memory: int) -> None:
        """A copy with the columns that were copied already, and the new ones beside them."""
        schema, watch = need.schema, reader.watch
        old, stamp = snapshot.copies.get(schema.id), reader.table_stamp(schema)
        self._newest.pop(schema.id, None)
        self._drop_unused()
        new = need._replace(columns=need.columns - old.columns) if old else need
        coded = sorted(name for name in new.columns & VID_COLUMNS if new.type_of(name) is Type.STRING)
        with self.engine.allowing(memory):
            dictionary = self._dictionary(need, watch) if coded else old.dictionary if old else None
            parts = [self._filled(frames, watch) for frames in frames_of(reader, new)]
            if dictionary and coded:
                parts[-1] = self._encoded(parts[-1], coded, dictionary, watch)
            parts += [old.name] if old else []
            side_by_side = f"SELECT * FROM {' POSITIONAL JOIN '.join(parts)}"
            name = parts[0] if len(parts) == 1 else self._created(side_by_side, watch)
        copy = Copy(name, need._replace(columns=need.columns | old.columns) if old else need, stamp, dictionary)
        if old:
            copy.tagged_ends = old.tagged_ends
        snapshot.copies[schema.id] = copy
        if stamp is not None:
            self._newest[schema.id] = copy
        self._make_room(memory // 2)

    def _created(self, query: str, watch: Watch, frame: Frame | None = None) -> str:
        name = f"copy{next(self._numbers)}"
        self._tables.add(name)
        self.engine.execute(f"CREATE TABLE {name} AS {query}", watch, frame)
        return name

    def _filled(self, frames: Iterable[Frame], watch: Watch) -> str:
        name = ""
        for frame in frames:
            if name:
                self.engine.execute(f"INSERT INTO {name} {frame.query}", watch, frame)
            else:
                name = self._created(frame.query, watch, frame)
        return name

    def _dictionary(self, need: Need, watch: Watch) -> str:
        """That of the space. It only grows, so that the codes in all its copies agree."""
        if need.space.id not in self._dictionaries:
            self._dictionaries[need.space.id] = self._created("SELECT 0 AS code, '' AS vid LIMIT 0", watch)
        return self._dictionaries[need.space.id]

    def _encoded(self, table: str, columns: Sequence[str], dictionary: str, watch: Watch) -> str:
        codes = ", ".join(f"of_{column}.code AS {column}" for column in columns)
        joins = " ".join(f"JOIN {dictionary} AS of_{column} ON of_{column}.vid = t.{column}" for column in columns)
        encoded = f"SELECT t.* REPLACE ({codes}) FROM {table} AS t {joins} ORDER BY t.rowid"
        if "vid" not in columns:  # The ends of edges are mostly known from their tags.
            name = self._created(encoded, watch)
            if self.engine.execute(f"SELECT (SELECT count(*) FROM {name}) = count(*) FROM {table}", watch)[0][0]:
                return name
        vids = " UNION ALL ".join(f"SELECT {column} AS vid FROM {table}" for column in columns)
        unknown = f"SELECT DISTINCT vid FROM ({vids}) ANTI JOIN {dictionary} USING (vid)"
        code = f"(SELECT count(*) FROM {dictionary}) + row_number() OVER ()"
        self.engine.execute(f"INSERT INTO {dictionary} SELECT {code}, vid FROM ({unknown})", watch)
        return self._created(encoded, watch)

    def _make_room(self, budget: int) -> None:
        """Gives up the copies that have gone unused for longest."""
        while self._drop_unused() > budget:
            with self._lock:
                in_use = self._in_use()
                idle = [copy for copy in self._newest.values() if copy not in in_use]
                if not idle:
                    raise Declined("The copies would not fit into the memory limit.")
                del self._newest[min(idle, key=lambda copy: copy.last_used).schema.id]

    def _in_use(self) -> set[Copy]:
        return {copy for snapshot in list(self._snapshots) for copy in list(snapshot.copies.values())}

    def _drop_unused(self) -> int:
        """Returns the bytes that the other tables take."""
        with self._lock:
            kept = self._in_use().union(self._newest.values())
        unused = self._tables.difference(*({copy.name, copy.dictionary} for copy in kept))
        self._dictionaries = {space: name for space, name in self._dictionaries.items() if name not in unused}
        with suppress(Declined):
            self.engine.drop(*unused)
            self._tables -= unused
        return self.engine.weigh_tables()
