"""Chooses the reader for a file. The heavy ones are imported only when they are needed."""

import re
from collections.abc import Mapping

from ngqlite.errors import Error
from ngqlite.transfer.options import LoadOptions
from ngqlite.transfer.reading.files import InputFile
from ngqlite.transfer.reading.first_row import IsKnown
from ngqlite.transfer.reading.readers.delimited import DelimitedTable
from ngqlite.transfer.reading.readers.json_objects import JsonTable
from ngqlite.transfer.reading.spool import Spool
from ngqlite.transfer.reading.table import Table

_COMPRESSED = r"(?i)\.(?:gz|gzip|bz2|xz)$"


def read_file(file: InputFile, options: LoadOptions, is_known: IsKnown, spool: Spool) -> Table:
    match options.format or _format_of(file):
        case "json" | "jsonl":
            refuse_text_options(options, "JSON Lines or JSON")
            return JsonTable(file)
        case "parquet":
            from ngqlite.transfer.reading.readers.frames import ParquetTable

            refuse_text_options(options, "Parquet")
            return ParquetTable(file)
        case "xlsx":
            from ngqlite.transfer.reading.readers.workbook import WorkbookTable

            _refuse({"--delimiter": options.delimiter, "--comments": options.comments}, "a workbook")
            return WorkbookTable(file, options, is_known, spool)
    _refuse({"--sheet": options.sheet}, "a text file")
    return DelimitedTable(file, options, is_known)


def stem_of(name: str) -> str:
    """A file's name without its folders and suffixes."""
    return re.split(r"[/\\]", name)[-1].partition(".")[0]


def refuse_text_options(options: LoadOptions, what: str) -> None:
    """For a source that has its own columns and types."""
    given = {
        "--delimiter": options.delimiter,
        "--decimal": options.decimal,
        "--null": options.null,
        "--no-header": options.header is False,
        "--skip": options.skip,
        "--sheet": options.sheet,
        "--trim": options.trim,
        "--safe-csv": options.safe_csv,
    }
    _refuse(given, what)


def _refuse(given: Mapping[str, object], what: str) -> None:
    for option, value in given.items():
        if value:
            raise Error(f"{option} does not apply to {what}.")


def _format_of(file: InputFile) -> str:
    head = file.head()
    if head.startswith(b"PAR1\x15"):
        return "parquet"
    if head.startswith(b"PK\x03\x04"):  # Any other zip archive has been unpacked.
        return "xlsx"
    if head[257:262] == b"ustar":
        raise Error(f"{file.name} is a tar archive. Unpack it first.")
    return "json" if re.search(r"(?i)\.(?:jsonl?|ndjson)$", re.sub(_COMPRESSED, "", file.name)) else "csv"
