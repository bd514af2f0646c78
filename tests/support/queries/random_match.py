"""Builds a random MATCH query clause by clause, together with the rows that the brute-force matcher gives it."""

import operator
from collections import Counter
from itertools import count, islice

from support.queries.matcher import EdgePattern, NodePattern, Pattern, match
from support.queries.random_graph import literal

COMPARISONS = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, ">=": operator.ge}
HOPS = [None] * 8 + [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2), (1, 3)]
MOST_ROWS = 120


def _known(function):
    """`function`, but NULL if an argument is."""
    return lambda *values: None if None in values else function(*values)


def _both(left, right):
    return False if False in (left, right) else left and right


_negated = _known(operator.not_)
CONNECTIVES = {
    "AND": _both,
    "OR": lambda left, right: _negated(_both(_negated(left), _negated(right))),
    "XOR": _known(operator.ne),
}


def sorted_rows(rows, keys):
    """`keys` are pairs of a function and whether it descends. NULL is the greatest value."""
    for key, descending in reversed(keys):
        rows = sorted(rows, key=lambda row, key=key: (key(row) is None, key(row)), reverse=descending)
    return rows


class RandomMatch:
    """Its expressions are pairs of a text and a function of a row. `kinds` says what each variable holds."""

    def __init__(self, graph, rng):
        self.graph, self.rng = graph, rng
        self.text, self.rows, self.kinds = "", [{}], {}
        self._numbers = count()

    def add_match(self, optional=False):
        """Tries clauses until one gives a useful number of rows."""
        rng, before = self.rng, self.kinds
        for attempt in count():
            self.kinds = dict(before)
            reusable = self.names("edge")
            patterns = [self._pattern(reusable) for _ in range(rng.choice([1, 1, 1, 2]))]
            where, test = self.condition() if optional and self.kinds and rng.random() < 0.6 else ("", None)
            found = match(self.graph, self.rows, patterns, test, list(self.kinds) if optional else None)
            rows = list(islice(found, MOST_ROWS + 1))
            if self.kinds and len(rows) <= MOST_ROWS and (rows or attempt > 5):
                break
        self.rows = rows
        self.text += f"{'OPTIONAL ' * optional}MATCH {', '.join(map(str, patterns))} "
        if where:
            self.text += f"WHERE {where} "
        elif not optional:
            self._maybe_filter()

    def add_top(self):
        """Keeps one node of the first few rows. The key is not kept, and rows that tie are equal."""
        name, (key_text, key) = self.rng.choice(self.names("node")), self.number()
        descending, limit = self.rng.random() < 0.5, self.rng.randint(1, 5)
        rows = sorted_rows(self.rows, [(key, descending), (operator.itemgetter(name), False)])
        self.kinds, self.rows = {name: "node"}, [{name: row[name]} for row in rows[:limit]]
        self.text += f"WITH {name} ORDER BY {key_text}{' DESC' * descending}, id({name}) LIMIT {limit} "

    def add_with(self):
        kept = self.rng.sample(list(self.kinds), self.rng.randint(1, len(self.kinds)))
        self.kinds = {name: self.kinds[name] for name in kept}
        rows = [tuple(row[name] for name in kept) for row in self.rows]
        distinct = self.rng.random() < 0.5
        self.rows = [dict(zip(kept, row, strict=True)) for row in (Counter(rows) if distinct else rows)]
        self.text += f"WITH {'DISTINCT ' * distinct}{', '.join(kept)} "
        self._maybe_filter()

    def _maybe_filter(self):
        if self.rng.random() < 0.7:
            for _ in range(4):
                text, test = self.condition()
                if rows := [row for row in self.rows if test(row)]:
                    break
            self.text += f"WHERE {text} "
            self.rows = rows

    def names(self, kind):
        return [name for name, each in self.kinds.items() if each == kind]

    def _new(self, kind, chance):
        if self.rng.random() >= chance:
            return ""
        name = f"{kind}{next(self._numbers)}"
        self.kinds[name] = kind
        return name

    def _node(self, name):
        return NodePattern(name, self.rng.choice(["", "", "", "p", "q", "qp"]), self.rng.choice([None] * 8 + [1, 2]))

    def _edge(self, name, hops):
        types, direction = self.rng.choice(["", "x", "x", "y", "yx"]), self.rng.choice(["out", "in", "both"])
        return EdgePattern(name, types, direction, hops, self.rng.choice([None] * 10 + [1, 2]))

    def _pattern(self, reusable):
        rng, nodes, steps = self.rng, [], []
        for place in range(rng.choice([1, 2, 2, 2, 3, 3, 4])):
            if place and reusable and rng.random() < 0.2:
                steps.append(self._edge(reusable.pop(), None))
            elif place:
                hops = rng.choice(HOPS)
                steps.append(self._edge(self._new("list" if hops else "edge", 0.6), hops))
            known = self.names("node")
            nodes.append(self._node(rng.choice(known) if known and rng.random() < 0.3 else self._new("node", 0.8)))
        return Pattern(self._new("path", 0.25), nodes, steps)

    def number(self):
        """An int or NULL that depends on one variable."""
        name, tag, graph = self.rng.choice(list(self.kinds)), self.rng.choice("pq"), self.graph
        text, function = self.rng.choice(
            {
                "node": [(f"{name}.{tag}.i", lambda vid: graph.vertices[vid].get(tag, {}).get("i"))],
                "edge": [(f"{name}.i", lambda key: graph.edges[key]["i"]), (f"rank({name})", lambda key: key.rank)],
                "list": [(f"size({name})", len)],
                "path": [(f"length({name})", lambda path: len(path[1]))],
            }[self.kinds[name]]
        )
        return text, lambda row: _known(function)(row[name])

    def _vid(self):
        if not (names := self.names("node") + self.names("edge")):
            return self._constant(self.rng.choice(self.graph.vids))
        name, end = self.rng.choice(names), self.rng.choice(["src", "dst"])
        if self.kinds[name] == "node":
            return f"id({name})", lambda row: row[name]
        return f"{end}({name})", lambda row: row[name] and getattr(row[name], end)

    def _constant(self, value):
        return literal(value), lambda row: value

    def condition(self, depth=2):
        rng = self.rng
        if depth == 0 or rng.random() < 0.5:
            return self._simple_condition()
        (text, test), word = self.condition(depth - 1), rng.choice(["AND", "AND", "OR", "OR", "XOR", "NOT"])
        if word == "NOT":
            return f"(NOT {text})", lambda row: _negated(test(row))
        return _applied(word, CONNECTIVES[word], (text, test), self.condition(depth - 1))

    def _simple_condition(self):
        rng, choice = self.rng, self.rng.randrange(9)
        if choice == 0 and self.names("node"):
            return self._pattern_predicate()
        if choice <= 2 and self.names("list"):
            return self._quantifier()
        if choice == 3:
            text, value = self.number()
            return f"({text} IS NULL)", lambda row: value(row) is None
        if choice == 4:
            vids = self._constant(rng.choices(self.graph.vids, k=4))
            return _applied("IN", _known(lambda vid, vids: vid in vids), self._vid(), vids)
        if choice in (5, 6):
            other = rng.choice([self._vid(), self._constant(rng.choice(self.graph.vids))])
            return _applied("==", _known(operator.eq), self._vid(), other)
        return self.comparison()

    def comparison(self):
        sign, compare = self.rng.choice(list(COMPARISONS.items()))
        other = self.rng.choice([self.number(), self._constant(self.rng.randint(0, 2))])
        return _applied(sign, _known(compare), self.number(), other)

    def _pattern_predicate(self):
        rng, names = self.rng, self.names("node")
        nodes = [self._node(rng.choice(names)), self._node(rng.choice(["", rng.choice(names)]))]
        pattern = Pattern("", rng.sample(nodes, 2), [self._edge("", rng.choice(HOPS))])

        def paths(row):
            return len(list(pattern.matches(self.graph, row, in_expression=True)))

        if rng.random() < 0.3:
            return f"(size({pattern}) > 1)", lambda row: paths(row) > 1
        return rng.choice(["{}", "{}", "exists({})"]).format(pattern), lambda row: paths(row) > 0

    def _quantifier(self):
        name, most = self.rng.choice(self.names("list")), self.rng.randint(0, 2)

        def test(keys):
            return all(self.graph.edges[key]["i"] is not None and self.graph.edges[key]["i"] <= most for key in keys)

        return f"all(e IN {name} WHERE e.i IS NOT NULL AND e.i <= {most})", lambda row: _known(test)(row[name])


def _applied(word, function, left, right):
    return f"({left[0]} {word} {right[0]})", lambda row: function(left[1](row), right[1](row))


def random_query(graph, rng):
    """A chain of clauses that lacks only its RETURN."""
    query = RandomMatch(graph, rng)
    query.add_match(optional=rng.random() < 0.05)
    for _ in range(rng.choice([0, 0, 1, 1, 2])):
        chance = rng.random()
        if chance < 0.3:
            query.add_with()
        elif chance < 0.45 and query.names("node"):
            query.add_top()
        query.add_match(optional=rng.random() < 0.4)
    if rng.random() < 0.2:
        query.add_with()
    return query
