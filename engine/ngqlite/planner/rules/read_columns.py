"""Offers a heavy stretch of the plan to the column engine. It runs last, on a plan that is laid out.

    Limit 10                                 Limit 10
      Sort n DESC                              ColumnRead
        Read scan (a:p), ..., count(*)   =>      Start
          Start                                  Sort n DESC
                                                   Read scan (a:p), ..., count(*)

It is safe because only what DuckDB computes exactly goes (`storage/columns/sql/`), and because the stretch itself
stays, to run whenever that is faster or the column engine declines.
"""

import os

from ngqlite.catalog.model import Space
from ngqlite.plan import graph, operators
from ngqlite.plan.operators import ColumnRead, Operator, Read, Start, chain_of, map_inputs
from ngqlite.plan.properties import is_in_memory, is_ordered
from ngqlite.planner.costs.estimate import PYTHON_ROW
from ngqlite.planner.planning import Planning
from ngqlite.storage.columns.ledger import is_installed
from ngqlite.storage.sql.scalars import Untranslatable
from ngqlite_grammar.record import walk

# No query on columns is done in fewer microseconds.
_LEAST_COST = 1500
# Each row of the result costs as much on either engine, so the work must be several times that.
_LEAST_COST_PER_ROW = 3 * PYTHON_ROW
_SWITCH = "NGQLITE_COLUMNS"


def read_columns(plan: Operator, space: Space | None, planning: Planning) -> Operator:
    """With the rule `choose_engine` off, all that can run on columns does."""
    switch = os.environ.get(_SWITCH)
    forced = switch == "always" or not planning.allows("choose_engine")
    if space is None or switch == "never" or not planning.allows("read_columns"):
        return plan
    if not (forced or _may_be_heavy(plan)) or not is_installed():
        return plan
    if not forced and planning.estimator.of(plan).cost < _LEAST_COST:
        return plan
    return _Offers(space, planning, forced).within(plan)


def _may_be_heavy(plan: Operator) -> bool:
    """Told without statistics, which a point query should not wait for."""
    nodes = list(walk(plan, Operator))
    starts_wide = any(isinstance(node, operators.Seek) and node.lists for node in nodes)
    steps = sum(isinstance(node, graph.Expand) for node in nodes)
    scans = any(isinstance(node, graph.Scan | graph.ScanEdges | graph.Reach | graph.ExpandPaths) for node in nodes)
    return scans or steps + starts_wide > 1


class _Offers:
    def __init__(self, space: Space, planning: Planning, forced: bool) -> None:
        self._space, self._planning, self._forced = space, planning, forced

    def within(self, plan: Operator) -> Operator:
        chain = chain_of(plan)
        if isinstance(chain[0], Start) and chain[0].given:  # A subplan runs once for each batch.
            return plan
        done, place = map_inputs(chain[0], self.within), 0
        while place < len(chain) - 1:
            offer, length = self._offer(done, chain[place:])
            done = offer or self._with_input(chain[place + 1], done)
            place += length
        return done

    def _with_input(self, node: Operator, source: Operator) -> Operator:
        assert isinstance(node, operators.UnaryOperator)
        return map_inputs(node, lambda child: source if child is node.input else self.within(child))

    def _offer(self, source: Operator, chain: list[Operator]) -> tuple[Operator | None, int]:
        """The longest stretch above `chain[0]` that is worth it, and the number of operators that are dealt with."""
        if not _reads(chain[1]) or not is_in_memory(chain[0]) or not self._is_heavy(chain[1]):
            return None, 1
        from ngqlite.storage.columns.sql.query import ColumnQuery, translatable_length

        for length in range(translatable_length(self._space, chain), 0, -1):
            if not self._may_end(chain, length):
                continue
            query: Operator = Start(chain[0].bound, fields=chain[0].fields)
            for node in chain[1 : length + 1]:
                query = node.replace(input=query)
            try:
                needs = ColumnQuery(self._space, query, is_ordered(source)).needs
            except Untranslatable:
                continue
            sizes = tuple((need.schema.id, self._planning.statistics.rows(need.schema)) for need in needs)
            return ColumnRead(source, query, sizes, self._forced, fields=query.fields), length
        return None, 1

    def _is_heavy(self, node: Operator) -> bool:
        """Whether the stretch should start here. Light work is left to SQLite, as long as its rows may be gathered."""
        return self._forced or not is_in_memory(node) or self._planning.estimator.of(node).cost > _LEAST_COST

    def _may_end(self, chain: list[Operator], length: int) -> bool:
        top = chain[length]
        if not is_in_memory(top) and _stops_early(chain[length + 1 :]):
            return False
        if self._forced:
            return True
        # SQLite fetches a few properties sooner than their columns are copied.
        if isinstance(top, operators.Project | operators.Output) or (isinstance(top, Read) and _only_fetches(top)):
            return False
        before, after = self._planning.estimator.of(chain[0]), self._planning.estimator.of(top)
        return after.cost - before.cost > _LEAST_COST + after.rows * _LEAST_COST_PER_ROW


def _reads(node: Operator) -> bool:
    return isinstance(node, Read | graph.Reach | graph.ExpandPaths | operators.Join | operators.OuterJoin)


def _only_fetches(read: Read) -> bool:
    return isinstance(read.query, Start)


def _stops_early(above: list[Operator]) -> bool:
    """Whether a LIMIT takes the first rows that come. Those should not depend on which engine wins."""
    for node in above:
        if isinstance(node, operators.Sort | operators.Aggregate | operators.Limit):
            return isinstance(node, operators.Limit)
    return False
