"""The numbers of a root, and whether it is one: at round inputs they need not have a limit."""

import math
from fractions import Fraction

import numpy as np

from polyakov.base.errors import NoRootError
from polyakov.theories.boundary.ansatz import Ansatz, Dimensions
from polyakov.theories.boundary.rules import solve_linear

_APART = 1e-7  # a dimension must be from a place where its coefficient diverges
_AGREEMENT, NOISE = 1e-10, 1e-14  # relative and absolute, between two sides of the inputs


def numbers(ansatz: Ansatz, unknown: Dimensions, side: int = 0) -> np.ndarray:
    """[operator, dimension or coefficient] of the bulk, known and unknown operators, in that order.

    They are those after one more step of Newton's method, and NaN where the rules are singular.
    """
    found = np.full((len(ansatz.bulk) + len(ansatz.known) + ansatz.unknown, 2), np.nan)
    found[: len(found) - ansatz.unknown, 0] = [*ansatz.bulk, *ansatz.known]
    if solution := solve_linear(ansatz, unknown, side):
        found[len(found) - ansatz.unknown :, 0] = solution.dimensions
        found[:, 1] = solution.coefficients
    return found


def polished(ansatz: Ansatz, unknown: Dimensions, side: int = 0) -> Dimensions:
    """Beyond a float's digits, which matters where a root lies on a pole of its block."""
    for _ in range(2):
        solution = solve_linear(ansatz, unknown, side)
        if solution and (abs(solution.corrections) < 1).all():
            unknown = solution.dimensions
    return unknown


def is_spurious(ansatz: Ansatz, unknown: Dimensions) -> bool:
    """Whether a dimension lies where its rules all vanish, or equal those of another operator."""
    for index, h in enumerate(unknown):
        above = h - ansatz.first_zero
        gaps = [abs(h - other) for other in (*filter(None, ansatz.known), *unknown[:index])]
        if min([*gaps, abs(math.remainder(above, 2)) if above > -1 else Fraction(1)]) < _APART:
            return True
    return False


def _differ(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return ~(abs(one - other) <= _AGREEMENT * abs(one) + NOISE)


def limits(ansatz: Ansatz, unknown: Dimensions) -> np.ndarray:
    """The numbers, if each is the same when the inputs are approached from another side."""
    one = other = numbers(ansatz, unknown)
    if ansatz.is_round or not ((abs(one) > 1e-8) & (abs(one) < 1e6)).all():
        other = numbers(ansatz, unknown, side=1)
    if _differ(one, other).any():
        one, other = (numbers(ansatz, polished(ansatz, unknown, side), side) for side in (0, 1))
    differ = _differ(one, other)
    if is_spurious(ansatz, unknown) or differ[len(one) - ansatz.unknown :].any():
        where = ", ".join(f"{float(h):.6g}" for h in unknown)
        raise NoRootError(
            f"the search ended at h = {where}, where a coefficient diverges or the sum rules do not fix a "
            "dimension. Try other guesses or fewer of them, or move a round input a little"
        )
    if differ.any():
        row = np.nan_to_num(abs(one - other)[:, 1], nan=np.inf).argmax()
        raise NoRootError(
            f"these inputs are a singular point of the sum rules: the coefficient of the "
            f"{'bulk' if row < len(ansatz.bulk) else 'boundary'} operator at {one[row, 0]:.6g} has no finite "
            "limit. Move an input a little"
        )
    return np.where(abs(one - other) > 1e-3 * abs(one), 0, one)  # what only the side sets is zero
