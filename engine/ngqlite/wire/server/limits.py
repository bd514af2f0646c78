"""The bounds on what clients can take from a server."""

from typing import NamedTuple


class Limits(NamedTuple):
    """Sizes are in bytes and times in seconds. docs/server.md describes each."""

    max_connections: int = 512
    max_sessions: int = 300
    max_frame_size: int = 16 << 20
    idle_timeout: float = 28800
    session_idle_timeout: float = 28800
    frame_timeout: float = 60
    query_timeout: float | None = None
    transaction_idle_timeout: float = 60
