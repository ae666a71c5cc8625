"""From a recipe's terms to columns that a quadrature can sum."""

import math
from collections import defaultdict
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
    crossed_block,
    split,
    splitting,
)
from polyakov.diagrams.rule_set import Contact, Diagrams, Legs, RuleSet, Term
from polyakov.diagrams.spectral import Integrand, Pole, SpectralSum

# Moving the dimensions by this much steps off every removable singularity, far below float64.
_NUDGE = Fraction(1, 2**130)
# With 2(Δ2 − Δ1) odd the integrand itself has the pole, and each bit of nudge costs a bit of quadrature.
_HALF_INTEGER_NUDGE = Fraction(1, 2**60)


def ball(value: Fraction) -> Ball:
    """`value` on a fixed binary grid, so that sums of dimensions, and with them ε, are exact."""
    return arb(round(value * 2**150)) / 2**150


def _factor(term: Term) -> Ball:
    return arb(term.factor.numerator) / term.factor.denominator


def _coincide(legs: Legs) -> bool:
    return sorted(legs[:2]) == sorted(legs[2:])


class Columns:
    """One column for each rule of a rule set, and then one for each pivot."""

    def __init__(self, rule_set: RuleSet) -> None:
        self._place = {rule: i for i, rule in enumerate([*rule_set.rules, *rule_set.recipe.pivots])}
        first, *others = map(exact, rule_set.dimensions)
        self._dimensions = [ball(first + _NUDGE)]
        for other in others:
            nudge = _HALF_INTEGER_NUDGE if (2 * (other - first)).denominator == 1 else _NUDGE
            self._dimensions.append(ball(other + nudge * Fraction(5, 7)))

    def _externals(self, legs: Legs) -> Externals:
        return tuple(self._dimensions[leg] for leg in legs)

    def _poles(self, diagrams: Diagrams) -> list[Pole]:
        """The direct channel."""
        e, epsilon, coincide = self._externals(diagrams.legs), splitting(), _coincide(diagrams.legs)
        exchange = Exchange(split(e, epsilon) if coincide else e, diagrams.parity, diagrams.fermion)
        poles, residues = [], {}
        for term in diagrams.terms:
            if term.crossed is not None or term.rule not in self._place:
                continue
            parts = ([(0, 1), (1, 1)], [(1, epsilon)])[term.part] if coincide else [(term.part, 1)]
            for tower, weight in parts:
                key = tower, (term.level - diagrams.parity) // 2
                if key not in residues:
                    residues[key] = exchange.residue(*key)
                h, residue = residues[key]
                poles.append(Pole(h, self._place[term.rule], residue * weight * _factor(term)))
        return poles

    def _block(self, crossed: dict[Legs, list[Term]], h: np.ndarray) -> np.ndarray:
        """The crossed channel's X(h) / Γ(2h), as [node, column]."""
        result = np.full((len(h), len(self._place)), arb(0))
        for legs, terms in crossed.items():
            e, levels = self._externals(legs), [term.level for term in terms]
            top, stride = max(levels), math.gcd(2, *levels)
            if _coincide(legs):
                both = coinciding_block(e, h, top, stride)
            else:
                both = np.hstack([crossed_block(order, h, top, stride) for order in (e, e[::-1])])
            for term in terms:
                column = both[:, term.part * (top // stride + 1) + term.level // stride]
                result[:, self._place[term.rule]] += column * _factor(term)
        return result

    def integrand(self, diagrams: Diagrams) -> Integrand:
        crossed = defaultdict(list)
        for term in diagrams.terms:
            if term.crossed is not None and term.rule in self._place:
                crossed[term.crossed].append(term)
        exchange = Exchange(self._externals(diagrams.legs), diagrams.parity, diagrams.fermion)
        return Integrand(exchange, lambda h: self._block(crossed, h), self._poles(diagrams))

    def contacts(self, contacts: list[Contact], bits: int) -> np.ndarray:
        """As [contact, column]. Contacts of the same diagrams share a quadrature."""
        rows, sums = [], {}
        for diagrams, power in contacts:
            if any(term.crossed for term in diagrams.terms):
                if id(diagrams) not in sums:
                    sums[id(diagrams)] = SpectralSum(self.integrand(diagrams), bits)
                rows.append(sums[id(diagrams)].moments(power + 1)[power])
            else:
                rows.append(balls(arb(0) for _ in self._place))
                for pole in self._poles(diagrams):
                    rows[-1][pole.column] += pole.weight * casimir(pole.h) ** power
        return balls(rows).reshape(len(rows), len(self._place))
