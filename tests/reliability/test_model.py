"""Random schema changes, writes, pipes, transactions, scripts, streams, expiry and reopening agree with a model."""

import copy
import warnings
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass, field
from io import StringIO
from itertools import count, islice
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import HealthCheck, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

import ngqlite
from ngqlite_console.main import main
from reliability.effort import SCALE, SEED

VIDS = ["a", "b", "8 bytes!", "é"]
KINDS = {"t": "TAG", "u": "TAG", "e": "EDGE", "f": "EDGE"}
# As times, the first two are long past and the last is far ahead, so the clock does not matter.
FUTURE = 10**12
values = st.sampled_from([1, 2, FUTURE, FUTURE, None])
names = st.sampled_from(list(KINDS))
vids = st.sampled_from(VIDS)
keys = st.tuples(vids, vids, st.integers(0, 1))
tags = st.sampled_from(["t", "u"])
outside_transactions = precondition(lambda machine: machine.committed is None)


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


def expected_rows(name, table):
    return [(*([key] if KINDS[name] == "TAG" else key), *row.values()) for key, row in sorted(table.live().items())]


def reads_of(name, table):
    """Queries that each give the `expected_rows`, in different ways."""
    listed, is_tag = ", ".join(map(repr, VIDS)), KINDS[name] == "TAG"
    key = "id(vertex)" if is_tag else "src(edge), dst(edge), rank(edge)"
    columns = ", ".join([key, *(f"{name}.{prop}" for prop in table.defaults)])
    go = f"GO FROM {listed} OVER {name}"
    reads = [f"FETCH PROP ON {name} {listed}"] if is_tag else [go, f"{go} REVERSELY"]
    return [f"{read} YIELD {columns}" for read in [*reads, f"LOOKUP ON {name} WHERE {name}.n > 0"]]


def compare(session, tables):
    for name, table in tables.items():
        for read in reads_of(name, table):
            # FETCH gives a row of EMPTY for a vertex that has only other tags.
            rows = [row for row in session.execute(read).rows if row[-1] is not ngqlite.Special.EMPTY]
            assert sorted(rows) == expected_rows(name, table), read


class Refused(Exception):
    pass


def require(condition):
    if not condition:
        raise Refused


