"""MATCH: starts each pattern at its cheapest place, and expands from there to both ends.

The conditions go on top in one filter. The rules then move each to where it belongs.
"""

from collections.abc import Sequence

from ngqlite.binder.bound import Clause, Keep, Local
from ngqlite.binder.expressions import is_pure
from ngqlite.binder.match import MAX_PATTERN_NODES, Chain, Link, MatchPatterns
from ngqlite.binder.native import Hop
from ngqlite.errors import UnsupportedError
from ngqlite.planner.building import another, conjuncts, expanded, filtered, key_column, stride, turned
from ngqlite.planner.entry import Cost, Entry, cheapest_entry, node_entry
from ngqlite.planner.nodes import Compute, ExpandPaths, OptionalJoin, PlanNode, ShortestPaths, Start
from ngqlite.storage.fields import Column, EdgeProperty, anchors_of
from ngqlite.values import Type
from ngqlite_grammar.syntax import Attribute, Binary, Expr, Quantifier


def merge_matches(clauses: Sequence[Clause]) -> tuple[Clause, ...]:
    """Makes one MATCH of those that follow each other, and of their filters, so that any may give the start."""
    merged: list[Clause] = []
    for clause in clauses:
        first = merged[-1] if merged else None
        second = MatchPatterns((), (clause.condition,)) if isinstance(clause, Keep) and not clause.lenient else clause
        if isinstance(first, MatchPatterns) and isinstance(second, MatchPatterns) and _can_merge(first, second):
            later = tuple(chain.replace(clause=first.chains[-1].clause + 1) for chain in second.chains)
            merged[-1] = MatchPatterns(first.chains + later, first.conditions + second.conditions)
        else:
            merged.append(clause)
    return tuple(merged)


def _can_merge(first: MatchPatterns, second: MatchPatterns) -> bool:
    chains = first.chains + second.chains
    # A shortest path is searched between all candidates for its ends, so these must be narrowed down beforehand.
    if first.optional or second.optional or any(chain.shortest for chain in chains):
        return False
    is_small = sum(len(chain.nodes) for chain in chains) <= MAX_PATTERN_NODES
    return is_small and all(map(is_pure, first.conditions + second.conditions))


def plan_match(node: PlanNode, match: MatchPatterns) -> PlanNode:
    if not match.optional:
        return _plan_patterns(node, match)
    number = key_column("row", Type.INT)
    return OptionalJoin(node, _plan_patterns(Start(node.bound | {number}), match), number)


def _plan_patterns(node: PlanNode, match: MatchPatterns) -> PlanNode:
    conditions = [part for condition in match.conditions for part in conjuncts(condition)]
    pending = list(match.chains)
    while pending:
        entries = [(cheapest_entry(chain, node, conditions), number) for number, chain in enumerate(pending)]
        entry, number = min(entries, key=lambda pair: _priority(pair[0], pending[pair[1]]))
        chain = pending.pop(number)
        node = _enter(node, entry, conditions)
        node = _shortest(node, chain, conditions) if chain.shortest else _spread(node, chain, entry, conditions)
    node = filtered(node, conditions)
    return Compute(node, match.copies) if match.copies else node


def _priority(entry: Entry, chain: Chain) -> tuple[int, Cost]:
    """Nothing says which of two scans is the smaller, so only a key may overrule the order of the clauses."""
    return 0 if entry.cost <= Cost.INDEX_EQUALITY else chain.clause, entry.cost


def _enter(node: PlanNode, entry: Entry, conditions: list[Expr]) -> PlanNode:
    conditions[:] = [condition for condition in conditions if condition not in entry.meets] + list(entry.demands)
    return entry.plan(node)


def _spread(node: PlanNode, chain: Chain, entry: Entry, conditions: list[Expr]) -> PlanNode:
    for place in range(entry.last, len(chain.links)):
        node = _cross(node, chain.links[place], chain.nodes[place], chain.nodes[place + 1], False, conditions)
    for place in reversed(range(entry.first)):
        node = _cross(node, chain.links[place], chain.nodes[place + 1], chain.nodes[place], True, conditions)
    return node


def _cross(node: PlanNode, link: Link, near: Column, far: Column, mirrored: bool, conditions: list[Expr]) -> PlanNode:
    if far in node.bound:
        known, far = far, another(far)
        conditions.insert(0, Binary("==", far, known))
    if link.hops is None or link.edges is None:
        return expanded(node, Hop(turned(link.ways) if mirrored else link.ways, near, link.edge, far), mirrored)
    own, others = _own_conditions(link)
    conditions += [Quantifier("all", "edge", link.edges, _on_local_edge(condition)) for condition in others]
    step = stride(Hop(link.ways, another(near), link.edge, another(far)), own, mirrored)
    return ExpandPaths(node, near, far, link.edges, step, link.hops[1], link.hops[0], mirrored)


def _own_conditions(link: Link) -> tuple[Sequence[Expr], Sequence[Expr]]:
    """A link's conditions that concern its edge alone, and the others."""
    own = [condition for condition in link.condition if anchors_of(condition) <= {link.edge}]
    return own, [condition for condition in link.condition if condition not in own]


def _on_local_edge(expr: Expr) -> Expr:
    assert isinstance(expr, Binary) and isinstance(expr.left, EdgeProperty)
    return expr.replace(left=Attribute(Local("edge"), expr.left.name))


def _shortest(node: PlanNode, chain: Chain, conditions: list[Expr]) -> PlanNode:
    (start, end), (link,) = chain.nodes, chain.links
    assert link.hops is not None and link.edges is not None
    for vid in chain.nodes:
        node = _enter(node, node_entry(vid, 0, node, conditions), conditions)
    own, others = _own_conditions(link)
    if others:
        raise UnsupportedError("The edge properties of a shortest path cannot depend on other variables.")
    hop = Hop(link.ways, another(start), link.edge, another(end))
    forward, backward = stride(hop, own), stride(hop, own, mirrored=True)
    return ShortestPaths(node, start, end, link.edges, forward, link.hops[1], backward, chain.shortest == "single")
