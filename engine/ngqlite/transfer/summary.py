"""What an import did."""

from typing import NamedTuple


class LoadSummary(NamedTuple):
    """`str()` of it is what the console prints.

    Of the `rows` written, `replaced` took the place of another; on a server, of another of this import. `statements`
    created the schema. `messages` say where the rows went, and what deserves a look.
    """

    rows: int
    replaced: int
    rejected: int
    statements: list[str]
    messages: list[str]

    def __str__(self) -> str:
        return "\n".join([*self.statements, *self.messages])
