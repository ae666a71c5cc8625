"""The midpoint rule for the spectral integral of an exchange diagram."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, pairwise

from flint import acb, arb

from polyakov.diagrams.exchange import Ball, Exchange

CHUNK = 32


@dataclass(frozen=True)
class Contour:
    """The line Re h = centre, in a strip free of poles, with nodes centre + i step (j + ½)."""

    centre: float
    half_width: float
    step: float
    passed: tuple[tuple[int, int], ...]  # (tower, m) of the double twists left of the line

    @classmethod
    def choose(cls, exchange: Exchange, bits: int) -> "Contour":
        """A contour whose error exp(−2π half_width / step) is 2^−bits."""
        e, towers = [float(x) for x in exchange.e], [float(x) for x in exchange.towers]
        imbalance = max(abs(e[0] - e[1]), abs(e[2] - e[3]))
        left = max(0, imbalance - (exchange.parity ^ exchange.fermion), 1 - min(towers))
        twists = {(t, m): towers[t] + 2 * m for t in (0, 1) for m in range(math.ceil(left / 2) + 3)}
        walls = [left, *sorted(h for h in twists.values() if left < h <= max(left, min(towers)) + 4)]
        # The widest strip needs the fewest nodes; among near equals the first passes the fewest poles.
        widest = max(high - low for low, high in pairwise(walls))
        low, high = next((low, high) for low, high in pairwise(walls) if high - low >= 0.75 * widest)
        centre, half_width = (low + high) / 2, (high - low) / 2
        step = 2 * math.pi * half_width / (bits * math.log(2))
        return cls(centre, half_width, step, tuple(key for key, h in twists.items() if h < centre))

    def chunks(self) -> Iterator[list[Ball]]:
        """The nodes of the upper half, a few at a time, without end."""
        step = arb(self.step)
        for start in count(0, CHUNK):
            yield [acb(self.centre, step * (j + 0.5)) for j in range(start, start + CHUNK)]

    def missed(self, distance: Ball) -> Ball:
        """The share of a pole's residue that the rule misses, `distance` into the side it belongs on.

        From the strip's edge on this is 0 or 1 to the rule's accuracy. Saying so keeps the double zeros
        exact, and keeps the residue, which has a pole of its own at the edge, from growing there.
        """
        if abs(float(distance)) > self.half_width - self.step / (2 * math.pi):
            return arb(int(distance < 0))
        return 1 / (1 + (2 * arb.pi() * distance / self.step).exp())
