"""The statements that change the graph. Any query can feed one, and it is then done for each of that query's rows."""

from ngqlite.binder.context import Context
from ngqlite.binder.relation import Relation
from ngqlite.binder.writes.delete import bind_delete
from ngqlite.binder.writes.insert import bind_insert
from ngqlite.binder.writes.update import bind_update
from ngqlite_grammar import syntax


def bind_write(statement: syntax.Write, piped: Relation | None, context: Context) -> Relation:
    if isinstance(statement, syntax.InsertVertices | syntax.InsertEdges):
        return bind_insert(statement, piped, context)
    if isinstance(statement, syntax.UpdateVertices | syntax.UpdateEdges):
        return bind_update(statement, piped, context)
    assert isinstance(statement, syntax.DeleteVertices | syntax.DeleteTags | syntax.DeleteEdges)
    return bind_delete(statement, piped, context)
