"""Random expressions of a wanted kind, over the fields that are in scope.

A constant is written `«n»`, so that one query can be spelled with literals or parameters, and with other values.
"""

import re
from dataclasses import dataclass, field

from support.oracles.dataset import CONSTANTS

COMPARISONS = ["==", "==", "==", "!=", "<", "<=", ">", ">="]
KINDS = ["int"] * 4 + ["float", "string"] * 3 + ["bool", "vid", "date", "time", "datetime", "duration"]
KINDS += ["list", "set", "map", "geography"]

# `<kind>` is an operand. The volatile forms have one possible result, but the engine cannot know that.
FORMS = {
    "int": """<int> + <int>; <int> - <int>; <int> * <int>; <int> / <int>; <int> % <int>; -(<int>); abs(<int>)
        sign(<float>); size(<string>); size(<list>); length(<string>); toInteger(<float>); toInteger(<string>)
        <date> - <date>; (<date>).year; (<datetime>).month; (<time>).hour; head(<list>); (<list>)[<int>]
        bit_and(<int>, <int>); hash(<string>); <int> + rand32(1); reduce(total = 0, item IN <list> | total + item)""",
    "float": """<float> + <float>; <float> - <int>; <int> * <float>; <float> / <float>; <int> / <float>; -(<float>)
        <float> % <float>; abs(<float>); floor(<float>); ceil(<float>); round(<float>); sqrt(<float>); toFloat(<int>)
        toFloat(<string>); <float> + floor(rand())""",
    "string": """<string> + <string>; <string> + <int>; toLower(<string>); toUpper(<string>); trim(<string>)
        left(<string>, 1); right(<string>, 2); substr(<string>, 1, 2); reverse(<string>); toString(<int>)
        toString(<float>); toString(<date>); concat(<string>, <bool>); replace(<string>, "a", <string>)""",
    "bool": """<string> STARTS WITH <string>; <string> ENDS WITH <string>; <string> CONTAINS <string>
        <string> NOT STARTS WITH <string>; <string> NOT CONTAINS <string>; <string> =~ "a.*"; <string> =~ <string>
        <int> IN <list>; <float> IN <list>; <string> IN <set>; toBoolean(<string>); rand() < 2; now() > <int> * 0
        any(item IN <list> WHERE item > <int>); all(item IN <list> WHERE item != <float>)""",
    "date": "<date> + <duration>; <date> - <duration>; <date> + 1; date(<string>)",
    "time": "<time> + <duration>",
    "datetime": "<datetime> + <duration>; <datetime> - <duration>",
    "duration": "<duration> + <duration>",
    "list": "[<int>, <int>]; <list> + <list>; tail(<list>); [item IN <list> WHERE item > <int> | item - 1]",
    "map": "{a: <int>}; {a: <float>, b: <string>}",
    "mixed": "CASE WHEN <bool> THEN <int> ELSE <string> END; [<int>, <float>, <bool>][<int> % 3]; (<map>).a",
}
FORMS = {kind: re.split(r"\s*[;\n]\s*", forms) for kind, forms in FORMS.items()}
FORMS_OF_ANY_KIND = ["coalesce(<same>, <same>)", "CASE WHEN <bool> THEN <same> ELSE <same> END"]

# A condition on a field, and one that can fail on the rows that it keeps out.
GUARDS = {
    "int": [
        ("{0} != 0", "10 / {0} > 1"),
        ("{0} != 0", "10 % {0} == 0"),
        ("{0} < 100", "{0} + 9223372036854775000 > 0"),
        ("{0} IN [0, 1, 2, 3]", "size(range(0, {0})) > 1"),
    ],
    "string": [('{0} IN ["a", "ab", "b"]', '"ab" =~ {0}'), ('{0} == "2000-01-01"', "date({0}).year > 1")],
    "list": [("size({0}) > 1", "{0}[1] > 1")],
    "mixed": [('{0} >= ""', '{0} STARTS WITH "a"'), ("{0} IN [0, 1, 2]", "{0} * 2 > 1"), ("{0} == true", "NOT {0}")],
}


@dataclass
class Scope:
    fields: list[tuple[str, str]] = field(default_factory=list)
    nodes: list[str] = field(default_factory=list)

    def of_kind(self, kind):
        return [text for text, its in self.fields if its == kind]


