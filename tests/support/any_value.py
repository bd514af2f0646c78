"""Values for property tests: the awkward ones by name, and Hypothesis strategies for the rest."""

import math

from hypothesis import strategies as st

from ngqlite.values import (
    INT64_MAX,
    INT64_MIN,
    Date,
    DateTime,
    Duration,
    Edge,
    Geography,
    Path,
    Special,
    Time,
    ValueSet,
    Vertex,
    from_bytes,
)

ANN, BOB = Vertex("ann", {"person": {"age": 30}}), Vertex(7, {})
KNOWS = Edge("ann", 7, "knows", 0, {"since": 2020}, 3)

AWKWARD = [
    *(None, Special.EMPTY, Special.BAD_TYPE, True, False),
    *(0, 1, -1, 70, INT64_MIN, INT64_MAX),
    *(0.0, -0.0, -1.5, 1e308, 5e-324, math.inf, -math.inf, math.nan),
    *("", "up", "(", "é\0\udcff", "9" * 5000, '{"a": 1e999, "b": "\\ud800"}', "32767-12-31T23:59:59-01:00"),
    *([], [1, None, [2.0]], [{"a": 1}], {}, {"year": INT64_MAX}, {"months": INT64_MAX}, ValueSet([1, "a", [2]])),
    *(Date(-32768, 1, 1), Time(23, 59, 59, 999999), DateTime(32767, 12, 31, 23, 59, 59, 999999)),
    *(Duration(2**31 - 1, INT64_MAX, 999999), Duration(0, INT64_MIN, 0)),
    *(ANN, KNOWS, Path([ANN], []), Path([ANN, BOB], [KNOWS]), Geography("point", (1, 2))),
]

_days = st.integers(Date(-32768, 1, 1).to_days(), Date(32767, 12, 31).to_days())
dates = _days.map(Date.from_days)
times = st.integers(0, 86400 * 10**6 - 1).map(Time.from_microseconds)
strings = st.text(max_size=8) | st.binary(max_size=4).map(from_bytes)
scalars = st.one_of(
    st.none(),
    st.booleans(),
    st.integers(INT64_MIN, INT64_MAX),
    st.floats(),
    strings,
    dates,
    times,
    st.builds(DateTime.combine, dates, times),
    st.builds(Duration, st.integers(-999, 999), st.integers(0, 10**12), st.integers(0, 999999)),
)


def nested(leaves):
    def containers(items):
        lists = st.lists(items, max_size=3)
        return (
            lists | lists.map(ValueSet) | st.dictionaries(st.text('ab `"é', min_size=1, max_size=3), items, max_size=3)
        )

    return st.recursive(leaves, containers, max_leaves=6)
