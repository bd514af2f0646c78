"""Time zones: fixed offsets, and the named zones of the IANA database. An offset is in seconds east of UTC."""

import datetime as stdlib
import re
from functools import lru_cache
from typing import Final, NamedTuple

from ngqlite.values.temporal.model import DateTime

# NebulaGraph's form is a label and an offset, as in `UTC+08:00`. The sign is ISO's: plus is east.
_OFFSET = r"(?a)(?:[A-Za-z]{3,6})?([-+])(\d{1,2})(?::?(\d\d))?(?::00)?"
# NebulaGraph has one table of standard offsets, whatever the date. Ours are those of the year below.
_YEAR_OF_STANDARD_OFFSETS = 2020


class TimeZone(NamedTuple):
    """Without `rules`, the zone has its standard offset at all times."""

    name: str
    standard_offset: int
    rules: stdlib.tzinfo | None = None

    def without_daylight_saving(self) -> "TimeZone":
        return self._replace(rules=None)

    def offsets_at(self, local: DateTime) -> list[int]:
        """The offset when clocks show `local`, and a second one if they show it twice, or skip it.

        The first is the one from before the clocks were changed.
        """
        if self.rules is None:
            return [self.standard_offset]
        year = _known_year(local.year)
        reading = stdlib.datetime(year, local.month, local.day, local.hour, local.minute, local.second)
        before, after = _offset(self.rules, reading), _offset(self.rules, reading.replace(fold=1))
        return [before] if before == after else [before, after]

    def current_offset(self) -> int:
        return self.standard_offset if self.rules is None else _offset(self.rules, stdlib.datetime.now(self.rules))


UTC: Final = TimeZone("UTC", 0)


def parse_zone(text: str) -> TimeZone | None:
    """The zone of `UTC+08:00`, `-05:00` or `Asia/Shanghai`. None if it is none of these."""
    if text.upper() in ("UTC", "Z"):
        return UTC
    if found := re.fullmatch(_OFFSET, text):
        offset = offset_of(found[1], int(found[2]), int(found[3] or 0))
        return None if offset is None else TimeZone(text, offset)
    return named_zone(text)


def offset_of(sign: str, hours: int, minutes: int) -> int | None:
    """None if it is out of range."""
    if hours > 23 or minutes > 59:
        return None
    return (hours * 3600 + minutes * 60) * (-1 if sign == "-" else 1)


@lru_cache(maxsize=64)
def named_zone(name: str) -> TimeZone | None:
    """The rules come from the `tzdata` package, never from the machine, so that answers are the same everywhere."""
    from importlib.resources import files
    from zoneinfo import ZoneInfo

    database = files("tzdata")
    if name not in database.joinpath("zones").read_text(encoding="ascii").split():
        return None
    with database.joinpath(f"zoneinfo/{name}").open("rb") as file:
        rules = ZoneInfo.from_file(file, key=name)
    winter_and_summer = (stdlib.datetime(_YEAR_OF_STANDARD_OFFSETS, month, 1) for month in (1, 7))
    return TimeZone(name, min(_offset(rules, day) for day in winter_and_summer), rules)


def _offset(rules: stdlib.tzinfo, local: stdlib.datetime) -> int:
    return int((rules.utcoffset(local) or stdlib.timedelta()).total_seconds())


def _known_year(year: int) -> int:
    """A year that `datetime` can hold, with the same calendar and the same rules. The calendar repeats every 400."""
    if year < 400:
        return 400 + year % 400
    return 8000 + year % 400 if year > 9000 else year
