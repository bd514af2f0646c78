"""NebulaGraph's wire protocol, in both directions.

protocol/   what both ends share
server/     `ngqlite serve`
remote      the backend behind `nebula://`, over `client` (one connection) and `bulk`
"""

from ngqlite.errors import UnsupportedError

try:
    import nebula3  # noqa: F401
except ImportError:
    raise UnsupportedError(
        "Servers and remote connections need the extra `wire': pip install 'ngqlite[wire]'"
    ) from None

from ngqlite.wire.remote import connect_remote

__all__ = ["connect_remote"]
