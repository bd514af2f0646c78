"""What a caller may say about an import."""

import os
from collections.abc import Mapping
from typing import NamedTuple


class LoadOptions(NamedTuple):
    """The options of `:import`, which docs/import-export.md describes.

    At most one of `tag`, `edge` and `name` is given; `name` is a tag or an edge type, whichever fits.
    `columns` maps fields to a column's name, or to its number from 1.
    """

    tag: str | None = None
    edge: str | None = None
    name: str | None = None
    create: bool = False
    columns: Mapping[str, str | int] | None = None
    format: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    dates: str | None = None
    null: str | None = None
    header: bool | None = None
    skip: int = 0
    sheet: str | None = None
    comments: bool = False
    ignore_extra: bool = False
    trim: bool = False
    safe_csv: bool = False
    rejects: str | os.PathLike[str] | None = None
    number_ranks: bool = False
    node_tag: str | None = None
