"""Waits for a cluster to learn of a schema change, in place of a script's `:sleep`.

Only a refusal that is about something this session has just defined is retried, so a misspelled name fails at once.
"""

import re
import time
from collections.abc import Callable
from typing import TypeVar
from weakref import WeakKeyDictionary

from ngqlite.backend import Parameters
from ngqlite.errors import Error
from ngqlite.result import Result
from ngqlite.transfer.protocol import SessionLike

T = TypeVar("T")

# A change spreads within two heartbeats of ten seconds.
PATIENCE_SECONDS = 30.0
_PAUSE_SECONDS = 0.25

_STRINGS_AND_COMMENTS = r"""(`[^`]*`)|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|(?:#|//)[^\n]*|/\*.*?\*/"""
_NAME = r"`[^`]*`|\w+"
_DEFINITION = (
    rf"(?is)(CREATE|ALTER|DROP)\s+(?:SPACE|TAG|EDGE)(\s+INDEX\b)?\s*(?:IF\s+(?:NOT\s+)?EXISTS\b\s*)?({_NAME})(.*)"
)
_UNKNOWN_NAME = r"(?i)not ?found|no schema found|unknown (?:tag|edge|column)|not exist"
# Refusals that do not say what is missing. A timeout or a change of leader is none: the write may have happened.
_STORAGE_IS_BEHIND = r"(?i)^Storage Error: (?:.*(?:space|part|tag|prop|index)|edge)(?: \d+)?[ _]not[ _]found"
_NO_INDEX = r"(?i)no (?:valid )?index|index ?not ?found"
_ANY_INDEX = "an index"

# For each session, until when each name may still be on its way.
_arriving: WeakKeyDictionary[SessionLike, dict[str, float]] = WeakKeyDictionary()


def execute_waiting(
    session: SessionLike, text: str, params: Parameters | None = None, *, retries: bool = True
) -> Result:
    """`session.execute`, retried while a cluster refuses it for not yet knowing what the session has just defined.

    Even without `retries` the definitions are noted, so that an import waits for them.
    """
    statements = _statements(text)
    # Trying again would repeat whatever came before the statement that was refused.
    if retries and all(re.match(r"(?i)USE\b", statement) for statement in statements[:-1]):
        result = waiting_for_schema(session, lambda: session.execute(text, params))
    else:
        result = session.execute(text, params)
    for statement in statements:
        _remember(session, statement)
    return result


def waiting_for_schema(session: SessionLike, action: Callable[[], T]) -> T:
    """`action` must be safe to repeat after it fails."""
    while True:
        try:
            return action()
        except Error as error:
            if not _is_early(session, str(error)):
                raise
        time.sleep(_PAUSE_SECONDS)


def _statements(text: str) -> list[str]:
    """Not by the grammar, since a server may know statements that it does not."""
    bare = re.sub(_STRINGS_AND_COMMENTS, lambda found: found[1] or " ", text, flags=re.DOTALL)
    return [statement.strip() for statement in re.findall(r"(?:`[^`]*`|[^;`])+", bare) if statement.strip()]


def _remember(session: SessionLike, statement: str) -> None:
    if found := re.match(_DEFINITION, statement):
        verb, is_index, name, rest = found.groups()
        names = [name, *([_ANY_INDEX] if is_index else [])]
        if verb.upper() == "ALTER":
            names += re.findall(_NAME, rest)
        until = 0 if verb.upper() == "DROP" else time.monotonic() + PATIENCE_SECONDS
        _arriving.setdefault(session, {}).update((name.strip("`"), until) for name in names)


def _is_early(session: SessionLike, message: str) -> bool:
    now = time.monotonic()
    names = {name for name, until in _arriving.get(session, {}).items() if now < until}
    message = message.partition(" Did you mean")[0]
    if re.search(_STORAGE_IS_BEHIND, message):
        return bool(names)
    if _ANY_INDEX in names and re.search(_NO_INDEX, message):
        return True
    # The first name is the one that is missing. Later ones say where it was looked for.
    culprit = re.search(r"`(.*?)[`']|(\S+) not found|not exist: (\S+)", message)
    return bool(culprit and re.search(_UNKNOWN_NAME, message) and names.intersection(culprit.groups()))
