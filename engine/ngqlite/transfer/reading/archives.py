"""Unpacks compressed files, a block at a time and within a limit, since a small one can hold terabytes."""

import bz2
import gzip
import lzma
import shutil
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fnmatch import fnmatchcase
from typing import IO, Any

from ngqlite.errors import Error, LimitError

NewFile = Callable[[], IO[bytes]]

# A file may unpack to the greater of these. Real tables shrink 3 to 30 times, and a gzip bomb 1,000 times.
ALWAYS_UNPACKED_BYTES = 256 << 20
GREATEST_RATIO = 200
_BLOCK_SIZE = 1 << 18
_OPENERS: dict[str, Callable[[IO[bytes]], Any]] = {"gzip": gzip.open, "xz": lzma.open, "bzip2": bz2.open}


def check_unpacked_size(name: str, packed: int, unpacked: int) -> None:
    if unpacked > max(ALWAYS_UNPACKED_BYTES, GREATEST_RATIO * packed):
        raise LimitError(
            f"{name} unpacks to more than {ALWAYS_UNPACKED_BYTES >> 20} MiB and to more than {GREATEST_RATIO} times "
            "its size, which is the limit. If you trust it, unpack it yourself or save it as CSV."
        )


def decompress(path: str, name: str, method: str, new_file: NewFile) -> str:
    """The path of the unpacked copy. The limit holds for the part read so far, so a bomb is refused at its start."""
    with _refusing_damage(name), open(path, "rb") as packed, _OPENERS[method](packed) as stream, new_file() as copy:
        while block := stream.read(_BLOCK_SIZE):
            copy.write(block)
            check_unpacked_size(name, packed.tell(), copy.tell())
    return copy.name


def unzip(path: str, name: str, pattern: str | None, new_file: NewFile) -> dict[str, str]:
    """The name and the unpacked copy of each member that `pattern` chooses. A workbook is left as it is."""
    with _refusing_damage(name), open(path, "rb") as packed, zipfile.ZipFile(packed) as archive:
        is_workbook = "xl/workbook.xml" in archive.namelist()
        members = archive.infolist() if is_workbook else _chosen(archive, name, pattern)
        # zipfile stops at the size that a member declares, so the declared sizes can be trusted.
        check_unpacked_size(name, packed.seek(0, 2), sum(member.file_size for member in members))
        if is_workbook:
            return {name: path}
        copies = {}
        for member in members:
            _check_method(member, name)
            with archive.open(member) as stream, new_file() as copy:
                shutil.copyfileobj(stream, copy, _BLOCK_SIZE)
            copies[f"{name}/{member.filename}"] = copy.name
        return copies


def _chosen(archive: zipfile.ZipFile, name: str, pattern: str | None) -> list[zipfile.ZipInfo]:
    members = {member.filename: member for member in archive.infolist() if not _is_clutter(member)}
    if not members:
        raise Error(f"{name} is empty.")
    if pattern is None and len(members) == 1:
        return list(members.values())
    if pattern in members:
        return [members[pattern]]
    if pattern and (matches := sorted(inner for inner in members if fnmatchcase(inner, pattern))):
        return [members[inner] for inner in matches]
    first = next(iter(members))
    raise Error(
        f"{name} holds {', '.join(list(members)[:20])}. Choose one, as in {name}/{first}, "
        f"or several, as in {name}/*.{first.rpartition('.')[2]}."
    )


def _is_clutter(member: zipfile.ZipInfo) -> bool:
    """Folders, and what macOS adds to an archive."""
    path = member.filename
    return path.endswith("/") or path.startswith("__MACOSX/") or path.rpartition("/")[2].startswith(".")


def _check_method(member: zipfile.ZipInfo, name: str) -> None:
    if member.flag_bits & 1:
        raise Error(f"{name} is encrypted. Unpack it first.")
    # For the other methods, zipfile unpacks each block whole, however large it turns out.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise Error(f"{name} is not compressed with Deflate, the usual method of zip. Unpack it first.")


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    damage = (EOFError, ValueError, NotImplementedError, gzip.BadGzipFile, zipfile.BadZipFile, zlib.error)
    try:
        yield
    except (*damage, lzma.LZMAError) as error:
        raise Error(f"{name} is damaged or cut short: {error}.") from None
