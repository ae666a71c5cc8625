"""What a crossed exchange gives to one tower of double twists, by recurrence in the level."""

import math
from functools import cached_property
from itertools import combinations, islice

import numpy as np
from flint import arb, ctx

from polyakov.diagrams.balls import Ball
from polyakov.diagrams.exchange import Externals, split
from polyakov.diagrams.precision import Precision
from polyakov.diagrams.wilson import Resolvent, depth, doubled_averages, recurrence

_BITS_PER_SHIFT = 16  # balances the cost of the resolvent's shifts against that of its continued fraction


def _own_parameters(e: Externals) -> list[Ball]:
    """Those of the Wilson polynomials Q_k, in the variable h − ½."""
    return [0.5 + e[1] - e[2], 0.5 + e[0] - e[3], e[1] + e[2] - 0.5, e[0] + e[3] - 0.5]


class CrossedTower:
    """T_k(Δ) / N(Δ) = scales[k] F_k(Δ) for the tower Δ1 + Δ2 + k, with F_k = ⟨Q_k / (C(Δ) − C(h))⟩.

    With 2y = h − ½, the part of κ(h) X_0(h) that is even in y is Wilson's weight, and X_k / X_0 is the
    Wilson polynomial Q_k / (k! (1 − ε)_k) of about twice the parameters. Its recurrence gives

        F_(k+1) = ((Δ − ½)² + b_k) F_k − c_k F_(k−1) − ⟨Q_k⟩

    Coinciding towers are `split` by `apart`, which is otherwise zero.
    """

    def __init__(self, e: Externals, apart: Ball, parity: int, fermion: bool, precision: Precision) -> None:
        self._precision, self._extra = precision, 0 if apart.is_zero() else precision.splitting
        self._lowered = [parity ^ fermion] * 2 + [parity] * 2
        self._unsplit, k_max = self._weight_parameters([*map(float, e)]), precision.top_level
        e = split(e, apart)
        with ctx.workprec(max(self._bits(precision.reach), precision.working)):
            self._parameters = self._weight_parameters(e)
            self._recurrence = list(islice(recurrence(_own_parameters(e)), k_max + 1))
            self._averages = doubled_averages(self._parameters, self._lowered, k_max + 2)
        epsilon = e[2] + e[3] - e[0] - e[1]
        first, *others = (a + b for a, b in combinations(self._parameters, 2))
        mass = math.prod(pair.gamma() for pair in others) * ((1 - first).rgamma())
        mass *= sum(self._parameters, arb(0)).rgamma() * arb(2) ** (2 - epsilon) * arb.pi().sqrt()
        self.scales = [epsilon.gamma() * mass]
        for k in range(1, k_max + 1):
            self.scales.append(self.scales[-1] / (k * (k - epsilon)))

    def _weight_parameters(self, e: Externals) -> list[Ball]:
        return [(a + step) / 2 for a, step in zip(_own_parameters(e), self._lowered, strict=True)]

    def _bits(self, delta: float) -> int:
        return self._precision.of_recurrence(delta) + self._extra

    @cached_property
    def _resolvent(self) -> Resolvent:
        """Both towers of a split pair are cut at the same term, so that 1/ε does not magnify that error."""
        precision, parameters = self._precision, self._unsplit
        shifts = math.ceil(precision.of_diagrams(0) / _BITS_PER_SHIFT + max(map(abs, parameters))) + 1
        edge = shifts + precision.top_level / 2
        top = max(edge, precision.reach / 2)
        lifts = [(0, shifts), (edge / 3, shifts), (edge, 0), (math.sqrt(edge * top), 0), (top, 0)]
        trials = [(y + lift, precision.of_recurrence(2 * y + 0.5)) for y, lift in lifts]
        terms = depth(tuple(parameters), tuple(trials))
        # Radii grow by about a bit a term, and flint drops the digits that they put in doubt.
        with ctx.workprec(self._bits(precision.reach) + terms):
            return Resolvent(self._parameters, terms, shifts, edge)

    def moment(self, k: int, power: int) -> Ball:
        """⟨C(h)^power Q_k⟩, for a power of 0 or 1: what a contact diagram has in place of F_k."""
        if power == 0:
            return self._averages[k]
        assert power == 1
        b, c = self._recurrence[k]
        return self._averages[k + 1] - (b + 0.25) * self._averages[k] + c * self._averages[k - 1]

    def __call__(self, deltas: np.ndarray) -> list[np.ndarray]:
        """F_k as [k][Δ], at the precision that the last Δ needs."""
        with ctx.workprec(self._bits(float(deltas[-1]))):
            shifted = deltas - arb(0.5)
            squares, levels = shifted * shifted, [self._resolvent(shifted * arb(0.5)) * arb(0.25)]
            for k, (b, c) in enumerate(self._recurrence[:-1]):
                following = (squares + b) * levels[k]
                if k:
                    following -= levels[k - 1] * +c  # + rounds to the current precision
                if not self._averages[k].is_zero():
                    following -= self._averages[k]
                levels.append(following)
        return levels
