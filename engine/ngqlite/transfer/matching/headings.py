"""What one cell of a header says, in plain words or in the notation of nebula-importer, Neo4j or Gremlin."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ngqlite.errors import UnsupportedError
from ngqlite.transfer.options import LoadOptions
from ngqlite.transfer.reading.first_row import IsKnown
from ngqlite.transfer.schema import Target, parse_type
from ngqlite.values import PropertyType

# The plain names of the key's parts, in order of preference and as `folded` leaves them.
END_NAMES = [
    ("src", "dst"),
    ("srcid", "dstid"),
    ("srcvid", "dstvid"),
    ("source", "destination"),
    ("source", "target"),
    ("from", "to"),
    ("sourceid", "targetid"),
    ("fromid", "toid"),
]
KEY_NAMES = {
    "vid": ["vid", "vertexid", "id"],
    "src": [src for src, _ in END_NAMES],
    "dst": [dst for _, dst in END_NAMES],
    "rank": ["rank", "ranking"],
}
# Words that make a row of text look like a header when there is no schema to compare it with.
_COMMON_NAMES = {"name", "title", "label", "type", "key", "code", "weight", "date", "description", "category", "value"}
_COMMON_ENDINGS = r"(?:[_ .-](?i:id|name)|[a-z]Id|[a-z]ID|[a-z]Name)\d*$|^(?i:id|node)[_ ]?\d$"

_ROLES = {
    **dict.fromkeys(("VID", "ID", "~id"), "vid"),
    **dict.fromkeys(("SRC_VID", "START_ID", "~from"), "src"),
    **dict.fromkeys(("DST_VID", "END_ID", "~to"), "dst"),
    **dict.fromkeys(("LABEL", "TYPE", "~label"), "label"),
    "RANK": "rank",
    "IGNORE": "ignored",
}
_IMPORTER_KEYS = ("VID", "SRC_VID", "DST_VID")
# A `float` becomes a double, which keeps every digit of the file.
_TYPE_NAMES = {
    **{name: name for name in ("int8", "int16", "int32", "int64", "bool", "string", "timestamp", "duration")},
    **{name: name for name in ("date", "time", "datetime", "geography")},
    **dict.fromkeys(("int", "integer", "long", "short", "byte"), "int64"),
    **dict.fromkeys(("float", "double"), "double"),
    **dict.fromkeys(("char", "point"), "string"),
    "boolean": "bool",
    "localtime": "time",
    "localdatetime": "datetime",
}
_NOTATION = re.compile(
    r"(?P<name>.*?):(?P<word>\w+)(?:\((?P<argument>[^()]*)\))?(?P<array>\[\])?(?:\{.*\})?", re.DOTALL
)


class Heading(NamedTuple):
    """`text` is the whole cell and `name` the part that names a property.

    `role` is a part of the key, `label` or `ignored`, if a `mark` such as `START_ID` gives it one. `id_space` is
    the name in Neo4j's `:ID(Person)`.
    """

    text: str
    name: str
    role: str | None = None
    mark: str | None = None
    type: PropertyType | None = None
    id_space: str | None = None


def parse_heading(text: str) -> Heading:
    if text.lower() in _ROLES:
        return Heading(text, "", _ROLES[text.lower()], text.lower())
    found = _NOTATION.fullmatch(text.strip())
    if found is None:
        return Heading(text, text.strip())
    name, word, argument = found["name"].strip(), found["word"], found["argument"]
    # After a name, only capitals are a mark: `dc:type` is an ordinary column.
    mark = word if name else word.upper()
    if mark in _ROLES:
        return _marked(text, name, mark, argument)
    if name and (declared := _declared_type(word.lower(), argument)):
        return Heading(text, name, type=PropertyType("list", of=declared) if found["array"] else declared)
    return Heading(text, text.strip())


def _marked(text: str, name: str, mark: str, argument: str | None) -> Heading:
    if mark in _IMPORTER_KEYS and argument:
        return Heading(text, "", _ROLES[mark], mark, _declared_type(argument.lower(), None), argument)
    # Neo4j keeps a node's named ID as a property too.
    return Heading(text, name if mark == "ID" else "", _ROLES[mark], mark, id_space=argument)


def _declared_type(word: str, argument: str | None) -> PropertyType | None:
    if word in ("fixed_string", "geography") and re.fullmatch(r"(?i)\d{1,5}|point|linestring|polygon", argument or ""):
        return parse_type(f"{word}({argument})")
    return PropertyType(_TYPE_NAMES[word]) if word in _TYPE_NAMES else None


def parse_header(header: Iterable[str]) -> list[Heading]:
    headings = [parse_heading(cell) for cell in header]
    for heading in headings:
        if heading.mark in _IMPORTER_KEYS and heading.id_space and heading.type is None:
            raise UnsupportedError(f"`{heading.text}' is not supported: a VID is loaded as it stands in the file.")
    return headings


def is_for_importer(headings: Iterable[Heading]) -> bool:
    """Whether it is nebula-importer's notation, in which `player.age` is the property `age` of the tag `player`."""
    return any(heading.mark in _IMPORTER_KEYS for heading in headings)


def owners(headings: list[Heading]) -> list[str]:
    """The tags, or the edge type, that nebula-importer's notation names."""
    names = [heading.name for heading in headings if "." in heading.name] if is_for_importer(headings) else []
    return list(dict.fromkeys(name.partition(".")[0] for name in names))


def folded(name: str) -> str:
    """Without case, spaces and what a query puts around a name: `v.player.Start Year` and `src(EDGE)` match too."""
    bare = re.sub(r"^(id|src|dst|rank)\(\w+\)$", r"\1", name.strip().removeprefix("# ").casefold())
    bare = re.sub(r"^(?:[\w$^-]+(?:\([\w$^]+\))?\.)+(?=\w)", "", bare)
    return re.sub(r"[\s_:\ufeff-]", "", bare) or name


def vocabulary(target: Target | None, options: LoadOptions) -> IsKnown:
    """Says whether a cell is a name that the header is likely to have. A number never is."""
    keys = [field.name for field in target.fields if field.is_key] if target else list(KEY_NAMES)
    words = {name for key in keys for name in KEY_NAMES[key]} | set(map(folded, options.mapping.values()))
    words |= {folded(field.name) for field in target.fields} if target else set()
    if options.create:
        words |= _COMMON_NAMES | set(map(folded, [*options.mapping, *(options.types or ()), options.label or "label"]))

    def is_known(cell: str) -> bool:
        heading = parse_heading(cell)
        if heading.role or heading.type or (options.create and re.search(_COMMON_ENDINGS, cell.strip())):
            return True
        return folded(cell) in words and not folded(cell).isdecimal()

    return is_known