class Database(RuleBasedStateMachine):
    """`tables` is what `session` should see. In a transaction, all others should see `committed`."""

    def __init__(self):
        super().__init__()
        self.folder = TemporaryDirectory()
        self.path = Path(self.folder.name, "graph.db")
        with ngqlite.connect(self.path) as session:
            session.execute("CREATE SPACE s(vid_type = FIXED_STRING(8), partition_num = 3)")
        self.session = self.connect()
        self.tables, self.committed = {}, None
        self.numbers = count()
        # While a script is being put together: its statements, each with whether it should fail.
        self.script = None
        self.streams = ExitStack()

    def connect(self):
        session = ngqlite.connect(self.path)
        session.execute("USE s")
        return session

    def teardown(self):
        with self.folder, self.session, self.streams:
            assert self.session.check() == []
            if self.committed is not None:
                self.session.execute("ROLLBACK")

    @contextmanager
    def running(self, text):
        """The block changes the model as `text` should. If it is refused or lacks a key, `text` must fail too."""
        before, fails = copy.deepcopy(self.tables), False
        try:
            yield
        except (Refused, KeyError):
            self.tables, fails = before, True
        if self.script is not None:
            self.script.append((text, fails))
        elif fails:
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

    # Pipes into writes

    @rule(name=tags, first=vids, second=vids)
    def chain(self, name, first, second):
        """It fails after its first write if the second vertex is absent."""
        add = "SET n = n + 1"
        text = f"UPSERT VERTEX ON {name} {first!r} {add} YIELD {second!r} AS id | UPDATE VERTEX ON {name} $-.id {add}"
        with self.running(text):
            table = self.tables[name]
            row = table.live().get(first, table.defaults)
            table.rows[first] = row | {"n": row["n"] + 1}
            table.live()[second]["n"] += 1

    @rule(name=st.sampled_from(["e", "f"]), least=values.filter(bool))
    def delete_found(self, name, least):
        found = f"LOOKUP ON {name} WHERE {name}.n >= {least} YIELD src(edge) AS a, dst(edge) AS b, rank(edge) AS r"
        with self.running(f"{found} | DELETE EDGE {name} $-.a -> $-.b @ $-.r"):
            table = self.tables[name]
            for key in [key for key, row in table.live().items() if row["n"] >= least]:
                del table.rows[key]

    @rule(
        source=st.sampled_from(["e", "f"]), prop=st.sampled_from(["n", "m"]), verb=st.sampled_from(["INSERT", "UPSERT"])
    )
    def reverse_edges(self, source, prop, verb):
        """It may write the type that it reads, and fails at any row whose `m` is NULL."""
        found = f"LOOKUP ON {source} YIELD src(edge) AS a, dst(edge) AS b, rank(edge) AS r, {source}.{prop} AS n"
        key = "$-.b -> $-.a @ $-.r"
        write = f"e(n) VALUES {key}:($-.n)" if verb == "INSERT" else f"ON e {key} SET n = $-.n"
        with self.running(f"{found} | {verb} EDGE {write}"):
            require(prop in self.tables[source].defaults)
            table = self.tables["e"]
            old = table.live() if verb == "UPSERT" else {}
            for (src, dst, rank), row in self.tables[source].live().items():
                require(row[prop] is not None)
                table.rows[dst, src, rank] = old.get((dst, src, rank), table.defaults) | {"n": row[prop]}

    # Transactions, scripts and streams

    def several_writes(self, name, key):
        self.insert_everywhere(2, key)
        self.add_property(name, 1)
        self.insert(name, [(key, 1), (key, None)], keep=False)
        self.chain("u", key[0], "absent")
        self.delete("t", key)

    @outside_transactions
    @rule(name=names, key=keys, raises=st.booleans())
    def block(self, name, key, raises):
        before = copy.deepcopy(self.tables)
        try:
            with self.session.transaction():
                self.several_writes(name, key)
                self.agrees()
                require(not raises)
        except Refused:
            self.tables = before

    @outside_transactions
    @rule()
    def begin(self):
        self.session.execute("BEGIN")
        self.committed = copy.deepcopy(self.tables)

    @precondition(lambda self: self.committed is not None)
    @rule(verb=st.sampled_from(["COMMIT", "ROLLBACK"]))
    def end(self, verb):
        self.session.execute(verb)
        self.tables, self.committed = self.tables if verb == "COMMIT" else self.committed, None

    @outside_transactions
    @rule(name=names, key=keys)
    def plain_script(self, name, key):
        self.script = []
        self.several_writes(name, key)
        self.run_script()

    @outside_transactions
    @rule(name=names, key=keys, ending=st.sampled_from(["COMMIT", "ROLLBACK", "YIELD 'left open'"]))
    def script_with_transaction(self, name, key, ending):
        self.script = []
        self.insert_everywhere(1, key)
        before = copy.deepcopy(self.tables)
        self.script.append(("BEGIN", False))
        self.several_writes(name, key)
        self.script.append((ending, False))
        self.run_script()
        self.tables = self.tables if ending == "COMMIT" else before

    def run_script(self):
        """The console goes on after a failure, and commits neighbouring writes together."""
        script, self.script, output = self.script, None, StringIO()
        file = self.path.with_name("script.ngql")
        file.write_text("USE s;\n" + "".join(f"{text};\n" for text, _ in script), encoding="utf-8")
        with redirect_stdout(output), redirect_stderr(output):
            main([str(self.path), "-f", str(file)])
        assert output.getvalue().count("[ERROR") == sum(fails for _, fails in script), output.getvalue()

    def started_stream(self, session, name):
        """Its first row is read. Returns a check of the rest, which a second read of the table follows."""
        table = (self.tables if self.committed is None else self.committed).get(name)
        if table is None:
            return lambda: None
        read, expected = reads_of(name, table)[-1], sorted(expected_rows(name, table) * 2)
        stream = iter(session.stream(f"{read} UNION ALL {read}"))
        first = list(islice(stream, 1))

        def check():
            assert sorted([*first, *stream]) == expected

        return check

    @rule(name=names)
    def open_stream_elsewhere(self, name):
        """It is read to its end only after all that follows."""
        self.streams.callback(self.started_stream(self.streams.enter_context(self.connect()), name))

    @outside_transactions
    @rule(name=names, key=keys)
    def stream_into_a_block(self, name, key):
        with self.connect() as reader:
            self.insert_everywhere(FUTURE, key)
            check = self.started_stream(reader, name)
            self.delete(name, key)
            try:
                with reader.transaction():
                    check()
            except ngqlite.Error as error:
                assert "can no longer be read" in str(error)

    @rule()
    def reopen(self):
        self.streams.close()
        with warnings.catch_warnings(action="ignore"):  # about the open transaction
            self.session.close()
        self.session = self.connect()
        if self.committed is not None:
            self.tables, self.committed = self.committed, None

    @invariant()
    def agrees(self):
        compare(self.session, self.tables)
        if self.committed is not None:
            with self.connect() as other:
                compare(other, self.committed)


def test_the_database_agrees_with_the_model():
    chosen = settings(
        max_examples=8 * SCALE,
        stateful_step_count=40,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(seed(SEED)(Database), settings=chosen)


@pytest.mark.parametrize(
    ("step", "options"),
    [
        ("block", {"raises": False}),
        ("plain_script", {}),
        ("script_with_transaction", {"ending": "COMMIT"}),
        ("stream_into_a_block", {}),
    ],
)
def test_the_steps_that_a_short_run_may_miss(step, options):
    machine = Database()
    machine.create_all()
    getattr(machine, step)("t", ("a", "b", 0), **options)
    machine.agrees()
    machine.teardown()
