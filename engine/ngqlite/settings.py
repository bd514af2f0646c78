"""What a session was opened with, as far as it changes answers. A plan is made for one `Settings`."""

from datetime import tzinfo
from typing import Final, NamedTuple

from ngqlite.dialect import NO_DAYLIGHT_SAVING, RELEASED, Dialect
from ngqlite.values.temporal.zones import UTC, TimeZone, parse_zone


class Settings(NamedTuple):
    """`timezone` is where a time or datetime without an offset is read. Values themselves are always in UTC."""

    dialect: Dialect
    timezone: TimeZone = UTC

    @classmethod
    def of(cls, *, strict: bool | str = False, timezone: str | tzinfo | None = None) -> "Settings":
        """From the arguments of `connect`. Raises ValueError, with a message for the user, if one is wrong."""
        if isinstance(strict, str | float) and strict != RELEASED:
            raise ValueError(f'strict must be False, True or "{RELEASED}", but is {strict!r}.')
        dialect = Dialect(RELEASED if strict == RELEASED else bool(strict))
        if timezone is None:
            return cls(dialect)
        zone = parse_zone(str(timezone)) if isinstance(timezone, str | tzinfo) else None
        if zone is None:
            raise ValueError(
                f"{timezone!r} is not a time zone. Give an offset such as UTC+08:00, or a name such as Asia/Shanghai."
            )
        return cls(dialect, zone.without_daylight_saving() if dialect.has(NO_DAYLIGHT_SAVING) else zone)


DEFAULT_SETTINGS: Final = Settings.of()
