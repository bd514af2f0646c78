"""Puts the graph in a result into the page.

Users' text reaches the page only as JSON, and the script shows it only through `textContent`.
"""

import base64
import hashlib
import html
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from importlib.resources import files
from string import Template
from typing import Any

from ngqlite.display.controls import printable
from ngqlite.errors import StorageError
from ngqlite.frames.subgraph import NO_GRAPH, Properties, Subgraph, Vid
from ngqlite.values import Value, to_text

_LABEL_PROPERTIES = ("name", "title", "label")


class GraphPage:
    """A drawing, which a notebook shows inline. `html` is the whole page."""

    def __init__(self, columns: Sequence[str], rows: Iterable[Sequence[Value]], height: int = 520) -> None:
        graph = Subgraph(rows)
        self.html = _page(", ".join(columns), graph)
        self.is_empty = not graph.vertices
        self._size = f"vertices={len(graph.vertices)}, edges={len(graph.edges)}"
        self._height = height

    def save(self, path: str | os.PathLike[str]) -> None:
        try:
            with open(path, "w", encoding="utf-8") as file:
                file.write(self.html)
        except OSError as error:
            raise StorageError(f"Cannot write `{os.fspath(path)}': {error.strerror}.") from None

    def __repr__(self) -> str:
        return f"GraphPage({self._size})"

    def _repr_html_(self) -> str:
        """The frame keeps the page's style and script apart from the notebook's."""
        if self.is_empty:
            return f"<p>{html.escape(NO_GRAPH)}</p>"
        style = html.escape(f"width: 100%; height: {self._height}px; border: 1px solid #8884; box-sizing: border-box")
        page = html.escape(self.html)
        return f'<iframe title="Graph" sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'


def _page(title: str, graph: Subgraph) -> str:
    style = _asset("page.css")
    script = _asset("layout.js") + _asset("labels.js") + _asset("page.js")
    return Template(_asset("page.html")).substitute(
        style=style,
        script=script,
        style_hash=_digest(style),
        script_hash=_digest(script),
        no_graph=html.escape(NO_GRAPH),
        # Without a `<`, no text can end the script element.
        graph=json.dumps({"title": printable(title), **_as_json(graph)}).replace("<", "\\u003c"),
    )


def _as_json(graph: Subgraph) -> dict[str, Any]:
    """Everything shown is text already, because JavaScript would round a 64-bit integer."""
    numbers = {vid: number for number, vid in enumerate(graph.vertices)}
    vertices = [
        {"vid": _shown(vid), "label": _label(vid, tags), "tags": [[tag, _pairs(tags[tag])] for tag in tags]}
        for vid, tags in graph.vertices.items()
    ]
    edges = [
        {"src": numbers[src], "dst": numbers[dst], "type": name, "rank": str(rank), "props": _pairs(properties)}
        for (src, dst, name, rank), properties in graph.edges.items()
    ]
    return {"vertices": vertices, "edges": edges}


def _label(vid: Vid, tags: Mapping[str, Properties]) -> str:
    names = (properties.get(key) for key in _LABEL_PROPERTIES for properties in tags.values())
    return printable(next((name for name in names if isinstance(name, str) and name), str(vid)))


def _pairs(properties: Properties) -> list[tuple[str, str]]:
    return [(name, _shown(properties[name])) for name in sorted(properties)]


def _shown(value: Value) -> str:
    return printable(to_text(value))


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
