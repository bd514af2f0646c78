"""Completion's second half: which names exist. It asks with statements that a cluster has, and only when needed."""

from ngqlite import Error, Session
from ngqlite.result import Row
from ngqlite_grammar import quote_name

_LISTINGS = {
    "space": "SHOW SPACES",
    "tag": "SHOW TAGS",
    "edge": "SHOW EDGES",
    "tag index": "SHOW TAG INDEXES",
    "edge index": "SHOW EDGE INDEXES",
    "fulltext index": "SHOW FULLTEXT INDEXES",
    "user": "SHOW USERS",
}


class Names:
    """Remembers each answer, so make a new one after a statement has run."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._answers: dict[str, list[Row]] = {}
        self.lost_transaction: Error | None = None
        """A server says only once that it rolled an idle transaction back, and may say it to one of these requests."""

    def of_kind(self, kind: str) -> list[str]:
        return [row[0] for row in self._ask(_LISTINGS[kind])]

    def properties(self, schema: str) -> list[tuple[str, str]]:
        """The names and types of the properties of a tag or an edge type."""
        kinds = [kind for kind in ("tag", "edge") if schema in self.of_kind(kind)]
        return [(row[0], row[1]) for kind in kinds for row in self._ask(f"DESCRIBE {kind} {quote_name(schema)}")]

    def _ask(self, statement: str) -> list[Row]:
        if statement not in self._answers:
            self._answers[statement] = self._fetch(statement)
        return self._answers[statement]

    def _fetch(self, statement: str) -> list[Row]:
        was_in_transaction = self._session.in_transaction
        try:
            return self._session.execute(statement).rows
        except Error as error:
            if was_in_transaction and not self._session.in_transaction:
                self.lost_transaction = error
            return []  # Most often no space is chosen, or the user may not look: there is nothing to offer.
