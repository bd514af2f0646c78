"""The engines that are compared, behind one interface."""

from benchmarks.engines.base import Engine, Idiom, Rows
from benchmarks.engines.falkor import Falkor
from benchmarks.engines.ladybug import Ladybug
from benchmarks.engines.ours import Ngqlite

__all__ = ["Engine", "Falkor", "Idiom", "Ladybug", "Ngqlite", "Rows"]
