"""The CREATE statements of a dump, each on one line and without its semicolon.

ngqlite's SHOW CREATE can be run again. A cluster's cannot: it escapes nothing, and prints a date as `2017-03-04`. So
there the properties come from DESCRIBE, which gives values, and only what DESCRIBE lacks is cut out of the text.
"""

import re
from typing import Any

from ngqlite.errors import Error
from ngqlite.result import Row
from ngqlite.transfer.protocol import SessionLike
from ngqlite.transfer.schema import parse_type, properties, type_text
from ngqlite.values import EMPTY, Type, to_literal
from ngqlite_grammar import quote_name, quote_string, tokens

_SCHEMA_END = re.compile(r'\) ttl_duration = (-?\d+), ttl_col = "(.*?)"(?:, comment = "(.*)")?', re.DOTALL)
_START_OF_SCHEMA_END = ") ttl_duration = "
_INDEX_COMMENT = re.compile(r'\) comment (?:= )?"(.*)"\Z', re.DOTALL | re.IGNORECASE)


def space_definition(space: dict[str, Any]) -> str:
    options = (
        f"partition_num = {space['Partition Number']}, replica_factor = {space['Replica Factor']}, "
        f"vid_type = {space['Vid Type']}"
    )
    comment = f" COMMENT = {to_literal(space['Comment'])}" if isinstance(space.get("Comment"), str) else ""
    return f"CREATE SPACE {quote_name(space['Name'])}({options}){comment}"


def schema_definition(session: SessionLike, kind: str, name: str, *, is_cluster: bool) -> str:
    shown = _shown(session, kind, name)
    if not is_cluster:
        return _portable(_one_line(shown))
    described = session.execute(f"DESCRIBE {kind} {quote_name(name)}").rows
    listing = ", ".join(_property_definition(row, shown) for row in described)
    duration, column, comment = _schema_options(shown, described)
    text = f"CREATE {kind} {_name(name)} ({listing}) ttl_duration = {duration}, ttl_col = {quote_string(column)}"
    return text if comment is None else f"{text}, comment = {quote_string(comment)}"


def index_definition(session: SessionLike, kind: str, name: str, *, is_cluster: bool) -> str:
    shown = _shown(session, f"{kind} INDEX", name)
    if is_cluster and (comment := _INDEX_COMMENT.search(shown)):
        return f"{_one_line(shown[: comment.start() + 1])} comment {quote_string(comment[1])}"
    return _one_line(shown)


def fulltext_definitions(session: SessionLike) -> list[str]:
    try:
        indexes = session.execute("SHOW FULLTEXT INDEXES").rows
    except Error as error:
        if session.is_remote and re.search(r"(?i)not supported|syntax error", str(error)):
            return []  # An older server, which has none.
        raise
    return [_fulltext_definition(session, *index) for index in sorted(indexes)]


def _fulltext_definition(session: SessionLike, name: str, kind: str, schema: str, fields: str, analyzer: str) -> str:
    # The names are only joined by commas, and may hold commas themselves.
    known = sorted((field.name for field in properties(session, kind, schema)), key=len, reverse=True)
    names = re.findall(f"({'|'.join(map(re.escape, known))})(?:, ?|\\Z)", fields)
    text = f"CREATE FULLTEXT {kind.upper()} INDEX {_name(name)} ON {_name(schema)} ({', '.join(map(_name, names))})"
    return text if analyzer in ("", "default") else f"{text} ANALYZER = {quote_string(analyzer)}"


def _shown(session: SessionLike, what: str, name: str) -> str:
    return str(session.execute(f"SHOW CREATE {what} {quote_name(name)}").rows[0][1])


def _one_line(shown: str) -> str:
    return shown.replace("(\n ", "(").replace("\n)", ")").replace("\n", "")


def _name(name: str) -> str:
    return quote_name(name, always=True)


def _portable(text: str) -> str:
    """Mends what a cluster would misread, token by token, so that comments and strings stay as they are."""
    found = list(tokens(text))
    for at, token in reversed(list(enumerate(found))):
        before = "".join(each.text for each in found[max(at - 3, 0) : at])
        if before.endswith("<") and token.text == "int64":
            mended = "int"
        elif before in ("DEFAULTtime(", "DEFAULTdatetime(") and re.fullmatch(r'".*:\d\d\.\d{6}"', token.text):
            mended = f'{token.text[:-1]}+00:00"'  # The first release stored these in UTC, without saying so.
        else:
            continue
        text = text[: token.offset] + mended + text[token.offset + len(token.text) :]
    return text


def _property_definition(described: Row, shown: str) -> str:
    name, type_name, null, default, comment = described
    declared, nullity = parse_type(type_name), "NULL" if null == "YES" else "NOT NULL"
    text = f"{_name(name)} {type_text(declared)} {nullity}"
    if default is not EMPTY:
        # DESCRIBE gives a default such as now() as its text, which for a string only the missing quotes give away.
        is_expression = isinstance(default, str) and (
            declared.value_type is not Type.STRING or f'`{name}` {type_name} {nullity} DEFAULT "{default}"' not in shown
        )
        text += f" DEFAULT {default if is_expression else to_literal(default)}"
    return f"{text} COMMENT {quote_string(comment)}" if isinstance(comment, str) else text


def _schema_options(shown: str, described: list[Row]) -> tuple[str, str, str | None]:
    """The TTL and the comment. They follow the properties, whose own text may look just like them."""
    lookalikes = sum(cell.count(_START_OF_SCHEMA_END) for row in described for cell in row if isinstance(cell, str))
    starts = [found.start() for found in re.finditer(re.escape(_START_OF_SCHEMA_END), shown)][lookalikes:]
    found = _SCHEMA_END.fullmatch(shown, starts[0]) if starts else None
    if found is None:
        raise Error(f"Cannot find the TTL and the comment in the server's definition: {shown}")
    return found[1], found[2], found[3]
