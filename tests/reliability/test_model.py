"""Random schema changes, writes, expiry and reopening agree with a model made of dicts."""

import copy
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import HealthCheck, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

import ngqlite
from reliability.effort import SCALE, SEED

VIDS = ["a", "b", "8 bytes!", "é"]
KINDS = {"t": "TAG", "u": "TAG", "e": "EDGE", "f": "EDGE"}
# As times, the first two are long past and the last is far ahead, so the clock does not matter.
FUTURE = 10**12
values = st.sampled_from([1, 2, FUTURE, FUTURE, None])
names = st.sampled_from(list(KINDS))
vids = st.sampled_from(VIDS)
keys = st.tuples(vids, vids, st.integers(0, 1))


@dataclass
class Table:
    """A tag or an edge type. Its property `n` is NOT NULL, and is the one that indexes and TTL use."""

    defaults: dict = field(default_factory=lambda: {"n": FUTURE, "m": None})
    rows: dict = field(default_factory=dict)
    expires: bool = False
    indexed: bool = False

    def live(self):
        return {key: row for key, row in self.rows.items() if not self.expires or row["n"] >= FUTURE}


def literal(value):
    return "NULL" if value is None else repr(value)


def key_of(name, key):
    """The key in the model, and its text. A tag takes only the source of an edge's key."""
    src, dst, rank = key
    return (src, repr(src)) if KINDS[name] == "TAG" else (key, f"{src!r} -> {dst!r} @ {rank}")


def word(name):
    return "VERTEX" if KINDS[name] == "TAG" else "EDGE"


class Refused(Exception):
    pass


def require(condition):
    if not condition:
        raise Refused


