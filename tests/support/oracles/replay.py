"""One numbered case, and the small console script that shows its disagreement."""

import random
import re
from collections import Counter
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import ngqlite
from support.oracles.claims import ROTATION, draw, parameters
from support.oracles.dataset import Dataset
from support.oracles.judge import OTHER_VARIANTS, USUAL, Judge, as_ngql, building_statements, comparable, space_of
from support.queries.variants import SWITCHES

SHOWN_ROWS = 6
TURNS_WITH_LITERALS, TURNS_WITH_PARAMETERS = 2, 24


class Case(NamedTuple):
    """`seed` decides the graph, and both numbers the queries. Without `others`, they also choose one variant."""

    seed: int
    number: int
    others: tuple[str, ...] = ()

    @property
    def oracle(self):
        return ROTATION[self.number % len(ROTATION)]

    @property
    def with_parameters(self):
        return self.oracle is not parameters and self.number // len(ROTATION) % 2 == 1

    @property
    def variants(self):
        return [USUAL, *(self.others or [random.Random(f"{self.seed} {self.number}").choice(OTHER_VARIANTS)])]

    def check(self, dataset, judge):
        turns = TURNS_WITH_PARAMETERS if self.with_parameters else TURNS_WITH_LITERALS
        # Half of all random queries find nothing, which shows little.
        for attempt in range(3):
            claim = draw(self.oracle, dataset, f"{self.seed} {self.number} {attempt}", turns)
            if judge.finds_rows(claim, self.with_parameters):
                break
        return judge.check(claim, self.with_parameters, self.variants)


def signature(case, disagreement):
    """Disagreements that probably have one cause have one signature."""
    if error := disagreement.found.error:
        message = re.sub(r"`.*'|\".*\"|\d+", "_", str(error))[:70]
        return f"{disagreement.kind}, {disagreement.variant}: {type(error).__name__}: {message}"
    return f"{disagreement.kind}, {disagreement.variant}: {case.oracle.__name__}"


def script(case, disagreement):
    dataset = Dataset(case.seed)
    statements, disagreement = _shrunk(case, dataset, disagreement)
    variant = disagreement.variant
    again = f"--seed {case.seed} --case {case.number}" + "".join(f" --variant '{name}'" for name in case.others)
    lines = [f"# {signature(case, disagreement)}", f"# {case.oracle.__doc__}"]
    lines.append(f"# Again: PYTHONPATH=tests python -m support.oracles {again}")
    if variant in SWITCHES:
        lines.append(f"# It shows in the session support.queries.variants.connect(path, **SWITCHES[{variant!r}])")
    lines += [f"{each};" for each in building_statements(dataset, statements, space_of(variant))]
    for query in disagreement.queries:
        lines += [f":param {name} => {as_ngql(value)}" for name, value in query.parameters.items()]
        lines.append(f"{query.text};{' ROLLBACK;' if query.text.startswith('BEGIN') else ''}")
    names = ("the left side", "the right side") if "sides" in disagreement.kind else ("as written", variant)
    outcomes = disagreement.expected, disagreement.found
    lines += [f"# {names[0]}: {_described(*outcomes)}", f"# {names[1]}: {_described(*reversed(outcomes))}"]
    return "\n".join(lines)


def _shrunk(case, dataset, disagreement):
    """Leaves out turns, and ever shorter runs of the graph's statements, as long as the disagreement stays."""
    statements, wanted = dataset.statements, signature(case, disagreement)

    def retried(statements, claim):
        try:
            with closing(Judge(dataset, statements)) as judge:
                found = judge.check(claim, case.with_parameters, [disagreement.variant])
        except ngqlite.Error:  # A tag went before its rows did.
            return None
        return found if found and signature(case, found) == wanted else None

    claim = disagreement.claim
    first, last = claim.turns[0], claim.turns[disagreement.turn]
    for turns in ([last], [first, last]):
        if found := retried(statements, replace(claim, turns=turns)):
            disagreement = found
            break
    for length in (16, 4, 1):
        for start in reversed(range(0, len(statements), length)):
            fewer = statements[:start] + statements[start + length :]
            if found := retried(fewer, disagreement.claim):
                statements, disagreement = fewer, found
    return statements, disagreement


def _described(outcome, other):
    if outcome.error:
        return f"{type(outcome.error).__name__}: {outcome.error}".replace("\n", " ")
    surplus = Counter(map(comparable, outcome.rows)) - Counter(map(comparable, other.rows or []))
    rows = [row for row in outcome.rows if comparable(row) in surplus] or outcome.rows
    return f"{len(outcome.rows)} rows, among them {rows[:SHOWN_ROWS]}"
