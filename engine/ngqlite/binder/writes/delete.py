"""DELETE."""

from ngqlite.binder.context import Context
from ngqlite.binder.relation import Relation
from ngqlite.binder.writes.targets import bind_write_keys, feeding_table
from ngqlite.plan.writes import Delete
from ngqlite_grammar import syntax


def bind_delete(
    statement: syntax.DeleteVertices | syntax.DeleteTags | syntax.DeleteEdges, piped: Relation | None, context: Context
) -> Relation:
    if isinstance(statement, syntax.DeleteEdges):
        schemas = [context.schema("edge", statement.type, statement.offset)]
    elif isinstance(statement, syntax.DeleteTags) and statement.tags:
        schemas = [context.schema("tag", name, statement.offset) for name in statement.tags]
    else:
        schemas = list(context.all_tags)
    with_edges = isinstance(statement, syntax.DeleteVertices) and statement.with_edges
    table = feeding_table(statement, piped, context)
    keys = bind_write_keys(
        statement.keys if isinstance(statement, syntax.DeleteEdges) else statement.vids, table, context
    )
    incident = context.edge_types(()) if with_edges else ()
    return Relation(Delete((table or Relation()).rows, (), keys, tuple(schemas), incident))
