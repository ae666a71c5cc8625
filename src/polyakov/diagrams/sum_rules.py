"""The sum rules of a rule set at one working precision."""

import math
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from fractions import Fraction

import numpy as np
from flint import arb, arb_mat, ctx

from polyakov.base.errors import InputError
from polyakov.diagrams.columns import Columns, ball
from polyakov.diagrams.exchange import Exchange, balls
from polyakov.diagrams.rule_set import RuleSet
from polyakov.diagrams.spectral import SpectralSum


class SumRules:
    """Exchange diagrams less contact terms, on a quadrature good to 2^−bits before cancellation."""

    def __init__(self, rule_set: RuleSet, bits: int) -> None:
        self.rule_set, self.bits, self._count = rule_set, bits, len(rule_set.rules)
        with self.precision():
            recipe, columns = rule_set.recipe, Columns(rule_set)
            self._sum = SpectralSum(columns.integrand(recipe.diagrams), bits)
            self._contacts = self._constant = None
            self._silent = [rule_set.rules.index(rule) for rule in recipe.silent]
            if recipe.contacts:
                kept, pivots = np.hsplit(columns.contacts(recipe.contacts, bits), [self._count])
                solved = arb_mat(pivots.tolist()).mid().solve(arb_mat(kept.tolist()), algorithm="approx")
                self._contacts = np.array(solved.tolist(), dtype=object)
            if recipe.constant is not None:
                self._constant = self._subtract(columns.contacts([recipe.constant], bits))

    def precision(self) -> AbstractContextManager[None]:
        """A context with room for coinciding towers, double poles and a nudged singularity at once."""
        return ctx.workprec(2 * self.bits + 400)

    def _subtract(self, columns: np.ndarray) -> np.ndarray:
        kept, pivots = np.hsplit(columns, [self._count])
        if self._contacts is None:
            return -kept
        rules = pivots @ self._contacts - kept
        rules[:, self._silent] = arb(0)
        return rules

    def __call__(self, deltas: Iterable[Fraction]) -> np.ndarray:
        """The rules as balls, [Δ, rule]. Δ must not be a removable singularity."""
        with self.precision():
            points = balls(map(ball, deltas))
            rules = self._subtract(self._sum(points))
            if self._constant is not None:
                rules += balls(map(self.exchange.norm, points))[:, None] * self._constant
            return rules

    def reduced(self, deltas: Iterable[Fraction]) -> np.ndarray:
        """The rules over N(Δ), above the lowest double twists, with no loss at large Δ."""
        contour = self._sum.contour
        with self.precision():
            points = balls(map(ball, deltas))
            near = np.array([float(delta) < contour.centre + contour.half_width for delta in points])
            rows = np.empty((len(points), self._count), dtype=object)
            if near.any():
                norms = balls(self.exchange.norm(delta) for delta in points[near])
                rows[near] = self._subtract(self._sum(points[near])) / norms[:, None]
            if not near.all():
                rows[~near] = self._subtract(self._sum.reduced(points[~near], self.vanishing_moments))
            return rows if self._constant is None else rows + self._constant

    def self_error(self) -> float:
        """The quadrature's relative error, where moments cancel: with and without them must agree."""
        with self.precision():
            point = balls([ball(self.rule_set.towers[0] + Fraction(43, 10))])
            whole, less = (
                self._subtract(self._sum.reduced(point, drop)) for drop in (0, self.vanishing_moments)
            )
            live = less.astype(float) != 0  # a symmetry can keep an operator out of a rule
            return float(abs(((whole - less)[live] / less[live]).astype(float)).max(initial=0))

    @property
    def vanishing_moments(self) -> int:
        return self.rule_set.recipe.vanishing_moments

    @property
    def exchange(self) -> Exchange:
        """The diagram whose N(Δ) all these rules share."""
        return self._sum.integrand.exchange


def expected_loss(rule_set: RuleSet) -> int:
    """A first guess of the bits that cancel in the sum over nodes; callers measure what is left.

    The rule's error comes from the pole at the strip's right edge, where level k has grown by k^(2 edge).
    """
    lowest = float(min(rule_set.towers))
    narrow = lowest - rule_set.imbalance < 1.5
    edge = lowest + 2 * narrow
    loss = 8 + 2 * edge * math.log2(2 + 3 * rule_set.k_max / edge) + 4 * narrow / min(lowest, 1) ** 0.8
    if gap := 2 * rule_set.imbalance:
        loss -= math.log2(max(float(abs(gap - round(gap))), 2**-60))
    return math.ceil(loss)


def precisions(rule_set: RuleSet, wanted: int) -> Iterator[tuple[SumRules, SumRules]]:
    """Ever finer quadratures, each with one to check it against: itself, if it can measure its own error."""
    bits = wanted + expected_loss(rule_set) - 4
    coarse = None
    for _ in range(6):
        fine = SumRules(rule_set, bits)
        if not fine.vanishing_moments:
            yield fine, coarse or SumRules(rule_set, bits - 3)
        elif fine.self_error() < 2.0**-wanted:
            yield fine, fine
        coarse, bits = fine, bits + bits // 3
    raise InputError(f"the sum rules of {rule_set} did not settle at {fine.bits} bits")
