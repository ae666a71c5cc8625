"""Sum rules and their derivatives, as rows."""

from polyakov.base.fields import SettingError
from polyakov.base.rows import Row
from polyakov.diagrams.rule_set import RuleSet


def rule_rows(rule_set: RuleSet, deltas: list[float]) -> list[Row]:
    from polyakov.diagrams.values import evaluate  # imports flint

    if rule_set.has_pole_at_zero and min(deltas) == 0:
        raise SettingError(("delta",), "the rules of this channel have a pole at Δ = 0")
    values, slopes = (part.tolist() for part in evaluate(rule_set, deltas))
    return [
        {"delta": delta, "functional": functional, "n": n, "value": values[i][j], "derivative": slopes[i][j]}
        for i, delta in enumerate(deltas)
        for j, (functional, n) in enumerate(rule_set.rules)
    ]
