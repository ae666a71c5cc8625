"""The sum rules of a rule set at one working precision."""

import math
from bisect import bisect
from collections.abc import Iterator
from contextlib import AbstractContextManager
from fractions import Fraction

import numpy as np
from flint import arb, arb_mat, ctx

from polyakov.base.errors import InputError
from polyakov.base.numerals import exact
from polyakov.diagrams.balls import ball
from polyakov.diagrams.columns import Columns, Towers
from polyakov.diagrams.rule_set import Contact, RuleSet

_NUDGE_BITS = 40  # beyond the result's own: enough to go unseen 2^−28 from a double twist


def _smallness(x: Fraction) -> int:
    """About −log₂|x|, and 0 for a large x or for zero."""
    return max(0, x.denominator.bit_length() - x.numerator.bit_length()) if x else 0


def _nudged(rule_set: RuleSet, bits: int) -> list[Fraction]:
    """The dimensions on a binary grid, so that their sums are exact, and just off every round number."""
    dimensions = [*map(exact, rule_set.dimensions)]
    gap = dimensions[-1] - dimensions[0]  # a whole one is a true pole, which magnifies the nudge
    grid = 2 ** (bits + _NUDGE_BITS + _smallness(gap - round(gap)))
    return [Fraction(round(x * grid) + 3 + 4 * i, grid) for i, x in enumerate(dimensions)]


def _singular_bits(dimensions: list[Fraction]) -> int:
    """What cancels next to the poles at Δ1 + Δ2 = ½, and at a whole 2(Δ2 − Δ1)."""
    gap = 2 * (dimensions[-1] - dimensions[0])
    return _smallness(dimensions[0] + dimensions[-1] - Fraction(1, 2)) + _smallness(gap - round(gap))


class SumRules:
    """Exchange diagrams less contact terms, for Δ ≤ `reach`, with an expected error of 2^−bits."""

    def __init__(self, rule_set: RuleSet, bits: int, reach: float) -> None:
        self.rule_set, self.bits = rule_set, bits
        recipe, rules, dimensions = rule_set.recipe, rule_set.rules, _nudged(rule_set, bits)
        self._count, self._silent = len(rules), [rules.index(rule) for rule in recipe.silent]
        self._k_max = max((term.level for term in recipe.diagrams.terms), default=0)
        self._weight = float(2 * max(dimensions))
        # Contact terms cancel up to two leading powers of 1/C(Δ).
        cancelled = 4 * math.log2(2 + reach + self._k_max)
        accurate = bits + math.ceil(cancelled) + _singular_bits(dimensions)
        splitting = accurate // 2 + 4  # the error is ε², and 1/ε cancels
        self._precision = max(accurate + splitting, *(x.denominator.bit_length() + 16 for x in dimensions))
        contacts = [*recipe.contacts, *filter(None, [recipe.constant])]
        top = max([self._k_max, *(term.level for contact in contacts for term in contact.diagrams.terms)])
        with self.precision():
            towers = Towers([*map(ball, dimensions)], arb(2) ** -splitting, top, self._recurrence_bits(reach))
            columns = [*rules, *recipe.pivots]
            self._columns = Columns(recipe.diagrams, columns, towers)

            def row(contact: Contact) -> np.ndarray:
                return Columns(contact.diagrams, columns, towers).contact(contact.power)

            self._contacts = self._constant = None
            if recipe.contacts:
                kept, pivots = np.hsplit(np.array([*map(row, recipe.contacts)]), [self._count])
                solved = (
                    arb_mat(pivots.tolist()).mid().solve(arb_mat(kept.tolist()).mid(), algorithm="approx")
                )
                self._contacts = np.array(solved.tolist(), dtype=object)
            if recipe.constant is not None:
                self._constant = self._subtract(row(recipe.constant)[None, :])

    def precision(self) -> AbstractContextManager[None]:
        """A context with room for all that cancels between the diagrams."""
        return ctx.workprec(self._precision)

    def _recurrence_bits(self, delta: float) -> int:
        """With room for the recurrence in k too, whose other solution outgrows the one that we want."""
        growth = 2 * np.arcsinh(delta / np.arange(1, self._k_max + 1)).sum() / math.log(2)
        decay = 2 * self._weight * math.log2(1 + self._k_max / self._weight)
        return self._precision + math.ceil(growth + decay)

    def _subtract(self, columns: np.ndarray) -> np.ndarray:
        kept, pivots = np.hsplit(columns, [self._count])
        if self._contacts is None:
            return -kept
        rules = pivots @ self._contacts - kept
        rules[:, self._silent] = arb(0)
        return rules

    def reduced(self, deltas: np.ndarray) -> np.ndarray:
        """The rules over N(Δ) as balls, [Δ, rule]. Δ must not be a zero of N."""
        floats = deltas.astype(float)
        pending = np.argsort(floats)
        result = np.empty((len(deltas), self._count), dtype=object)
        with self.precision():
            while len(pending):  # points that need a like precision go together
                limit = 1.5 * self._recurrence_bits(floats[pending[0]]) + 128
                size = bisect(floats[pending].tolist(), limit, key=self._recurrence_bits)
                band, pending = np.split(pending, [size])
                columns = self._columns.reduced(deltas[band], self._recurrence_bits(floats[band[-1]]))
                result[band] = self._subtract(columns.T)
            return result if self._constant is None else result + self._constant


def precisions(rule_set: RuleSet, bits: int, reach: float) -> Iterator[tuple[SumRules, SumRules]]:
    """Ever more precise rules, each with finer ones to check them against.

    The two differ in every approximation: rounding, nudge, ε, and the depth of the continued fraction.
    """
    rules = SumRules(rule_set, bits, reach)
    for _ in range(6):
        finer = SumRules(rule_set, rules.bits + rules.bits // 3, reach)
        yield rules, finer
        rules = finer
    raise InputError(f"the sum rules of {rule_set} did not settle at {rules.bits} bits")
