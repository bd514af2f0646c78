"""The one place where users' files become text.

What a file marks is believed: a byte-order mark, or the zero bytes of UTF-16. Anything else is UTF-8 unless the user
names an encoding. Code pages are never guessed, since most bytes mean something in all of them.
"""

import codecs
from collections.abc import Iterator
from io import BufferedIOBase
from itertools import chain
from typing import IO

from ngqlite.errors import Error

ByteStream = IO[bytes] | BufferedIOBase

_BLOCK_SIZE = 1 << 16
# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or an Excel workbook",
    b"\xd0\xcf\x11\xe0": "an Excel workbook of the old kind, or another Office file. Save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip",
    b"SQLite format 3\0": "a database",
    b"PAR1\x15": "a Parquet file",
}


class EncodingError(Error):
    """A file is not text in the encoding that it was read with."""


def read_lines(stream: ByteStream, encoding: str | None, name: str) -> Iterator[str]:
    """Each line as soon as it has arrived. CRLF and CR become LF, which ends every line but perhaps the last."""
    unfinished: list[str] = []
    after_cr = False
    for block in read_blocks(stream, encoding, name):
        text = block.removeprefix("\n") if after_cr else block
        after_cr = block.endswith("\r")
        *lines, rest = _with_lf(text).split("\n")
        if lines:
            lines[0] = "".join(unfinished) + lines[0]
            unfinished.clear()
        unfinished.append(rest)
        for line in lines:
            # Files that were joined with `cat` have marks in the middle.
            yield line.removeprefix("\ufeff") + "\n"
    if last := "".join(unfinished):
        yield last


def read_blocks(stream: ByteStream, encoding: str | None, name: str) -> Iterator[str]:
    """The text in non-empty pieces of any size, with its line ends untouched."""
    blocks = _arriving(stream)
    head = _head(blocks)
    codec, head = _choose_codec(head, encoding, name)
    decoder = codecs.getincrementaldecoder(codec)()
    line = 1
    for block in chain(filter(None, [head]), blocks, [b""]):
        try:
            text = decoder.decode(block, final=not block)
        except UnicodeDecodeError as error:
            raise _undecodable(error, codec, name, line) from None
        line += text.count("\n") or text.count("\r")
        if text:
            yield text


def _arriving(stream: ByteStream) -> Iterator[bytes]:
    # `read1` returns what a pipe holds now, where `read` would wait for a whole block.
    read = getattr(stream, "read1", stream.read)
    while block := read(_BLOCK_SIZE):
        yield block


def _head(blocks: Iterator[bytes]) -> bytes:
    """Just enough of the start to tell the encoding."""
    head = b""
    for block in blocks:
        head += block
        if len(head) >= 4 or (len(head) >= 2 and head.isascii() and b"\0" not in head):
            break
    return head


def _choose_codec(head: bytes, encoding: str | None, name: str) -> tuple[str, bytes]:
    """The codec, and `head` without its byte-order mark."""
    named = _codec_named(encoding) if encoding else None
    for signature, what in _NOT_TEXT.items():
        if head.startswith(signature):
            raise EncodingError(f"{name} is not a text file: it is {what}.")
    for mark, codec in _MARKS.items():
        if head.startswith(mark):
            return codec, head[len(mark) :]
    if named in (None, "utf-16") and (codec_seen := _unmarked_utf16(head)):
        return codec_seen, head
    return {None: "utf-8", "utf-16": "utf-16-le", "utf-32": "utf-32-le"}.get(named) or str(named), head


def _codec_named(encoding: str) -> str:
    try:
        b"\xff".decode(encoding, "replace")  # Unlike `lookup`, this refuses codecs such as base64 and idna.
    except (LookupError, ValueError):
        raise EncodingError(f"Unknown --encoding `{encoding}'. Try utf-8, utf-16, gbk or windows-1252.") from None
    return codecs.lookup(encoding).name


def _unmarked_utf16(head: bytes) -> str | None:
    """In UTF-16 each ASCII character has a zero byte, always on the same side."""
    sample = head[:4096]
    first_line = sample[: sample.find(b"\n") + 2] if b"\n" in sample else sample
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if b"\0" not in first_line or max(even, odd) * 8 < len(sample):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _undecodable(error: UnicodeDecodeError, codec: str, name: str, first_line: int) -> EncodingError:
    line = first_line + _with_lf(error.object[: error.start].decode(codec, "replace")).count("\n")
    return EncodingError(
        f"{name}, line {line}: byte 0x{error.object[error.start]:02x} is not valid {codec.upper()}. "
        "Name the file's encoding, as in --encoding gbk or --encoding windows-1252, or save it as UTF-8."
    )


def _with_lf(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")
