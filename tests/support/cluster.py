"""ngqlite's server, set up to behave as a NebulaGraph 3.8 cluster at UTC+8 does where the two differ.

It has the cluster's SHOW CREATE, indexes that lack older rows, statistics that wait for a job, and errors on cue.
"""

import re
import threading
from functools import partial

import ngqlite
from ngqlite import DateTime, ExecutionError, Result, SemanticError, StorageError, Time
from ngqlite.embedded import connect_embedded
from ngqlite.values import EMPTY, to_text
from ngqlite.wire.client import Address
from ngqlite.wire.server import Server
from ngqlite_grammar import quote_name, tokens

HOST = "127.0.0.1"


class Cluster:
    """`requests` lists what it was sent."""

    def __init__(self):
        self.requests = []
        self.answers_partly = False
        self._cues = []
        # For each indexed schema, the keys of the rows that its index lacks.
        self._unindexed = {}
        self._statistics = None
        self._owner = connect_embedded(None, strict="3.8", timezone="UTC+08:00")
        self._owner.login = partial(self._login, self._owner.login)
        self._server = Server(self._owner, Address(HOST, 0))
        self._thread = threading.Thread(target=self._server.run)
        self.flags = ["-addr", HOST, "-port", str(self._server.address.port), "-u", "root", "-p", "nebula"]

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *exception):
        self._server.stop()
        self._thread.join()
        self._owner.close()

    def connect(self):
        return ngqlite.connect(self._server.address.url)

    def fail(self, start, error, *, times=1, after=0, having_written=False):
        """Lets `after` requests that begin with `start` pass, and answers the next `times` with `error`."""
        self._cues += [(start, None, False)] * after + [(start, error, having_written)] * times

    def count(self, start):
        return sum(request.startswith(start) for request in self.requests)

    def _login(self, login, user, password):
        backend = login(user, password)
        backend.execute = partial(self._execute, partial(backend.execute, params=None))
        return backend

    def _execute(self, run, text, params):
        text = text.strip().removesuffix(";")
        self.requests.append(text)
        if self._cues and text.startswith(self._cues[0][0]):
            _, error, having_written = self._cues.pop(0)
            if having_written:
                run(text)
            if error:
                raise error
        try:
            return self._answer(run, text)
        except StorageError as error:
            if text.startswith("INSERT EDGE") and "cannot be null" in str(error):
                raise SemanticError("The not null field cannot be null.") from None
            raise StorageError(str(error.args[0]).partition(" `")[0]) from None  # Without our hints.

    def _answer(self, run, text):
        if text == "SHOW STATS":
            if self._statistics is None:
                raise ExecutionError("There is no any stats info to show, please execute `submit job stats' firstly!")
            return self._statistics
        result = run(text)
        if text == "SUBMIT JOB STATS":
            self._statistics = run("SHOW STATS")
        elif text.startswith("REBUILD"):
            self._unindexed.clear()
        elif text == "SHOW HOSTS":
            return _with_rows(result, [(*row[:-1], "3.8.0") for row in result])
        elif re.match("SHOW CREATE (TAG|EDGE) INDEX ", text):
            return _with_rows(result, [(name, _unescaped(shown)) for name, shown in result])
        elif found := re.match("SHOW CREATE (TAG|EDGE) ", text):
            return _with_rows(result, [(name, _raw_definition(run, found[1], name, shown)) for name, shown in result])
        elif found := re.fullmatch(r"CREATE (TAG|EDGE) INDEX \w+ ON (\w+).*", text, re.DOTALL):
            key = "id(vertex)" if found[1] == "TAG" else "src(edge)"
            self._unindexed[found[2]] = {vid for (vid,) in run(f"LOOKUP ON {found[2]} YIELD {key}")}
        elif found := re.match(r"LOOKUP ON (\w+) ", text):
            rows = [row for row in result if row[0] not in self._unindexed.get(found[1], ())]
            return _with_rows(result, rows, "Got partial result." if self.answers_partly else None)
        return result


def _with_rows(result, rows, comment=None):
    return Result(result.columns, rows, 0, None, comment)


def _string(literal):
    with ngqlite.connect() as scratch:
        return scratch.execute(f"YIELD {literal}").rows[0][0]


def _unescaped(shown):
    """The last string of a definition, which is a comment or the TTL's column, with nothing escaped."""
    last = list(tokens(shown))[-1]
    return f'{shown[: last.offset]}"{_string(last.text)}"' if last.text.startswith('"') else shown


def _raw_definition(run, kind, name, shown):
    lines = []
    for field, type_name, null, default, comment in run(f"DESCRIBE {kind} {quote_name(name)}"):
        nullity = "NULL" if null == "YES" else "NOT NULL"
        line = f" `{field}` {type_name} {nullity}"
        if isinstance(default, str) and f'`{field}` {type_name} {nullity} DEFAULT "' not in shown:
            line += f" DEFAULT {default}"
        elif default is not EMPTY:
            line += f" DEFAULT {to_text(default)}{'000' if isinstance(default, Time | DateTime) else ''}"
        lines.append(line if comment is EMPTY else f'{line} COMMENT "{comment}"')
    options = _unescaped(shown)[shown.rindex("\n) ttl_duration") :]
    return f"CREATE {kind} `{name}` (\n" + ",\n".join(lines) + options
