"""An import of one text file."""

from typing import NamedTuple


class Request(NamedTuple):
    """`mapping` gives the column of each field that was mapped by hand."""

    path: str
    kind: str | None
    name: str
    mapping: dict[str, str]
    is_json: bool
    delimiter: str | None
    decimal: str | None
    dates: str | None
    null: str
    skip: int
    encoding: str | None
    has_header: bool
    ignore_extra: bool
    trim: bool
    safe_csv: bool
