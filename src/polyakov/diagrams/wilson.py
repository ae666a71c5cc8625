"""Wilson polynomials, and averages over their measure, with no quadrature.

For four parameters a_i with sum s, ⟨·⟩ is the average over imaginary y with weight Π Γ(a_i ± y) / Γ(±2y),
continued analytically in the a_i. The polynomials P_n are monic in y², and orthogonal in it.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, count, islice

import numpy as np
from flint import arb, arb_poly, ctx

from polyakov.diagrams.balls import Ball, balls

_BITS_PER_SHIFT = 16  # balances the cost of the shifts against that of the continued fraction


def _downs(parameters: Sequence[Ball]) -> Iterator[Ball]:
    """In P_n = P′_n − down_n P′_(n−1), where P′ has the first parameter raised by one."""
    a, b, c, d = parameters
    s, bc, bd, cd = a + b + c + d, b + c, b + d, c + d
    yield arb(0)
    for n in count():
        middle = s + 2 * n
        yield (bc + n) * (bd + n) * (cd + n) * (n + 1) / (middle * (middle + 1))


def recurrence(parameters: Sequence[Ball]) -> Iterator[tuple[Ball, Ball]]:
    """(b_n, c_n) of P_(n+1) = (y² + b_n) P_n − c_n P_(n−1), without end."""
    a, b, c, d = parameters
    s, ab, ac, ad, square = a + b + c + d, a + b, a + c, a + d, a * a
    up = arb(0)
    for n, down in enumerate(_downs(parameters)):
        product, middle = up * down, s + 2 * n
        up = (ab + n) * (ac + n) * (ad + n) / middle
        if n:
            up *= (s + (n - 1)) / (middle - 1)
        yield up + down - square, product


def doubled_averages(parameters: Sequence[Ball], lowered: Sequence[int], size: int) -> list[Ball]:
    """⟨Q_k((2y)²)⟩ for k < size, where Q has the parameters 2 a_i − lowered_i, and each lowered_i is 0 or 1.

    With none lowered, the odd ones vanish, and

        ⟨Q_2m⟩ = 16^m (½)_m Π_(i<j) (a_i + a_j)_m / ((s)_2m (s − ½ + m)_m).
    """
    s, pairs = sum(parameters), [a + b for a, b in combinations(parameters, 2)]
    averages, value = [], arb(1)
    for m in range((size + 1) // 2):
        averages += [value, arb(0)]
        middle = s + 2 * m
        value *= math.prod(pair + m for pair in pairs) * (16 * m + 8)
        value /= middle * (middle + 0.5) * (middle + 1)
        if m:
            value *= (s + (m - 0.5)) / (middle - 0.5)
    doubled = [2 * a for a in parameters]
    for i in np.flatnonzero(lowered):
        doubled[i] -= 1
        downs = islice(_downs(doubled[i:] + doubled[:i]), len(averages))
        averages = [averages[k] - down * averages[k - 1] for k, down in enumerate(downs)]
    return averages[:size]


class Resolvent:
    """R(Y) = ⟨1 / (Y² − y²)⟩ at large Y, and its continuation to any real Y but the poles −a_i − n.

    The continued fraction 1 / (Y² + b_0 − c_1 / (Y² + b_1 − …)) converges like n^−4Y, so it is used only
    at large Y. From there, the weight's own shift equation leads down:

        R(Y) Π (Y + a_i) = R(Y + 1) Π (Y + 1 − a_i) + (s − 1)(2Y + 1)

    Both are multiplied out into polynomials once, for the current precision and for Y ≥ `lowest`.
    """

    def __init__(self, parameters: Sequence[Ball], lowest: float) -> None:
        wanted = ctx.prec / _BITS_PER_SHIFT + max(abs(float(a)) for a in parameters) / 2
        self._shifts = max(0, math.ceil(wanted - lowest))
        self._fraction = self._convergent(parameters, lowest + self._shifts)
        self._descent = self._descend(parameters)

    @staticmethod
    def _convergent(parameters: Sequence[Ball], lowest: float) -> tuple[arb_poly, arb_poly]:
        """Numerator and denominator in Y², as deep as a trial in floats at Y = `lowest` needs."""
        terms, gained, ratio = [], 0.0, math.inf
        for b, c in recurrence(parameters):
            previous, ratio = ratio, lowest**2 + float(b) - float(c) / ratio
            if terms:  # each convergent changes the last by this factor less than the one before did
                gained += math.log2(abs(ratio * previous) / max(abs(float(c)), 1e-300))
            if gained > ctx.prec:
                break
            terms.append((b, c))
        numerator, denominator, following = arb_poly([]), arb_poly([1]), arb(0)
        for b, c in reversed(terms):
            numerator, denominator = denominator, denominator * arb_poly([b, 1]) - numerator * following
            following = c
        return numerator, denominator

    def _descend(self, parameters: Sequence[Ball]) -> tuple[arb_poly, arb_poly, arb_poly]:
        """The polynomials of R(Y) = (factor R(Y + shifts) + source) / divisor."""
        left = math.prod(arb_poly([a, 1]) for a in parameters)
        right = math.prod(arb_poly([1 - a, 1]) for a in parameters)
        extra = arb_poly([1, 2]) * (sum(parameters) - 1)
        factor, source, divisor = arb_poly([1]), arb_poly([]), arb_poly([1])
        for shift in range(self._shifts):
            y = arb_poly([shift, 1])
            below = left(y)
            source = source * below + factor * extra(y)
            factor, divisor = factor * right(y), divisor * below
        return factor, source, divisor

    def __call__(self, points: np.ndarray) -> np.ndarray:
        shifted = points + arb(self._shifts)
        numerator, denominator = (_values(part, shifted * shifted) for part in self._fraction)
        if not self._shifts:
            return numerator / denominator
        factor, source, divisor = (_values(part, points) for part in self._descent)
        return (factor * numerator / denominator + source) / divisor


def _values(polynomial: arb_poly, points: np.ndarray) -> np.ndarray:
    return balls(polynomial.evaluate(list(points), algorithm="iter"))
