"""What a session was opened with, as far as it changes answers. A plan is made for one `Settings`."""

from typing import NamedTuple

from ngqlite.dialect import Dialect


class Settings(NamedTuple):
    dialect: Dialect

    @classmethod
    def of(cls, *, strict: bool | str = False, timezone: str | None = None) -> "Settings":
        """From the arguments of `connect`."""
        return cls(Dialect(bool(strict)))
