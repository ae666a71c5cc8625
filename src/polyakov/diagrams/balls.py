"""Numbers of any precision. flint's balls serve as floats here: only their midpoints are used."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb

Ball = Any  # an arb, or an object array of them


def ball(value: Fraction | int) -> Ball:
    """`value` at the current precision, which leaves a short binary fraction exact."""
    return (arb(value.numerator) / value.denominator).mid()


def balls(values: Iterable[Ball]) -> np.ndarray:
    """An object array, so that flint arithmetic can be written as array arithmetic."""
    return np.fromiter(values, dtype=object)
