"""Counts keys in a temporary SQLite file, since there may be more of them than fit in memory."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice

import apsw

from ngqlite.errors import Error
from ngqlite.values import Value


class Tally:
    """A key is `width` VIDs or ranks."""

    def __init__(self, width: int) -> None:
        columns = ", ".join(f"k{number}" for number in range(width))
        # Without a name, the database is a private file that goes when it is closed.
        self._database = apsw.Connection("")
        self._database.execute(
            "PRAGMA journal_mode = OFF; PRAGMA cache_size = -32768;"
            f"CREATE TABLE tally({columns}, earlier, PRIMARY KEY({columns})) WITHOUT ROWID; BEGIN"
        ).fetchall()
        self._insert = f"INSERT INTO tally VALUES ({'?, ' * width}0) ON CONFLICT DO"

    def add(self, keys: Iterable[Sequence[Value]]) -> None:
        with _explaining():
            self._database.executemany(f"{self._insert} NOTHING", keys)

    def number(self, keys: Iterable[Sequence[Value]]) -> list[int]:
        """Adds the keys, and gives the number of times that each had come before."""
        with _explaining():
            rows = self._database.executemany(
                f"{self._insert} UPDATE SET earlier = earlier + 1 RETURNING earlier", keys
            )
            return [earlier for (earlier,) in rows]

    def distinct(self) -> int:
        count: int = self._database.execute("SELECT count(*) FROM tally").get
        return count

    def first_columns(self, size: int) -> Iterator[list[Value]]:
        """The first part of each key, in order and `size` at a time."""
        with _explaining():
            rows = self._database.execute("SELECT k0 FROM tally")
            while some := [vid for (vid,) in islice(rows, size)]:
                yield some

    def close(self) -> None:
        self._database.close(force=True)


@contextmanager
def _explaining() -> Iterator[None]:
    try:
        yield
    except (apsw.FullError, apsw.IOError, apsw.CantOpenError) as error:
        raise Error(f"Cannot write to the temporary folder: {error}.") from None
