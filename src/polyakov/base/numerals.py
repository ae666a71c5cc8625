"""Numbers as people type them, and the one spelling we give each."""

import math
import re
from fractions import Fraction
from functools import lru_cache

from polyakov.base.errors import InputError

_DECIMAL = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,4})?"
_NUMBER = re.compile(rf"({_DECIMAL})(?:\s*/\s*({_DECIMAL}))?")
MINUS_SIGNS = str.maketrans("−–‒－", "----")


def parse_fraction(value: object) -> Fraction:
    """The exact value of a number, or of text such as `1e-5`, `-.5`, `1/8` or `−0.3`."""
    text = str(value).strip().translate(MINUS_SIGNS)
    match = _NUMBER.fullmatch(text)
    if match is None:
        hint = " (write the decimal mark as a point)" if re.fullmatch(r"[+-]?\d+,\d+", text) else ""
        raise InputError(f"{value!r} is not a finite number{hint}")
    try:
        float(fraction := Fraction(match[1]) / Fraction(match[2] or 1))
    except ZeroDivisionError:
        raise InputError(f"{value!r} divides by zero") from None
    except (OverflowError, ValueError):
        raise InputError(f"{value!r} is too large") from None
    return fraction


def parse_number(value: object) -> float:
    return float(parse_fraction(value))


@lru_cache(maxsize=1024)
def exact(value: float) -> Fraction:
    """The decimal that was typed, so that 0.1 + 0.2 is 0.3 and 2 × 2.1 + 2 is 6.2."""
    return Fraction(repr(float(value)))


def spell(value: float) -> str:
    """The shortest text that reads back as `value`; equal numbers get equal text."""
    return str(int(value)) if math.isfinite(value) and value == int(value) else repr(float(value))
