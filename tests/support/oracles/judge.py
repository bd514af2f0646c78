"""Runs a claim in the variants of the engine, and finds where it does not hold.

The contract for errors: a query that succeeds as written (conditions left to right, clause by clause, every rule off)
succeeds with the same rows in every variant. One that fails as written may fail or succeed. None may crash.
"""

import re
from collections import Counter
from dataclasses import dataclass
from tempfile import TemporaryDirectory
from typing import NamedTuple

import ngqlite
from ngqlite.values import ValueSet
from support.oracles.claims import Claim
from support.queries.variants import AS_WRITTEN, AS_WRITTEN_AND_CACHED, SPACES, SWITCHES, connect

_CONSTANT = re.compile(r"«(\d+)»")
USUAL = "usual"
OTHER_VARIANTS = [name for name in [*SPACES, *SWITCHES] if name not in (USUAL, AS_WRITTEN)]


class Query(NamedTuple):
    text: str
    # The name of each parameter, and its value: nGQL, or for a list a tuple of that.
    parameters: dict


class Outcome(NamedTuple):
    rows: list | None
    error: Exception | None = None


@dataclass
class Disagreement:
    """`queries` are all that ran for the claim, in order, since one may leave a plan in the cache for the next."""

    claim: Claim
    turn: int
    kind: str
    variant: str
    queries: list[Query]
    expected: Outcome
    found: Outcome


def comparable(value):
    """A hashable form that tells 1, 1.0 and true apart. Floats are rounded, since sums have no order."""
    match value:
        case ngqlite.Vertex():
            return "vertex", value.vid, comparable(value.tags)
        case ValueSet():
            return "set", frozenset(map(comparable, value))
        case dict():
            return "map", frozenset((name, comparable(item)) for name, item in value.items())
        case float():
            return "float", f"{value + 0.0:.12g}"
    if type(value) in (list, tuple):
        return tuple(map(comparable, value))
    return repr(value)


def building_statements(dataset, statements, space):
    partitions, indexed = SPACES[space]
    return [dataset.create_space(space, partitions), *(each for each in statements if indexed or " INDEX " not in each)]


def space_of(variant):
    return variant if variant in SPACES else USUAL


class Judge:
    """A database made by `statements`, and a session for each variant. `counts` says how the queries fared."""

    def __init__(self, dataset, statements=None):
        self.counts = Counter()
        self._dataset, self._statements = dataset, dataset.statements if statements is None else statements
        self._folder = TemporaryDirectory()
        self._sessions, self._spaces, self._values = {}, set(), {}
        self._latest = None, None
        self._session(AS_WRITTEN)

    def close(self):
        for session in self._sessions.values():
            session.close()
        self._folder.cleanup()

    def finds_rows(self, claim, with_parameters):
        first, *_ = _queries(claim, claim.turns[0], with_parameters)
        return bool(self._run(_reference(with_parameters), first).rows)

    def check(self, claim, with_parameters, variants):
        """The first disagreement, or None. After two turns, only the usual variant goes on."""
        history, reference = [], _reference(with_parameters)
        for turn, values in enumerate(claim.turns):
            outcomes = []
            for query in _queries(claim, values, with_parameters):
                history.append(query)
                outcomes.append(written := self._run(reference, query))
                self.counts["fail as written" if written.error else "give rows" if written.rows else "give none"] += 1
                if _crashed(written):
                    return Disagreement(claim, turn, "crash", reference, history, written, written)
                for variant in variants if turn < 2 else [USUAL]:
                    found = self._run(variant, query)
                    if kind := _difference(written, found, claim.ordered):
                        return Disagreement(claim, turn, kind, variant, history, written, found)
            if claim.right and (sides := _sides(claim, outcomes)) and (kind := _difference(*sides, claim.ordered)):
                return Disagreement(claim, turn, f"{kind} on the two sides", reference, history, *sides)
        return None

    def _session(self, variant):
        if variant not in self._sessions:
            session = self._sessions[variant] = connect(f"{self._folder.name}/graph.db", **SWITCHES.get(variant, {}))
            if (space := space_of(variant)) not in self._spaces:
                self._spaces.add(space)
                with session.transaction():
                    for statement in building_statements(self._dataset, self._statements, space):
                        session.execute(statement)
            session.execute(f"USE {space}")
        return self._sessions[variant]

    def _run(self, variant, query):
        # `check` starts with the query that `finds_rows` has just run.
        if self._latest[0] != (variant, query):
            session = self._session(variant)
            parameters = {name: self._value(text) for name, text in query.parameters.items()}
            try:
                outcome = Outcome([tuple(row) for row in session.execute(query.text, parameters).rows])
            except Exception as error:
                outcome = Outcome(None, error)
            if session.in_transaction:
                session.execute("ROLLBACK")
            self._latest = (variant, query), outcome
        return self._latest[1]

    def _value(self, text):
        if isinstance(text, tuple):
            return [self._value(item) for item in text]
        if text not in self._values:
            self._values[text] = self._sessions[AS_WRITTEN].execute(f"RETURN {text} AS v").rows[0][0]
        return self._values[text]


def _reference(with_parameters):
    """Planning takes most of the time, so the many turns of a query with parameters share one plan."""
    return AS_WRITTEN_AND_CACHED if with_parameters else AS_WRITTEN


def _queries(claim, values, with_parameters):
    left = [_spelled(text, values, with_parameters and not claim.right_has_parameters) for text in claim.left]
    if claim.right is None:
        return left
    return [*left, _spelled(claim.right, values, with_parameters or claim.right_has_parameters)]


def _spelled(text, values, with_parameters):
    if not with_parameters:
        return Query(_CONSTANT.sub(lambda found: as_ngql(values[int(found[1])]), text), {})
    return Query(
        _CONSTANT.sub(r"$p\1", text), {f"p{number}": values[int(number)] for number in _CONSTANT.findall(text)}
    )


def as_ngql(constant):
    return f"[{', '.join(constant)}]" if isinstance(constant, tuple) else constant


def _sides(claim, outcomes):
    """The outcomes of the left and the right side, or None if an error leaves nothing to compare."""
    *left, right = outcomes
    if any(each.error for each in left) or (right.error and not claim.right_has_parameters):
        return None
    if claim.filtered_by_last_column:
        right = Outcome([row[:-1] for row in right.rows if row[-1] is True])
    return Outcome([row for each in left for row in each.rows]), right


def _crashed(outcome):
    error = outcome.error
    return error is not None and (not isinstance(error, ngqlite.Error) or "internal error" in str(error).lower())


def _difference(expected, found, ordered):
    if _crashed(found):
        return "crash"
    if expected.error:
        return None
    if found.error:
        return "an error"
    arranged = list if ordered else Counter
    return None if arranged(map(comparable, expected.rows)) == arranged(map(comparable, found.rows)) else "other rows"
