"""`:graph`: the vertices, edges and paths of a result as one HTML page that needs no network."""

from ngqlite_console.graph.page import write_page

__all__ = ["write_page"]
