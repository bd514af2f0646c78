"""Which function builds the pipeline of which operator."""

from collections.abc import Iterable

from ngqlite.executor import grouping, joins, ordering, reads, tables, text_search
from ngqlite.executor.building import Build, Builder
from ngqlite.executor.paths import go, meeting, neighbors, reach, shortest, subgraph, trails
from ngqlite.executor.run import Batch, Pipeline, Run, as_batches
from ngqlite.executor.writes import delete, insert, update
from ngqlite.plan import graph, operators, writes


def _build_command(node: writes.RunCommand, builder: Builder) -> Pipeline:
    # A script of queries starts sooner without the commands.
    from ngqlite.executor.commands import run_command

    source = builder.build(node.input)

    def command(run: Run, feed: Batch) -> Iterable[Batch]:
        rows = run.gather(source(run, feed)) if node.input_names else []
        return as_batches(
            run_command(node.command, run, [dict(zip(node.input_names, row, strict=True)) for row in rows])
        )

    return command


def _build_column_read(node: operators.ColumnRead, builder: Builder) -> Pipeline:
    from ngqlite.executor.columns import build_column_read

    return build_column_read(node, builder)


# Scan, ScanEdges and Expand are not here: they run as SQL, inside a Read.
BUILDS: dict[type[operators.Operator], Build] = {
    operators.Start: tables.build_start,
    operators.Table: tables.build_table,
    operators.Values: tables.build_values,
    operators.Let: tables.build_let,
    operators.Output: tables.build_output,
    operators.Filter: tables.build_filter,
    operators.SemiJoin: tables.build_filter,
    operators.AntiJoin: tables.build_filter,
    operators.Project: tables.build_project,
    operators.Number: tables.build_number,
    operators.Unwind: tables.build_unwind,
    operators.Seek: tables.build_seek,
    operators.Sort: ordering.build_sort,
    operators.Limit: ordering.build_limit,
    operators.Sample: ordering.build_sample,
    operators.Aggregate: grouping.build_aggregate,
    operators.SetOperation: grouping.build_set_operation,
    operators.Join: joins.build_join,
    operators.OuterJoin: joins.build_outer_join,
    operators.Read: reads.build_read,
    operators.ColumnRead: _build_column_read,
    graph.Load: reads.build_load,
    graph.TextSearch: text_search.build_text_search,
    graph.Walk: go.build_walk,
    graph.Neighbors: neighbors.build_neighbors,
    graph.ExpandPaths: trails.build_expand_paths,
    graph.ExpandPathsTo: trails.build_expand_paths_to,
    graph.AllPaths: trails.build_all_paths,
    graph.Reach: reach.build_reach,
    graph.ReachTo: meeting.build_reach_to,
    graph.ShortestPaths: shortest.build_shortest_paths,
    graph.Subgraph: subgraph.build_subgraph,
    writes.Insert: insert.build_insert,
    writes.Update: update.build_update,
    writes.Upsert: update.build_update,
    writes.Delete: delete.build_delete,
    writes.RunCommand: _build_command,
}
