"""One run's settings, and its databases."""

import os
import re
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.engines import Engine
from benchmarks.graph import Graph
from benchmarks.timing import require_same


@dataclass(frozen=True)
class Bench:
    """`repeats` is for the long tasks, such as a load, and `time_limit` for each heavy read.

    With `answers_only`, everything runs as few times as it can.
    """

    graph: Graph
    engines: Sequence[type[Engine]]
    only: re.Pattern[str]
    repeats: int
    time_limit: float
    answers_only: bool

    def wants(self, row: str) -> bool:
        return self.only.search(row) is not None

    @contextmanager
    def new_file(self) -> Iterator[Path]:
        """A path in a folder of its own, on the same disk as the rest."""
        self.graph.root.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=self.graph.root) as folder:
            yield Path(folder) / "graph.db"

    def load(self, engine: type[Engine]) -> float:
        """Load the graph anew, keep the database for the queries, and return the seconds that it took."""
        self.graph.generate()
        progress(f"loading {self.graph.edges:,} edges into {engine.name}")
        with self.new_file() as path:
            seconds = engine.load(self.graph, path)
            path.replace(self.kept(engine))
        return seconds

    def kept(self, engine: type[Engine]) -> Path:
        return self.graph.folder / f"{engine.__name__.lower()}.db"

    def loaded(self, engine: type[Engine]) -> Path:
        if not self.kept(engine).exists():
            self.load(engine)
        return self.kept(engine)

    @contextmanager
    def opened(self, engines: Sequence[type[Engine]]) -> Iterator[list[Engine]]:
        """Each engine on a copy of its database, so that writes leave the kept one as it was loaded."""
        sources = [self.loaded(engine) for engine in engines]
        with ExitStack() as stack:
            opened = []
            for engine, source in zip(engines, sources, strict=True):
                path = stack.enter_context(self.new_file())
                shutil.copyfile(source, path)
                with path.open("rb+") as copy:
                    os.fsync(copy.fileno())
                opened.append(stack.enter_context(closing(engine(path))))
            # Reading everything also warms each engine's cache.
            require_same("the totals after loading", {each.name: each.totals() for each in opened})
            yield opened


def progress(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
