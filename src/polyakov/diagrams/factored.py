"""The sum rules in float64 at any Δ, from a few hundred precise samples.

Above the lowest double twists a rule is (envelope) × (double-twist zeros) × (smooth factor). Only the
smooth factor costs a quadrature, and it needs few nodes in t = 1/(Δ − ½), all the way to Δ = ∞.
Positions are offsets from the first double twist, so that every double twist is an exact float.
"""

import math
from fractions import Fraction

import numpy as np
from flint import arb, ctx

from polyakov.base.complex_step import STEP
from polyakov.diagrams.balls import ball, balls
from polyakov.diagrams.exchange import envelope, norm
from polyakov.diagrams.gammas import FLOAT_BITS, Gammas
from polyakov.diagrams.panels import Panels
from polyakov.diagrams.rule_set import RuleSet
from polyakov.diagrams.sum_rules import SumRules


def _sine(u: np.ndarray) -> np.ndarray:
    """sin(πu/2), with exact zeros."""
    turns = np.round(u.real / 2)
    return np.sin(np.pi / 2 * (u - 2 * turns)) * (-1) ** turns


def _sine_over_argument(u: np.ndarray) -> np.ndarray:
    """sin(πu/2) / u, by its series where the quotient would lose the derivative."""
    series = np.polyval(
        [(-1) ** j / math.factorial(2 * j + 1) for j in range(9, -1, -1)], (np.pi / 2 * u) ** 2
    )
    small = abs(u) < 0.5
    return np.where(small, np.pi / 2 * series, _sine(u) / np.where(small, 1, u))


def _far_weight(rule_set: RuleSet, t: np.ndarray) -> np.ndarray:
    """a_free(Δ) × envelope(Δ), over the power of Δ − ½ = 1/t with which it grows, stepped in t."""
    s, diagrams = 2 * rule_set.externals[0], rule_set.recipe.diagrams
    growth = 1 if diagrams.fermion else 3 - 4 * diagrams.parity
    free = Gammas([(0, 3, 1), (1, 0, 2), (1, s - 1, 1), (0, s, -2), (2, -1, -1), (1, 1 - s, -1)])
    with ctx.workprec(192):  # the derivative cancels against the growth's, so floats will not do
        middle = balls(map(arb, t))
        step = middle / 2**32
        below, above = (
            (free * envelope(rule_set))(1 / x + 0.5, 192) * x**growth for x in (middle - step, middle + step)
        )
        return ((above + below) / 2).astype(float) + 1j * STEP * ((above - below) / (2 * step)).astype(float)


def sample(rules: SumRules, offsets: np.ndarray) -> np.ndarray:
    """The rules at offsets from the first double twist, each computed directly, as [Δ, rule]."""
    with rules.precision():
        deltas = balls(map(arb, offsets)) + ball(rules.rule_set.towers[0])
        norms = norm(rules.rule_set)(deltas, FLOAT_BITS).astype(float)
    return rules.reduced(deltas).astype(float) * norms[:, None]


def farthest(rule_set: RuleSet, reach: float) -> float:
    """A bound on the Δ at which FactoredRules samples."""
    if rule_set.equal_externals:
        return 2000 * (float(rule_set.towers[0]) + rule_set.k_max + 4)
    return max(reach, 1.1 * float(max(rule_set.towers) + 1)) + 1


