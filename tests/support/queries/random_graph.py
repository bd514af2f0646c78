"""Small random graphs with loops, parallel edges, dangling edges and values that SQL treats differently."""

import datetime
import math
import os
import random
from typing import NamedTuple

import networkx as nx

INT_VIDS = [0, 1, 2, 3, -1, 100, 101, -100, 2**53 + 1, 2**63 - 1, -(2**63)]
STRING_VIDS = ["a", "A", "b", "ab", "", "1", "01", "abcdefgh", "é", "中文", "😀", "a'\"", "\\u0000", "\x01a", "a "]
VALUES = {
    "int": [0, 1, 1, 2, 2, 3, -1, 2**53 + 1, 2**63 - 1, -(2**63)],
    "double": [0.0, -0.0, 1.0, 1.000000005, 1.5, 2.0, -2.5, 2.0**53, 2.0**63, math.inf, -math.inf, math.nan],
    "string": ["", "a", "a", "A", "ab", "b", "1", "a%", "a\0", "a\0b", "\x01a", "é", "\uffff", "😀"],
    "bool": [True, False],
    "date": [datetime.date(1999, 12, 31), datetime.date(2000, 1, 1), datetime.date(987, 6, 5)],
}
TAGS = {"p": {"i": "int", "f": "double", "s": "string", "b": "bool", "d": "date"}, "q": {"i": "int", "s": "string"}}
EDGE_TYPES = {"x": {"i": "int", "f": "double", "s": "string"}, "y": {"i": "int", "f": "string", "b": "bool"}}
INDEXES = [
    *(f"TAG INDEX p{number} ON p({columns})" for number, columns in enumerate(["i, s(1)", "s(1)", "f", "b, d", "d"])),
    "TAG INDEX q0 ON q(i)",
    *(f"EDGE INDEX x{number} ON x({columns})" for number, columns in enumerate(["i", "s(4), f", "f"])),
    "EDGE INDEX y0 ON y(i, b)",
]


def seeds(count):
    """`NGQLITE_SEEDS=50` tries fifty times as many."""
    return range(count * int(os.environ.get("NGQLITE_SEEDS", "1")))


def literal(value):
    if isinstance(value, str):
        return '"' + "".join(f"\\{ord(each):03o}" if each < " " or each in '"\\' else each for each in value) + '"'
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, datetime.date):
        return f"date({{year: {value.year}, month: {value.month}, day: {value.day}}})"
    if isinstance(value, float) and not math.isfinite(value):
        return "sqrt(-1.0)" if math.isnan(value) else "exp(1000.0)" if value > 0 else "-exp(1000.0)"
    return "NULL" if value is None else repr(value)


def listed(values):
    return ", ".join(map(literal, values))


class EdgeKey(NamedTuple):
    src: object
    dst: object
    type: str
    rank: int


class RandomGraph:
    """`vertices` maps a VID to its tags' properties, and lacks some of `vids`. `edges` maps a key to properties."""

    def __init__(self, seed):
        rng = random.Random(seed)
        self.has_int_vids = seed % 2 == 0
        self.vids = rng.sample(INT_VIDS if self.has_int_vids else STRING_VIDS, rng.randint(5, 8))

        def properties(schema):
            return {name: None if rng.random() < 0.2 else rng.choice(VALUES[kind]) for name, kind in schema.items()}

        self.vertices = {}
        for vid in self.vids[1:]:
            if tags := {tag: properties(schema) for tag, schema in TAGS.items() if rng.random() < 0.7}:
                self.vertices[vid] = tags
        self.edges = {}
        src = dst = self.vids[1]
        for _ in range(rng.randint(9, 15)):
            key = EdgeKey(src, dst, rng.choice("xxy"), rng.choice([0, 0, 1, -1]))
            self.edges[key] = properties(EDGE_TYPES[key.type])
            if rng.random() < 0.85:
                src, dst = rng.choices(self.vids, k=2)

    def load(self, session, space, partitions, indexed):
        vid_type = "INT64" if self.has_int_vids else "FIXED_STRING(8)"
        session.execute(f"CREATE SPACE {space}(partition_num = {partitions}, vid_type = {vid_type}); USE {space}")
        for kind, schemas in (("TAG", TAGS), ("EDGE", EDGE_TYPES)):
            for name, schema in schemas.items():
                session.execute(f"CREATE {kind} {name}({', '.join(map(' '.join, schema.items()))})")
        for index in INDEXES if indexed else ():
            session.execute(f"CREATE {index}")
        for tag, schema in TAGS.items():
            rows = [(vid, *tags[tag].values()) for vid, tags in self.vertices.items() if tag in tags]
            session.execute_many(f"INSERT VERTEX {tag} VALUES $v:(${', $'.join(schema)})", ["v", *schema], rows)
        for name, schema in EDGE_TYPES.items():
            rows = [(key.src, key.dst, key.rank, *row.values()) for key, row in self.edges.items() if key.type == name]
            insert = f"INSERT EDGE {name} VALUES $u -> $v@$r:(${', $'.join(schema)})"
            session.execute_many(insert, ["u", "v", "r", *schema], rows)

    def network(self, types, direction, keep=lambda properties: True):
        """The edges that a traversal may take. Each is keyed by its `EdgeKey`."""
        network = nx.MultiGraph() if direction == "both" else nx.MultiDiGraph()
        network.add_nodes_from(self.vids)
        for key, properties in self.edges.items():
            if key.type in types and keep(properties):
                network.add_edge(*((key.dst, key.src) if direction == "in" else (key.src, key.dst)), key)
        return network
