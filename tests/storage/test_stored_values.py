"""Every value comes back from disk as it went in, and every VID lands where NebulaGraph puts it."""

import math

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import ngqlite
from ngqlite.catalog.model import Space
from ngqlite.storage import encoder, partitioner
from ngqlite.values import INT64_MAX, INT64_MIN, DateTime, Duration, Geography, PropertyType, ValueSet
from support.any_value import dates, times

integers = st.integers(INT64_MIN, INT64_MAX)
texts = st.text(st.characters(codec="utf-8"), max_size=6)
datetimes = st.builds(DateTime.combine, dates, times)
VALUES = {
    "bool": st.booleans(),
    "int8": st.integers(-128, 127),
    "int64": integers,
    "timestamp": st.integers(0, 9223372036),
    "float": st.floats(width=32),
    "double": st.floats(),
    "string": texts,
    "fixed_string(24)": texts,
    "date": dates,
    "time": times,
    "datetime": datetimes,
    "duration": st.builds(Duration, st.integers(-999, 999), st.integers(0, INT64_MAX), st.integers(0, 999999)),
    "geography": st.builds(Geography, st.just("point"), st.tuples(st.floats(-180, 180), st.floats(-90, 90))),
    "list<string>": st.lists(texts, max_size=3),
    "list<float>": st.lists(st.floats(width=32), max_size=3),
    "set<int>": st.lists(st.integers(-(2**31), 2**31 - 1), max_size=3).map(ValueSet),
}
NAMES = [f"p{number}" for number in range(len(VALUES))]


@pytest.fixture(scope="module")
def every_type():
    with ngqlite.connect() as session:
        columns = ", ".join(f"{name} {declared}" for name, declared in zip(NAMES, VALUES, strict=True))
        session.execute(f"CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG t({columns})")
        yield session


def row_with(**values):
    return tuple(values.get(declared) for declared in VALUES)


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(vid=integers, row=st.tuples(*(st.none() | values for values in VALUES.values())))
@example(vid=INT64_MIN, row=row_with(double=math.nan, float=-0.0, int64=INT64_MIN, string="a\0b"))
@example(vid=INT64_MAX, row=row_with(double=-0.0, float=-math.inf, int64=INT64_MAX, string="007"))
def test_values_survive_each_way_of_writing(every_type, vid, row):
    insert = f"INSERT VERTEX t VALUES $v:({', '.join(f'${name}' for name in NAMES)})"
    upsert = f"UPSERT VERTEX ON t $v SET {', '.join(f'{name} = ${name}' for name in NAMES)}"
    fetch = f"FETCH PROP ON t $v YIELD {', '.join(f't.{name}' for name in NAMES)}"
    parameters = {"v": vid, **dict(zip(NAMES, row, strict=True))}
    for write in (
        lambda: every_type.execute(insert, parameters),
        lambda: every_type.execute(upsert, parameters),
        lambda: every_type.execute_many(insert, ["v", *NAMES], [(vid, *row)]),
    ):
        every_type.execute("DELETE VERTEX $v", parameters)
        write()
        assert repr(every_type.execute(fetch, parameters).rows) == repr([row])


@settings(max_examples=30, deadline=None, derandomize=True, database=None)
@given(data=st.data())
@pytest.mark.parametrize("declared", ["date", "time", "datetime"])
def test_stored_times_sort_as_their_values_do(declared, data):
    values = data.draw(st.lists(VALUES[declared], max_size=6))
    assert sorted(values, key=encoder(PropertyType(declared))) == sorted(values)


@pytest.mark.parametrize(
    ("vid", "partition"),
    [
        *[("Hello", 54), ("Boris", 13), ("Tim Duncan", 38), ("abcdefgh", 10), ("abcdefghi", 84), ("中文", 95)],
        *[(0, 1), (123, 24), (-1, 16)],
    ],
)
def test_partitions(vid, partition):
    vid_type = PropertyType("int64") if isinstance(vid, int) else PropertyType("fixed_string", 32)
    assert partitioner(Space(1, "s", vid_type, 100, 1, {}, {}))(vid) == partition
