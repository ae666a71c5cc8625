"""What a crossed exchange gives to one tower of double twists, by recurrence in the level."""

import math
from itertools import combinations, islice

import numpy as np
from flint import arb, ctx

from polyakov.diagrams.balls import Ball
from polyakov.diagrams.exchange import Externals
from polyakov.diagrams.wilson import Resolvent, doubled_averages, recurrence


class CrossedTower:
    """T_k(Δ) / N(Δ) = scales[k] F_k(Δ) for the tower Δ1 + Δ2 + k, with F_k = ⟨Q_k / (C(Δ) − C(h))⟩.

    With 2y = h − ½, the part of κ(h) X_0(h) that is even in y is Wilson's weight, and X_k / X_0 is the
    Wilson polynomial Q_k / (k! (1 − ε)_k) of about twice the parameters. Its recurrence gives

        F_(k+1) = ((Δ − ½)² + b_k) F_k − c_k F_(k−1) − ⟨Q_k⟩

    This loses bits, so its coefficients are kept to `most_bits`. The scales have the current precision.
    """

    def __init__(self, e: Externals, parity: int, fermion: bool, k_max: int, most_bits: int) -> None:
        lowered = [parity ^ fermion] * 2 + [parity] * 2
        with ctx.workprec(most_bits):
            own = [0.5 + e[1] - e[2], 0.5 + e[0] - e[3], e[1] + e[2] - 0.5, e[0] + e[3] - 0.5]
            self._parameters = [(a + step) / 2 for a, step in zip(own, lowered, strict=True)]
            self._recurrence = list(islice(recurrence(own), k_max + 1))
            self._averages = doubled_averages(self._parameters, lowered, k_max + 2)
        epsilon = e[2] + e[3] - e[0] - e[1]
        first, *others = (a + b for a, b in combinations(self._parameters, 2))
        mass = math.prod(pair.gamma() for pair in others) * ((1 - first).rgamma())
        mass *= sum(self._parameters).rgamma() * arb(2) ** (2 - epsilon) * arb.pi().sqrt()
        self.scales = [epsilon.gamma() * mass]
        for k in range(1, k_max + 1):
            self.scales.append(self.scales[-1] / (k * (k - epsilon)))

    def moment(self, k: int, power: int) -> Ball:
        """⟨C(h)^power Q_k⟩, for a power of 0 or 1: what a contact diagram has in place of F_k."""
        if power == 0:
            return self._averages[k]
        assert power == 1
        b, c = self._recurrence[k]
        return self._averages[k + 1] - (b + 0.25) * self._averages[k] + c * self._averages[k - 1]

    def __call__(self, shifted: np.ndarray) -> list[np.ndarray]:
        """F_k at rising values of Δ − ½, as [k][Δ]."""
        resolvent = Resolvent(self._parameters, float(shifted[0]) / 2)
        squares, levels = shifted * shifted, [resolvent(shifted * arb(0.5)) * arb(0.25)]
        for k, (b, c) in enumerate(self._recurrence[:-1]):
            following = (squares + b) * levels[k]
            if k:
                following -= levels[k - 1] * +c  # + rounds to the current precision
            if not self._averages[k].is_zero():
                following -= self._averages[k]
            levels.append(following)
        return levels
