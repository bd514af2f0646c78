"""Arithmetic, rounding, bits and random numbers. Outside its domain a function gives NaN or an infinity, as in C."""

import math
from collections.abc import Callable

from ngqlite.functions.registry import function
from ngqlite.values import BAD_DATA, BAD_TYPE, ERR_OVERFLOW, Value, checked_int


def _declare_real(name: str, compute: Callable[[float], float], help: str, argument: str) -> None:
    @function(f"{name}(x)", "number -> float", help=help, example=f"{name}({argument})")
    def real(x: float) -> float:
        try:
            return compute(x)
        except OverflowError:
            return math.inf
        except ValueError:
            # Of these functions only the logarithms refuse zero.
            return -math.inf if x == 0 else math.nan


def _whole(direction: Callable[[float], int]) -> Callable[[float], float]:
    return lambda x: math.copysign(direction(x), x) if math.isfinite(x) else x


def _cube_root(x: float) -> float:
    """The C library may miss by one place even where the root is exact, as for 27."""
    root = math.cbrt(x)
    short = float(f"{root:.12g}")
    return short if short * short * short == x else root


_declare_real("floor", _whole(math.floor), "The greatest whole number not above x.", "-2.5")
_declare_real("ceil", _whole(math.ceil), "The least whole number not below x.", "2.1")
_declare_real("sqrt", math.sqrt, "The square root.", "16")
_declare_real("cbrt", _cube_root, "The cube root.", "27")
_declare_real("exp", math.exp, "e to the power x.", "0")
_declare_real("exp2", math.exp2, "2 to the power x.", "10")
_declare_real("log", math.log, "The natural logarithm.", "e()")
_declare_real("log2", math.log2, "The logarithm to base 2.", "1024")
_declare_real("log10", math.log10, "The logarithm to base 10.", "1000")
_declare_real("radians", lambda x: x * math.pi / 180, "Degrees as radians.", "180")
_declare_real("sin", math.sin, "The sine of an angle in radians.", "pi() / 2")
_declare_real("cos", math.cos, "The cosine of an angle in radians.", "0")
_declare_real("tan", math.tan, "The tangent of an angle in radians.", "0")
_declare_real("asin", math.asin, "The inverse sine, in radians.", "1")
_declare_real("acos", math.acos, "The inverse cosine, in radians.", "-1")
_declare_real("atan", math.atan, "The inverse tangent, in radians.", "1")


@function("e()", "-> float", help="The base of natural logarithms.", example="e()")
def e() -> float:
    return math.e


@function("pi()", "-> float", help="The ratio of a circle's circumference to its diameter.", example="pi()")
def pi() -> float:
    return math.pi


@function("abs(x)", "int -> int", "float -> float", help="The absolute value.", example="abs(-7)")
def absolute(x: float) -> Value:
    return checked_int(abs(x)) if isinstance(x, int) else abs(x)


@function("sign(x)", "number -> int", help="-1, 0 or 1.", example="sign(-0.2)")
def sign(x: float) -> int:
    return (x > 0) - (x < 0)


@function(
    "hypot(x, y)", "number, number -> float", help="The distance of (x, y) from the origin.", example="hypot(3, 4)"
)
def hypot(x: float, y: float) -> float:
    return math.hypot(x, y)


@function(
    "pow(x, y)",
    "int, int -> int",
    "number, number -> float",
    help="x to the power y; an int if both are.",
    example="pow(2, 10)",
)
def power(x: float, y: float) -> Value:
    if isinstance(x, int) and isinstance(y, int):
        if (abs(x) > 1 and y > 63) or (x == 0 and y < 0):
            return ERR_OVERFLOW
        if abs(x) > 1 and y < 0:
            return 0  # a fraction, of which an int keeps nothing
        return checked_int(x ** abs(y))  # For 1 and -1, the sign of y makes no difference.
    try:
        return math.pow(x, y)
    except (OverflowError, ValueError):
        if x < 0 and y % 1:
            return math.nan
        return math.copysign(math.inf, x) if y % 2 == 1 else math.inf


