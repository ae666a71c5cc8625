"""Sum rules and their derivatives at the Δ that a user asks for."""

import numpy as np

from polyakov.base.fields import SettingError
from polyakov.base.rows import Row
from polyakov.diagrams.rule_set import RuleSet


def rule_values(rule_set: RuleSet, deltas: list[float]) -> tuple[np.ndarray, np.ndarray]:
    from polyakov.diagrams.values import evaluate  # imports flint

    if rule_set.has_pole_at_zero and min(deltas) == 0:
        raise SettingError(("delta",), "the rules of this channel have a pole at Δ = 0")
    return evaluate(rule_set, deltas)


def rule_rows(rule_set: RuleSet, deltas: list[float]) -> list[Row]:
    values, slopes = (part.tolist() for part in rule_values(rule_set, deltas))
    return [
        {"delta": delta, "functional": functional, "n": n, "value": values[i][j], "derivative": slopes[i][j]}
        for i, delta in enumerate(deltas)
        for j, (functional, n) in enumerate(rule_set.rules)
    ]
