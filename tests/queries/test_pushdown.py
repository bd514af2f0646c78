"""Whatever SQLite takes over from Python must give the same answer, above all for awkward values.

Each query is asked twice with other constants, so that the second meets the plan that the first left in the cache.
"""

import random

import pytest

from support.queries.random_graph import EDGE_TYPES, TAGS, VALUES, listed, literal

COMPARISONS = ["==", "==", "!=", "<", "<=", ">", ">="]


def fields(template, schema):
    return [(template.format(name), kind) for name, kind in schema.items()]


# The start of a statement, and its expressions with their types.
P, Q, X, Y = TAGS["p"], TAGS["q"], EDGE_TYPES["x"], EDGE_TYPES["y"]
RANK = [("rank(e)", "int")]
SOURCES = [
    ("LOOKUP ON p", fields("p.{}", P)),
    ("LOOKUP ON x", fields("x.{}", X)),
    ("GO FROM {vids} OVER x", fields("x.{}", X) + fields("$$.p.{}", P) + fields("$^.q.{}", Q)),
    ("GO 1 TO 2 STEPS FROM {vids} OVER * BIDIRECT", fields("x.{}", X) + fields("y.{}", Y) + [("x._rank", "int")]),
    ("GO 2 STEPS FROM {vids} OVER * REVERSELY", fields("properties(edge).{}", X) + fields("properties($$).{}", P)),
    ("MATCH (v:p)", fields("v.p.{}", P) + fields("v.q.{}", Q) + [("id(v)", "vid")]),
    ("MATCH (v)", fields("v.p.{}", P) + fields("properties(v).{}", Q) + [("id(v)", "vid")]),
    ("MATCH (v:p), (w:q)", fields("v.p.{}", P) + fields("w.q.{}", Q) + [("id(w)", "vid")]),
    ("MATCH (v)-[e:x]->(w:p)", fields("e.{}", X) + fields("w.p.{}", P) + RANK + [("id(v)", "vid"), ("dst(e)", "vid")]),
    ("MATCH (v:q)-[e]-(w)", fields("e.{}", X | Y) + fields("v.q.{}", Q) + RANK + [("type(e)", "string")]),
    ("MATCH (v:q) OPTIONAL MATCH (v)-[e:x]->(w) WITH *", fields("e.{}", X) + fields("w.p.{}", P) + [("id(w)", "vid")]),
]


class Question:
    """`shape` decides all but the constants, which `values` decides."""

    def __init__(self, graph, source, shape, values):
        self.shape, self.values, self.params = shape, values, {}
        self.pools = VALUES | {"vid": graph.vids}
        self.start, self.fields = source[0].format(vids=listed(graph.vids)), source[1]
        self.is_lookup, self.is_match = self.start.startswith("LOOKUP"), self.start.startswith("MATCH")

    def constant(self, kind, count=None):
        if kind in ("int", "double") and self.shape.random() < 0.3:
            kind = self.shape.choice(["int", "double"])
        value = (
            self.values.choice(self.pools[kind]) if count is None else self.values.choices(self.pools[kind], k=count)
        )
        if self.shape.random() < 0.05:
            value = None if count is None else [*value, None]
        if self.shape.random() < 0.7:
            return literal(value)
        self.params[name := f"p{len(self.params)}"] = value
        return f"${name}"

    def comparison(self):
        shape = self.shape
        (field, kind), choice, sign = shape.choice(self.fields), shape.randrange(10), shape.choice(COMPARISONS)
        if choice <= 1:
            return f"{field} {shape.choice(['IN', 'IN', 'NOT IN'])} {self.constant(kind, shape.randint(0, 3))}"
        if choice <= 3 and kind == "string" and not field.endswith(".f"):
            return f"{field} STARTS WITH {self.constant(kind)}"
        if choice == 4 and not self.is_lookup:
            return f"{field} IS {shape.choice(['', 'NOT '])}{shape.choice(['NULL', 'NULL', 'EMPTY'])}"
        if choice in (5, 6) and not self.is_lookup:
            alike = [other for other, its in self.fields if its == kind or {its, kind} == {"int", "double"}]
            return f"{field} {sign} {shape.choice(alike)}"
        return f"{self.constant(kind)} {sign} {field}" if choice == 7 else f"{field} {sign} {self.constant(kind)}"

    def condition(self, depth=2):
        if depth == 0 or self.shape.random() < 0.4:
            return self.comparison()
        word = self.shape.choice(["AND", "OR", "OR"] + ["AND NOT", "XOR"] * (not self.is_lookup))
        return f"({self.condition(depth - 1)} {word} {self.condition(depth - 1)})"

    def table(self, chosen, filtered=True):
        """The statement up to where it has the columns c0, c1, ..."""
        items = ", ".join(f"{field} AS c{number}" for number, (field, _) in enumerate(chosen))
        where = f"WHERE {self.condition()}" if filtered else ""
        return f"{self.start} {where} {'WITH' if self.is_match else 'YIELD'} {items}"

    def rows(self):
        return self.table(self.shape.sample(self.fields, 3)) + " RETURN *" * self.is_match

    def groups(self):
        shape, mark = self.shape, "" if self.is_match else "$-."
        chosen = shape.choices(self.fields, k=3)
        keys = [f"{mark}c{number}" for number in range(shape.randint(0, 2))]
        names = ["count", "min", "max"] + ["sum", "avg"] * (chosen[2][1] == "double" and "e.f" not in chosen[2][0])
        calls = [f"{name}({shape.choice(['', '', 'DISTINCT '])}{mark}c2)" for name in shape.sample(names, 2)]
        if chosen[2][1] == "int":
            calls.append(f"sum({mark}c2)")
        items = ", ".join([*keys, "count(*)", *calls])
        if keys and shape.random() < 0.3:
            items = f"DISTINCT {', '.join(keys)}"
        return f"{self.table(chosen, shape.random() < 0.4)} {'RETURN' if self.is_match else '| YIELD'} {items}"

    def top(self):
        shape = self.shape
        chosen = shape.choices(self.fields, k=shape.randint(1, 2))
        mark = "" if self.is_match else "$-."
        order = ", ".join(f"{mark}c{number} {shape.choice(['ASC', 'DESC'])}" for number in range(len(chosen)))
        table, skip, limit = (
            self.table(chosen, shape.random() < 0.4),
            self.values.randint(0, 2),
            self.values.randint(1, 5),
        )
        if self.is_match:
            return f"{table} RETURN * ORDER BY {order} SKIP {skip} LIMIT {limit}"
        return f"{table} | ORDER BY {order} | LIMIT {skip}, {limit}"


@pytest.mark.parametrize("form", [Question.rows, Question.groups, Question.top])
def test_all_variants_agree(variants, graph, rng, form):
    for source in SOURCES:
        shape = f"{form.__name__} {rng.random()}"
        for _ in range(2):
            question = Question(graph, source, random.Random(shape), rng)
            variants.agree(form(question), question.params, ordered=form is Question.top)
