"""Decides which column of a file feeds which field."""

import re
from typing import NamedTuple

from ngqlite.errors import Error, suggestion
from ngqlite.transfer.request import Request
from ngqlite.transfer.schema import Field, Target

# In order of preference, and as `_folded` leaves them.
_KEY_HEADERS = {
    "vid": ("vid", "vertexid", "id"),
    "src": ("src", "srcid", "srcvid", "source", "from"),
    "dst": ("dst", "dstid", "dstvid", "destination", "target", "to"),
    "rank": ("rank", "ranking"),
}


class Binding(NamedTuple):
    """`label` is how messages name the column."""

    field: Field
    column: int
    label: str


class ColumnMatcher:
    def __init__(self, target: Target, request: Request) -> None:
        self._target = target
        self._request = request
        self._by_hand = {self._field_named(name): column for name, column in request.mapping.items()}
        keys = [header for field in target.fields if field.is_key for header in _KEY_HEADERS[field.name]]
        names = [field.name for field in target.fields]
        self._known = set(map(_folded, [*keys, *names, *(c for c in self._by_hand.values() if not c.isdecimal())]))

    def is_known(self, header_cell: str) -> bool:
        return _folded(header_cell) in self._known

    def bind(self, header: list[str]) -> tuple[list[Binding], list[str]]:
        """The fields that have a column, in the schema's order, and a note on any columns left over."""
        columns = {field: self._column_named(name, header) for field, name in self._by_hand.items()}
        if self._request.has_header:
            self._match_by_header(columns, header)
        elif not columns:
            columns = self._match_by_position(len(header))
        fields = self._target.fields
        if missing := [field for field in fields if field.required and field not in columns]:
            raise self._no_column(missing[0], header)
        bindings = [
            Binding(field, columns[field], _label(header, columns[field])) for field in fields if field in columns
        ]
        return bindings, self._check_left_over(columns, header)

    def _field_named(self, name: str) -> Field:
        """A property wins over a part of the key with the same name, which is then `_rank` and so on."""
        fields = {f"_{field.name}": field for field in self._target.fields if field.is_key}
        fields |= {field.name: field for field in self._target.fields}
        found = fields.get(name) or fields.get(name.lower())
        if found is None:
            names = [field.name for field in self._target.fields]
            hint = suggestion(name, names) or f" It has {', '.join(names)}."
            raise Error(f"The {self._target} has no field `{name}'.{hint} A mapping reads FIELD=COLUMN.")
        return found

    def _column_named(self, name: str, header: list[str]) -> int:
        column = self._find(name, header)
        if column is not None:
            return column
        if name.isdecimal() and len(name) < 10 and 1 <= int(name) <= len(header):
            return int(name) - 1
        raise Error(f"{self._request.path} has no column `{name}'.{suggestion(name, header) or _listing(header)}")

    def _find(self, name: str, header: list[str]) -> int | None:
        found = [index for index, cell in enumerate(header) if cell == name]
        found = found or [index for index, cell in enumerate(header) if cell and _folded(cell) == _folded(name)]
        if len(found) > 1:
            raise Error(
                f"{self._request.path}: columns {found[0] + 1} and {found[1] + 1} could both be `{name}'. "
                f"Choose one, as in {name}={_choice(header, found[0])}."
            )
        return found[0] if found else None

    def _match_by_header(self, columns: dict[Field, int], header: list[str]) -> None:
        if self._by_hand and not any(self.is_known(cell) or cell in self._by_hand.values() for cell in header):
            raise Error(
                f"The first row of {self._request.path} does not look like a header. "
                "Add --no-header if it is data, or --no-header --skip 1 if it is not."
            )
        properties = [field for field in self._target.fields if not field.is_key]
        # A column that is named exactly like one property is no loose match for another.
        names = {field.name for field in properties}
        for field in properties:
            free = [cell if cell == field.name or cell not in names else "" for cell in header]
            if field not in columns and (column := self._find(field.name, free)) is not None:
                columns[field] = column
        for key in self._target.fields:
            if key.is_key and key not in columns and (column := self._find_key(key, header, columns)) is not None:
                columns[key] = column

    def _find_key(self, key: Field, header: list[str], columns: dict[Field, int]) -> int | None:
        """A VID may share its column with a property of the same name, if it has none of its own."""
        taken = set(columns.values())
        free = ["" if index in taken else cell for index, cell in enumerate(header)]
        searches = [(name, free) for name in _KEY_HEADERS[key.name]]
        if key.is_vid:
            searches += [(name, header) for name in (key.name, "id") if name in _KEY_HEADERS[key.name]]
        return next((column for search in searches if (column := self._find(*search)) is not None), None)

    def _match_by_position(self, width: int) -> dict[Field, int]:
        fields = self._target.fields
        without_rank = [field for field in fields if field.is_vid or not field.is_key]
        for order in (without_rank, fields):
            if len(order) == width:
                return {field: index for index, field in enumerate(order)}
        raise Error(
            f"{self._request.path} has {width} columns, but the {self._target} takes "
            f"{', '.join(field.name for field in without_rank)}. Map them by number, as in {fields[0].name}=1."
        )

    def _no_column(self, field: Field, header: list[str]) -> Error:
        why = "" if field.is_key else ", which is NOT NULL and has no default"
        return Error(
            f"{self._request.path} has no column for `{field.name}'{why}.{_listing(header)} "
            f"Name it with {field.name}=COLUMN."
            + (" If the file has no header, add --no-header." if not any(map(self.is_known, header)) else "")
        )

    def _check_left_over(self, columns: dict[Field, int], header: list[str]) -> list[str]:
        """A column left over while a property has none is more likely misspelled than unwanted."""
        extra = [index for index in range(len(header)) if index not in columns.values()]
        named = [header[index] for index in extra if header[index]]
        unfed = [field.name for field in self._target.fields if field not in columns and not field.is_key]
        if named and unfed and not self._request.ignore_extra:
            raise Error(
                f"{self._request.path}: column `{named[0]}' matches no property of the {self._target}."
                f"{suggestion(named[0], unfed)} Map it with PROPERTY={_choice(header, header.index(named[0]))}, "
                "or add --ignore-extra."
            )
        return [f"Ignored column {', '.join(_label(header, index) for index in extra)}."] if extra else []


def _folded(name: str) -> str:
    """Without case, spaces and what a query puts around a name: `v.player.Start Year` and `src(EDGE)` match too."""
    bare = re.sub(r"^(id|src|dst|rank)\(\w+\)$", r"\1", name.strip().casefold())
    bare = re.sub(r"^(?:[\w$^-]+(?:\([\w$^]+\))?\.)+(?=\w)", "", bare)
    return re.sub(r"[\s_:\ufeff-]", "", bare) or name


def _label(header: list[str], index: int) -> str:
    return f"{index + 1} ({header[index]})" if header[index] else str(index + 1)


def _choice(header: list[str], index: int) -> str:
    return header[index] if header[index].isidentifier() and header.count(header[index]) == 1 else str(index + 1)


def _listing(header: list[str]) -> str:
    if not any(header):
        return f" Its columns are 1 to {len(header)}."
    return " Its columns are " + ", ".join(f"`{cell[:40]}'" for cell in header[:20]) + "."
