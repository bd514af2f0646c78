"""The server. `listener` accepts connections, and `service` answers their calls, with `sessions` and `logins`."""

from ngqlite.wire.server.limits import Limits
from ngqlite.wire.server.listener import Server

__all__ = ["Limits", "Server"]
