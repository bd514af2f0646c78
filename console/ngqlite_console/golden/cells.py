"""The text of a cell, in a form that is equal wherever the values are."""

import re
from dataclasses import dataclass, field

VARIES = "<varies>"

# A bar inside a quoted string is data, and so are the spaces around it.
_CELL = re.compile(r'((?:"[^"]*"|[^|])*+)(?:\||$)')
_TOKEN = re.compile(r'"[^"]*"| :|.', re.DOTALL)
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


def split_cells(line: str) -> tuple[str, ...]:
    return tuple(cell.strip() for cell in _CELL.findall(line.removeprefix("|"))[:-1])


def text_matches(shown: str, actual: str) -> bool:
    """Each `VARIES` in `shown` stands for any text."""
    if VARIES not in shown:
        return shown == actual
    return re.fullmatch(".*".join(map(re.escape, shown.split(VARIES))), actual) is not None


@dataclass
class _Brackets:
    """An open bracket and its items so far. The items of round ones are a vertex's VID and tags."""

    opener: str
    items: list[str] = field(default_factory=lambda: [""])

    @property
    def separator(self) -> str:
        return " :" if self.opener == "(" else ","

    def closed(self, *, sorts_list: bool) -> str:
        items = [item.strip() for item in self.items]
        if self.opener == "(":
            items[1:] = sorted(items[1:])
        elif self.opener == "{" or sorts_list:
            items.sort()
        return self.opener + self.separator.join(items) + _CLOSERS[self.opener]


def canonical(cell: str, *, is_unordered_list: bool = False) -> str:
    """Sorts the items of each set and map, and the tags of each vertex. Text that is no value stays as it is."""
    if not cell.startswith(("(", "[", "{", "<")):
        return cell
    whole = _Brackets("")
    stack = [whole]
    for token in _TOKEN.findall(cell):
        inner = stack[-1]
        if token in _CLOSERS:
            stack.append(_Brackets(token))
        elif token == _CLOSERS.get(inner.opener):
            stack.pop()
            stack[-1].items[-1] += inner.closed(sorts_list=is_unordered_list and stack[-1] is whole)
        elif token == inner.separator and inner is not whole:
            inner.items.append("")
        else:
            inner.items[-1] += token
    return whole.items[0] if len(stack) == 1 else cell
