"""The forms of nGQL's tokens, as regular expressions, and what their text means."""

import re

from ngqlite_grammar.errors import Refusal

MAX_NAME_BYTES = 4096
MIN_MAGNITUDE = 2**63
OUT_OF_RANGE = "Out of range:"

# Anything beyond ASCII may be in a name, except blanks and the punctuation that word processors
# and input methods put in place of ASCII's: those deserve an error that names them.
_FOREIGN = (
    r"\x7f-\xa0\xab\xb4\xbb\u2000-\u200b\u200e-\u206f\u2212\u3000-\u3002\u3008-\u3011"
    r"\ufeff-\uff0f\uff1a-\uff20\uff3b-\uff40\uff5b-\uff65"
)
NAME_PART = rf"[^\x00-/:-@\[-^`{{-~{_FOREIGN}]"
BLANKS = " \t\r\n\xa0"
COMMENT = r"#[^\n]*+|//[^\n]*+|/\*(?s:.*?)\*/"
STRING = r""""[^"\\\n]*+(?:\\.[^"\\\n]*+)*+"|'[^'\\\n]*+(?:\\.[^'\\\n]*+)*+'"""
QUOTED_NAME = r"`[^`\\\n]*+(?:\\.[^`\\\n]*+)*+`"
ADDRESS = r"[0-9]{1,3}(?:\.[0-9]{1,3}){3}"
DECIMAL = r"(?:[0-9]++\.(?!\.)[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?|[0-9]++[eE][-+]?[0-9]++"
INTEGER = r"0[xX][0-9a-fA-F]++|[0-9]++"

_ESCAPE = r"\\(?:[uUxX]([0-9a-fA-F]{4})|([0-9]+)|(.))"
_CONTROLS = {"n": "\n", "t": "\t", "r": "\r", "b": "\b", "f": "\f"}


def byte_length(text: str) -> int:
    return len(text.encode(errors="replace"))


def magnitude(token: str) -> int:
    """The value of an integer token; at least 2^64 if it is too long to be worth converting."""
    if token[0] != "0":
        return int(token) if len(token) < 21 else 2**64
    if token[1:2] in ("x", "X"):
        return int(token, 16)
    if "8" in token or "9" in token:
        return magnitude(token.lstrip("0"))
    return int(token, 8)


def integer_value(token: str) -> int:
    value = magnitude(token)
    if value >= MIN_MAGNITUDE:
        raise Refusal(OUT_OF_RANGE, "an integer has 64 bits")
    return value


def float_value(token: str) -> float:
    value = float(token)
    if value == float("inf"):
        raise Refusal(OUT_OF_RANGE, "the largest float is about 1.8e308")
    return value


def string_value(token: str) -> str:
    """The text between the quotes or backticks of `token`, with its escapes resolved."""
    body = token[1:-1]
    if "\\" not in body:
        return body
    text = re.sub(_ESCAPE, _unescaped, body)
    if text.isascii():
        return text
    try:
        # Octal escapes give single bytes, and several of them may spell one character.
        return text.encode(errors="surrogateescape").decode(errors="surrogateescape")
    except UnicodeEncodeError:
        raise Refusal("syntax error", "the string is not valid Unicode") from None


def _unescaped(escape: re.Match[str]) -> str:
    code_point, digits, character = escape.groups()
    if character:
        return _CONTROLS.get(character.lower(), character)
    if code_point:
        return chr(int(code_point, 16)).encode(errors="surrogatepass").decode(errors="surrogateescape")
    if len(digits) > 3 or "8" in digits or "9" in digits or int(digits, 8) > 0o377:
        raise Refusal("syntax error", rf"\{digits[:8]} is not an octal escape (\0 to \377); write \\ for a backslash")
    return bytes([int(digits, 8)]).decode(errors="surrogateescape")
