"""Estimates any plan, from the leaves up. The search for a join order and EXPLAIN both ask here."""

from collections.abc import Sequence
from itertools import accumulate
from math import prod, sqrt

from ngqlite.evaluator.environment import Environment
from ngqlite.plan import graph, operators
from ngqlite.plan.conditions import conjuncts
from ngqlite.plan.expressions import Anchor, Binary, Expr
from ngqlite.plan.fields import HasTag, VertexField
from ngqlite.plan.graph import Adjacency, Step
from ngqlite.plan.operators import Operator, subqueries_in, with_start
from ngqlite.planner.costs.estimate import (
    DESCENT,
    GROUPED_ROW,
    MOST,
    NEXT_ROW,
    PYTHON_ROW,
    Estimate,
    Spread,
    distinct_among,
)
from ngqlite.planner.costs.indexes import uses_index
from ngqlite.planner.costs.selectivity import Selectivity
from ngqlite.planner.costs.statistics import Statistics
from ngqlite.storage.sql.support import can_filter

_ONE_ROW = Estimate(1, 0, {})
_UNKNOWN_ROWS = 100
# A path without an upper bound is taken to be this long at most.
_LONG_PATH = 8
# The edges that close a cycle are far more common than chance would have it.
_LEAST_PROBE_SHARE = 0.02


