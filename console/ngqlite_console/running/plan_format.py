"""Asks for a plan as a tree when its statement names no format. Only then does the engine add estimates and SQL."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from weakref import WeakKeyDictionary

from ngqlite import Error, Session
from ngqlite.errors import Position, QuerySyntaxError
from ngqlite_grammar import tokens

_AS_TREE = ' FORMAT="tree" '
_MENTIONS_PLAN = re.compile(r"(?i)explain|profile")

_has_trees: WeakKeyDictionary[Session, bool] = WeakKeyDictionary()


@contextmanager
def asking_for_tree(session: Session, text: str) -> Iterator[str]:
    """Gives the text to send. An error in the block is made to point into `text`, which is what the user typed."""
    place = _place_for_format(text)
    if place is None or not _draws_trees(session):
        yield text
        return
    try:
        yield text[:place] + _AS_TREE + text[place:]
    except Error as error:
        if error.position is not None and error.position.offset > place:
            error.position = Position.of(text, max(error.position.offset - len(_AS_TREE), place))
        raise


def _place_for_format(text: str) -> int | None:
    """The offset just after EXPLAIN or PROFILE; None if the text asks for no plan, or names a format."""
    if not _MENTIONS_PLAN.search(text):
        return None
    words = [token for token in tokens(text) if token.kind != "COMMENT_TEXT"]
    if len(words) < 2 or words[0].kind not in ("EXPLAIN", "PROFILE") or words[1].kind == "FORMAT":
        return None
    return words[0].offset + len(words[0].text)


def _draws_trees(session: Session) -> bool:
    """NebulaGraph does not. A trial tells, so that the user's own statement, which may write, is sent only once."""
    if session not in _has_trees:
        try:
            session.execute(f"EXPLAIN{_AS_TREE}YIELD 1")
        except Error as error:
            if error.code != QuerySyntaxError.code and not re.search("(?i)format|tree", str(error)):
                raise
            _has_trees[session] = False
        else:
            _has_trees[session] = True
    return _has_trees[session]
