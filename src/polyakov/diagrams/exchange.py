"""The block decomposition of one AdS2 exchange diagram, for any external dimensions and parity.

Numbers are flint balls at the current precision; docs/method.md derives the formulas.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb, ctx

Ball = Any  # arb or acb
Externals = tuple[Ball, ...]


def casimir(h: Ball) -> Ball:
    return h * (h - 1)


def balls(values: Iterable[Ball]) -> np.ndarray:
    """An object array, so that flint arithmetic can be written as array arithmetic."""
    return np.array(list(values), dtype=object)


def split(e: Externals, epsilon: Ball) -> Externals:
    """Move the second tower of double twists up by `epsilon`, leaving the blocks as they are."""
    return e[0], e[1], e[2] + epsilon / 2, e[3] + epsilon / 2


def splitting() -> Ball:
    """The ε that stands for zero: its error ε and its cancellation 1/ε share the working precision."""
    return arb(2) ** -(ctx.prec // 2 - 24)


def _product(function: str, arguments: list[Ball]) -> Ball:
    """Π function(argument). Equal externals repeat arguments, and Γ is the cost, so reuse it."""
    result = arb(1)
    seen: list[tuple[Ball, Ball]] = []
    for argument in arguments:
        middle = argument.mid()
        value = next((value for other, value in seen if other == middle), None)
        if value is None:
            value = getattr(argument, function)()
            seen.append((middle, value))
        result = result * value
    return result


@dataclass(frozen=True)
class Exchange:
    """W = N(Δ) ∫ dh/(2πi) κ(h) g_h / (C(Δ) − C(h)), exchanged between (12) and (34)."""

    e: Externals
    parity: int
    fermion: bool = False

    @property
    def towers(self) -> tuple[Ball, Ball]:
        return self.e[0] + self.e[1] + self.parity, self.e[2] + self.e[3] + self.parity

    def _left_arguments(self, h: Ball) -> list[Ball]:
        """The arguments of the Γ's in κ whose poles lie left of the contour."""
        differences = self.e[0] - self.e[1], self.e[2] - self.e[3]
        shifts = [(self.parity ^ self.fermion) + sign * d for d in differences for sign in (1, -1)]
        return [(h + shift) / 2 for shift in shifts + [tower - 1 for tower in self.towers]]

    @property
    def growth(self) -> int:
        """For equal externals, a_free(Δ) N(Δ) grows like Δ to this power."""
        return 1 if self.fermion else 3 - 4 * self.parity

    def _arguments(self, h: Ball) -> list[Ball]:
        return self._left_arguments(h) + [(tower - h) / 2 for tower in self.towers]

    def density(self, h: Ball) -> Ball:
        """κ(h) Γ(2h). The Γ(2h) belongs to the crossed block, and cancels two Γ's of κ."""
        return _product("gamma", self._arguments(h)) * _duplication(h)

    def norm(self, delta: Ball) -> Ball:
        """N(Δ) = (2Δ − 1) / κ(Δ), built from 1/Γ so that it has the double-twist zeros."""
        return _product("rgamma", self._arguments(delta)) * _norm_factor(delta)

    def envelope(self, delta: Ball) -> Ball:
        """N(Δ) over sin(π(Δ − tower)/2) for both towers, by Γ's reflection formula."""
        reflected = _product("gamma", [(delta - tower) / 2 + 1 for tower in self.towers]) / arb.pi() ** 2
        return reflected * _product("rgamma", self._left_arguments(delta)) * _norm_factor(delta)

    def pole(self, tower: int, m: int) -> tuple[Ball, Ball]:
        """The m-th double twist h of a tower, and −Res κ(h) Γ(2h) there."""
        h = self.towers[tower] + 2 * m
        regular = _product("gamma", [*self._left_arguments(h), (self.towers[1 - tower] - h) / 2])
        return h, regular * _duplication(h) * 2 * (-1) ** m / arb.fac_ui(m)

    def residue(self, tower: int, m: int) -> tuple[Ball, Ball]:
        """The m-th double twist h of a tower, and r_m = −Res κ there."""
        h, value = self.pole(tower, m)
        return h, value * (2 * h).rgamma()


def _duplication(h: Ball) -> Ball:
    """Γ(2h) / (Γ(h) Γ(h − ½))."""
    return (h * arb(4).log()).exp() * (2 * h - 1) / (4 * arb.pi().sqrt())


def _norm_factor(delta: Ball) -> Ball:
    """(2Δ − 1) Γ(Δ) Γ(Δ − ½)."""
    return 2 * delta.gamma() * (delta + 0.5).gamma()


def free_coefficients(e: Externals, k_max: int) -> list[Ball]:
    """c_k = (S − Δ12)_k (S − Δ34)_k / (k! (2S + k − 1)_k), with S = Δ1 + Δ2."""
    s = e[0] + e[1]
    return [
        (2 * e[1]).rising(k) * (s - e[2] + e[3]).rising(k) / (arb.fac_ui(k) * (2 * s + k - 1).rising(k))
        for k in range(k_max + 1)
    ]


def crossed_block(e: Externals, h: np.ndarray, k_max: int, stride: int = 1) -> np.ndarray:
    """X_k(h) / Γ(2h) as [node, k]: what one crossed block gives the first tower at level k.

    X_k is a Wilson polynomial in C(h), so its three-term recurrence gives every level at once.
    """
    s, d32, d14 = e[0] + e[1], e[2] - e[1], e[0] - e[3]
    epsilon = e[2] + e[3] - s
    ab, ac, ad = 2 * e[1], s - e[2] + e[3], 1 - epsilon
    argument = casimir(h) - casimir(d32)
    like = type(h[0])  # mixing real and complex balls costs a conversion each time
    gamma = epsilon.gamma()
    current = balls(gamma * _product("rgamma", [x + d32, x - d14]) for x in h)
    previous, scale, last_up = current, arb(1), arb(0)
    columns = []
    # The recurrence is run on monic polynomials: three operations a node and level.
    for k, free in enumerate(free_coefficients(e, k_max)):
        if k % stride == 0:
            columns.append(current * like(free / scale))
        up = (k + ab) * (k + ac) * (k + ad) / (2 * k + 2 * s)
        down = arb(0)
        if k:
            up *= (k + 2 * s - 1) / (2 * k + 2 * s - 1)
            down = k * (k + 2 * s - ad - 1) * (k + 2 * s - ac - 1) * (k + 2 * s - ab - 1)
            down /= (2 * k + 2 * s - 2) * (2 * k + 2 * s - 1)
        if k < k_max:
            previous, current = (
                current,
                (argument + like(up + down)) * current - previous * like(down * last_up),
            )
            scale, last_up = scale * up, up
    return np.stack(columns, axis=1)


def coinciding_block(e: Externals, h: np.ndarray, k_max: int, stride: int = 1) -> np.ndarray:
    """`crossed_block` where the two towers coincide: the columns of g, then those of ∂g."""
    epsilon = splitting()
    apart = split(e, epsilon)
    first = crossed_block(apart, h, k_max, stride)
    second = crossed_block(apart[::-1], h, k_max, stride)
    return np.hstack([first + second, second * epsilon])
