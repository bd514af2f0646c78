"""GO's loop."""

from collections.abc import Iterable, Iterator

from ngqlite.executor.building import Builder, builds
from ngqlite.executor.expressions import picker
from ngqlite.executor.grouping import distinct
from ngqlite.executor.run import Batch, Operator, Run
from ngqlite.executor.strides import check_length
from ngqlite.executor.tables import drawn, page
from ngqlite.planner import nodes


@builds(nodes.Walk)
def _walk(node: nodes.Walk, builder: Builder) -> Operator:
    source, step = builder.build(node.input), builder.build(node.step)
    fed = nodes.start_of(node.step).fields
    # The rows that a step is fed, from those of the input and from those of the step before.
    starts = picker(node.input.fields, [node.start if field == node.near else field for field in fed])
    ends = picker(node.step.fields, [node.far if field == node.near else field for field in fed])

    def edges_of(number: int, frontier: Batch, run: Run) -> Iterable[Batch]:
        batches = step(run, frontier)
        if node.limits is None:
            return batches
        return drawn(batches, node.limits[number], run) if node.sample else page(batches, 0, node.limits[number])

    def walk(run: Run, feed: Batch) -> Iterator[Batch]:
        frontier = run.gather(distinct(map(starts, source(run, feed)), run))
        for number in range(node.count):
            if not frontier:
                return
            check_length(number + 1)
            is_last = number == node.count - 1
            reached = []
            for batch in edges_of(number, frontier, run):
                if node.every_step or is_last:
                    yield batch
                if not is_last:
                    reached.append(ends(batch))
            # One frontier replaces another, so a long walk needs no more memory than a short one.
            room = run.room
            frontier = [row for batch in distinct(reached, run) for row in batch]
            run.room = room

    return walk
