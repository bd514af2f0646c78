"""The openCypher side: a run of MATCH, UNWIND and WITH clauses that ends in RETURN."""

from ngqlite.binder.bound import Flatten, Keep, Order, Output, Page, Relation
from ngqlite.binder.context import Context
from ngqlite.binder.expressions import bind_expression, constant_value
from ngqlite.binder.match import CypherScope, bind_match, bind_where
from ngqlite.binder.pipes import bind_unwound, bind_yield
from ngqlite.binder.projection import bind_items, check_no_variable_output, project
from ngqlite.binder.scope import tables_named
from ngqlite.errors import LimitError, SemanticError
from ngqlite_grammar import syntax
from ngqlite_grammar.record import walk
from ngqlite_grammar.syntax import Expr

MAX_CLAUSES = 512


def bind_cypher(statement: syntax.Cypher, piped: Relation | None, context: Context) -> Relation:
    returns = statement.returns
    if len(statement.clauses) > MAX_CLAUSES:
        raise LimitError(f"A statement may have {MAX_CLAUSES} clauses, but this one has {len(statement.clauses)}.")
    if not statement.clauses and not returns.star and tables_named([item.expr for item in returns.items], context):
        return bind_yield(syntax.Yield(syntax.Yields(returns.items, returns.distinct)), piped, context)
    check_no_variable_output(returns.items, context)
    # The outputs of the relation so far are the variables in scope.
    relation = Relation()
    for clause in statement.clauses:
        if isinstance(clause, syntax.Match):
            relation = bind_match(clause, relation, context)
        elif isinstance(clause, syntax.Unwind):
            relation = _bind_unwind(clause, relation, context)
        else:
            _check_aliases(clause, context)
            relation = _bind_projection(clause, relation, context)
    return _bind_projection(returns, relation, context, is_last=True)


def _bind_unwind(clause: syntax.Unwind, source: Relation, context: Context) -> Relation:
    if clause.alias in source.columns:
        raise SemanticError(f"Variable `{clause.alias}` already declared", offset=clause.offset)
    column = context.column(clause.alias)
    flatten = Flatten(column, bind_unwound(clause.expr, CypherScope(context, dict(source.outputs))))
    return Relation((*source.clauses, flatten), (*source.outputs, Output(clause.alias, column)))


def _check_aliases(clause: syntax.Projection, context: Context) -> None:
    for item in clause.items:
        if item.alias is None and not isinstance(item.expr, syntax.Name):
            raise SemanticError(f"Expression in WITH must be aliased (use AS): `{context.text(item.expr)}'")


def _bind_projection(clause: syntax.Projection, source: Relation, context: Context, is_last: bool = False) -> Relation:
    outputs = bind_items(clause.items, CypherScope(context, dict(source.outputs)), aggregates=True)
    if clause.star:
        outputs = [*source.outputs, *outputs]
    if not outputs:
        raise SemanticError("RETURN * is not allowed when there are no variables in scope")
    # The same expression may be returned twice, but no name can stand for two things.
    names = [output.name for output in (dict.fromkeys(outputs) if is_last else outputs)]
    if len(set(names)) < len(names) and (source.outputs or not is_last):
        repeated = next(name for name in names if names.count(name) > 1)
        raise SemanticError(f"`{repeated}': Redefined alias")
    result = project(source, outputs, context, distinct=clause.distinct)

    scope = CypherScope(context, dict(result.outputs))
    if keys := [(key, sort.descending) for sort in clause.order if (key := _sort_key(sort.expr, scope))]:
        result = result.then(Order(tuple(keys)))
    if clause.skip or clause.limit:
        result = result.then(Page(_count(clause.skip, "SKIP", context) or 0, _count(clause.limit, "LIMIT", context)))
    if clause.where:
        result = result.then(Keep(bind_where(clause.where, scope)))
    return result


def _sort_key(expr: Expr, scope: CypherScope) -> Expr | None:
    """The column to sort by; None for a constant, which leaves the order as it is."""
    if isinstance(expr, syntax.Name):
        return scope.name(expr)
    if not any(isinstance(node, syntax.Name | syntax.Call) for node in walk(expr, Expr)):
        bind_expression(expr, scope)
        return None
    text = scope.context.text(expr)
    message = f"Only column name can be used as sort item: give `{text}' a name with AS."
    raise SemanticError(message, offset=expr.offset)


def _count(expr: Expr | None, word: str, context: Context) -> int | None:
    if expr is None:
        return None
    value = constant_value(expr, context)
    if type(value) is not int or value < 0:
        raise SemanticError(
            f"{word} should be a nonnegative integer, but was `{context.text(expr)}'.", offset=expr.offset
        )
    return value
