"""The start of a random query, up to the place where a WHERE may follow."""

from itertools import count

from support.oracles.dataset import EDGE_TYPES, TAGS, fields
from support.oracles.expressions import COMPARISONS, Scope

MOST_EDGES = 3
INDEXABLE = ("int", "float", "string", "bool", "date", "time", "datetime")


class Source:
    """`text` reads some rows, and `scope` says what can be asked of them."""

    verb = "YIELD"

    def __init__(self, expressions):
        self.expressions, self.rng = expressions, expressions.rng
        self.text, self.scope = "", Scope()

    def condition(self):
        return self.expressions.condition(self.scope)

    def maybe_condition(self):
        return self.condition() if self.rng.random() < 0.5 else None

    def select(self, items, condition=None, distinct=False):
        return f"{self.text}{_where(condition)} {self.verb} {'DISTINCT ' * distinct}{named(items)}"


def named(items):
    return ", ".join(f"{item} AS c{number}" for number, item in enumerate(items))


def _where(condition):
    return f" WHERE {condition}" if condition else ""


class Go(Source):
    def __init__(self, expressions):
        super().__init__(expressions)
        rng, vids = self.rng, expressions.dataset.vids
        types = rng.choice(["x", "x", "y", "k", "xy", "xyk"])
        found = [("id($$)", "vid"), ("id($^)", "vid"), ("dst(edge)", "vid"), ("rank(edge)", "int")]
        for name in types:
            found += fields(f"{name}.{{}}", EDGE_TYPES[name])
        for end in ("$$", "$^"):
            tag = rng.choice("ppqr")
            found += fields(f"{end}.{tag}.{{}}", TAGS[tag])
        found.append(("properties(edge).f", "mixed"))
        start = ", ".join(rng.sample(vids, rng.choice([1, 3, 7])))
        if rng.random() < 0.3:
            self.text = f"GO FROM {start} OVER * YIELD dst(edge) AS id, x.i AS i | "
            start, found = "$-.id", [*found, ("$-.i", "int"), ("$-.id", "vid")]
        steps = rng.choice(["", "", "2 STEPS ", "1 TO 2 STEPS ", "0 TO 3 STEPS "])
        direction = rng.choice(["", "", " REVERSELY", " BIDIRECT"])
        self.text += f"GO {steps}FROM {start} OVER {', '.join(types)}{direction}"
        self.scope = Scope(found)


class Lookup(Source):
    def __init__(self, expressions):
        super().__init__(expressions)
        name = self.rng.choice("ppqqrxxyk")
        self._properties = fields(f"{name}.{{}}", (TAGS | EDGE_TYPES)[name])
        self.text = f"LOOKUP ON {name}"
        self.scope = Scope([*self._properties, ("id(vertex)" if name in TAGS else "src(edge)", "vid")])

    def condition(self, depth=2):
        rng, expressions = self.rng, self.expressions
        if depth > 0 and rng.random() < 0.4:
            return f"({self.condition(depth - 1)} {rng.choice(['AND', 'OR'])} {self.condition(depth - 1)})"
        text, kind = rng.choice([each for each in self._properties if each[1] in INDEXABLE])
        other = rng.choice(["int", "float"]) if kind in ("int", "float") else kind
        if rng.random() < 0.25:
            return f"({text} {rng.choice(['IN', 'IN', 'NOT IN'])} {expressions.constant_list(other, pure=True)})"
        sign = rng.choice(COMPARISONS + ["STARTS WITH"] * 3 * (kind == "string"))
        return f"({text} {sign} {expressions.constant(other, null=0)})"


class Piped(Source):
    """The columns of a GO or a LOOKUP, after a pipe."""

    def __init__(self, expressions):
        super().__init__(expressions)
        before = self.rng.choice([Go, Lookup])(expressions)
        items, kinds = zip(*(expressions.column(before.scope) for _ in range(3)), strict=True)
        self.text = before.select(items, before.maybe_condition())
        self.scope = Scope([(f"$-.c{number}", kind) for number, kind in enumerate(kinds)])

    def select(self, items, condition=None, distinct=False):
        return f"{self.text} | YIELD {'DISTINCT ' * distinct}{named(items)}{_where(condition)}"


