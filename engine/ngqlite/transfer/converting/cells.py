"""The cells that are not text: the numbers, dates, lists and other objects of JSON, workbooks and frames."""

import json
import math
from collections.abc import Mapping, Set
from decimal import Decimal
from uuid import UUID

from ngqlite.errors import Error
from ngqlite.transfer.reading.table import Cell, Numeral
from ngqlite.values import Edge, Geography, Path, Vertex, from_python, is_missing
from ngqlite.values.array_libraries import counterpart


def plain(cell: Cell) -> Cell:
    """None, text, a `Numeral`, a list, set or mapping of cells, or a value of nGQL. Raises ValueError for the rest."""
    if cell is None or isinstance(cell, str | list | Set | Mapping):
        return cell
    if type(cell) is int or isinstance(cell, Decimal):  # These may be too long for any type but a string.
        return Numeral(f"{cell:f}" if isinstance(cell, Decimal) else cell)
    if isinstance(cell, UUID):
        return str(cell)
    try:
        ordinary = counterpart(cell)
        value = list(ordinary) if isinstance(ordinary, list | tuple) else from_python(ordinary)
    except Error as error:
        raise ValueError(f"cannot be stored. {error.args[0].replace('parameter', 'value').rstrip('.')}") from None
    if isinstance(value, Vertex | Edge | Path):
        raise ValueError("is a part of a graph, which no property can hold")
    if type(value) is int:
        return Numeral(value)
    return None if is_missing(value) else value


def text_of(cell: Cell) -> str:
    """How a CSV file would spell a `plain` cell."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, float):
        return Numeral(repr(cell))
    if isinstance(cell, list | Set | Mapping):
        return _json(cell)
    return cell.wkt() if isinstance(cell, Geography) else str(cell)


def _json(cell: Cell) -> str:
    cell = plain(cell)
    if isinstance(cell, Mapping):
        return "{" + ", ".join(f"{_json(str(key))}: {_json(item)}" for key, item in cell.items()) + "}"
    if isinstance(cell, list | Set):
        return f"[{', '.join(map(_json, cell))}]"
    if cell is None or (isinstance(cell, float) and not math.isfinite(cell)):
        return json.dumps(cell)
    is_bare = isinstance(cell, Numeral | bool | float)
    return text_of(cell) if is_bare else json.dumps(text_of(cell), ensure_ascii=False)
