"""The sum rules and their derivatives at chosen Δ, with no table in between."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from polyakov.base.guest import flint_alone
from polyakov.base.numerals import exact
from polyakov.diagrams.balls import ball, balls
from polyakov.diagrams.exchange import norm
from polyakov.diagrams.rule_set import RuleSet
from polyakov.diagrams.sum_rules import SumRules, precisions

_STEP_BITS = 27
_STEP = Fraction(2, 3 * 2**_STEP_BITS)  # no number that can be typed lies this far from a round one
_CHUNK = 64  # bounds the memory


def _differences(rules: SumRules, deltas: Sequence[float]) -> tuple[np.ndarray, np.ndarray]:
    """Fourth-order central differences, which never touch a removable singularity at Δ itself."""
    with rules.precision():
        points = balls(ball(exact(delta) + shift * _STEP) for delta in deltas for shift in (-2, -1, 1, 2))
        samples = rules.reduced(points) * norm(rules.rule_set)(points, rules.bits)[:, None]
        far_below, below, above, far_above = (samples[i::4] for i in range(4))
        step, near, far = ball(_STEP), above + below, far_above + far_below
        value = ((4 * near - far) / 6).astype(float)
        slope = ((8 * (above - below) - (far_above - far_below)) / (12 * step)).astype(float)
        curvature = abs(((far - near) / (3 * step**2)).astype(float))
    # What is no larger than the differences' own error is an exact zero.
    return np.where(abs(value) < 2.0**-92 * curvature, 0.0, value), np.where(
        abs(slope) < 2.0**-70 * curvature, 0.0, slope
    )


def _sampled(rules: SumRules, deltas: Sequence[float]) -> np.ndarray:
    return np.hstack([_differences(rules, deltas[i : i + _CHUNK]) for i in range(0, len(deltas), _CHUNK)])


@flint_alone()
def evaluate(rule_set: RuleSet, deltas: Sequence[float]) -> tuple[np.ndarray, np.ndarray]:
    """Values and derivatives as [Δ, rule], to rounding in |value| + |derivative|, for Δ ≥ 0."""
    # A double zero of N(Δ) meets a double pole of the rest, and the difference takes a step's worth more.
    for rules, finer in precisions(rule_set, 3 * _STEP_BITS + 64, max(deltas, default=0) + 1):
        rough, both = _sampled(rules, deltas), _sampled(finer, deltas)
        size = abs(both).sum(axis=0)
        if np.isfinite(size).all() and np.all(abs(both - rough).sum(axis=0) <= 1e-14 * size):
            break
    return both[0], both[1]
