"""Which diagrams and contact terms make up the rules of each channel."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import arb

from polyakov.base.numerals import exact
from polyakov.diagrams.exchange import (
    Ball,
    Exchange,
    Externals,
    balls,
    casimir,
    coinciding_block,
    crossed,
    crossed_block,
    split,
    splitting,
)
from polyakov.diagrams.rule_set import RuleSet
from polyakov.diagrams.spectral import Diagrams, Pole, SpectralSum

# Moving the dimensions by this much steps off every removable singularity, far below float64.
_NUDGE = Fraction(1, 2**130)
# With 2(Δ2 − Δ1) odd the integrand itself has the pole, and each bit of nudge costs a bit of quadrature.
_HALF_INTEGER_NUDGE = Fraction(1, 2**60)


@dataclass(frozen=True)
class Channel:
    """Exchange diagrams as columns, and the contact terms that cancel the `pivots` among them."""

    diagrams: Diagrams
    contacts: np.ndarray  # [contact, column]
    pivots: list[int]
    vanishing_moments: int  # powers of C(Δ) known to cancel between the diagrams at large Δ


def ball(value: Fraction) -> Ball:
    """`value` on a fixed binary grid, so that sums of dimensions, and with them ε, are exact."""
    return arb(round(value * 2**150)) / 2**150


def build_channel(rule_set: RuleSet, bits: int) -> Channel:
    first, second = exact(rule_set.delta_1), exact(rule_set.delta_2)
    if rule_set.channel == "single":
        return _single(ball(first + _NUDGE), rule_set.k_max)
    nudge = _HALF_INTEGER_NUDGE if (2 * (second - first)).denominator == 1 else _NUDGE
    return _mixed(ball(first + _NUDGE), ball(second + nudge * Fraction(5, 7)), rule_set, bits)


def _coinciding_poles(e: Externals, parity: int, m: int, g: int, dg: int) -> list[Pole]:
    """The direct channel at the m-th pair of coinciding double twists, for columns g and ∂g."""
    epsilon = splitting()
    exchange = Exchange(split(e, epsilon), parity)
    (low, r_low), (high, r_high) = exchange.residue(0, m), exchange.residue(1, m)
    return [Pole(low, g, r_low), Pole(high, g, r_high), Pole(high, dg, r_high * epsilon)]


def _contact(poles: list[Pole], columns: int, power: int = 0) -> np.ndarray:
    """A contact diagram is the direct channel without its propagator."""
    result = balls(arb(0) for _ in range(columns))
    for pole in poles:
        result[pole.column] += pole.weight * casimir(pole.h) ** power
    return result


def _single(delta_phi: Ball, k_max: int) -> Channel:
    e, size = (delta_phi,) * 4, k_max // 2 + 1
    poles = [pole for n in range(size) for pole in _coinciding_poles(e, 0, n, n, size + n)]
    diagrams = Diagrams(Exchange(e, 0), lambda h: coinciding_block(e, h, k_max, stride=2), poles, 2)
    return Channel(diagrams, _contact(poles, 2 * size)[None], [size], 2)


def _mixed(one: Ball, two: Ball, rule_set: RuleSet, bits: int) -> Channel:
    k_max, parity = max(rule_set.k_max, 1), rule_set.parity
    half, full = k_max // 2 + 1, k_max + 1
    e_1122, e_1221, e_1212 = (one, one, two, two), (one, two, two, one), (one, two, one, two)
    even = Exchange(e_1122, 0)
    even_poles = [
        Pole(h, tower * half + n, r)
        for tower in (0, 1)
        for n in range(half)
        for h, r in [even.residue(tower, n)]
    ]

    def even_block(h: np.ndarray) -> np.ndarray:
        return coinciding_block(e_1221, h, k_max)

    def padded_even_block(h: np.ndarray) -> np.ndarray:
        return np.hstack([np.full((len(h), 2 * half), arb(0)), even_block(h)])

    def odd_block(h: np.ndarray) -> np.ndarray:
        towers = [2 * crossed_block(e, h, k_max, stride=2) for e in (e_1122, e_1122[::-1])]
        signs = [(-1) ** (parity + k) for k in range(full)] * 2
        return np.hstack([*towers, coinciding_block(e_1212, h, k_max) * balls(signs)])

    block: Callable[[np.ndarray], np.ndarray]
    if rule_set.channel == "even":
        exchange, block, poles = even, padded_even_block, even_poles
    else:
        exchange, block = Exchange(crossed(e_1122), parity), odd_block
        poles = [
            pole
            for k in range(parity, full, 2)
            for pole in _coinciding_poles(e_1221, parity, k // 2, 2 * half + k, 2 * half + full + k)
        ]
    direct = np.stack([_contact(even_poles, 2 * half, power) for power in (0, 1)])
    contacts = np.hstack([direct, SpectralSum(Diagrams(even, even_block, []), bits).moments(2)])
    return Channel(Diagrams(exchange, block, poles), contacts, [2 * half + full, 2 * half + full + 1], 0)
