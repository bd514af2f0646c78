"""What is estimated of an operator, and the prices of the work. A cost is roughly in microseconds."""

from collections.abc import Mapping
from math import exp
from typing import NamedTuple

from ngqlite.plan.expressions import Anchor
from ngqlite.plan.graph import Adjacency

NEXT_ROW = 0.12  # SQLite steps to the next row of a table or an index
DESCENT = 0.6  # SQLite finds a key in a B-tree
GROUPED_ROW = 0.3  # SQLite groups or sorts a row
PYTHON_ROW = 0.7  # a row passes through an operator in Python
# No estimate is larger, so that their products stay finite.
MOST = 1e30


class Spread(NamedTuple):
    """A column has about `distinct` values, drawn from `domain` possible ones.

    A VID may have been reached over the edges `came_by`, or have been `chosen` by the user, who tends to ask about
    vertices that have edges.
    """

    distinct: float
    domain: float = 1.0
    came_by: frozenset[Adjacency] = frozenset()
    chosen: bool = False


class Estimate(NamedTuple):
    """`cost` includes the operators below."""

    rows: float
    cost: float
    spreads: Mapping[Anchor, Spread]

    def spread(self, column: Anchor) -> Spread:
        known = self.spreads.get(column) or Spread(self.rows, chosen=True)
        return known._replace(distinct=max(min(known.distinct, self.rows), 1))

    def then(self, rows: float, cost: float, spreads: Mapping[Anchor, Spread] | None = None) -> "Estimate":
        """The estimate of an operator on top, with its own cost and its own columns."""
        return Estimate(
            min(rows, MOST), min(self.cost + cost, MOST), {**self.spreads, **spreads} if spreads else self.spreads
        )


def distinct_among(draws: float, domain: float) -> float:
    """How many different values that many random draws give."""
    return domain * (1 - exp(-draws / domain)) if draws > domain / 100 > 0 else draws
