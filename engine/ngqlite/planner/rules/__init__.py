"""The rewrite rules, in the order in which they run.

Their contract: a statement that succeeds as it was written gives the same rows after any of them. A rule may spare a
statement an error, by dropping a row before it fails, but may never cause one. Each can be switched off by name, which
is how the tests hold them to that.
"""

from collections.abc import Callable, Sequence

from ngqlite.plan.operators import Operator, Subquery, chain_of, map_inputs, map_subqueries
from ngqlite.planner.demand import Demand
from ngqlite.planner.planning import Planning
from ngqlite.planner.rules.filter_in_sql import filter_in_sql
from ngqlite.planner.rules.filter_while_expanding import filter_while_expanding
from ngqlite.planner.rules.group_in_sql import group_in_sql
from ngqlite.planner.rules.join_constant_lists import join_constant_lists
from ngqlite.planner.rules.join_reads import join_reads
from ngqlite.planner.rules.least_lengths import least_lengths
from ngqlite.planner.rules.limit_in_sql import limit_in_sql
from ngqlite.planner.rules.order_joins import order_joins
from ngqlite.planner.rules.push_filters import push_filters
from ngqlite.planner.rules.push_limits import push_limits
from ngqlite.planner.rules.reads import as_read
from ngqlite.planner.rules.semi_joins import semi_joins

# It takes a node whose inputs are done.
Rule = Callable[[Operator], Operator]

_BEFORE_ORDERING = (filter_while_expanding, push_filters, join_constant_lists, least_lengths)
_AFTER_ORDERING = (semi_joins, push_limits)
# These grow reads upwards, one operator at a time.
_INTO_SQL = (filter_in_sql, join_reads, group_in_sql, limit_in_sql)

RULE_NAMES = (
    *(rule.__name__ for rule in _BEFORE_ORDERING),
    *("order_joins", "choose_by_cost", "unroll_paths", "search_breadth_first", "aim_paths"),
    *("aggregate_early", "hash_join"),
    *(rule.__name__ for rule in _AFTER_ORDERING + _INTO_SQL),
    *("read_columns", "choose_engine"),
)
_EVERYTHING = Demand()


def rewrite(plan: Operator, planning: Planning, demand: Demand = _EVERYTHING) -> Operator:
    def allowed(rules: Sequence[Rule]) -> list[Rule]:
        return [rule for rule in rules if planning.allows(rule.__name__)]

    def rewritten(subquery: Subquery) -> Subquery:
        own_demand = Demand(ignores_duplicates=subquery.test, stops_early=subquery.test)
        return subquery.replace(plan=rewrite(subquery.plan, planning, own_demand))

    plan = _bottom_up(plan, [lambda node: map_subqueries(node, rewritten), *allowed(_BEFORE_ORDERING)])
    if planning.allows("order_joins"):
        plan = order_joins(plan, demand, planning)
    plan = _bottom_up(plan, allowed(_AFTER_ORDERING))
    return _bottom_up(plan, [as_read, *allowed(_INTO_SQL)])


def _bottom_up(node: Operator, rules: Sequence[Rule]) -> Operator:
    """A loop along the chain of inputs, since a long pipe has thousands of operators."""
    below: Operator | None = None
    done = node

    def rewritten(child: Operator) -> Operator:
        return done if child is below else _bottom_up(child, rules)

    for each in chain_of(node):
        done, below = map_inputs(each, rewritten), each
        for rule in rules:
            done = rule(done)
    return done