class Match(Source):
    """A chain of MATCH, OPTIONAL MATCH, UNWIND and WITH."""

    verb = "RETURN"

    def __init__(self, expressions):
        super().__init__(expressions)
        rng = self.rng
        self._numbers, self._edges_left, self._scans_left = count(), MOST_EDGES, 2
        # The fields that each variable brings into scope.
        self._variables = {}
        rng.choice([self._match] * 5 + [self._join, self._unwind])()
        clauses = [self._match, self._optional, self._optional, self._with, self._with, self._grouping]
        clauses += [self._unwind, self._guard, self._join]
        for _ in range(rng.choice([0, 0, 0, 1, 1, 2, 3])):
            if rng.random() < 0.35:
                self.text += f" WHERE {self.condition()} WITH *" if rng.random() < 0.3 else _where(self.condition())
            rng.choice(clauses)()
        self.text = self.text.lstrip()

    def _declare(self, prefix, fields_of):
        name = f"{prefix}{next(self._numbers)}"
        self._variables[name] = fields_of(name)
        self._keep(self._variables)
        return name

    def _keep(self, names):
        self._variables = {name: self._variables[name] for name in names}
        found = [each for its in self._variables.values() for each in its]
        self.scope = Scope(found, [name for name in self._variables if name.startswith("v")])

    def _alias(self, text, kind):
        return f"{text} AS {self._declare('a', lambda name: [(name, kind)])}"

    def _new_node(self):
        label = self.expressions.label()
        tag = label[1] if label and self.rng.random() < 0.8 else self.rng.choice("ppqr")

        def fields_of(name):
            rare = [(f"properties({name}).f", "mixed")] * (self.rng.random() < 0.2)
            return [*fields(f"{name}.{tag}.{{}}", TAGS[tag]), (f"id({name})", "vid"), (f"id({name})", "vid"), *rare]

        demand = f"{{i: {self.expressions.constant('small')}}}" if label == ":p" and self.rng.random() < 0.1 else ""
        return f"({self._declare('v', fields_of)}{label}{demand})"

    def _edge(self):
        rng = self.rng
        self._edges_left -= 1
        types = rng.choice(["x", "x", "x", "y", "k", "xy", "xyk"])
        written = "" if types == "xyk" else f":{'|'.join(types)}"
        if rng.random() < 0.2:
            self._edges_left -= 1
            name = self._declare("e", lambda name: [(f"size({name})", "int")]) if rng.random() < 0.4 else ""
            return self.expressions.arrow(name, rng.choice(["*0..1", "*1..2", "*2", "*0..2", "*1..3"]), written)

        def fields_of(name):
            found = dict(fields(f"{name}.{{}}", EDGE_TYPES[types[0]]))
            found |= {f"{name}.f": "mixed"} if len(types) > 1 else {}
            return [*found.items(), (f"rank({name})", "int"), (f"src({name})", "vid"), (f"type({name})", "string")]

        return self.expressions.arrow(self._declare("e", fields_of) if rng.random() < 0.6 else "", "", written)

    def _pattern(self):
        rng = self.rng
        if self.scope.nodes and (self._scans_left <= 0 or rng.random() < 0.85):
            text, edges = f"({rng.choice(self.scope.nodes)})", rng.choice([1, 1, 2])
        else:
            self._scans_left -= 1
            text, edges = self._new_node(), rng.choice([0, 1, 1, 1, 2, 3])
        for _ in range(edges):
            if self._edges_left > 0:
                text += self._edge()
                chance = rng.random()
                known, unnamed = f"({rng.choice(self.scope.nodes)})", f"({self.expressions.label()})"
                text += known if chance < 0.15 else unnamed if chance < 0.3 else self._new_node()
        return text

    def _match(self):
        self.text += f" MATCH {self._pattern()}"
        if self.rng.random() < 0.15:
            self.text += f", {self._pattern()}"

    def _optional(self):
        self.text += f" OPTIONAL MATCH {self._pattern()}"
        self.text += f"{_where(self.condition() if self.rng.random() < 0.4 else None)} WITH *"

    def _join(self):
        """A new vertex, tied to the rows so far by an equality of any kind, on stored or computed values."""
        if not self._variables:
            self._match()
        if self._scans_left <= 0:
            self._with()
            return
        self._scans_left -= 1
        before = self.scope
        self.text += f" MATCH {self._new_node()}"
        right, kind = self.expressions.column(Scope([*self._variables.values()][-1]))
        other = self.expressions.comparable(kind)
        alike = [each for each in before.fields if each[1] == other]
        left, _ = self.expressions.column(Scope(alike or before.fields))
        self.text += f" WHERE {left} == {right} WITH *"

    def _unwind(self):
        kind = self.rng.choice(["mixed", "mixed", "vid", "int", "float", "string", "date"])
        items = ", ".join(self.expressions.value(self.scope, kind, 0) for _ in range(self.rng.randint(2, 4)))
        self.text += f" UNWIND {self._alias(f'[{items}]', kind)} WITH *"

    def _with(self):
        rng = self.rng
        computed = [self.expressions.column(self.scope) for _ in range(rng.randint(0, 2))]
        kept = rng.sample(list(self._variables), rng.randint(1, len(self._variables)))
        self._keep(kept)
        distinct = rng.random() < 0.3
        items = [self._alias(_key(text, kind) if distinct else text, kind) for text, kind in computed]
        self.text += f" WITH {'DISTINCT ' * distinct}{', '.join(kept + items)}"

    def _grouping(self):
        rng = self.rng
        key, key_kind = self.expressions.column(self.scope)
        call, argument, kind = self.expressions.aggregate(self.scope)
        if kind == "float":  # Its last digit depends on the rows' order, and a later clause could bring that out.
            call, kind = "count({})", "int"
        self._keep(kept := rng.sample(self.scope.nodes, min(len(self.scope.nodes), rng.randint(0, 1))))
        items = [self._alias(_key(key, key_kind), key_kind)] if rng.random() < 0.5 else []
        items += [self._alias(call.format(argument), kind), self._alias("count(*)", "int")]
        self.text += f" WITH {', '.join(kept + items)}"

    def _guard(self):
        """A guard in one clause, and what it guards in the next."""
        guard, risky = self.expressions.guarded(self.scope)
        names = ", ".join(self._variables)
        self.text += f" WITH {names}, {guard} AS safe WHERE safe WITH {names} WHERE {risky} WITH *"


def _key(text, kind):
    """0.0 and -0.0 are one key, and which of them stands for the group is open."""
    return f"({text} + 0.0)" if kind == "float" else text


def any_source(expressions):
    return expressions.rng.choice([Match] * 6 + [Go, Go, Lookup, Piped])(expressions)
