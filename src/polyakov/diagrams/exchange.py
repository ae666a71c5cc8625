"""One AdS2 exchange diagram: its normalisation, and its block decomposition in the direct channel.

W = N(Δ) ∫ dh/(2πi) κ(h) g_h / (C(Δ) − C(h)), exchanged between (12) and (34); docs/method.md has κ.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

from polyakov.diagrams.balls import Ball
from polyakov.diagrams.gammas import Gammas
from polyakov.diagrams.rule_set import RuleSet

Externals = Sequence[Ball]  # or exact fractions
_HALF = Fraction(1, 2)


def split(e: Externals, epsilon: Ball) -> Externals:
    """Move the two towers `epsilon` apart, leaving their middle and the blocks as they are."""
    return e[0] - epsilon / 4, e[1] - epsilon / 4, e[2] + epsilon / 4, e[3] + epsilon / 4


def _left_shifts(e: Externals, parity: int, fermion: bool) -> list[Ball]:
    """The x of each Γ((h + x)/2) in κ. Their poles lie left of the contour."""
    shifts = [(parity ^ fermion) + sign * d for d in (e[0] - e[1], e[2] - e[3]) for sign in (1, -1)]
    return [*shifts, e[0] + e[1] + parity - 1, e[2] + e[3] + parity - 1]


def residues(e: Externals, parity: int, fermion: bool, count: int) -> list[Ball]:
    """r_m = −Res κ at the first tower's h = Δ1 + Δ2 + parity + 2m, for m < count."""
    h, other = e[0] + e[1] + parity, e[2] + e[3] + parity
    left, right = [(h + shift) / 2 for shift in _left_shifts(e, parity, fermion)], (other - h) / 2
    result = [2 * math.prod(x.gamma() for x in [*left, right]) * h.rgamma() * (h - 0.5).rgamma()]
    for m in range(count - 1):
        rise = math.prod(x + m for x in left) / ((m + 1) * (m + 1 - right))
        result.append(result[-1] * rise / (h * (h + 1) * (h - 0.5) * (h + 0.5)))
        h += 2
    return result


def _regular_part(rule_set: RuleSet) -> Gammas:
    """N(Δ) without the two Γ's that hold its double-twist zeros. On top is Γ(3) Γ(Δ) Γ(Δ + ½)."""
    diagrams = rule_set.recipe.diagrams
    shifts = _left_shifts(rule_set.externals, diagrams.parity, diagrams.fermion)
    return Gammas([(0, 3, 1), (1, 0, 1), (1, _HALF, 1), *((_HALF, shift / 2, -1) for shift in shifts)])


def norm(rule_set: RuleSet) -> Gammas:
    """N(Δ) = (2Δ − 1) / κ(Δ), which all the rules share."""
    return _regular_part(rule_set) * Gammas((-_HALF, tower / 2, -1) for tower in rule_set.towers)


def envelope(rule_set: RuleSet) -> Gammas:
    """N(Δ) over sin(π(Δ − tower)/2) for both towers, by Γ's reflection formula and π = Γ(½)²."""
    reflected = [(_HALF, 1 - tower / 2, 1) for tower in rule_set.towers]
    return _regular_part(rule_set) * Gammas([*reflected, (0, _HALF, -4)])
