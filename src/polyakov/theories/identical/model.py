"""Four identical scalars: the deformed double twists, extra operators, and optionally the tail."""

import math

import numpy as np

from polyakov.diagrams import free
from polyakov.diagrams.blocks import CROSS_RATIOS, levels_needed, self_crossing
from polyakov.solving.model import Model, Operator, OperatorSum, Row, Variable
from polyakov.tables.interpolant import Interpolant
from polyakov.theories.identical.rules import boson_rules
from polyakov.theories.identical.tail import Tail, TailSpectrum


def single_variables(delta_phi: float, n_max: int, extras: int) -> list[Variable]:
    boson = free.boson_coefficients(delta_phi, n_max + 1)
    variables = [Variable(f"gamma{n}") for n in range(n_max + 1)]
    variables += [Variable(f"a{n}", a, a, f"gamma{n}", math.log(4)) for n, a in enumerate(boson)]
    return variables + [
        Variable(f"extra{i}_{part}") for i in range(extras) for part in ("dimension", "coefficient")
    ]


def higher_operators(
    delta_phi: float, n_max: int, tail_gamma: float | None, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Dimensions and coefficients above n_max: the tail that leaves from `tail_gamma`, or the free ones."""
    if tail_gamma is not None:
        return TailSpectrum(delta_phi, n_max).operators(tail_gamma, count)
    n = n_max + 1 + np.arange(count)
    return 2 * delta_phi + 2 * n, free.boson_coefficients(delta_phi, n_max + count + 1)[n]


def all_operators(rows: list[Row], delta_phi: float, tail: bool) -> tuple[np.ndarray, np.ndarray]:
    """The dimensions and coefficients of a spectrum, and enough higher ones to sum its correlator."""
    top = [row for row in rows if row["family"] == "double"][-1]
    gamma = top["dimension"] - 2 * delta_phi - 2 * top["n"] if tail else None
    higher = higher_operators(delta_phi, top["n"], gamma, max(1, levels_needed(delta_phi) - top["n"]))
    dimensions, coefficients = ([row[key] for row in rows] for key in ("dimension", "coefficient"))
    return np.concatenate([dimensions, higher[0]]), np.concatenate([coefficients, higher[1]])


class SingleCorrelator(Model):
    def __init__(self, table: Interpolant, delta_phi: float, n_max: int, extras: int, tail: bool) -> None:
        self.delta_phi, self.n_max, self.extras, self.tail = delta_phi, n_max, extras, tail
        rules, count = boson_rules(delta_phi, n_max).rules, n_max + 1
        boson = free.boson_coefficients(delta_phi, count)
        self.levels = np.array([rule.n for rule in rules])
        self.rule_scales = boson[self.levels]
        self.identity = np.array([-float(rule.functional == "alpha") for rule in rules])
        self.interpolation_error = table.error

        self.variables = single_variables(delta_phi, n_max, extras)
        operators = [Operator(2.0 * n, n, count + n) for n in range(count)]
        operators += [Operator(-table.origin, at, at + 1) for at in range(2 * count, len(self.variables), 2)]

        columns = table.indices([str(rule) for rule in rules])
        pieces = table.pieces.columns(columns, self.rule_scales)
        self.terms = [OperatorSum(pieces, operators, slice(0, len(rules)), len(rules))]
        if tail:
            assert table.far is not None
            self.terms.append(
                Tail(delta_phi, n_max, table.far.columns(columns, self.rule_scales), self.levels)
            )

    def spectrum(self, values: dict[str, float]) -> list[Row]:
        operators = [
            ("double", n, 2 * self.delta_phi + 2 * n + values[f"gamma{n}"], values[f"a{n}"])
            for n in range(self.n_max + 1)
        ]
        operators += [
            ("extra", n, values[f"extra{n}_dimension"], values[f"extra{n}_coefficient"])
            for n in range(self.extras)
        ]
        return [dict(zip(("family", "n", "dimension", "coefficient"), row, strict=True)) for row in operators]

    def extended(self, values: dict[str, float], larger: Model) -> dict[str, float]:
        assert isinstance(larger, SingleCorrelator)
        gamma, values = values[f"gamma{self.n_max}"] if self.tail else None, dict(values)
        higher = higher_operators(self.delta_phi, self.n_max, gamma, max(1, larger.n_max - self.n_max))
        for n, (dimension, coefficient) in enumerate(zip(*higher, strict=True), self.n_max + 1):
            values |= {f"gamma{n}": dimension - 2 * self.delta_phi - 2 * n, f"a{n}": coefficient}
        return values

    def crossing(self, values: dict[str, float]) -> dict[str, float]:
        dimensions, coefficients = all_operators(self.spectrum(values), self.delta_phi, self.tail)
        return {
            f"crossing_z{z}": self_crossing(dimensions, coefficients, self.delta_phi, z) for z in CROSS_RATIOS
        }

    def first_order(self, values: dict[str, float]) -> dict[str, float]:
        gammas, deltas = (values["gamma0"] * x for x in free.first_order(self.delta_phi, self.n_max + 1))
        coefficients = free.boson_coefficients(self.delta_phi, self.n_max + 1) + deltas
        return {f"gamma{n}": x for n, x in enumerate(gammas)} | {
            f"a{n}": x for n, x in enumerate(coefficients)
        }

    def truncation_powers(self, values: dict[str, float]) -> list[float]:
        """With the tail, which has γ_n ~ n⁻² but lacks the n^(−2Δ) that an operator at Δ adds.

        The error is quadratic in γ_n, summed with n⁻³. The tail's own next order enters at n⁻¹⁰.
        """
        light = [
            row["dimension"] for row in self.spectrum(values) if row["coefficient"] and row["dimension"] < 6
        ]
        leading = [10.0, *(2 + 2 * a + 2 * b for a in light for b in [1, *light])]
        powers: list[float] = []
        for power in sorted(power + shift for power in leading for shift in range(0, 12, 2)):
            if not powers or power > powers[-1] + 0.3:  # closer powers cannot be told apart
                powers.append(power)
        return powers

    def limit(self, values: dict[str, float], margin: float) -> str | None:
        top = values[f"gamma{self.n_max}"]
        if self.tail and abs(top) > 1 - margin:
            return "the tail reaches the free fermion's spacing (g = ∞), and the branch goes no further"
        if not self.tail and margin > 0 and abs(top) > 1.5:
            return (
                "the top operator runs into the next double zero of the hard truncation (a tail goes further)"
            )
        return None
