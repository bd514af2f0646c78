"""Makes a plan from a bound query: a first plan, then the rewrite rules, then the layout of the rows."""

from collections.abc import Collection

from ngqlite.binder.bound import PatternQuery, Relation
from ngqlite.planner.layout import lay_out
from ngqlite.planner.nodes import PlanNode, Start, Subplan, start_of
from ngqlite.planner.relations import plan_outputs
from ngqlite.planner.rules import rewrite
from ngqlite_grammar.record import map_children
from ngqlite_grammar.syntax import Expr


def plan_query(relation: Relation, disabled_rules: Collection[str] = (), start: Start | None = None) -> PlanNode:
    def with_subplans(node: PlanNode) -> PlanNode:
        return map_children(map_children(node, PlanNode, with_subplans), Expr, planned)

    def planned(expr: Expr) -> Expr:
        if not isinstance(expr, PatternQuery):
            return map_children(expr, Expr, planned)
        parameters, relation = expr.query.parameters, expr.query.relation
        if expr.test:
            relation = Relation(relation.clauses)
        plan = plan_query(relation, disabled_rules, Start(frozenset(parameters)))
        arguments: dict[Expr, Expr] = dict(zip(parameters, expr.arguments, strict=True))
        return Subplan(tuple(arguments[field] for field in start_of(plan).fields), plan, expr.test)

    return lay_out(with_subplans(rewrite(plan_outputs(start or Start(), relation), disabled_rules)))
