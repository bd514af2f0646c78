"""Geography: its text and binary forms, validity against S2's verdict, and geometry with known answers."""

import math
import random
import struct
import subprocess
import sys

import pytest
import s2geometry as s2
from hypothesis import given, settings
from hypothesis import strategies as st

import ngqlite
from ngqlite.values import BAD_DATA, Geography

DEGREE = math.radians(1) * 6_371_010
SQUARE = "POLYGON((0 0, 9 0, 9 9, 0 9, 0 0))"
FRAME = "POLYGON((0 0, 9 0, 9 9, 0 9, 0 0), (3 3, 6 3, 6 6, 3 6, 3 3))"

number = st.floats(allow_nan=False, allow_infinity=False)
pair = st.tuples(number, number)
chain = st.lists(pair, min_size=1, max_size=4)
geographies = st.one_of(
    st.builds(Geography, st.just("point"), pair),
    st.builds(Geography, st.just("linestring"), chain),
    st.builds(Geography, st.just("polygon"), st.lists(chain, min_size=1, max_size=3)),
)


@pytest.fixture(scope="module")
def ask():
    """Evaluates an expression. Keyword arguments are parameters; those that are text are parsed as shapes."""

    def evaluate(expression, **values):
        params = {name: Geography.from_wkt(v) if isinstance(v, str) else v for name, v in values.items()}
        return session.execute(f"RETURN {expression} AS answer", params).rows[0][0]

    with ngqlite.connect() as session:
        yield evaluate


@settings(derandomize=True, max_examples=50, deadline=None)
@given(geographies)
def test_text_and_binary_forms_lose_nothing(geography):
    assert Geography.from_wkt(geography.wkt()) == geography == Geography.from_wkb(geography.wkb())


def test_big_endian_binary_is_read():
    assert Geography.from_wkb(struct.pack(">BIdd", 0, 1, 1.5, -2)).wkt() == "POINT(1.5 -2)"


@pytest.mark.parametrize(
    "data",
    [
        b"",
        b"\2",
        struct.pack("<BI", 1, 7),
        struct.pack("<BId", 1, 1, 0),
        struct.pack("<BIddB", 1, 1, 0, 0, 0),
        struct.pack("<BII", 1, 2, 2**32 - 1),
    ],
)
def test_broken_binary_is_refused(data):
    with pytest.raises(ValueError):
        Geography.from_wkb(data)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "POINT(1)",
        "POINT(1 2 3)",
        "POINT(1 2) x",
        "POINT(nan 0)",
        "POINT(1e999 0)",
        "POINT(181 0)",
        "POINT(0 -91)",
        "MULTIPOINT(1 2, 3 4)",
        "LINESTRING(1 1)",
        "LINESTRING(1 1, 1 1)",
        "POLYGON(0 0, 1 0, 1 1, 0 0)",
        "POLYGON((0 0, 1 0, 0 0))",
        "POLYGON((0 0, 1 0, 1 1, 0 1))",
        "POLYGON((0 0, 1 1, 1 0, 0 1, 0 0))",
    ],
)
def test_text_that_is_no_valid_shape_is_bad_data(ask, text):
    assert ask(f'ST_GeogFromText("{text}")') is BAD_DATA


def valid_in_s2(rings):
    loops = [s2.S2Loop([s2.S2LatLng.FromDegrees(y, x).ToPoint() for x, y in ring]) for ring in rings]
    if not all(loop.IsValid() for loop in loops):
        return False
    for loop in loops:
        loop.Normalize()
    polygon = s2.S2Polygon()
    polygon.InitNested(loops)
    return polygon.IsValid()


