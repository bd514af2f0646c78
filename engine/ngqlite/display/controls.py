"""Keeps data from steering the terminal, or reordering the text of a page."""

# Besides C0 and C1: the line separators, and the marks that reorder the text around them.
_CONTROLS = [*range(0x20), *range(0x7F, 0xA0), *range(0x2028, 0x202F), *range(0x2066, 0x206A)]
# A string that is not valid UTF-8 holds each stray byte as a surrogate.
_STRAY_BYTES = range(0xDC80, 0xDD00)

_ESCAPES = {
    code: f"\\x{code:02x}" if code < 0x100 else f"\\u{code:04x}" for code in _CONTROLS if chr(code) not in "\n\t"
}
_ESCAPES |= {code: f"\\x{code & 0xFF:02x}" for code in _STRAY_BYTES}
_JSON_ESCAPES = {code: f"\\u{code:04x}" for code in (*_CONTROLS, *_STRAY_BYTES)}


def printable(text: str) -> str:
    """`text` with each control character spelled out, as in `\\x1b`. Line feeds and tabs stay."""
    return text if text.isprintable() else text.translate(_ESCAPES)


def printable_json(line: str) -> str:
    """The same JSON value, with the control characters that JSON allows raw escaped too."""
    return line if line.isprintable() else line.translate(_JSON_ESCAPES)