class Database(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = TemporaryDirectory()
        self.session = ngqlite.connect(Path(self.folder.name, "graph.db"))
        self.session.execute("CREATE SPACE s(vid_type = FIXED_STRING(8), partition_num = 3); USE s")
        self.tables = {}
        self.numbers = count()

    def teardown(self):
        with self.folder, self.session:
            assert self.session.check() == []

    @contextmanager
    def running(self, text):
        """The block changes the model as `text` should. If it is refused or lacks a key, `text` must fail too."""
        before = copy.deepcopy(self.tables)
        try:
            yield
        except (Refused, KeyError):
            self.tables = before
            with pytest.raises(ngqlite.Error):
                self.session.execute(text)
        else:
            self.session.execute(text)

    @initialize()
    def create_all(self):
        for name in KINDS:
            self.create(name)

    @rule(name=names)
    def create(self, name):
        with self.running(f"CREATE {KINDS[name]} {name}(n int NOT NULL DEFAULT {FUTURE}, m int)"):
            require(name not in self.tables)
            self.tables[name] = Table()

    @rule(name=names, again=st.booleans())
    def drop(self, name, again):
        with self.running(f"DROP {KINDS[name]} {name}"):
            require(not self.tables.pop(name).indexed)
        if again:
            self.create(name)

    @rule(name=names, default=values)
    def add_property(self, name, default):
        added = f"p{next(self.numbers)}"
        with self.running(f"ALTER {KINDS[name]} {name} ADD ({added} int DEFAULT {literal(default)})"):
            for row in (self.tables[name].defaults, *self.tables[name].rows.values()):
                row[added] = default

    @rule(name=names, dropped=st.sampled_from(["m", "p0", "p1"]))
    def drop_property(self, name, dropped):
        with self.running(f"ALTER {KINDS[name]} {name} DROP ({dropped})"):
            for row in (self.tables[name].defaults, *self.tables[name].rows.values()):
                del row[dropped]

    @rule(name=names, indexed=st.booleans())
    def index(self, name, indexed):
        index = f"{KINDS[name]} INDEX by_{name}"
        with self.running(f"CREATE {index} ON {name}(n)" if indexed else f"DROP {index}"):
            require(self.tables[name].indexed != indexed)
            self.tables[name].indexed = indexed

    @rule(name=names)
    def switch_ttl(self, name):
        expires = name in self.tables and self.tables[name].expires
        options = 'TTL_COL = ""' if expires else 'TTL_COL = "n", TTL_DURATION = 10'
        with self.running(f"ALTER {KINDS[name]} {name} {options}"):
            require(not self.tables[name].indexed)
            self.tables[name].expires = not expires

    @rule()
    def compact(self):
        with self.running("SUBMIT JOB COMPACT"):
            for table in self.tables.values():
                table.rows = table.live()

    @rule(name=names, rows=st.lists(st.tuples(keys, values), min_size=1, max_size=4), keep=st.booleans())
    def insert(self, name, rows, keep):
        listed = ", ".join(f"{key_of(name, key)[1]}:({literal(n)})" for key, n in rows)
        with self.running(f"INSERT {word(name)} {'IF NOT EXISTS' if keep else ''} {name}(n) VALUES {listed}"):
            table = self.tables[name]
            for key, n in rows:
                require(n is not None)
                if not keep or key_of(name, key)[0] not in table.live():
                    table.rows[key_of(name, key)[0]] = table.defaults | {"n": n}

    @rule(value=values.filter(bool), key=keys)
    def insert_everywhere(self, value, key):
        for name in KINDS:
            self.insert(name, [(key, value)], keep=False)

    @rule(name=names, key=keys, n=values, verb=st.sampled_from(["UPDATE", "UPSERT"]), least=st.sampled_from([0, 2]))
    def update(self, name, key, n, verb, least):
        key, text = key_of(name, key)
        with self.running(f"{verb} {word(name)} ON {name} {text} SET m = n + 1, n = {literal(n)} WHEN n >= {least}"):
            table = self.tables[name]
            old = table.live().get(key)
            require("m" in table.defaults and (old or verb == "UPSERT"))
            if not old or old["n"] >= least:
                require(n is not None)
                row = old or table.defaults
                table.rows[key] = row | {"m": row["n"] + 1, "n": n}

    @rule(name=names, key=keys)
    def delete(self, name, key):
        key, text = key_of(name, key)
        with self.running(f"DELETE TAG {name} FROM {text}" if KINDS[name] == "TAG" else f"DELETE EDGE {name} {text}"):
            self.tables[name].rows.pop(key, None)

    @rule(vid=vids, with_edge=st.booleans())
    def delete_vertex(self, vid, with_edge):
        with self.running(f"DELETE VERTEX {vid!r} {'WITH EDGE' if with_edge else ''}"):
            for name, table in self.tables.items():
                if KINDS[name] == "TAG":
                    table.rows.pop(vid, None)
                elif with_edge:
                    table.rows = {key: row for key, row in table.rows.items() if vid not in key[:2]}

    @rule(name=names, key=keys)
    def roll_back(self, name, key):
        before = copy.deepcopy(self.tables)
        with pytest.raises(InterruptedError), self.session.transaction():
            self.add_property(name, 1)
            self.insert_everywhere(2, key)
            self.agrees()
            raise InterruptedError
        self.tables = before

    @rule()
    def reopen(self):
        self.session.close()
        self.session = ngqlite.connect(self.session.location)
        self.session.execute("USE s")

    @invariant()
    def agrees(self):
        listed = ", ".join(map(repr, VIDS))
        for name, table in self.tables.items():
            is_tag = KINDS[name] == "TAG"
            key = "id(vertex)" if is_tag else "src(edge), dst(edge), rank(edge)"
            columns = ", ".join([key, *(f"{name}.{prop}" for prop in table.defaults)])
            expected = [(*([key] if is_tag else key), *row.values()) for key, row in sorted(table.live().items())]
            go = f"GO FROM {listed} OVER {name}"
            reads = [f"FETCH PROP ON {name} {listed}"] if is_tag else [go, f"{go} REVERSELY"]
            for read in [*reads, f"LOOKUP ON {name} WHERE {name}.n > 0"]:
                # FETCH gives a row of EMPTY for a vertex that has only other tags.
                rows = self.session.execute(f"{read} YIELD {columns}").rows
                assert sorted(row for row in rows if row[-1] is not ngqlite.Special.EMPTY) == expected, read


def test_the_database_agrees_with_the_model():
    chosen = settings(
        max_examples=8 * SCALE,
        stateful_step_count=40,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(seed(SEED)(Database), settings=chosen)
