"""The sum rules and their derivatives at chosen Δ, with no table in between."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from polyakov.numerals import exact
from polyakov.sumrules.rule_set import RuleSet
from polyakov.sumrules.sum_rules import SumRules, precisions

_STEP_BITS = 50
_STEP = Fraction(1, 2**_STEP_BITS)


def _differences(rules: SumRules, deltas: Sequence[float]) -> tuple[np.ndarray, np.ndarray]:
    """Central differences over a tiny step, which never touch a removable singularity at Δ itself."""
    samples = rules(exact(delta) + shift * _STEP for delta in deltas for shift in (-1, 1, 2))
    below, above, beyond = samples[0::3], samples[1::3], samples[2::3]
    with rules.precision():
        value = ((above + below) / 2).astype(float)
        slope = ((above - below) * 2 ** (_STEP_BITS - 1)).astype(float)
        noise = np.abs((2 * beyond - 3 * above + below).astype(float))
    # What is no larger than the differences' own error, about step² f″, is a zero.
    return np.where(np.abs(value) < noise, 0.0, value), np.where(np.abs(slope) < 2**20 * noise, 0.0, slope)


def evaluate(rule_set: RuleSet, deltas: Sequence[float]) -> tuple[np.ndarray, np.ndarray]:
    """Values and derivatives as [Δ, rule], to rounding in |value| + |derivative|, for Δ ≥ 0."""
    for fine, coarse in precisions(rule_set, 2 * _STEP_BITS + 24):
        (value, slope), (other_value, other_slope) = _differences(fine, deltas), _differences(coarse, deltas)
        if np.all(abs(value - other_value) + abs(slope - other_slope) <= 1e-14 * (abs(value) + abs(slope))):
            break
    return value, slope
