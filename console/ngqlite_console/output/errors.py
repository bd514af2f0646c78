"""An error's line, and the place in the script that it points at."""

from ngqlite import Error
from ngqlite.display.controls import printable
from ngqlite_console.output.wrapping import text_width
from ngqlite_grammar import Piece

_EXCERPT_WIDTH = 76
_INDENT = "  "
_ELLIPSIS = "..."


def error_line(error: Error) -> str:
    return f"[ERROR ({error.code})]: {printable(str(error))}"


def error_place(error: Error, piece: Piece, origin: str | None, screen_width: int | None) -> str:
    """The file and line of an error, the text there, and a caret if the error has a position.

    `origin` names the script that holds `piece`. It is None at the prompt, where the text is still in view.
    """
    lines = piece.text.split("\n")
    if error.position is None:
        if origin is None:
            return ""
        return printable(f"{origin}:{piece.line}: {_cut_end(lines[0].strip(), _EXCERPT_WIDTH)}") + "\n"

    _, line_number, column = error.position
    line = lines[min(line_number, len(lines)) - 1].replace("\t", " ")
    length = _EXCERPT_WIDTH
    before, after = _excerpt(line, column, length)
    # A line that the terminal broke would have its caret under the wrong character.
    while screen_width and length > 8 and text_width(_INDENT + before + after) >= screen_width:
        length -= 1
        before, after = _excerpt(line, column, length)
    heading = printable(f"{origin}:{piece.line + line_number - 1}:{column}:") + "\n" if origin else ""
    return f"{heading}{_INDENT}{before}{after}\n{_INDENT}{' ' * text_width(before)}^\n"


def _excerpt(line: str, column: int, length: int) -> tuple[str, str]:
    """About `length` characters of `line`: those before `column`, and those from it on."""
    before, after = line[: column - 1], line[column - 1 :]
    half = length // 2
    if len(line) > length and len(before) > half:
        before = _ELLIPSIS + before[-half:]
    return printable(before), printable(_cut_end(after, length - len(before)))


def _cut_end(text: str, length: int) -> str:
    return text if len(text) <= length else text[: max(length - len(_ELLIPSIS), 1)] + _ELLIPSIS
