"""A session's time zone, named zones, and the answers that only the strict dialects keep."""

import subprocess
import sys
from datetime import UTC, datetime

import pytest

import ngqlite
from support.command import run_ngqlite
from support.server import ServerProcess

NOON = 'datetime("2024-07-01T12:00:00")'


def shown(expression, **options):
    with ngqlite.connect(**options) as session:
        # The second form is computed for each row, and the first may be computed ahead.
        (folded,), (computed,) = (
            session.execute(text).rows[0]
            for text in (f"YIELD {expression}", f"UNWIND [1] AS n RETURN [{expression}, n][0]")
        )
    assert folded == computed
    return str(folded)


@pytest.mark.parametrize(
    ("zone", "expression", "expected"),
    [
        ("UTC+08:00", NOON, "2024-07-01T04:00:00.000000"),
        ("-05:30", NOON, "2024-07-01T17:30:00.000000"),
        ("+08:00", 'datetime("2024-07-01T12:00:00+00:00")', "2024-07-01T12:00:00.000000"),
        ("+08:00", "datetime({year: 2024, month: 1, day: 1})", "2023-12-31T16:00:00.000000"),
        ("+08:00", 'time("03:00")', "19:00:00.000000"),
        ("+08:00", 'date("2024-07-01")', "2024-07-01"),
        ("+08:00", "datetime(0)", "1970-01-01T00:00:00.000000"),
        ("Asia/Shanghai", NOON, "2024-07-01T04:00:00.000000"),
        ("America/New_York", NOON, "2024-07-01T16:00:00.000000"),
        ("Australia/Sydney", 'datetime("2024-01-01T12:00")', "2024-01-01T01:00:00.000000"),
        ("America/New_York", 'datetime("2024-11-03T01:30")', "2024-11-03T05:30:00.000000"),
        ("America/New_York", 'datetime("2024-03-10T02:30")', "2024-03-10T07:30:00.000000"),
        ("America/New_York", 'datetime("20024-07-01T12:00")', "20024-07-01T16:00:00.000000"),
        (None, 'datetime("2024-11-03T01:30-05:00[America/New_York]")', "2024-11-03T06:30:00.000000"),
    ],
)
def test_a_reading_without_an_offset_is_in_the_zone(zone, expression, expected):
    assert shown(expression, timezone=zone) == expected


@pytest.mark.parametrize(
    ("expression", "ours", "theirs"),
    [
        ('datetime("2024-07-01T12:00:00[America/New_York]").hour', "16", "17"),
        ('left("café", 4)', "caf", "caf\udcc3"),
        ('right("été", 1)', "", "\udca9"),
        ('substr("中文", 1, 5)', "文", "\udcb8\udcad文"),
        ('rpad("a", 4, "é")', "aé", "aé\udcc3"),
        ('reverse("né")', "én", "\udca9\udcc3n"),
    ],
)
def test_only_the_strict_dialects_keep_the_defects(expression, ours, theirs):
    assert [shown(expression, strict=strict) for strict in (False, True, "3.8")] == [ours, theirs, theirs]


def test_sessions_in_different_zones_share_stored_moments(tmp_path):
    with ngqlite.connect(tmp_path / "g.db", timezone="+08:00") as east:
        east.execute(f"CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG t(at datetime DEFAULT {NOON})")
        east.execute(f"CREATE TAG INDEX i ON t(at); INSERT VERTEX t(at) VALUES 1:({NOON})")
        east.execute_many("INSERT VERTEX t(at) VALUES $id:(datetime($at))", ["id", "at"], [(2, "2024-07-01T12:00")])
        east.execute("UPSERT VERTEX ON t 3 SET at = datetime($at)", {"at": "2024-07-01T12:00"})
        with ngqlite.connect(tmp_path / "g.db", space="s", timezone="-04:00") as west:
            west.execute("INSERT VERTEX t() VALUES 4:()")
            west.execute("INSERT VERTEX t(at) VALUES 5:($at)", {"at": datetime(2024, 7, 1, 4, tzinfo=UTC)})
            lookup = f"LOOKUP ON t WHERE t.at == {NOON} YIELD id(vertex)"
            assert sorted(east.execute(lookup).rows) == [(1,), (2,), (3,), (4,), (5,)]
            assert west.execute(lookup).rows == []


@pytest.mark.parametrize("zone", ["Mars/Olympus", "+25:00", "", "../zones", "America", 8])
def test_what_is_no_zone_is_refused(zone):
    with pytest.raises(ngqlite.Error, match="is not a time zone"):
        ngqlite.connect(timezone=zone)


def test_named_zones_need_no_zone_database():
    program = f"import ngqlite; print(ngqlite.connect(timezone='Europe/Paris').execute('YIELD {NOON}.hour').rows)"
    no_database = f"import zoneinfo; zoneinfo.reset_tzpath([]); {program}"
    assert subprocess.run([sys.executable, "-c", no_database], capture_output=True, text=True).stdout == "[(10,)]\n"


def test_the_official_client_shows_the_servers_local_time():
    with (
        ServerProcess("--timezone", "UTC+08:00") as server,
        server.pool() as pool,
        pool.session_context("root", "nebula") as session,
    ):
        moment = session.execute_py(f"YIELD {NOON}").row_values(0)[0].as_datetime()
        assert (moment.get_hour(), moment.get_local_datetime().hour) == (4, 12)
        assert "T04:00:00" in run_ngqlite(*server.flags, "-e", f"YIELD {NOON}").stdout