# Each mode says whether a number with this whole part and fraction (both without sign) goes away from zero.
_ROUNDING: dict[str, Callable[[float, float, bool], bool]] = {
    "up": lambda whole, fraction, negative: fraction > 0,
    "down": lambda whole, fraction, negative: False,
    "ceiling": lambda whole, fraction, negative: fraction > 0 and not negative,
    "floor": lambda whole, fraction, negative: fraction > 0 and negative,
    "half_up": lambda whole, fraction, negative: fraction >= 0.5,
    "half_down": lambda whole, fraction, negative: fraction > 0.5,
    "half_even": lambda whole, fraction, negative: fraction > 0.5 or (fraction == 0.5 and whole % 2 == 1),
}


@function(
    "round(x [, digits [, mode]])",
    "number -> float",
    "number, int -> float",
    "number, int, string -> float",
    help=f"x rounded to decimal digits. The modes are {', '.join(_ROUNDING)}; the default is half_up.",
    example='round(2.345, 1, "up")',
)
def rounded(x: float, digits: int = 0, mode: str = "half_up") -> Value:
    goes_away = _ROUNDING.get(mode.lower())
    if goes_away is None:
        return BAD_TYPE
    scale = 10.0 ** min(abs(digits), 308)
    scaled = abs(x) * scale if digits >= 0 else abs(x) / scale
    if math.isnan(scaled) or scaled >= 2**53:  # No float this large has a fraction.
        return float(x)
    fraction, whole = math.modf(scaled)
    if goes_away(whole, fraction, x < 0):
        whole += 1
    return math.copysign(whole / scale if digits >= 0 else whole * scale, x)


@function("bit_and(a, b)", "int, int -> int", help="The bits set in both.", example="bit_and(12, 10)")
def bit_and(a: int, b: int) -> int:
    return a & b


@function("bit_or(a, b)", "int, int -> int", help="The bits set in either.", example="bit_or(12, 10)")
def bit_or(a: int, b: int) -> int:
    return a | b


@function("bit_xor(a, b)", "int, int -> int", help="The bits set in just one.", example="bit_xor(12, 10)")
def bit_xor(a: int, b: int) -> int:
    return a ^ b


@function(
    "cos_similarity(x1, ..., y1, ...)",
    "number, number... -> float",
    help="The cosine of the angle between two vectors, given one after the other; -2.0 if there is none.",
    example="cos_similarity(3, 4, 4, 3)",
)
def cos_similarity(*numbers: float) -> float:
    half, odd = divmod(len(numbers), 2)
    lengths = math.hypot(*numbers[:half]) * math.hypot(*numbers[half:])
    if odd or not lengths:
        return -2.0
    return sum(x * y for x, y in zip(numbers[:half], numbers[half:], strict=True)) / lengths


@function("rand()", "-> float", help="A random float from 0 up to 1.", example="rand() < 1", pure_from=None)
def rand() -> float:
    from random import random

    return random()


def _random_int(bits: int, bounds: tuple[int, ...]) -> Value:
    from random import randrange

    if not bounds:
        return randrange(-(2 ** (bits - 1)), 2 ** (bits - 1))
    low, high = bounds if len(bounds) == 2 else (0, bounds[0])
    if not 0 <= low <= high < 2**bits:
        return BAD_DATA
    return randrange(low, high) if low < high else 0


_RANDOM = ("-> int", "int -> int", "int, int -> int")


@function(
    "rand32([[low,] high])",
    *_RANDOM,
    help="A random 32-bit int, from low (or 0) up to high.",
    example="rand32(5, 6)",
    pure_from=None,
)
def rand32(*bounds: int) -> Value:
    return _random_int(32, bounds)


@function(
    "rand64([[low,] high])",
    *_RANDOM,
    help="A random 64-bit int, from low (or 0) up to high.",
    example="rand64(1)",
    pure_from=None,
)
def rand64(*bounds: int) -> Value:
    return _random_int(64, bounds)


@function(
    "uuid()", "-> int", help="A random 64-bit int, to use as a vertex ID.", example="uuid() IS NOT NULL", pure_from=None
)
def uuid() -> Value:
    return _random_int(64, ())
