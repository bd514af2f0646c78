"""A small graph of awkward values, as the statements that build it."""

import random

from support.queries.random_graph import INT_VIDS, STRING_VIDS, literal

_INTS = [0, 0, 1, 1, 2, 3, -1, 10, 2**31, 2**53, 2**53 + 1, -(2**53), 2**63 - 1, 2**63 - 2, -(2**63)]
_FLOATS = [0.0, -0.0, 0.1, 1.0, 1.000000005, 1.00000002, 2.0, -2.5, 2.0**53, 2.0**63, -(2.0**63), 1e308, 1e-300]
_STRINGS = ["", "a", "a", "A", "ab", "aB", "a ", "b", "1", "1.0", "true", "a%", "a_", "(", "a'\"", "a\0", "a\0b"]
_STRINGS += ["é", "É", "ß", "\uffff", "😀", "2000-01-01", "a" * 300]
_DAYS = [(2000, 1, 1), (2000, 1, 1), (2000, 2, 29), (1969, 12, 31), (987, 6, 5), (-32768, 1, 1), (32767, 12, 31)]
_DATES = ["year: {}, month: {}, day: {}".format(*day) for day in _DAYS]
_LAST_MOMENT = "hour: 23, minute: 59, second: 59, millisecond: 999, microsecond: 999"

# The constants of each kind, as nGQL.
CONSTANTS = {
    "int": [*map(literal, _INTS)],
    "small": ["0", "0", "1", "2", "3", "-1", "127", "-128"],
    "float": [*map(literal, _FLOATS), "sqrt(-1.0)", "exp(1000.0)", "-exp(1000.0)"],
    "narrow": ["0.0", "0.1", "1.0", "-2.5", "16777217.0"],
    "string": [*map(literal, _STRINGS)],
    "bool": ["true", "false"],
    "date": [f"date({{{day}}})" for day in _DATES],
    "time": ['time("00:00:00")', 'time("12:00:00")', 'time("12:00:00.000001")', f"time({{{_LAST_MOMENT}}})"],
    "datetime": [f"datetime({{{day}{clock}}})" for day in _DATES[1:] for clock in ("", f", {_LAST_MOMENT}")],
    "duration": [f"duration({{{span}}})" for span in ("days: 0", "days: 1", "hours: 24", "months: 1", "seconds: -1")],
    "list": ["[]", "[1]", "[1, 2]", "[2, 1]", "[0, 0]", "[9007199254740993]"],
    "set": ['{"a"}', '{"a", "b"}', '{"b", "a"}', '{""}'],
    "geography": ["ST_Point(0, 0)", "ST_Point(1, 2)", "ST_Point(180, -90)"],
    "map": ["{a: 1}", "{a: 1.0}", '{a: "a", b: NULL}', "{b: [1]}"],
    # Some of these have expired, whenever the test runs, and the others never will.
    "expiry": ["0", "1", "9000000000", "9000000000", "9000000001"],
}
# A declared type, the constants that it stores, and the kind that expressions see.
TYPES = {
    "int": ("int", "int"),
    "int8": ("small", "int"),
    "timestamp": ("expiry", "int"),
    "double": ("float", "float"),
    "float": ("narrow", "float"),
    "fixed_string(2)": ("string", "string"),
    "list<int>": ("list", "list"),
    "set<string>": ("set", "set"),
    **{name: (name, name) for name in ("string", "bool", "date", "time", "datetime", "duration", "geography")},
}
# `f` has another type in `y` and in `r`, so that reading it without a guard can fail.
TAGS = {
    "p": {"i": "int", "f": "double", "s": "string", "b": "bool", "d": "date"},
    "q": {"i": "int", "s": "fixed_string(2)", "n": "int8", "g": "float", "t": "time", "dt": "datetime"},
    "r": {"f": "string", "u": "duration", "l": "list<int>", "z": "set<string>", "w": "geography", "ttl": "timestamp"},
}
EDGE_TYPES = {
    "x": {"i": "int", "f": "double", "s": "string", "d": "date"},
    "y": {"i": "int", "f": "string", "b": "bool", "dt": "datetime"},
    "k": {"n": "int8", "ttl": "timestamp"},
}
INDEXES = {
    "TAG": ["p(i, s(1))", "p(s(1))", "p(f)", "p(b, d)", "p(d)", "q(i)", "q(s)", "q(g)", "q(dt)", "q(t)", "r(f(2))"],
    "EDGE": ["x(i)", "x(s(4), f)", "x(f)", "y(i, b)", "y(dt)", "k(n)"],
}


def fields(template, schema):
    """Each property as an expression, with its kind."""
    return [(template.format(name), TYPES[declared][1]) for name, declared in schema.items()]


class Dataset:
    """Has vertices with several tags, loops, parallel edges, ends that were never inserted, and expired rows."""

    def __init__(self, seed):
        self._rng = rng = random.Random(f"dataset {seed}")
        self.vid_kind = "int" if seed % 2 == 0 else "string"
        self.vids = [*map(literal, rng.sample(INT_VIDS if self.vid_kind == "int" else STRING_VIDS, 7))]
        self.statements = [*self._schema(), *self._vertices(), *self._edges()]

    def create_space(self, name, partitions):
        vid_type = "INT64" if self.vid_kind == "int" else "FIXED_STRING(8)"
        return f"CREATE SPACE {name}(partition_num = {partitions}, vid_type = {vid_type}); USE {name}"

    def _schema(self):
        for kind, schemas in (("TAG", TAGS), ("EDGE", EDGE_TYPES)):
            for name, schema in schemas.items():
                ttl = ' TTL_COL = "ttl", TTL_DURATION = 100' if "ttl" in schema else ""
                yield f"CREATE {kind} {name}({', '.join(map(' '.join, schema.items()))}){ttl}"
            for number, index in enumerate(INDEXES[kind]):
                if self._rng.random() < 0.7:
                    yield f"CREATE {kind} INDEX {index[0]}{number} ON {index}"

    def _values(self, schema):
        pools = [CONSTANTS[TYPES[declared][0]] for declared in schema.values()]
        return ", ".join("NULL" if self._rng.random() < 0.15 else self._rng.choice(pool) for pool in pools)

    def _vertices(self):
        for vid in self.vids[1:]:
            for tag, schema in TAGS.items():
                if self._rng.random() < 0.7:
                    yield f"INSERT VERTEX {tag} VALUES {vid}:({self._values(schema)})"

    def _edges(self):
        rng, vids = self._rng, self.vids
        ends = [(vids[1], vids[1]), (vids[1], vids[2]), (vids[2], vids[1]), (vids[2], vids[0]), (vids[0], vids[3])]
        ends += [rng.choices(vids, k=2) for _ in range(rng.randint(5, 9))]
        ends += rng.sample(ends, 3)
        for src, dst in ends:
            name, rank = rng.choice("xxxyyk"), rng.choice([0, 0, 0, 1, -1, 2**63 - 1])
            yield f"INSERT EDGE {name} VALUES {src} -> {dst}@{rank}:({self._values(EDGE_TYPES[name])})"
