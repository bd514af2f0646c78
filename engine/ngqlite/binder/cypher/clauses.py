"""A run of MATCH, UNWIND and WITH clauses that ends in RETURN. The outputs so far are the variables in scope."""

from ngqlite.binder.context import Context
from ngqlite.binder.cypher.ordering import bind_count, bind_order
from ngqlite.binder.cypher.patterns import CypherScope, bind_match
from ngqlite.binder.expressions import bind_condition
from ngqlite.binder.native.pipes import bind_yield, unwound
from ngqlite.binder.projection import bind_items, check_no_variable_output, project, with_keys_comparable
from ngqlite.binder.relation import Named, Relation
from ngqlite.binder.scope import tables_named
from ngqlite.errors import LimitError, SemanticError
from ngqlite.plan.operators import Filter, Limit
from ngqlite_grammar import syntax

MAX_CLAUSES = 512


def bind_cypher(statement: syntax.Cypher, piped: Relation | None, context: Context) -> Relation:
    returns = statement.returns
    if len(statement.clauses) > MAX_CLAUSES:
        raise LimitError(f"A statement may have {MAX_CLAUSES} clauses, but this one has {len(statement.clauses)}.")
    if not statement.clauses and not returns.star and tables_named([item.expr for item in returns.items], context):
        return bind_yield(syntax.Yield(syntax.Yields(returns.items, returns.distinct)), piped, context)
    check_no_variable_output(returns.items, context)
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
    if clause.alias in source.names:
        raise SemanticError(f"Variable `{clause.alias}` already declared", offset=clause.offset)
    rows = unwound(source.rows, clause, CypherScope(context, dict(source.outputs)))
    return Relation(rows, (*source.outputs, Named(rows.column.name, rows.column)))


def _check_aliases(clause: syntax.Projection, context: Context) -> None:
    for item in clause.items:
        if item.alias is None and not isinstance(item.expr, syntax.Name):
            raise SemanticError(f"Expression in WITH must be aliased (use AS): `{context.text(item.expr)}'")


def _bind_projection(clause: syntax.Projection, source: Relation, context: Context, is_last: bool = False) -> Relation:
    items = with_keys_comparable(clause.items, context)
    outputs = bind_items(items, CypherScope(context, dict(source.outputs)), aggregates=True)
    if clause.star:
        outputs = [*source.outputs, *outputs]
    if not outputs:
        raise SemanticError("RETURN * is not allowed when there are no variables in scope")
    # The same expression may be returned twice, but no name can stand for two things.
    names = [output.name for output in (dict.fromkeys(outputs) if is_last else outputs)]
    if len(set(names)) < len(names) and (source.outputs or not is_last):
        repeated = next(name for name in names if names.count(name) > 1)
        raise SemanticError(f"`{repeated}': Redefined alias")
    result = project(source.rows, outputs, distinct=clause.distinct)

    rows = bind_order(clause, source, result, context)
    if clause.skip or clause.limit:
        rows = Limit(rows, bind_count(clause.skip, "SKIP", context), bind_count(clause.limit, "LIMIT", context))
    if clause.where:
        rows = Filter(rows, bind_condition(clause.where, CypherScope(context, dict(result.outputs)), lists=True))
    return result.over(rows)
