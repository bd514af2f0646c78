"""SHOW and KILL for the sessions of this process, and for the queries that they are running."""

import re
import time
from collections.abc import Mapping, Sequence

from ngqlite.catalog.roles import may_manage_session
from ngqlite.errors import ExecutionError
from ngqlite.executor.commands.base import moment, runs
from ngqlite.executor.commands.hosts import address_of
from ngqlite.executor.run import Run, SessionState
from ngqlite.plan.commands import Command, Id, KillQuery, KillSessions
from ngqlite.result import Row
from ngqlite.values import Value, to_text
from ngqlite_grammar import syntax

Input = Sequence[Mapping[str, Value]]


@runs(syntax.Show, "sessions", "session")
def show_sessions(command: Command[syntax.Show], run: Run) -> list[Row]:
    sessions = [_find(run, int(wanted)) for wanted in command.statement.arguments] or _visible(run)
    return list(map(_described, sessions))


@runs(syntax.Show, "queries")
def show_queries(command: Command[syntax.Show], run: Run) -> list[Row]:
    rows: list[Row] = []
    for session in _visible(run):
        # The query may end at any moment, so each field is read once.
        text, started = session.query, session.query_started
        if text is not None:
            elapsed = max(round((time.time() - started) * 1_000_000), 0)
            owner = (session.id, session.query_id, session.user, address_of(session))
            rows.append((*owner, moment(started), elapsed, "RUNNING", _without_passwords(text)))
    return rows


@runs(syntax.KillQuery)
def kill_query(command: KillQuery, run: Run, rows: Input) -> None:
    owner = run.session.id if command.session is None else command.session
    targets = [(_find(run, session_id), plan) for session_id, plan in _resolved((owner, command.plan), rows)]
    for session, plan in targets:
        if session.query is None or session.query_id != plan:
            raise ExecutionError(f"ExecutionPlanId[{plan}] is not running in the session {session.id}.")
    for session, plan in targets:
        if session.query_id == plan:
            session.cancel()


@runs(syntax.KillSessions)
def kill_sessions(command: KillSessions, run: Run, rows: Input) -> None:
    ids = {session_id for row in _resolved(command.ids, rows) for session_id in row}
    for session in [_find(run, session_id) for session_id in ids]:
        session.kill()


def _visible(run: Run) -> list[SessionState]:
    sessions = (peer for peer in run.session.peers() if may_manage_session(run.session.user, peer.user))
    return sorted(sessions, key=lambda session: session.created)


def _find(run: Run, session_id: int) -> SessionState:
    for session in _visible(run):
        if session.id == session_id:
            return session
    # Another user's session gets the same answer, so that ids cannot be probed.
    raise ExecutionError(f"SessionId[{session_id}] does not exist.")


def _described(session: SessionState) -> Row:
    times = (moment(session.created), moment(session.active))
    return (session.id, session.user, session.space or "", *times, address_of(session), 0, session.client)


def _resolved(ids: Sequence[Id], rows: Input) -> list[list[int]]:
    """The ids once for each piped row, or just once if none of them comes from the pipe."""
    piped = any(isinstance(source, str) for source in ids)
    return [[_id_in(row, source) for source in ids] for row in (rows if piped else [{}])]


def _id_in(row: Mapping[str, Value], source: Id) -> int:
    value = row[source] if isinstance(source, str) else source
    if type(value) is not int:
        raise ExecutionError(f"An id must be an integer, but `$-.{source}' holds {to_text(value)}.")
    return value


def _without_passwords(text: str) -> str:
    """Everything after the word PASSWORD or SERVICE goes, which holds even for a text that does not parse."""
    return re.sub(r"(?is)\b(password|service)\b.*", r"\1 ***", text)
