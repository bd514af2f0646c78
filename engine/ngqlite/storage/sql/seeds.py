"""How values get into a SELECT: one as an argument, many as one JSON array that `json_each` unpacks."""

from collections.abc import Sequence

from ngqlite.values import Type, Value


def text_argument(text: str | None) -> str | bytes | None:
    """For `CAST(? AS TEXT)`. sqlite3 refuses a str with lone surrogates, but takes its bytes."""
    return text if text is None or text.isascii() else text.encode("utf-8", "surrogatepass")


def list_argument(items: Sequence[Value]) -> str:
    """Ints, strings, NULLs or rows of them, as JSON."""
    from json import dumps

    text = dumps(items, separators=(",", ":"))
    if "\\u000" in text:
        text = dumps(_without_nul(items), separators=(",", ":"))
    return text


def _without_nul(value: Value) -> Value:
    # SQLite's JSON functions cut a string at its first NUL.
    if isinstance(value, str):
        return value.replace("\1", "\1b").replace("\0", "\1a")
    return [_without_nul(item) for item in value] if isinstance(value, list | tuple) else value


def json_items(sql: str, kind: Type) -> str:
    """The SQL for an item of `list_argument`, given the SQL that takes it from the JSON."""
    if kind is not Type.STRING:
        return sql
    return f"replace(replace({sql}, char(1, 97), char(0)), char(1, 98), char(1))"
