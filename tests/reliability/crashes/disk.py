"""A disk that can lose power, as an SQLite VFS.

The files are real. The VFS records what SQLite does to them, and `Disk.after_cut` works out from that record what a
power cut at any earlier moment could have left. Only this is sure to survive one:
- a write or a truncation, once its file was synced;
- the creation or deletion of a file, once its folder was synced.
"""

from pathlib import Path
from typing import NamedTuple

import apsw

SECTOR = 512
_FLAGS_OF_LOGS = apsw.SQLITE_OPEN_WAL | apsw.SQLITE_OPEN_MAIN_JOURNAL


class Write(NamedTuple):
    inode: int
    offset: int
    data: bytes


class Truncate(NamedTuple):
    inode: int
    size: int


class Sync(NamedTuple):
    inode: int


class Link(NamedTuple):
    """A name now stands for this inode, or for none."""

    name: str
    inode: int | None


class SyncFolder(NamedTuple):
    pass


class Disk(apsw.VFS):
    """In its `with` block, every new SQLite connection uses it. What `folder` holds before that counts as synced.

    `fault` is called with the name of each read, write, truncation and sync, and makes it fail by raising.
    """

    def __init__(self, folder):
        self.base = apsw.vfs_names()[0]
        super().__init__("mortal", self.base, makedefault=True)
        self.folder = Path(folder).resolve()
        self.fault = lambda operation: None
        self.events = []
        self._inodes = {}
        for file in sorted(self.folder.iterdir()):
            inode = self._inode_of(file.name)
            self.events += [Write(inode, 0, file.read_bytes()), Sync(inode)]
        self.events.append(SyncFolder())

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.unregister()

    @property
    def now(self):
        return len(self.events)

    def xOpen(self, name, flags):
        path = Path(name.filename() if isinstance(name, apsw.URIFilename) else name or "")
        file = _File(self.base, name, flags)
        file.disk, file.inode = self, self._inode_of(path.name) if path.parent == self.folder else None
        # SQLite's Unix VFS syncs the folder along with the first sync of a log that it may have created.
        file.syncs_folder = bool(flags[0] & _FLAGS_OF_LOGS and flags[0] & apsw.SQLITE_OPEN_CREATE)
        return file

    def xDelete(self, name, sync_folder):
        if self._inodes.pop(Path(name).name, None) is not None:
            super().xDelete(name, sync_folder)
            self.events += [Link(Path(name).name, None), *([SyncFolder()] if sync_folder else [])]

    def _inode_of(self, name):
        if name not in self._inodes:
            self._inodes[name] = self.now
            self.events.append(Link(name, self.now))
        return self._inodes[name]

    def after_cut(self, moment, random):
        """The bytes of each file, by name, if the power had failed at `moment`, an earlier value of `now`."""
        events = self.events[:moment]
        last_syncs = {event: at for at, event in enumerate(events) if type(event) in (Sync, SyncFolder)}
        luck = random.choice([0, 0.5, 0.9, 1])  # the chance that something unsynced has reached the disk
        inodes = {}
        for at, event in enumerate(events):
            if type(event) is Link and (at < last_syncs[SyncFolder()] or random.random() < luck):
                inodes[event.name] = event.inode
        contents = {inode: bytearray() for inode in inodes.values()}
        for at, event in enumerate(events):
            if type(event) in (Write, Truncate) and event.inode in contents:
                is_synced = at < last_syncs.get(Sync(event.inode), 0)
                if is_synced or random.random() < luck:
                    _apply(event, contents[event.inode])
                elif type(event) is Write and random.random() < luck:
                    _tear(event, contents[event.inode], random)
        return {name: bytes(contents[inode]) for name, inode in inodes.items() if inode is not None}


def _apply(event, content):
    if type(event) is Truncate:
        content[event.size :] = bytes(max(event.size - len(content), 0))
    else:
        content += bytes(max(event.offset - len(content), 0))
        content[event.offset : event.offset + len(event.data)] = event.data


def _tear(write, content, random):
    """Some of its sectors arrive. The file may have grown for the others all the same, and hold garbage there."""
    end = write.offset + len(write.data)
    if random.random() < 0.5:
        content += random.randbytes(max(end - len(content), 0))
    for sector in range(write.offset - write.offset % SECTOR, end, SECTOR):
        if random.random() < 0.5:
            start = max(sector, write.offset)
            piece = write.data[start - write.offset : sector + SECTOR - write.offset]
            _apply(write._replace(offset=start, data=piece), content)


class _File(apsw.VFSFile):
    """A temporary file has no `inode`. It can fail, but nothing of it outlives a cut."""

    def xRead(self, amount, offset):
        self.disk.fault("read")
        return super().xRead(amount, offset)

    def xWrite(self, data, offset):
        data = bytes(data)
        try:
            self.disk.fault("write")
        except apsw.Error:
            self._write(data[: len(data) // 2], offset)
            raise
        self._write(data, offset)

    def _write(self, data, offset):
        super().xWrite(data, offset)
        self._record(Write(self.inode, offset, data))

    def xTruncate(self, size):
        self.disk.fault("truncate")
        super().xTruncate(size)
        self._record(Truncate(self.inode, size))

    def xSync(self, flags):
        self.disk.fault("sync")
        self._record(Sync(self.inode))
        if self.syncs_folder:
            self._record(SyncFolder())
            self.syncs_folder = False

    def _record(self, event):
        if self.inode is not None:
            self.disk.events.append(event)
