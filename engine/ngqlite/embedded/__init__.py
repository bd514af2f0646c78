"""The engine in this process: takes a request through the statement cache, binder, planner and executor."""

from ngqlite.embedded.backend import EmbeddedBackend, connect_embedded

__all__ = ["EmbeddedBackend", "connect_embedded"]
