"""Collects the graph in a result, and puts it in the page.

Users' text reaches the page only as JSON, and the script shows it only through `textContent`.
"""

import base64
import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence, Set
from importlib.resources import files
from string import Template
from typing import Any, TextIO

from ngqlite.result import Row
from ngqlite.values import Edge, Path, Value, Vertex, to_text
from ngqlite_console.output import printable

_LABEL_PROPERTIES = ("name", "title", "label")


def write_page(columns: Sequence[str], rows: Iterable[Row], out: TextIO) -> None:
    graph = _Graph()
    for row in rows:
        graph.add(row)
    style, script = _asset("page.css"), _asset("layout.js") + _asset("page.js")
    page = Template(_asset("page.html")).substitute(
        style=style,
        script=script,
        style_hash=_digest(style),
        script_hash=_digest(script),
        # Without a `<`, no text can end the script element.
        graph=json.dumps({"title": ", ".join(columns), **graph.as_json()}).replace("<", "\\u003c"),
    )
    out.write(page)


class _Graph:
    """Each vertex and edge once, with all that the result says about it."""

    def __init__(self) -> None:
        self._tags: dict[int | str, dict[str, dict[str, Value]]] = {}
        self._edges: dict[tuple[int | str, int | str, str, int], dict[str, Value]] = {}

    def add(self, value: Value) -> None:
        match value:
            case Vertex():
                tags = self._tags.setdefault(value.vid, {})
                for tag, properties in value.tags.items():
                    tags.setdefault(tag, {}).update(properties)
            case Edge():
                self._tags.setdefault(value.src, {})
                self._tags.setdefault(value.dst, {})
                self._edges.setdefault(value.key, {}).update(value.props)
            case Path():
                self.add([*value.vertices, *value.edges])
            case dict():
                self.add(list(value.values()))
            case list() | tuple() | Set():
                for item in value:
                    self.add(item)

    def as_json(self) -> dict[str, Any]:
        """Everything shown is text already, because JavaScript would round a 64-bit integer."""
        numbers = {vid: number for number, vid in enumerate(self._tags)}
        vertices = [
            {"vid": _shown(vid), "label": _label(vid, tags), "tags": [[tag, _pairs(tags[tag])] for tag in tags]}
            for vid, tags in self._tags.items()
        ]
        edges = [
            {"src": numbers[src], "dst": numbers[dst], "type": name, "rank": str(rank), "props": _pairs(properties)}
            for (src, dst, name, rank), properties in self._edges.items()
        ]
        return {"vertices": vertices, "edges": edges}


def _label(vid: int | str, tags: Mapping[str, Mapping[str, Value]]) -> str:
    names = (properties.get(key) for key in _LABEL_PROPERTIES for properties in tags.values())
    return printable(next((name for name in names if isinstance(name, str) and name), str(vid)))


def _pairs(properties: Mapping[str, Value]) -> list[tuple[str, str]]:
    return [(name, _shown(properties[name])) for name in sorted(properties)]


def _shown(value: Value) -> str:
    return printable(to_text(value))


def _asset(name: str) -> str:
    return files("ngqlite_console.graph").joinpath(name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