class Expressions:
    def __init__(self, dataset, rng):
        self.dataset, self.rng = dataset, rng
        # For each constant, the function that draws a value for it.
        self.constants = []

    def placeholder(self, draw):
        self.constants.append(draw)
        return f"«{len(self.constants) - 1}»"

    def _literal(self, kind):
        if kind == "mixed":
            kind = self.rng.choice(KINDS)
        return self.rng.choice(self.dataset.vids if kind == "vid" else CONSTANTS[kind])

    def constant(self, kind, null=0.04):
        return self.placeholder(lambda: "NULL" if self.rng.random() < null else self._literal(kind))

    def constant_list(self, kind, pure=False):
        """Unless `pure`, it may also hold NULL and values of other kinds."""
        rng = self.rng
        kinds = [kind] if pure or rng.random() < 0.6 else [kind, kind, self.comparable(kind), "mixed"]
        padding = {"int": "{}", "float": "{}.5", "string": '"s{}"'}.get(
            self.dataset.vid_kind if kind == "vid" else kind
        )
        length = rng.choice([0, 0, 0, 0, 40, 150]) if padding else 0

        def draw():
            items = [self._literal(rng.choice(kinds)) for _ in range(rng.randint(0, 4))]
            items += ["NULL"] * (not pure and rng.random() < 0.15)
            return (*items, *(padding.format(1000 + n) for n in range(length)))

        return self.placeholder(draw)

    def comparable(self, kind):
        """Mostly the same kind. Ints meet floats often, and now and then anything meets anything."""
        chance = self.rng.random()
        if kind in ("int", "float") and chance < 0.35:
            return "float" if kind == "int" else "int"
        return self.rng.choice(KINDS) if chance > 0.96 else kind

    def value(self, scope, kind, depth=1):
        rng = self.rng
        if depth > 0 and rng.random() < 0.5:
            if kind == "bool":
                return self.condition(scope, depth - 1)
            return self._filled(scope, rng.choice(FORMS.get(kind, []) + FORMS_OF_ANY_KIND), kind, depth - 1)
        known = scope.of_kind(kind)
        return rng.choice(known) if known and rng.random() < 0.7 else self.constant(kind)

    def _filled(self, scope, form, kind, depth):
        def operand(found):
            return self.value(scope, kind if found[1] == "same" else found[1], depth)

        return f"({re.sub(r'<([a-z]+)>', operand, form)})"

    def column(self, scope, depth=1):
        """An expression and its kind: a field, or something computed from fields of its kind."""
        text, kind = self.rng.choice(scope.fields)
        if depth == 0 or self.rng.random() < 0.6:
            return text, kind
        kind = "mixed" if self.rng.random() < 0.1 else kind
        return self._filled(scope, self.rng.choice(FORMS.get(kind, FORMS_OF_ANY_KIND)), kind, depth - 1), kind

    def condition(self, scope, depth=2):
        rng = self.rng
        if depth > 0 and rng.random() < 0.35:
            left, word = self.condition(scope, depth - 1), rng.choice(["AND", "AND", "AND", "OR", "OR", "XOR", "NOT"])
            return f"(NOT {left})" if word == "NOT" else f"({left} {word} {self.condition(scope, depth - 1)})"
        (text, kind), choice = self.column(scope, depth), rng.randrange(20)
        if choice < 2:
            return self._filled(scope, rng.choice(FORMS["bool"]), "bool", 0)
        if choice < 5:
            return f"({text} {rng.choice(['IN', 'IN', 'NOT IN'])} {self.constant_list(kind)})"
        if choice == 5:
            return f"({text} IS {rng.choice(['NULL', 'NOT NULL', 'NULL', 'NOT NULL', 'EMPTY', 'NOT EMPTY'])})"
        if choice == 6 and scope.nodes:
            return f"exists({self.pattern_condition(scope)})"
        if choice == 7:
            guard, risky = self.guarded(scope)
            forms = ["({} AND {})", "({} AND {})", "(NOT {} OR {})", "(CASE WHEN {} THEN {} ELSE false END)", "{1}"]
            return rng.choice(forms).format(guard, risky)
        if choice == 8 and kind in ("bool", "mixed"):
            return f"({text})"
        other = self.comparable(kind)
        sides = [text, self.constant(other) if choice < 16 else self.value(scope, other, depth)]
        left, right = reversed(sides) if rng.random() < 0.2 else sides
        return f"({left} {rng.choice(COMPARISONS)} {right})"

    def guarded(self, scope):
        """A guard, and a condition that is safe only behind it."""
        candidates = [(text, kind) for text, kind in scope.fields if kind in GUARDS]
        mixed = [(text, kind) for text, kind in candidates if kind == "mixed"]
        text, kind = self.rng.choice(candidates + mixed * 8 or [(self.constant("int"), "int")])
        return [f"({form.format(text)})" for form in self.rng.choice(GUARDS[kind])]

    def arrow(self, name="", hops="", types=None):
        types = self.rng.choice(["", ":x", ":x", ":x", ":y", ":x|y", ":k", ":k|x"]) if types is None else types
        return self.rng.choice(["-[{}]->", "-[{}]->", "<-[{}]-", "-[{}]-"]).format(f"{name}{types}{hops}")

    def label(self):
        return self.rng.choice(["", "", "", ":p", ":p", ":q", ":r", ":p:q"])

    def pattern_condition(self, scope):
        rng = self.rng
        ends = [rng.choice(scope.nodes), rng.choice([self.label(), self.label(), rng.choice(scope.nodes)])]
        rng.shuffle(ends)
        middle = self.arrow(hops=rng.choice(["", "", "", "*1..2", "*0..1", "*2"]))
        if rng.random() < 0.15:
            middle += f"({self.label()}){self.arrow()}"
        return f"({ends[0]}){middle}({ends[1]})"

    def aggregate(self, scope):
        """A call with `{}` for its argument, the argument, and the result's kind. The rows' order cannot change it."""
        rng = self.rng
        text, kind = self.column(scope)
        calls = [("count({})", "int"), ("count(DISTINCT {})", "int"), ("size(collect({}))", "int")]
        calls += [("size(collect_set({}))", "int")]
        if kind not in ("mixed", "map"):  # Their values can tie, as 1 and 1.0 do.
            calls += [("min({})", kind), ("max({})", kind)] * 2
        if kind == "int":
            calls += [("sum({})", "int"), ("sum(DISTINCT {})", "int"), ("avg({})", "float"), ("avg({})", "float")]
            calls += [("bit_xor({})", "int")]
        if kind == "float" and rng.random() < 0.5:  # Floats of both signs can cancel, or not, by their order.
            return rng.choice(["sum({})", "avg({})", "sum(DISTINCT {})"]), f"abs({text})", "float"
        call, result = rng.choice(calls)
        return call, text, result
