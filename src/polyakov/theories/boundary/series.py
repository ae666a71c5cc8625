"""Power series that solve a differential equation, at ξ = 0 and at infinity, in ball arithmetic.

At infinity the variable is u = ξ + ½. At ξ = ½, where u = 1, both kinds converge like 2^−n.
"""

from typing import NamedTuple

import numpy as np
from flint import arb, arb_poly

from polyakov.diagrams.balls import Ball, balls

# An operator on a basis of powers e_n: it takes e_n to Σ_j bands[j][n] e_(n+j).
Bands = dict[int, np.ndarray]
HALF = arb(0.5)


def zeros(count: int) -> np.ndarray:
    return np.full(count, arb(0), dtype=object)


def products(first: Ball, ratios: np.ndarray) -> np.ndarray:
    """The sequence with these ratios of each term to the last, and as many terms as ratios."""
    return np.cumprod(balls([first, *ratios[:-1]]))


def apply(bands: Bands, series: np.ndarray) -> np.ndarray:
    """With a band at j = −1, the last term is incomplete."""
    image, count = zeros(len(series) + 4), len(series)
    for j, band in bands.items():
        image[1 + j : 1 + j + count] += band[:count] * series
    return image[1 : 1 + count]


def invert(bands: Bands, eigenvalue: Ball, source: np.ndarray, first: Ball = None) -> np.ndarray:
    """The series y with (operator − eigenvalue) y = source. A band at j = −1 leaves y_0 = `first` free."""
    lowest, count, zero = min(bands), len(source), arb(0)
    series, shifted = [first] if lowest else [], bands | {0: bands[0][:count] - eigenvalue}
    # For each term in turn: its source, its own factor, and those of the terms before it.
    factors = [[zero] * (j - lowest) + band[:count].tolist() for j, band in sorted(shifted.items())]
    rows = zip(source.tolist(), *(column[len(series) : count] for column in factors), strict=False)
    last, second, third = first if lowest else zero, zero, zero
    if len(bands) == 2:  # written out, since most of a solve is spent here
        return balls(series + [last := (rest - a * last) / pivot for rest, pivot, a in rows])
    for rest, pivot, a, b, *c in rows:
        rest -= a * last + b * second
        last, second, third = (rest - c[0] * third if c else rest) / pivot, last, second
        series.append(last)
    return balls(series)


def total(series: np.ndarray, x: Ball = 1) -> Ball:
    """Σ series[n] x^n. Its radius takes in an estimate of the terms left out."""
    last = (abs(series[-2]) + abs(series[-1] * x)) * x ** (len(series) - 2)
    return arb_poly(series.tolist())(x) + arb(0, 2 * last)


class Far(NamedTuple):
    """Σ_n u^−powers[n] (plain[n] + log[n] log u), with evenly spaced powers."""

    powers: np.ndarray
    plain: np.ndarray
    log: np.ndarray

    def __call__(self, u: Ball) -> Ball:
        x = u ** (self.powers[0] - self.powers[1])
        return u ** -self.powers[0] * (total(self.plain, x) + u.log() * total(self.log, x))

    def at_one(self) -> list[Ball]:
        """The value and the slope at u = 1."""
        return [total(self.plain), total(self.log - self.powers * self.plain)]

    def head(self, count: int) -> "Far":
        return Far(*(part[:count] for part in self))

    def times(self, factor: Ball) -> "Far":
        return Far(self.powers, self.plain * factor, self.log * factor)


class FarOperator(NamedTuple):
    """On the powers u^−a. As u^−a log u = −∂_a u^−a, a logarithm also brings the bands' `slopes` in a."""

    bands: Bands
    slopes: Bands

    def apply(self, far: Far) -> Far:
        plain = apply(self.bands, far.plain) - apply(self.slopes, far.log)
        return Far(far.powers, plain, apply(self.bands, far.log))

    def invert(self, eigenvalue: Ball, source: Far, first: Ball = None, first_log: Ball = None) -> Far:
        log = invert(self.bands, eigenvalue, source.log, first_log)
        plain = invert(self.bands, eigenvalue, source.plain + apply(self.slopes, log), first)
        return Far(source.powers, plain, log)