class Estimator:
    def __init__(self, statistics: Statistics, env: Environment) -> None:
        self._statistics = statistics
        self._selectivity = Selectivity(statistics, env)
        # By identity. Each node is kept, so that its id is not used again.
        self._known: dict[int, tuple[Operator, Estimate]] = {}
        self._feeds: dict[frozenset[Anchor], Operator] = {}
        self._is_in_sql: dict[Expr, bool] = {}

    def of(self, node: Operator) -> Estimate:
        if id(node) not in self._known:
            self._known[id(node)] = node, self._estimate(node)
        return self._known[id(node)][1]

    def feed(self, subplan: Operator, source: Operator) -> None:
        """Says whose rows the `Start` of a subplan stands for. Otherwise it is taken for one row."""
        self._feeds[operators.chain_of(subplan)[0].bound] = source

    def groups(self, keys: Sequence[Expr], rows: Estimate) -> float:
        """How many distinct values the keys have together."""
        possible = min(prod(float(self._selectivity.distinct(key, rows)) for key in keys), MOST)
        return min(possible, rows.rows) if len(keys) <= 1 else distinct_among(rows.rows, possible)

    def _estimate(self, node: Operator) -> Estimate:
        match node:
            case operators.Start(given) if given in self._feeds:
                return self.of(self._feeds[given])._replace(cost=0)
            case operators.Start():
                return _ONE_ROW
            case operators.Values():
                return Estimate(len(node.rows), len(node.rows) * PYTHON_ROW, {})
            case graph.TextSearch():
                return Estimate(node.most_rows, node.most_rows * DESCENT, {})
            case operators.SetOperation():
                left, right = self.of(node.left), self.of(node.right)
                return Estimate(left.rows + right.rows * node.operator.startswith("UNION"), left.cost + right.cost, {})
            case operators.Let():
                return self.of(node.body).then(self.of(node.body).rows, self.of(node.value).cost)
            case operators.Read() | operators.ColumnRead():
                return self.of(with_start(node.query, node.input))
            case operators.UnaryOperator():
                return self._on_tables(node, self.of(node.input))
        return Estimate(_UNKNOWN_ROWS, 0, {})

    def _on_tables(self, node: operators.UnaryOperator, source: Estimate) -> Estimate:
        rows, length = source.rows, self._selectivity.length
        match node:
            case operators.Filter():
                return self._filter(node, source)
            case operators.Unwind():
                items = rows * length(node.value)
                distinct = length(node.value) if node.value.is_constant else items
                return source.then(items, items * PYTHON_ROW, {node.column: Spread(distinct, chosen=True)})
            case operators.Seek():
                keys = len(node.values) + sum(map(length, node.lists))
                distinct = keys * self.groups([field for expr in node.expressions for field in expr.fields], source)
                return source.then(rows * keys, rows * keys * PYTHON_ROW, {node.column: Spread(distinct, chosen=True)})
            case operators.Aggregate():
                groups = self.groups([key for _, key in node.keys], source) if node.keys else 1
                kept: dict[Anchor, Spread] = {
                    column: source.spread(key)._replace(came_by=frozenset())
                    for column, key in node.keys
                    if isinstance(key, Anchor)
                }
                return Estimate(groups, source.cost + rows * GROUPED_ROW, kept)
            case operators.Sort() | operators.Limit():
                count = node.count and self._selectivity.peek(node.count)
                return source.then(min(rows, count) if type(count) is int else rows, rows * GROUPED_ROW)
            case operators.Sample():
                return source.then(min(rows, node.count), rows * PYTHON_ROW)
            case operators.Join():
                return self._join(node, source, self.of(node.right))
            case operators.OuterJoin():
                self.feed(node.right, node.input)
                right = self.of(node.right)
                return source.then(max(rows, right.rows), right.cost + (rows + right.rows) * PYTHON_ROW, right.spreads)
            case graph.Scan():
                count = sum(map(self._statistics.rows, node.tags))
                return source.then(rows * count, rows * count * NEXT_ROW, {node.vid: Spread(count, max(count, 1))})
            case graph.ScanEdges(step=step):
                count = sum(self._statistics.rows(adjacency.schema) for adjacency in step.adjacencies)
                ends: dict[Anchor, Spread] = {
                    step.near: self._reached(step.reversed(), count),
                    step.far: self._reached(step, count),
                }
                return source.then(rows * count, rows * count * NEXT_ROW, ends)
            case graph.Expand():
                return self._expand(node, source)
            case graph.PathSearch():
                return self._search(node, source)
            case graph.Walk(step=step):
                edges = sum(self._statistics.rows(adjacency.schema) for adjacency in step.adjacencies)
                last = min(rows * max(self._onward_fanout(step), 1) ** min(node.count, _LONG_PATH), edges * rows)
                return source.then(last, last * PYTHON_ROW, {step.far: self._reached(step, last)})
        return source.then(rows, rows * PYTHON_ROW)

    def _filter(self, node: operators.Filter, source: Estimate) -> Estimate:
        result, conditions, by_index = source, conjuncts(node.condition), None
        if isinstance(scan := node.input, graph.Scan | graph.ScanEdges):
            shares = {each: self._selectivity.share(each, source) for each in conditions if uses_index(each, scan)}
            if shares:
                # The rows that the index leaves out are neither scanned nor tested.
                by_index, before = min(shares, key=shares.__getitem__), self.of(scan.input)
                result = source._replace(cost=before.cost + (before.rows + source.rows * shares[by_index]) * DESCENT)
                conditions.sort(key=lambda condition: condition is not by_index)
        for condition in conditions:
            share = self._selectivity.share(condition, result)
            spreads = {}
            for anchor in condition.anchors if len(condition.anchors) == 1 else ():
                spread = result.spread(anchor)
                if isinstance(condition, HasTag):
                    spread = spread._replace(domain=max(spread.domain, *map(self._statistics.rows, condition.tags), 1))
                elif isinstance(condition, Binary) and condition.operator in ("==", "IN") and share < 0.01:
                    spread = spread._replace(chosen=True)
                spreads[anchor] = spread._replace(distinct=spread.distinct * share)
            cost = 0 if condition is by_index else result.rows * self._price(condition)
            result = result.then(result.rows * share, cost, spreads)
        return result

    def _price(self, condition: Expr) -> float:
        """Of testing one row."""
        if isinstance(condition, HasTag):
            return DESCENT * sqrt(len(condition.tags))
        if condition not in self._is_in_sql:
            self._is_in_sql[condition] = can_filter(condition)
        subqueries = sum(min(self.of(subquery.plan).cost, 100) for subquery in subqueries_in(condition))
        reads_vertex = any(isinstance(field, VertexField) for field in condition.fields)
        return subqueries + (NEXT_ROW / (1 if reads_vertex else 3) if self._is_in_sql[condition] else 2 * PYTHON_ROW)

    def _join(self, node: operators.Join, left: Estimate, right: Estimate) -> Estimate:
        # A key has no more values than its own side has rows.
        spreads = {anchor: left.spread(anchor) for key, _ in node.keys for anchor in key.anchors}
        spreads |= {anchor: right.spread(anchor) for _, key in node.keys for anchor in key.anchors}
        pairs = left.then(left.rows * right.rows, right.cost, {**right.spreads, **spreads})
        rows = pairs.rows * min((self._selectivity.share(Binary("==", *key), pairs) for key in node.keys), default=1)
        return pairs.then(rows, (left.rows + 2 * right.rows + rows) * PYTHON_ROW)

    def _expand(self, node: graph.Expand, source: Estimate) -> Estimate:
        step, near = node.step, source.spread(node.step.near)
        descents = source.rows * len(step.adjacencies) * DESCENT
        fanouts = [self._fanout(adjacency, near) for adjacency in step.adjacencies]
        if not node.is_probe:
            rows = source.rows * sum(fanouts)
            reached = self._reached(step, near.distinct * sum(fanouts))
            # Each `near` now comes once for each of its edges, as if it had been reached over them.
            left = near if near.chosen else near._replace(came_by=near.came_by.union(step.reversed().adjacencies))
            return source.then(rows, descents + rows * NEXT_ROW, {step.near: left, step.far: reached})
        targets = max(source.spread(step.far).domain, self._reached(step, 1).domain)
        return source.then(source.rows * min(max(sum(fanouts) / targets, _LEAST_PROBE_SHARE), 1), descents)

    def _fanout(self, adjacency: Adjacency, near: Spread) -> float:
        edges, vertices, crowded = self._statistics.degrees(adjacency)
        if adjacency.reversed() in near.came_by:
            return crowded if edges else 0
        return sqrt(edges / vertices * crowded) if near.chosen else edges / max(vertices, near.domain)

    def _onward_fanout(self, step: Step) -> float:
        """From a vertex that the same step has reached."""
        near = self._reached(step, 1)
        return sum(self._fanout(adjacency, near) for adjacency in step.adjacencies)

    def _reached(self, step: Step, edges: float) -> Spread:
        """The far ends of that many edges."""
        domain = max((self._statistics.degrees(each.reversed()).vertices for each in step.adjacencies), default=1)
        return Spread(distinct_among(edges, domain), domain, frozenset(step.adjacencies))

    def _paths_by_length(self, step: Step, start: Spread, longest: int) -> list[float]:
        """How many there are from one vertex, of each length from 0 on."""
        first, onward = sum(self._fanout(each, start) for each in step.adjacencies), self._onward_fanout(step)
        return [1.0] + [first * onward**length for length in range(longest)]

    def _meeting(self, node: graph.ReachTo, source: Estimate, longest: int, edges: float) -> float:
        """The cost of searches from both sides that meet where it is cheapest. One search reads `edges` at most."""
        step, start = node.neighbors.step, source.spread(node.start)
        ahead = list(accumulate(self._paths_by_length(step, start, longest)))
        behind = list(accumulate(self._paths_by_length(step.reversed(), source.spread(node.end), longest)))
        pairs = self.groups([node.start, node.end], source)
        return min(
            start.distinct * min(forward, edges) * GROUPED_ROW + pairs * min(backward, edges) * PYTHON_ROW
            for forward, backward in zip(ahead, reversed(behind), strict=True)
        )

    def _search(self, node: graph.PathSearch, source: Estimate) -> Estimate:
        step, rows = node.neighbors.step, source.rows
        longest = _LONG_PATH if node.longest is None else min(node.longest, 2 * _LONG_PATH)
        by_length = self._paths_by_length(step, source.spread(node.start), longest)
        edges = min(sum(by_length), sum(self._statistics.rows(adjacency.schema) for adjacency in step.adjacencies) + 1)
        if not isinstance(node, graph.ExpandPaths | graph.Reach):
            return source.then(rows, rows * sqrt(edges) * PYTHON_ROW)
        paths = sum(by_length[min(node.shortest, longest) :])
        if isinstance(node, graph.ExpandPathsTo):
            target = source.spread(node.target)
            behind = target.distinct * sum(self._paths_by_length(step.reversed(), target, longest // 2))
            ahead = rows * sum(by_length[: longest - longest // 2 + 2])
            found = rows * paths / self._reached(step, 1).domain
            cost = (behind + ahead + 3 * longest * found) * PYTHON_ROW
            return source.then(found, cost, {node.end: target})
        if isinstance(node, graph.ReachTo):
            share = distinct_among(paths, domain := self._reached(step, 1).domain) / domain
            cost = self._meeting(node, source, longest, edges) + rows * PYTHON_ROW
            return source.then(rows * min(max(share, _LEAST_PROBE_SHARE), 1), cost)
        ends: dict[Anchor, Spread] = {
            node.end: self._reached(step, source.spread(node.start).distinct * paths)._replace(came_by=frozenset())
        }
        if isinstance(node, graph.ExpandPaths):
            return source.then(rows * paths, rows * sum(by_length) * 3 * PYTHON_ROW, ends)
        found = rows * min(paths, self._reached(step, paths).distinct + 1)
        return source.then(found, source.spread(node.start).distinct * edges * GROUPED_ROW + found * PYTHON_ROW, ends)
