"""A small application written for NebulaGraph. It knows nothing of ngqlite."""

import re

from nebula3.Config import SessionPoolConfig
from nebula3.gclient.net.SessionPool import SessionPool


def _vid(handle):
    """NebulaGraph takes no parameter as a vertex id, so only plain handles are let into a statement."""
    if not re.fullmatch(r"[a-z0-9_]{1,32}", handle):
        raise ValueError(f"not a handle: {handle!r}")
    return f'"{handle}"'


class Social:
    def __init__(self, address, user, password):
        self._pool = SessionPool(user, password, "social", [address])
        self._pool.init(SessionPoolConfig())

    def follow(self, fan, star):
        self._pool.execute_py(f"INSERT EDGE IF NOT EXISTS follows() VALUES {_vid(fan)} -> {_vid(star)}:()")

    def like(self, fan, star):
        """Returns how often `fan` has liked `star`."""
        upsert = f"UPSERT EDGE ON follows {_vid(fan)} -> {_vid(star)} SET likes = likes + 1 YIELD likes AS likes"
        return self._pool.execute_py(upsert).as_primitive()[0]["likes"]

    def suggestions(self, handle):
        """Those followed by those whom `handle` follows."""
        result = self._pool.execute_py(
            f"GO 2 STEPS FROM {_vid(handle)} OVER follows WHERE dst(edge) != $me YIELD DISTINCT dst(edge) AS star",
            {"me": handle},
        )
        return sorted(row["star"] for row in result.as_primitive())

    def close(self):
        self._pool.close()
