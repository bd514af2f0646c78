"""DELETE."""

from collections.abc import Iterable

from ngqlite.executor.building import Builder
from ngqlite.executor.run import Batch, Pipeline, Run
from ngqlite.executor.writes.stored_rows import key_maker, row_computer
from ngqlite.plan.writes import Delete
from ngqlite.storage import Draft, SQLiteConnection, Table


def build_delete(node: Delete, builder: Builder) -> Pipeline:
    source, space, width = builder.build(node.input), builder.space, len(node.keys[0])
    written_keys, key_of = row_computer(node.keys, width, node.input), key_maker(space, "tag" if width == 1 else "edge")
    tables, incident = list(map(Table, node.schemas)), list(map(Table, node.incident))

    def delete(run: Run, feed: Batch) -> Iterable[Batch]:
        keys = list(map(key_of, written_keys(run.gather(source(run, feed)), run)))

        def work(draft: Draft) -> None:
            for table in tables:
                draft.delete(table, keys)
            for table in incident:
                draft.delete_edges_at(table, keys)

        def work_alone(sqlite: SQLiteConnection) -> None:
            draft = Draft(sqlite)
            work(draft)
            draft.apply(sqlite)

        if keys and incident:
            # The edges that come in may lie in any partition.
            run.connection.write_alone(work_alone, lock_timeout=run.lock_timeout)
        elif keys:
            run.connection.write(work, space=space, partitions=[key[0] for key in keys], lock_timeout=run.lock_timeout)
        return ()

    return delete
