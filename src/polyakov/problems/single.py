"""Four identical scalars: the deformed double twists, extra operators, and optionally the tail."""

import math

import numpy as np

from polyakov.problems import free
from polyakov.problems.blocks import CROSS_RATIOS, levels_needed, self_crossing
from polyakov.problems.model import Model, Operator, OperatorSum, Row, Variable
from polyakov.problems.tail import Tail
from polyakov.sumrules.rule_set import RuleSet
from polyakov.tables.interpolant import Interpolant


class SingleCorrelator(Model):
    def __init__(self, table: Interpolant, delta_phi: float, n_max: int, extras: int, tail: bool) -> None:
        self.delta_phi, self.n_max, self.extras = delta_phi, n_max, extras
        rules, count = RuleSet.single(delta_phi, n_max).rules, n_max + 1
        boson = free.boson_coefficients(delta_phi, count)
        self.levels = np.array([rule.n for rule in rules])
        self.rule_scales = boson[self.levels]
        self.identity = np.array([-float(rule.functional == "alpha") for rule in rules])
        self.interpolation_error = table.error

        self.variables = [Variable(f"gamma{n}") for n in range(count)]
        self.variables += [Variable(f"a{n}", a, a, f"gamma{n}", math.log(4)) for n, a in enumerate(boson)]
        operators = [Operator(2.0 * n, n, count + n) for n in range(count)]
        for index in range(extras):
            operators.append(Operator(-table.origin, len(self.variables), len(self.variables) + 1))
            self.variables += [Variable(f"extra{index}_dimension"), Variable(f"extra{index}_coefficient")]

        columns = table.indices([str(rule) for rule in rules])
        pieces = table.pieces.columns(columns, self.rule_scales)
        self.terms = [OperatorSum(pieces, operators, slice(0, len(rules)), len(rules))]
        self.tail = None
        if tail and table.far is not None:
            self.tail = Tail(delta_phi, n_max, table.far.columns(columns, self.rule_scales), self.levels, n_max)
            self.terms.append(self.tail)

    def spectrum(self, values: dict[str, float]) -> list[Row]:
        operators = [
            ("double", n, 2 * self.delta_phi + 2 * n + values[f"gamma{n}"], values[f"a{n}"])
            for n in range(self.n_max + 1)
        ]
        operators += [
            ("extra", n, values[f"extra{n}_dimension"], values[f"extra{n}_coefficient"]) for n in range(self.extras)
        ]
        return [dict(zip(("family", "n", "dimension", "coefficient"), row, strict=True)) for row in operators]

    def above(self, values: dict[str, float], count: int) -> tuple[np.ndarray, np.ndarray]:
        """Dimensions and coefficients of the next `count` operators: the tail's, or the free ones."""
        if self.tail is not None:
            return self.tail.operators(values[f"gamma{self.n_max}"], count)
        n = self.n_max + 1 + np.arange(count)
        return 2 * self.delta_phi + 2 * n, free.boson_coefficients(self.delta_phi, n[-1] + 1)[n]

    def extended(self, values: dict[str, float], n_max: int) -> dict[str, float]:
        """`values` continued to a larger truncation."""
        dimensions, coefficients = self.above(values, n_max - self.n_max)
        values = dict(values)
        for n, (dimension, coefficient) in enumerate(zip(dimensions, coefficients, strict=True), self.n_max + 1):
            values |= {f"gamma{n}": dimension - 2 * self.delta_phi - 2 * n, f"a{n}": coefficient}
        return values

    def all_operators(self, values: dict[str, float]) -> tuple[np.ndarray, np.ndarray]:
        """Enough dimensions and coefficients to sum the correlator."""
        rows, higher = self.spectrum(values), self.above(values, max(1, levels_needed(self.delta_phi) - self.n_max))
        dimensions = np.concatenate([[row["dimension"] for row in rows], higher[0]])
        return dimensions, np.concatenate([[row["coefficient"] for row in rows], higher[1]])

    def crossing(self, values: dict[str, float]) -> dict[str, float]:
        dimensions, coefficients = self.all_operators(values)
        return {f"crossing_z{z}": self_crossing(dimensions, coefficients, self.delta_phi, z) for z in CROSS_RATIOS}

    def first_order(self, values: dict[str, float]) -> dict[str, float]:
        gammas, deltas = (values["gamma0"] * x for x in free.first_order(self.delta_phi, self.n_max + 1))
        coefficients = free.boson_coefficients(self.delta_phi, self.n_max + 1) + deltas
        return {f"gamma{n}": x for n, x in enumerate(gammas)} | {f"a{n}": x for n, x in enumerate(coefficients)}

    def limit(self, values: dict[str, float], margin: float) -> str | None:
        top = values[f"gamma{self.n_max}"]
        if self.tail is not None and abs(top) > 1 - margin:
            return "the tail reaches the free fermion's spacing (g = ∞), and the branch goes no further"
        if self.tail is None and margin > 0 and abs(top) > 1.5:
            return "the top operator runs into the next double zero of the hard truncation (a tail goes further)"
        return None
