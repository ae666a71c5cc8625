"""How many bits each part of the computation needs, and the ε and nudged dimensions that go with them."""

import math
from fractions import Fraction

from polyakov.base.numerals import exact
from polyakov.diagrams.rule_set import RuleSet

_NUDGE_BITS = 40  # beyond the result's own: so that it goes unseen close to a double twist too


def _smallness(x: Fraction) -> int:
    """About −log₂|x|, and 0 for a large x or for zero."""
    return max(0, x.denominator.bit_length() - x.numerator.bit_length()) if x else 0


class Precision:
    """For rules with an error of 2^−bits at Δ ≤ `reach`. These are estimates: callers check the result."""

    def __init__(self, rule_set: RuleSet, bits: int, reach: float) -> None:
        self.bits, self.reach = bits, reach
        recipe, given = rule_set.recipe, [exact(x) for x in rule_set.dimensions]
        contacts = [*recipe.contacts, *filter(None, [recipe.constant])]
        every = [recipe.diagrams, *(contact.diagrams for contact in contacts)]
        self.top_level = max(term.level for diagrams in every for term in diagrams.terms)

        # The dimensions go on a binary grid, so that their sums are exact, and just off every round number.
        gap = given[-1] - given[0]  # a whole one is a true pole, which magnifies the nudge
        grid = bits + _NUDGE_BITS + _smallness(gap - round(gap))
        self.dimensions = [Fraction(round(x * 2**grid) + 3 + 4 * i, 2**grid) for i, x in enumerate(given)]

        # Single diagrams have poles at Δ1 + Δ2 = ½ and at an odd 2(Δ2 − Δ1), which cancel in the rules.
        first, last = self.dimensions[0], self.dimensions[-1]
        gap = 2 * (last - first)
        self._singular = _smallness(first + last - Fraction(1, 2)) + _smallness(gap - round(gap))
        self._heaviest = float(max(given))
        self.splitting = self.of_diagrams(reach) // 2 + 6  # ε = 2^−splitting, whose error is ε²
        self.working = max(self.of_diagrams(reach) + self.splitting, grid + 8)

    def of_diagrams(self, delta: float) -> int:
        """Up to two leading powers of 1/C(Δ) cancel between the diagrams."""
        return self.bits + self._singular + math.ceil(4 * math.log2(8 + delta))

    def of_recurrence(self, delta: float) -> int:
        """On top of that, the recurrence in k has a solution that outgrows the one we want."""
        levels, twist = self.top_level, 2 * self._heaviest
        growth = sum(math.asinh(abs(delta) / k) for k in range(1, levels + 1))
        decay = twist * math.log(1 + levels / twist)
        return self.of_diagrams(delta) + math.ceil(2 * (growth + decay) / math.log(2))
