"""Decides which column of a table feeds which field of a tag or an edge type."""

from collections.abc import Iterable
from typing import NamedTuple

from ngqlite.errors import Error, suggestion
from ngqlite.transfer.matching.headings import (
    END_NAMES,
    KEY_NAMES,
    Heading,
    folded,
    is_for_importer,
    owners,
    parse_header,
    vocabulary,
)
from ngqlite.transfer.options import LoadOptions
from ngqlite.transfer.reading.table import Table
from ngqlite.transfer.schema import Field, Target


class Assignment(NamedTuple):
    """The column of each part of the key, and of each property. `notes` tell the user of what is not obvious."""

    keys: dict[str, int]
    properties: dict[str, int]
    notes: list[str]

    @property
    def vid_columns(self) -> set[int]:
        return {column for key, column in self.keys.items() if key != "rank"}


def find_column(table: Table, name: str) -> int:
    """The column that a user means by a name, or by a number from 1."""
    names = [heading.name for heading in parse_header(table.header)]
    for cells in (table.header, names):
        if (column := _find(table, name, cells)) is not None:
            return column
    if name.isdecimal() and len(name) < 10 and 1 <= int(name) <= len(table.header):
        return int(name) - 1
    raise Error(f"{table.name} has no column `{name}'.{suggestion(name, table.header) or _listing(table.header)}")


def find_label_column(table: Table, options: LoadOptions) -> int | None:
    """A marked column that is mapped to a field by hand is an ordinary one."""
    if options.label is not None:
        return find_column(table, options.label)
    marked = [index for index, heading in enumerate(parse_header(table.header)) if heading.role == "label"]
    by_hand = {find_column(table, column) for column in options.mapping.values()} if marked else set()
    return next((index for index in marked if index not in by_hand), None)


