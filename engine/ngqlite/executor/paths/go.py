"""GO's loop."""

from collections.abc import Iterable, Iterator

from ngqlite.executor.building import Builder, picker
from ngqlite.executor.grouping import distinct
from ngqlite.executor.ordering import limited, sampled
from ngqlite.executor.run import Batch, Pipeline, Run
from ngqlite.plan.graph import Walk
from ngqlite.plan.operators import chain_of


def build_walk(node: Walk, builder: Builder) -> Pipeline:
    source, body, step = builder.build(node.input), builder.build(node.body), node.step
    fed = chain_of(node.body)[0].fields
    # The rows that a round is fed, from those of the input and from those of the round before.
    starts = picker(node.input.fields, [node.start if field == step.near else field for field in fed])
    ends = picker(node.body.fields, [step.far if field == step.near else field for field in fed])

    def edges_of(number: int, frontier: Batch, run: Run) -> Iterable[Batch]:
        batches = body(run, frontier)
        if node.limits is None:
            return batches
        return sampled(batches, node.limits[number], run) if node.sample else limited(batches, 0, node.limits[number])

    def walk(run: Run, feed: Batch) -> Iterator[Batch]:
        frontier = run.gather(distinct(map(starts, source(run, feed)), run))
        for number in range(node.count):
            if not frontier:
                return
            is_last = number == node.count - 1
            reached = []
            for batch in edges_of(number, frontier, run):
                if node.every_round or is_last:
                    yield batch
                if not is_last:
                    reached.append(ends(batch))
            # One frontier replaces another, so a long walk needs no more memory than a short one.
            room = run.room
            frontier = [row for batch in distinct(reached, run) for row in batch]
            run.room = room

    return walk