@pytest.mark.parametrize("step", [1e-7, 1, 40])
def test_validity_agrees_with_s2(ask, step):
    # A small grid across the equator and the prime meridian is rich in shared vertices and points in line.
    grid = [(x * step, y * step) for x in range(-2, 3) for y in range(-2, 3)]
    chance = random.Random(1)
    verdicts = set()
    for _ in range(400):
        rings = [chance.sample(grid, chance.randint(3, 4)) for _ in range(chance.randint(1, 2))]
        polygon = Geography("polygon", [ring + ring[:1] for ring in rings])
        verdicts.add(verdict := ask("ST_IsValid($a)", a=polygon))
        assert verdict == valid_in_s2(rings), polygon
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("a", "b", "intersects", "covers"),
    [
        ("POINT(1 1)", "POINT(1 1)", True, True),
        ("POINT(1 1)", "POINT(1 1.001)", False, False),
        ("POINT(0 0)", "LINESTRING(0 0, 1 0)", True, False),
        ("LINESTRING(0 0, 4 0)", "POINT(2 0)", True, True),
        ("LINESTRING(0 50, 40 50)", "POINT(20 50)", False, False),
        ("LINESTRING(7 0, 7 2, 7 4)", "LINESTRING(7 3, 7 1)", True, True),
        ("LINESTRING(0 0, 2 2, 4 0)", "LINESTRING(0 0, 4 0)", True, False),
        ("LINESTRING(179 0, -179 0)", "POINT(180 0)", True, True),
        (SQUARE, "POINT(0 0)", True, True),
        ("POLYGON((0 0, 0 9, 9 9, 9 0, 0 0))", "POINT(4 4)", True, True),
        (FRAME, "POINT(4 4)", False, False),
        (FRAME, "LINESTRING(1 1, 8 1)", True, True),
        (FRAME, "LINESTRING(1 1, 8 8)", True, False),
        (SQUARE, FRAME, True, True),
        (FRAME, SQUARE, True, False),
        ("POLYGON((0 80, 120 80, -120 80, 0 80))", "POINT(0 90)", True, True),
    ],
)
def test_relations(ask, a, b, intersects, covers):
    answers = ask("[ST_Intersects($a, $b), ST_Intersects($b, $a), ST_Covers($a, $b), ST_CoveredBy($b, $a)]", a=a, b=b)
    assert answers == [intersects, intersects, covers, covers]


@pytest.mark.parametrize(
    ("a", "b", "degrees"),
    [
        ("POINT(179 0)", "POINT(-179 0)", 2),
        ("POINT(0 90)", "POINT(0 -90)", 180),
        ("POINT(2 -3)", "LINESTRING(0 0, 4 0)", 3),
        ("POINT(2 -3)", SQUARE, 3),
        ("POINT(2 3)", SQUARE, 0),
        ("LINESTRING(0 0, 4 0)", "LINESTRING(2 1, 2 5)", 1),
        ("LINESTRING(0 0, 4 0)", "LINESTRING(2 -1, 2 5)", 0),
        ("LINESTRING(4 -2, 4 -5)", SQUARE, 2),
        ("POLYGON((4 -2, 3 -5, 5 -5, 4 -2))", SQUARE, 2),
        ("POLYGON((1 1, 2 1, 2 2, 1 1))", SQUARE, 0),
    ],
)
def test_distance(ask, a, b, degrees):
    assert ask("[ST_Distance($a, $b), ST_Distance($b, $a)]", a=a, b=b) == pytest.approx([degrees * DEGREE] * 2)


def test_a_covering_holds_the_cells_of_points_inside(ask):
    cells = ask("S2_CoveringCellIds($a, 6, 6)", a=SQUARE)
    assert all(ask("S2_CellIdFromPoint(ST_Point($x, $x), 6)", x=x) in cells for x in range(1, 9))
    assert ask("S2_CellIdFromPoint(ST_Point(20, 20), 6)") not in cells


def test_an_enormous_covering_is_refused(ask):
    with pytest.raises(ngqlite.Error, match="min_level"):
        ask("S2_CoveringCellIds($a, 30, 30)", a=SQUARE)


def test_an_invalid_parameter_is_bad_data(ask):
    assert ask("ST_Centroid($a)", a="POLYGON((0 0, 1 1, 1 0, 0 1, 0 0))") is BAD_DATA


WITHOUT_EXTRA = f"""
import sys
sys.modules["s2geometry"] = None
import ngqlite
with ngqlite.connect() as session:
    print(*session.execute('RETURN ST_GeogFromText("{FRAME}"), ST_DWithin(ST_Point(0, 0), ST_Point(1, 0), 9)').rows[0])
    try:
        session.execute('RETURN ST_Centroid(ST_GeogFromText("{FRAME}"))')
    except ngqlite.Error as error:
        print(error)
"""


def test_without_the_extra_shapes_work_and_geometry_names_it():
    run = subprocess.run([sys.executable, "-c", WITHOUT_EXTRA], capture_output=True, text=True, check=True)
    values, message = run.stdout.splitlines()
    assert values == f"{FRAME} False"
    assert "ngqlite[geo]" in message