class ColumnMatcher:
    """A mapping by hand comes first, then the header's marks, then its names, or without a header the positions."""

    def __init__(self, target: Target, table: Table, options: LoadOptions) -> None:
        self._target = target
        self._table = table
        self._options = options
        self._headings = parse_header(table.header)
        self._owners = owners(self._headings)
        self._is_for_importer = is_for_importer(self._headings)
        self._label = find_label_column(table, options)
        # The name under which each column may match a field; none for one that may not.
        self._names = ["" if index == self._label else self._name_of(each) for index, each in enumerate(self._headings)]
        self._key_names = [field.name for field in target.fields if field.is_key]
        self._keys: dict[str, int] = {}
        self._properties: dict[str, int] = {}
        self._notes: list[str] = []

    def _name_of(self, heading: Heading) -> str:
        if any(field.name == heading.text for field in self._target.properties):
            return heading.text
        owner, dot, _ = heading.name.partition(".")
        is_anothers = dot and self._target.name in self._owners and owner != self._target.name
        return "" if is_anothers else heading.name

    def match(self) -> Assignment:
        """For a target that must have a field for every column that is loaded."""
        self._match_by_hand()
        if self._table.has_header:
            self._check_first_row()
            self._match_marks()
            self._match_properties()
            for key in self._key_names:
                self._match_key(key)
        elif not self._options.mapping:
            self._match_by_position()
        return self._checked()

    def match_or_add(self, *, is_new: bool) -> Assignment:
        """For `--create`: the key is found first, and any other column may become a new property."""
        self._match_by_hand()
        self._match_marks()
        if not (is_new or self._table.has_header or self._options.mapping):
            self._match_by_position()
        self._match_keys_first()
        self._match_properties()
        if is_new or not self._options.ignore_extra:
            self._add_properties()
        return self._checked()

    # By hand, by mark and by position

    def _match_by_hand(self) -> None:
        """A property wins over a part of the key with the same name, which is then `_rank` and so on."""
        fields = {f"_{field.name}": field for field in self._target.fields if field.is_key}
        fields |= {field.name: field for field in self._target.fields}
        for name, column in self._options.mapping.items():
            field = fields.get(name) or fields.get(name.lower())
            if field is None and not self._options.create:
                names = [field.name for field in self._target.fields]
                hint = suggestion(name, names) or f" It has {', '.join(names)}."
                raise Error(f"The {self._target} has no field `{name}'.{hint} A mapping reads FIELD=COLUMN.")
            assigned = self._keys if field and field.is_key else self._properties
            assigned[field.name if field else name] = find_column(self._table, column)

    def _match_marks(self) -> None:
        for index, heading in enumerate(self._headings):
            if heading.role in self._key_names and index not in self._properties.values():
                self._keys.setdefault(heading.role, index)
            if heading.role == "vid" and heading.mark == "ID" and heading.id_space:
                self._notes.append(f"There are no ID spaces: outside `{heading.id_space}', an equal ID is one vertex.")

    def _match_by_position(self) -> None:
        fields, width = self._target.fields, len(self._headings)
        without_rank = [field for field in fields if field.is_vid or not field.is_key]
        order = next((order for order in (without_rank, fields) if len(order) == width), None)
        if order is None:
            raise Error(
                f"{self._table.name} has {width} columns, but the {self._target} takes "
                f"{', '.join(field.name for field in without_rank)}. Map them by number, as in {fields[0].name}=1."
            )
        for index, field in enumerate(order):
            (self._keys if field.is_key else self._properties)[field.name] = index

    def _check_first_row(self) -> None:
        """A mapping by number fits any row, so something else has to show that the first is a header."""
        mapping = self._options.mapping
        if not mapping or self._options.header or self._table.is_typed:
            return
        is_known = vocabulary(self._target, self._options)
        if not any(map(is_known, self._table.header)):
            raise Error(
                f"The first row of {self._table.name} does not look like a header. "
                "Add --no-header if it is data, or --header if it is not."
            )
        # The known word may be a value that happens to spell a field's name, as in the edge `to,be`.
        by_hand = {**self._keys, **self._properties}
        names_its_field = (
            folded(self._names[at]) in KEY_NAMES.get(name, [folded(name)]) for name, at in by_hand.items()
        )
        is_by_number = all(column.isdecimal() for column in mapping.values())
        if is_by_number and not any(names_its_field) and not all(map(is_known, self._table.header)):
            self._notes.append(f"Took `{', '.join(self._table.header)}' for the header; --no-header says otherwise.")

    # By name

    def _match_properties(self) -> None:
        names = {field.name for field in self._target.properties}
        spelled = list(self._names)
        for index in range(len(spelled)):
            if self._new_name(index) in names and (self._table.has_header or index not in self._used()):
                spelled[index] = self._new_name(index)
        for field in self._target.properties:
            # A column that is named exactly like one property is no loose match for another.
            free = [name if name == field.name or name not in names else "" for name in spelled]
            if field.name not in self._properties and (column := _find(self._table, field.name, free)) is not None:
                self._properties[field.name] = column

    def _match_key(self, key: str) -> None:
        """A VID may share its column with a property of the same name, if it has none of its own."""
        searches = [(name, self._free_names()) for name in KEY_NAMES[key]]
        if key != "rank":
            searches += [(name, self._names) for name in (key, "id") if name in KEY_NAMES[key]]
        for name, names in searches:
            if key not in self._keys and (column := _find(self._table, name, names)) is not None:
                self._keys[key] = column

    def _match_keys_first(self) -> None:
        if self._target.kind == "edge":
            self._match_ends()
        else:
            self._match_plainly("vid", [*KEY_NAMES["vid"], f"{self._target.name}id"])
        properties = {*(field.name for field in self._target.properties), *(self._options.types or ())}
        if self._target.kind == "edge" and not any(folded(name) in KEY_NAMES["rank"] for name in properties):
            self._match_plainly("rank", KEY_NAMES["rank"])
        missing = [key for key in self._key_names if key != "rank" and key not in self._keys]
        if missing and not any(heading.role in KEY_NAMES for heading in self._headings):
            self._take_first_columns(missing)

    def _match_ends(self) -> None:
        """Names that go together come first, so that in `from,to,source` the last is a property."""
        present = set(map(folded, self._free_names()))
        pairs = [pair for pair in END_NAMES if present.issuperset(pair)]
        src_names, dst_names = ([pairs[0][0]], [pairs[0][1]]) if pairs else (KEY_NAMES["src"], KEY_NAMES["dst"])
        self._match_plainly("src", src_names)
        self._match_plainly("dst", dst_names)

    def _match_plainly(self, key: str, names: Iterable[str]) -> None:
        for name in names:
            # Of `id` and `owner.id`, the first is meant.
            whole = ["" if "." in each else each for each in self._free_names()]
            if key not in self._keys and (column := _find(self._table, name, whole)) is not None:
                self._keys[key] = column

    def _take_first_columns(self, keys: list[str]) -> None:
        taken = {self._label, *self._keys.values()}
        columns = [index for index, name in enumerate(self._names) if index not in taken and name.lower() != "id"]
        columns = [index for index in columns if self._names[index] or not self._table.has_header]
        # One end by name and the other by position would too often be wrong.
        if len(columns) < len(keys) or (keys != ["vid"] and keys != ["src", "dst"]):
            return
        self._keys.update(zip(keys, columns, strict=False))
        if self._table.has_header:
            chosen = " and ".join(f"{key} from column {self._table.label(self._keys[key])}" for key in keys)
            self._notes.append(f"Took {chosen}; {keys[0]}=COLUMN chooses another.")

    def _add_properties(self) -> None:
        """A column whose name is near that of a property without one is left over, as a likely misspelling."""
        unfed = self._unfed()
        for index in range(len(self._headings)):
            name = self._new_name(index)
            if not name or index in self._properties.values() or self._is_only_key(index) or suggestion(name, unfed):
                continue
            if name in self._properties:
                raise Error(
                    f"{self._table.name}: columns {self._properties[name] + 1} and {index + 1} could both be "
                    f"`{name}'. Give one another name, as in {name}_2={index + 1}."
                )
            self._properties[name] = index

    def _is_only_key(self, index: int) -> bool:
        """A VID such as a name or a code is a property too, so that queries can use the file's own word for it."""
        if index not in self._keys.values():
            return False
        heading = self._headings[index]
        is_just_an_id = heading.role is None and folded(heading.name) in ("", *KEY_NAMES["vid"])
        return self._target.kind == "edge" or is_just_an_id

    def _new_name(self, index: int) -> str:
        """The name of a property made for a column. It cannot hold a dot."""
        if not self._table.has_header:
            return "" if index == self._label else f"column{index + 1}"
        prefix, _, name = self._names[index].rpartition(".")
        is_owner = self._is_for_importer or prefix.rpartition(".")[2] == self._target.name
        return name if is_owner else self._names[index].replace(".", "_")

    def _free_names(self) -> list[str]:
        used = self._used()
        return ["" if index in used else name for index, name in enumerate(self._names)]

    def _used(self) -> set[int]:
        return {*self._keys.values(), *self._properties.values()}

    def _unfed(self) -> list[str]:
        return [field.name for field in self._target.properties if field.name not in self._properties]

    # What is left

    def _checked(self) -> Assignment:
        for field in self._target.fields:
            if field.required and field.name not in (self._keys if field.is_key else self._properties):
                raise self._no_column(field)
        if self._options.number_ranks and "rank" in self._keys:
            raise Error(f"--number-ranks does not apply: column {self._table.label(self._keys['rank'])} has the ranks.")
        self._check_left_over()
        return Assignment(self._keys, self._properties, self._notes)

    def _no_column(self, field: Field) -> Error:
        why = "" if field.is_key else ", which is NOT NULL and has no default"
        could_be_data = not self._table.is_typed and not any(map(vocabulary(self._target, self._options), self._names))
        return Error(
            f"{self._table.name} has no column for `{field.name}'{why}.{_listing(self._table.header)} "
            f"Name it with {field.name}=COLUMN."
            + (" If the file has no header, add --no-header." if could_be_data and self._table.has_header else "")
        )

    def _check_left_over(self) -> None:
        """A column left over while a property has none is more likely misspelled than unwanted."""
        used = {self._label, *self._used()}
        extra = [index for index, each in enumerate(self._headings) if index not in used and each.role != "ignored"]
        named = [index for index in extra if self._names[index]]
        if named and self._unfed() and not self._options.ignore_extra:
            name = self._names[named[0]]
            raise Error(
                f"{self._table.name}: column `{name}' matches no property of the {self._target}."
                f"{suggestion(name, self._unfed())} Map it with PROPERTY={_choice(self._table.header, named[0])}, "
                "or add --ignore-extra."
            )
        if extra:
            self._notes.append(f"Ignored column {', '.join(map(self._table.label, extra))}.")


def _find(table: Table, name: str, cells: list[str]) -> int | None:
    found = [index for index, cell in enumerate(cells) if cell == name]
    found = found or [index for index, cell in enumerate(cells) if cell and folded(cell) == folded(name)]
    if len(found) > 1:
        raise Error(
            f"{table.name}: columns {found[0] + 1} and {found[1] + 1} could both be `{name}'. "
            f"Choose one, as in {name}={_choice(table.header, found[0])}."
        )
    return found[0] if found else None


def _choice(header: list[str], index: int) -> str:
    return header[index] if header[index].isidentifier() and header.count(header[index]) == 1 else str(index + 1)


def _listing(header: list[str]) -> str:
    if not any(header):
        return f" Its columns are 1 to {len(header)}."
    return " Its columns are " + ", ".join(f"`{cell[:40]}'" for cell in header[:20]) + "."
