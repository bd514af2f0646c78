"""The rewrite rules. Each takes a node whose inputs are done, and returns a node that gives the same rows.

Any of them can be switched off by name, which is how the tests show that none changes an answer.
"""

from collections.abc import Callable, Collection, Sequence

from ngqlite.planner.nodes import PlanNode
from ngqlite.planner.rules.filter_in_sql import filter_in_sql
from ngqlite.planner.rules.filter_while_expanding import filter_while_expanding
from ngqlite.planner.rules.group_in_sql import group_in_sql
from ngqlite.planner.rules.hash_join import hash_join
from ngqlite.planner.rules.join_reads import join_reads
from ngqlite.planner.rules.push_filters import push_filters
from ngqlite.planner.rules.push_limits import push_limits
from ngqlite.planner.rules.unroll_paths import unroll_paths
from ngqlite_grammar.record import map_children

Rule = Callable[[PlanNode], PlanNode]

# Each phase is one pass from the leaves to the root. The last grows reads upwards, one node at a time.
PHASES: tuple[tuple[Rule, ...], ...] = (
    (unroll_paths,),
    (push_filters,),
    (filter_while_expanding, hash_join),
    (filter_in_sql, join_reads, group_in_sql, push_limits),
)
RULE_NAMES = tuple(rule.__name__ for phase in PHASES for rule in phase)


def rewrite(plan: PlanNode, disabled: Collection[str]) -> PlanNode:
    for phase in PHASES:
        plan = _apply(plan, [rule for rule in phase if rule.__name__ not in disabled])
    return plan


def _apply(node: PlanNode, rules: Sequence[Rule]) -> PlanNode:
    node = map_children(node, PlanNode, lambda child: _apply(child, rules))
    for rule in rules:
        node = rule(node)
    return node
