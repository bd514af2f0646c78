"""Binds a statement of any kind, by handing each part of it to the module of its topic.

A topic is imported when it is first needed, to keep start-up short.
"""

from typing import NamedTuple

from ngqlite.binder.context import Context
from ngqlite.binder.permissions import check_permission
from ngqlite.binder.relation import Named, Relation, Shape
from ngqlite.catalog.model import Space
from ngqlite.dialect import MATCH_INTO_PIPE
from ngqlite.errors import QuerySyntaxError, SemanticError
from ngqlite.plan.fields import new_column
from ngqlite.plan.graph import Adjacency
from ngqlite.plan.operators import Let, Operator, SetOperation
from ngqlite.plan.writes import Effect, RunCommand
from ngqlite.values import Type
from ngqlite_grammar import syntax
from ngqlite_grammar.record import walk


class BoundStatement(NamedTuple):
    """`headers` are the names of `shape` as users see them. `variable` is what the statement assigns, if anything."""

    plan: Operator
    space: Space | None
    shape: Shape
    headers: tuple[str, ...]
    variable: str | None
    notes: tuple[str, ...]
    steps_to_vertices: tuple[tuple[Adjacency, ...], ...]


def bind_statement(statement: syntax.Statement, context: Context) -> BoundStatement:
    variable = None
    if isinstance(statement, syntax.Assignment):
        variable, statement = str(statement.variable), statement.statement
        if variable in context.arguments:
            raise QuerySyntaxError(f"Variable definition conflicts with a parameter near `${variable}'")
        if variable in context.variables:
            raise SemanticError(f"Variable `{variable}' already exists")
    result = _bind(statement, None, context)
    plan: Operator = result.finished()
    if variable is not None:
        plan = Let(variable, plan, context.table(variable, result.shape).finished())
    for name, value in reversed(context.earlier):
        plan = Let(name, value, plan)
    space, headers = context.catalog.spaces.get(context.space_name or ""), tuple(map(context.header, result.names))
    return BoundStatement(
        plan, space, result.shape, headers, variable, tuple(context.notes), tuple(context.steps_to_vertices)
    )


def _bind(statement: syntax.Statement, piped: Relation | None, context: Context) -> Relation:
    if isinstance(statement, syntax.Pipe):
        if any(isinstance(part, syntax.Cypher) for part in walk(statement.left, syntax.Statement)):
            context.dialect.allow(MATCH_INTO_PIPE, offset=statement.right.offset)
        left = _table(statement.left, piped, context)
        if isinstance(statement.left, syntax.Lookup) and isinstance(statement.right, syntax.Limit):
            from ngqlite.binder.native.text_search import searching_up_to

            left = searching_up_to(statement.right, left)
        return _bind(statement.right, left, context)
    if isinstance(statement, syntax.SetOperation):
        left, right = _table(statement.left, None, context), _table(statement.right, None, context)
        return _combined(statement.operator, left, right)
    check_permission(statement, context)
    if isinstance(statement, syntax.Command):
        return _bind_command(statement, piped, context)
    if isinstance(statement, syntax.Write):
        from ngqlite.binder.writes import bind_write

        return bind_write(statement, piped, context)
    if isinstance(statement, syntax.Cypher):
        from ngqlite.binder.cypher.clauses import bind_cypher

        return bind_cypher(statement, piped, context)
    from ngqlite.binder.native.dispatch import bind_native

    return bind_native(statement, piped, context)


def _table(statement: syntax.Statement, piped: Relation | None, context: Context) -> Relation:
    relation = _bind(statement, piped, context)
    if not relation.outputs:
        raise SemanticError("This statement returns no table, so nothing can take its rows.", offset=statement.offset)
    # A change is made before what follows it starts, and even if nobody reads its rows.
    return context.materialized(relation) if isinstance(relation.rows, Effect) else relation


def _bind_command(statement: syntax.Command, piped: Relation | None, context: Context) -> Relation:
    from ngqlite.binder.commands.dispatch import bind_command

    context.input_columns = piped.names if piped else None
    command, source = bind_command(statement, context), piped or Relation()
    columns = tuple(map(new_column, command.columns))
    outputs = tuple(Named(column.name, column) for column in columns)
    return Relation(RunCommand(source.finished(), columns, command, source.names), outputs)


def _combined(operator: str, left: Relation, right: Relation) -> Relation:
    if left.names != right.names:
        sides = " and ".join(f"({', '.join(side.names)})" for side in (left, right))
        raise SemanticError(f"Both sides of {operator} must have the same columns, but they have {sides}.")
    kinds = zip(left.names, left.shape.types, right.shape.types, strict=True)
    columns = tuple(new_column(name, first if first is second else Type.ANY) for name, first, second in kinds)
    outputs = tuple(Named(column.name, column) for column in columns)
    return Relation(SetOperation(columns, operator, left.finished(), right.finished()), outputs)
