"""The vertices, edges and paths of a result as one HTML page that needs no network."""

from ngqlite.display.graph.page import GraphPage

__all__ = ["GraphPage"]
