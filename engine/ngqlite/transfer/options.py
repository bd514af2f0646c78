"""What a caller may say about an import."""

import os
from collections.abc import Mapping
from typing import NamedTuple

from ngqlite.errors import Error

# The options that take one of a few words.
CHOICES = {
    "format": ("csv", "tsv", "json", "jsonl", "parquet", "xlsx"),
    "decimal": (".", ","),
    "dates": ("dmy", "mdy"),
}
# As a delimiter: any run of spaces and tabs.
BLANKS = "space"


class LoadOptions(NamedTuple):
    """The options of `:import`, which docs/import.md describes.

    `name` is a tag or an edge type, whichever fits, and `kind` is `tag` or `edge` where no name is given.
    `columns` maps fields to a column's name, or to its number from 1.
    `types` maps properties to the types that `create` gives them. `header` and `comments` are None to let the file
    decide.
    """

    tag: str | None = None
    edge: str | None = None
    name: str | None = None
    kind: str | None = None
    create: bool = False
    columns: Mapping[str, str | int] | None = None
    types: Mapping[str, str] | None = None
    label: str | None = None
    format: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    dates: str | None = None
    null: str | None = None
    header: bool | None = None
    skip: int = 0
    sheet: str | None = None
    comments: bool | None = None
    ignore_extra: bool = False
    trim: bool = False
    safe_csv: bool = False
    rejects: str | os.PathLike[str] | None = None
    number_ranks: bool = False
    node_tag: str | None = None

    @property
    def mapping(self) -> dict[str, str]:
        """`columns`, with numbers as the console gives them."""
        return {field: str(column) for field, column in (self.columns or {}).items()}

    def checked(self) -> "LoadOptions":
        """These options with the delimiter's names resolved. Raises `Error` for one that makes no sense."""
        self._check_types()
        for option, choices in CHOICES.items():
            if getattr(self, option) not in (None, *choices):
                raise Error(f"--{option} needs {' or '.join(map(repr, choices))}.")
        if not self.create and (self.types or self.node_tag):
            raise Error(f"{'--type' if self.types else '--node-tag'} needs --create.")
        is_tab = self.delimiter in ("tab", "\\t") or (self.delimiter is None and self.format == "tsv")
        delimiter = "\t" if is_tab else self.delimiter
        if delimiter not in (None, BLANKS) and (len(str(delimiter)) != 1 or str(delimiter) in '"\r\n'):
            raise Error("--delimiter needs one character other than a quote, or the word tab or space.")
        return self._replace(delimiter=delimiter)

    def _check_types(self) -> None:
        for option in ("tag", "edge", "name", "label", "delimiter", "encoding", "null", "sheet", "node_tag"):
            if not isinstance(getattr(self, option), str | None):
                raise Error(f"`{option}' must be a string.")
        for option in ("header", "comments"):
            if not isinstance(getattr(self, option), bool | None):
                raise Error(f"`{option}' must be True, False or None.")
        if not _maps_names_to(self.columns, (str, int)):
            raise Error("`columns' must map fields to the names or numbers of columns.")
        if not _maps_names_to(self.types, (str,)):
            raise Error("`types' must map properties to the names of types.")
        if not isinstance(self.rejects, str | os.PathLike | None):
            raise Error("`rejects' must be a path.")
        if type(self.skip) is not int or not 0 <= self.skip < 10**9:
            raise Error("--skip needs a number of lines.")


def _maps_names_to(mapping: object, kinds: tuple[type, ...]) -> bool:
    if not isinstance(mapping, Mapping):
        return mapping is None
    return all(isinstance(name, str) and isinstance(value, kinds) for name, value in mapping.items())
