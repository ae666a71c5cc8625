"""The sum rules and their derivatives at chosen Δ, with no table in between."""

import math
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
_CHUNK = 64  # bounds the memory


def _differences(rules: SumRules, deltas: Sequence[float], step_bits: int) -> tuple[np.ndarray, np.ndarray]:
    """Fourth-order central differences, which never touch a removable singularity at Δ itself."""
    spacing = Fraction(2, 3 * 2**step_bits)  # no number that can be typed lies this far from a round one
    with rules.precision():
        points = balls(ball(exact(delta) + shift * spacing) for delta in deltas for shift in (-2, -1, 1, 2))
        samples = rules.reduced(points) * norm(rules.rule_set)(points, rules.bits)[:, None]
        far_below, below, above, far_above = (samples[i::4] for i in range(4))
        step, near, far = ball(spacing), above + below, far_above + far_below
        value = ((4 * near - far) / 6).astype(float)
        slope = ((8 * (above - below) - (far_above - far_below)) / (12 * step)).astype(float)
        bend = (far - near) / 3  # step² × the second derivative
        # What is no larger than the differences' own error is an exact zero.
        value[abs(value) < 2.0**-37 * abs(bend.astype(float))] = 0
        slope[abs(slope) < 2.0**-42 * abs((bend / step).astype(float))] = 0
    return value, slope


def _sampled(rules: SumRules, deltas: Sequence[float], step_bits: int) -> np.ndarray:
    chunks = [deltas[i : i + _CHUNK] for i in range(0, len(deltas), _CHUNK)]
    return np.hstack([_differences(rules, chunk, step_bits) for chunk in chunks])


@flint_alone()
def evaluate(rule_set: RuleSet, deltas: Sequence[float]) -> tuple[np.ndarray, np.ndarray]:
    """Values and derivatives as [Δ, rule], to rounding in |value| + |derivative|, for Δ ≥ 0."""
    step_bits = _STEP_BITS
    if rule_set.has_pole_at_zero:  # the step must be small against the distance to it
        step_bits += max((math.ceil(-math.log2(delta)) for delta in deltas if 0 < delta < 1), default=0)
    # A double zero of N(Δ) may meet a double pole of the rest, and the difference costs a step's bits more.
    for rules, finer in precisions(rule_set, 3 * step_bits + 64, max(deltas) + 1):
        rough, both = _sampled(rules, deltas, step_bits), _sampled(finer, deltas, step_bits)
        size = abs(both).sum(axis=0)
        if np.isfinite(size).all() and np.all(abs(both - rough).sum(axis=0) <= 1e-14 * size):
            break
    return both[0], both[1]
