"""A user's own sum rules: identity + Σ coefficient × rules(dimension) = 0."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from polyakov.solving.model import Model, Operator, OperatorSum, Row, Variable
from polyakov.tables.interpolant import Interpolant


def custom_variables(start: Sequence[tuple[float, float]], scales: Iterable[float]) -> list[Variable]:
    return [
        variable
        for n, ((dimension, coefficient), scale) in enumerate(zip(start, scales, strict=True))
        for variable in (
            Variable(f"dimension{n}", dimension),
            Variable(f"coefficient{n}", coefficient, scale),
        )
    ]


class CustomRules(Model):
    def __init__(
        self, table: Interpolant, identity: np.ndarray, start: Sequence[tuple[float, float]]
    ) -> None:
        """`start` lists (dimension, coefficient). It also sets the scales, since nothing else is known."""
        dimensions, coefficients = np.array(start).T
        values, slopes = table(dimensions)
        sizes = abs(values) + abs(slopes)
        self.rule_scales = np.maximum(abs(identity), (abs(coefficients)[:, None] * sizes).max(axis=0))
        self.rule_scales[self.rule_scales == 0] = 1
        self.identity = identity / self.rule_scales
        numbers = [re.search(r"(\d{1,2})\D*$", rule) for rule in table.rules]  # beta_3 and β[3] have n = 3
        self.levels = np.array([int(number[1]) if number else 0 for number in numbers])
        self.interpolation_error = table.error
        influence = (sizes / self.rule_scales).max(
            axis=1
        )  # sets the scale of a coefficient that starts at zero
        scales = [abs(a) or 1 / (size or 1) for a, size in zip(coefficients, influence, strict=True)]
        self.variables = custom_variables(start, scales)
        count = len(table.rules)
        operators = [Operator(-table.origin, 2 * n, 2 * n + 1) for n in range(len(start))]
        pieces = table.pieces.columns(list(range(count)), self.rule_scales)
        self.terms = [OperatorSum(pieces, operators, slice(0, count), count)]

    def spectrum(self, values: dict[str, float]) -> list[Row]:
        return [
            {
                "family": "operator",
                "n": n,
                "dimension": values[f"dimension{n}"],
                "coefficient": values[f"coefficient{n}"],
            }
            for n in range(len(self.variables) // 2)
        ]
