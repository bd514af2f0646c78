"""Actions for lists, words, names and numbers."""

from typing import TypeVar

from ngqlite_grammar.errors import Refusal
from ngqlite_grammar.names import Folded, Placed
from ngqlite_grammar.scanning import lexical
from ngqlite_grammar.scanning.keywords import UNRESERVED

T = TypeVar("T")

CONSTRUCTORS = {"integer": lexical.integer_value, "string": lexical.string_value}


def same(part: T) -> T:
    return part


def nothing(*_parts: object) -> None:
    return None


def present() -> bool:
    return True


def empty() -> tuple[()]:
    return ()


def parts(*items: T) -> tuple[T, ...]:
    return items


def first(*items: T) -> list[T]:
    return list(items)


def append(earlier: list[T], *items: T) -> list[T]:
    earlier += items
    return earlier


def words(*tokens: str | None) -> str:
    return " ".join(filter(None, tokens)).upper()


def first_word(token: str, _optional: str | None) -> str:
    return token.upper()


def placed_word(token: str) -> str:
    return Placed(token.upper())


def lower(*tokens: str) -> str:
    return " ".join(tokens).lower()


def boolean(token: str) -> bool:
    return token.upper() == "TRUE"


def variable(token: str) -> str:
    return token[1:]


def name(token: str) -> str:
    if token.upper() in UNRESERVED and token.isascii() and not token.islower():
        folded = Folded(token.lower())
        folded.written = token
        return folded
    return spelling(token)


def placed_name(token: str) -> str:
    read = name(token)
    return read if isinstance(read, Placed) else Placed(read)


def new_name(token: str) -> str:
    """A name that is only made and never looked up, so that how it was written does not matter."""
    return str(name(token))


def spelling(token: str) -> str:
    """A name as it was written, without its backticks."""
    if token[0] == "`":
        token = lexical.string_value(token)
        if not token:
            raise Refusal("syntax error", "a name cannot be empty")
        if "." in token:
            raise Refusal("Don't allow DOT in label:")
    if len(token) * 4 > lexical.MAX_NAME_BYTES and lexical.byte_length(token) > lexical.MAX_NAME_BYTES:
        raise Refusal(lexical.OUT_OF_RANGE, f"a name has at most {lexical.MAX_NAME_BYTES} bytes")
    return token