class FactoredRules:
    """Results are complex: the real part is the value, the imaginary part STEP × the derivative."""

    def __init__(self, rules: SumRules, lowest: float, reach: float) -> None:
        rule_set = rules.rule_set
        self._rules, self.origin = rules, rule_set.towers[0]
        self._towers = [float(tower - self.origin) for tower in rule_set.towers]
        self._own = rule_set.own_twists()
        self._falloff = rule_set.recipe.falloff
        self._pole = rule_set.has_pole_at_zero
        self._shift = float(self.origin) - 0.5
        self.junction = max(self._towers) + 1

        start, top = lowest - float(self.origin), self.junction + self._shift
        rising = [start + width for width in (0, 0.75) if start + width < self.junction - 0.25]
        pieces = math.ceil((self.junction - rising[-1]) / 1.5)
        self._low = Panels(
            self._sample_low, rising[:-1] + list(np.linspace(rising[-1], self.junction, pieces + 1))
        )
        if rule_set.equal_externals:  # tails and bounds need Δ → ∞
            end, last = 2 * (self._shift + rule_set.k_max + 4), [0.0]
        else:
            end, last = max(reach, 1.1 * top), []
        edges = np.geomspace(1 / end, 1 / top, math.ceil(math.log(end / top) / math.log(2.5)) + 1)
        self._high = Panels(self._sample_high, last + list(edges))

    def _sample_low(self, offsets: np.ndarray) -> np.ndarray:
        return sample(self._rules, offsets) * self._pole_factor(offsets)

    def _pole_factor(self, offsets: np.ndarray) -> np.ndarray:
        """Δ, if the rules have a pole at zero; otherwise 1."""
        rest = float(self.origin - Fraction(float(self.origin)))
        return ((offsets + float(self.origin) + rest) ** self._pole)[:, None]

    def _sample_high(self, t: np.ndarray) -> np.ndarray:
        with self._rules.precision():
            deltas = 1 / balls(map(arb, t)) + 0.5
            distances = [deltas - ball(tower) for tower in self._rules.rule_set.towers]
        result = self._rules.reduced(deltas).astype(float) * self._leveller(t)
        for index, distance in enumerate(distances):
            # As whole and fractional parts, so that the distance to a nearby double twist keeps its digits.
            whole = np.round(distance.astype(float))
            rest = (distance - whole).astype(float)
            for column, own in enumerate(self._own):
                if (member := own[index]) is not None:
                    result[:, column] *= whole - 2 * member + rest
        return result

    def _mirror(self, t: np.ndarray) -> np.ndarray:
        """What completes a rule's own poles Δ − h to powers of C(Δ) − C(h), over its leading power of t."""
        columns = []
        for own in self._own:
            poles = [tower + 2 * m for tower, m in zip(self._towers, own, strict=True) if m is not None]
            mirrored = math.prod(1 + (self._shift + pole) * t for pole in poles)
            columns.append(mirrored * (1 - (self._shift * t) ** 2) ** (self._falloff - len(poles)))
        return np.stack(columns, axis=1)

    def _leveller(self, t: np.ndarray) -> np.ndarray:
        """The factor that makes the smooth part of each rule tend to a constant."""
        powers = np.array([2 * self._falloff - sum(m is not None for m in own) for own in self._own])
        return self._mirror(t) / t[:, None] ** powers

    def __call__(self, offsets: np.ndarray) -> np.ndarray:
        """The rules at Δ = origin + offsets, as [Δ, rule], stepped in Δ."""
        above = offsets > self.junction
        result = np.empty((len(offsets), len(self._own)), dtype=complex)
        low = offsets[~above] + 1j * STEP
        result[~above] = self._low(low) / self._pole_factor(low)
        x = offsets[above] + 1j * STEP
        size = envelope(self._rules.rule_set).stepped(self.origin, offsets[above])
        sines = [_sine(x - tower) for tower in self._towers]
        zeros = [
            math.prod(
                sine if m is None else (-1) ** m * _sine_over_argument(x - tower - 2 * m)
                for tower, sine, m in zip(self._towers, sines, own, strict=True)
            )
            for own in self._own
        ]
        t = 1 / (x + self._shift)
        smooth = self._high(t) / self._leveller(t)
        result[above] = smooth * size[:, None] * np.stack(zeros, axis=1)
        return result

    def far(self, t: np.ndarray) -> np.ndarray:
        """a_free(Δ) f(Δ) / sin²(πγ/2) · (1 − (h − ½) t)² / t^decay, for equal externals, stepped in t.

        h is the rule's own double twist; a rule with none lacks that factor. With decay = 2 falloff − growth
        this is smooth, and has a limit at Δ = ∞.
        """
        z = t + 1j * STEP
        # A β rule has a simple pole where α has a double one.
        spare = [
            z**0 if first == second else 1 - (self._shift + 2 * (first or 0)) * z
            for first, second in self._own
        ]
        smooth = self._high(z) / self._mirror(z) * np.stack(spare, axis=1)
        return smooth * _far_weight(self._rules.rule_set, t)[:, None]
