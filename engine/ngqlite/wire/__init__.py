"""NebulaGraph's wire protocol, in both directions.

    framing     bytes to messages: the header, framed and unframed transports
    messages    messages to Thrift structs, within bounds
    values      Thrift values to ours, and back
    responses   results, plans and errors to Thrift, and back; `json_form` for the JSON methods
    server      the accept loop, over `service` (the methods), `sessions` and `logins`
    remote      the backend behind `nebula://`, over `client` (one connection) and `bulk`

The structs and the binary and compact encodings are nebula3-python's.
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
