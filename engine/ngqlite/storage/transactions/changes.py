"""What has been committed, and by whom, as far as this process knows. None of it is stored in the file."""

from collections.abc import Mapping


class Changes:
    """Only whoever is first in the committer's line updates it. Anyone may read it."""

    def __init__(self) -> None:
        # Rises after each commit of this process, so a snapshot that starts later has all that it counts.
        self.commits = 0
        # Rises when a look at the file shows that another process has committed since the last look.
        self.foreign_commits = 0
        # By schema id: the value that `commits` reaches once the table's latest write is done, and the rows written.
        self.last_write: dict[int, int] = {}
        self.rows: dict[int, int] = {}
        self._data_version: int | None = None

    def announce(self, written: Mapping[int, int]) -> None:
        """Call it before the commit, so that no snapshot can have a write that `last_write` does not show."""
        for schema_id in written:
            self.last_write[schema_id] = self.commits + 1

    def count_rows(self, written: Mapping[int, int]) -> None:
        """Rows that were rolled back count too, since their session has seen them."""
        for schema_id, rows in written.items():
            self.rows[schema_id] = self.rows.get(schema_id, 0) + rows

    def look(self, data_version: int) -> None:
        """`data_version` is SQLite's, always from one connection. That connection's own commits leave it alone."""
        if data_version != self._data_version:
            if self._data_version is not None:
                self.foreign_commits += 1
            self._data_version = data_version
