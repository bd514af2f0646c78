"""NebulaGraph's query language (nGQL) on an embedded engine.

>>> with ngqlite.connect("graph.db") as session:
...     session.execute("YIELD 1 + 1 AS two").rows
[(2,)]
"""

from ngqlite.errors import (
    AuthenticationError,
    CancelledError,
    EmptyStatementError,
    Error,
    ExecutionError,
    LimitError,
    PermissionDeniedError,
    Position,
    QuerySyntaxError,
    RowError,
    SemanticError,
    SessionError,
    StorageError,
    UnsupportedError,
    WriteConflictError,
)
from ngqlite.result import Plan, PlanStep, Result, Stream
from ngqlite.session import Session, connect
from ngqlite.transfer import LoadSummary
from ngqlite.values import Date, DateTime, Duration, Edge, Geography, Path, Special, Time, ValueSet, Vertex

__version__ = "0.1.0"

__all__ = [
    "AuthenticationError",
    "CancelledError",
    "Date",
    "DateTime",
    "Duration",
    "Edge",
    "EmptyStatementError",
    "Error",
    "ExecutionError",
    "Geography",
    "LimitError",
    "LoadSummary",
    "Path",
    "PermissionDeniedError",
    "Plan",
    "PlanStep",
    "Position",
    "QuerySyntaxError",
    "Result",
    "RowError",
    "SemanticError",
    "Session",
    "SessionError",
    "Special",
    "StorageError",
    "Stream",
    "Time",
    "UnsupportedError",
    "ValueSet",
    "Vertex",
    "WriteConflictError",
    "connect",
]


def load_ipython_extension(shell: object) -> None:
    """`%load_ext ngqlite` calls this. IPython looks for it here, so it is the one import that points upwards."""
    from ngqlite_console.notebook import register_magic

    register_magic(shell)
