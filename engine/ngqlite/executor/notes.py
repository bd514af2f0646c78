"""The one note that depends on the data: a MATCH has found nothing because its edges' ends were never inserted."""

from collections.abc import Iterable, Iterator, Sequence

from ngqlite.catalog.model import Space
from ngqlite.executor.run import Batch, Run
from ngqlite.plan.graph import Adjacency
from ngqlite.storage import sampling


class DanglingEdges:
    """Each of `steps` is some adjacencies, of which one must lead to a vertex for the statement to find anything.

    It looks only after an answer that shows nothing, and forgets a step once that is known to lead to a vertex.
    """

    def __init__(self, steps: Sequence[tuple[Adjacency, ...]], space: Space) -> None:
        self.suspects = list(dict.fromkeys(steps))
        self._tags = list(space.tags.values())

    def watch(self, batches: Iterable[Batch], run: Run) -> Iterator[Batch]:
        shows_nothing = True
        for batch in batches:
            # Of nothing, aggregates make one row of zeros, NULLs and empty lists.
            shows_nothing = shows_nothing and len(batch) == 1 and not any(batch[0])
            yield batch
        if shows_nothing:
            self._look(run)
        else:
            self.suspects = []

    def _look(self, run: Run) -> None:
        for step in list(self.suspects):
            found = {each: sampling.leads_to_vertex(run.connection, each, self._tags) for each in step}
            if any(found.values()):
                self.suspects.remove(step)
            elif dangling := [adjacency for adjacency, leads in found.items() if leads is False]:
                schema, backwards = dangling[0]
                run.notes.append(
                    f"The {'sources' if backwards else 'destinations'} of the `{schema.name}' edges were never "
                    "inserted as vertices, and MATCH finds only vertices that were. INSERT VERTEX them, or use GO."
                )
                return
