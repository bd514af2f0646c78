"""Locks that outlive a careless `open` and `close` of the database's files.

SQLite's locks belong to the process, and POSIX drops them all when any descriptor of the file is closed, as
`shutil.copytree` would do. Another process then believes itself alone and deletes the log, or writes at the same
time. So the vital locks are doubled with Linux's locks on an open file, which only their own descriptor releases.
"""

import os
import struct
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import apsw

if sys.platform == "linux":
    import fcntl

    _KINDS = {"shared": fcntl.F_RDLCK, "exclusive": fcntl.F_WRLCK, "none": fcntl.F_UNLCK}


class _Bytes(NamedTuple):
    """A length of 0 reaches to the end of the file."""

    start: int
    length: int


# Where SQLite notes that a process uses the database, and that it uses the log's index (the `-shm` file).
_DATABASE_IN_USE = _Bytes(2**30 + 2, 510)
_INDEX_IN_USE = _Bytes(128, 1)
# A byte of the index that SQLite never locks. Doubling its own write lock would shut it out.
_WRITING = _Bytes(1024, 1)


class Guard:
    """One serves all of a process's connections to a file. Without Linux's locks it does nothing."""

    def __init__(self) -> None:
        self._users = 0
        self._descriptors: list[int] = []
        self._writable_index: int | None = None

    def join(self, path: Path) -> None:
        """Call it once SQLite has the file open."""
        self._users += 1
        if sys.platform == "linux" and not self._descriptors:
            with suppress(OSError):  # a file without an index, or a file system without these locks
                may_write = os.access(f"{path}-shm", os.W_OK)
                index = self._hold(f"{path}-shm", os.O_RDWR if may_write else os.O_RDONLY, _INDEX_IN_USE)
                self._hold(str(path), os.O_RDONLY, _DATABASE_IN_USE)
                self._writable_index = index if may_write else None

    @contextmanager
    def leaving(self) -> Iterator[None]:
        """Close SQLite's connections in this block. The last of them must find no lock, to fold the log in."""
        self._users -= 1
        if self._users == 0:
            for descriptor in self._descriptors:
                with suppress(OSError):
                    _set_lock(descriptor, "none", _Bytes(0, 0))
        try:
            yield
        finally:
            if self._users == 0:
                self.forget()

    def forget(self) -> None:
        """Close the descriptors. In a forked child, that leaves the parent its locks."""
        self._writable_index = None
        while self._descriptors:
            os.close(self._descriptors.pop())

    def start_writing(self) -> None:
        """Fails as SQLite would while another process writes."""
        if self._writable_index is not None:
            try:
                _set_lock(self._writable_index, "exclusive", _WRITING)
            except OSError:
                raise apsw.BusyError from None

    def stop_writing(self) -> None:
        """Harmless if it has not started."""
        if self._writable_index is not None:
            _set_lock(self._writable_index, "none", _WRITING)

    def _hold(self, path: str, flags: int, place: _Bytes) -> int:
        descriptor = os.open(path, flags)
        self._descriptors.append(descriptor)
        _set_lock(descriptor, "shared", place)
        return descriptor


def _set_lock(descriptor: int, kind: str, place: _Bytes) -> None:
    if sys.platform == "linux":
        fcntl.fcntl(descriptor, fcntl.F_OFD_SETLK, struct.pack("hhqqi4x", _KINDS[kind], os.SEEK_SET, *place, 0))
