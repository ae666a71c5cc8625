"""Four identical scalars: the deformed double twists, extra operators, and optionally the tail."""

import math

import numpy as np

from polyakov.diagrams import free
from polyakov.diagrams.blocks import CROSS_RATIOS, levels_needed, self_crossing
from polyakov.solving.model import Equation, Exchanged, Kind, Model, Operator, Values, Variable
from polyakov.tables.interpolant import Interpolant
from polyakov.theories.identical.tail import Tail, TailSpectrum


def identical_variables(delta_phi: float, n_max: int, extras: int) -> list[Variable]:
    variables = [Variable(f"gamma{n}", Kind.ANOMALOUS, "double", n, r"\gamma_#") for n in range(n_max + 1)]
    for n, a in enumerate(free.boson_coefficients(delta_phi, n_max + 1)):
        variables.append(
            Variable(f"a{n}", Kind.COEFFICIENT, "double", n, "a_#", a, a, f"gamma{n}", math.log(4))
        )
    for n in range(extras):
        variables += [
            Variable(f"extra{n}_dimension", Kind.DIMENSION, "extra", n, r"\Delta^\mathrm{extra}_#"),
            Variable(f"extra{n}_coefficient", Kind.COEFFICIENT, "extra", n, r"a^\mathrm{extra}_#"),
        ]
    return variables


def higher_operators(
    delta_phi: float, n_max: int, tail_gamma: float | None, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Dimensions and coefficients above n_max: the tail that leaves from `tail_gamma`, or the free ones."""
    if tail_gamma is not None:
        return TailSpectrum(delta_phi, n_max).operators(tail_gamma, count)
    n = n_max + 1 + np.arange(count)
    return 2 * delta_phi + 2 * n, free.boson_coefficients(delta_phi, n_max + count + 1)[n]


def all_operators(operators: list[Operator], delta_phi: float, tail: bool) -> tuple[np.ndarray, np.ndarray]:
    """The dimensions and coefficients of a spectrum, and enough higher ones to sum its correlator."""
    top = [operator for operator in operators if operator.family == "double"][-1]
    gamma = top.numbers["dimension"] - 2 * delta_phi - 2 * top.n if tail else None
    higher = higher_operators(delta_phi, top.n, gamma, max(1, levels_needed(delta_phi) - top.n))
    dimensions, coefficients = ([o.numbers[key] for o in operators] for key in ("dimension", "coefficient"))
    return np.concatenate([dimensions, higher[0]]), np.concatenate([coefficients, higher[1]])


class IdenticalModel(Model):
    def __init__(self, table: Interpolant, delta_phi: float, n_max: int, extras: int, tail: bool) -> None:
        self.delta_phi, self.n_max, self.tail = delta_phi, n_max, tail
        boson = list(enumerate(free.boson_coefficients(delta_phi, n_max + 1)))
        equations = [Equation(f"alpha_{n}", n, a, -a) for n, a in boson]
        equations += [Equation(f"beta_{n}", n, a, 0) for n, a in boson[1:]]
        operators = [Exchanged("double", n, 2 * delta_phi + 2 * n, f"gamma{n}", (f"a{n}",)) for n, _ in boson]
        for n in range(extras):
            operators.append(
                Exchanged("extra", n, 0, f"extra{n}_dimension", (f"extra{n}_coefficient",), added=True)
            )
        super().__init__(identical_variables(delta_phi, n_max, extras), equations, operators)
        self.add(table, operators)
        if tail:
            assert table.far is not None
            far = table.far.columns(
                table.indices([equation.rule for equation in equations]), self.rule_scales
            )
            self.terms.append(Tail(delta_phi, n_max, far, self.levels))

    def extended(self, values: Values, n_max: int) -> Values:
        gamma, values = values[f"gamma{self.n_max}"] if self.tail else None, dict(values)
        higher = higher_operators(self.delta_phi, self.n_max, gamma, max(1, n_max - self.n_max))
        for n, (dimension, coefficient) in enumerate(zip(*higher, strict=True), self.n_max + 1):
            values |= {f"gamma{n}": dimension - 2 * self.delta_phi - 2 * n, f"a{n}": coefficient}
        return values

    def crossing(self, values: Values) -> Values:
        operators = all_operators(self.spectrum(values), self.delta_phi, self.tail)
        return {f"crossing_z{z}": self_crossing(*operators, self.delta_phi, z) for z in CROSS_RATIOS}

    def first_order(self, values: Values) -> Values:
        gammas, deltas = (values["gamma0"] * x for x in free.first_order(self.delta_phi, self.n_max + 1))
        coefficients = free.boson_coefficients(self.delta_phi, self.n_max + 1) + deltas
        return dict(zip(self.position, [*gammas, *coefficients], strict=False))

    def truncation_powers(self, values: Values) -> list[float]:
        """With the tail, which has γ_n ~ n⁻² but lacks the n^(−2Δ) that an operator at Δ adds.

        The error is quadratic in γ_n, summed with n⁻³. The tail's own next order enters at n⁻¹⁰.
        """
        light = [
            o.dimension(values) for o in self.operators if o.coefficient(values) and o.dimension(values) < 6
        ]
        leading = [10.0, *(2 + 2 * a + 2 * b for a in light for b in [1, *light])]
        powers: list[float] = []
        for power in sorted(power + shift for power in leading for shift in range(0, 12, 2)):
            if not powers or power > powers[-1] + 0.3:  # closer powers cannot be told apart
                powers.append(power)
        return powers

    def limit(self, values: Values, margin: float) -> str | None:
        top = values[f"gamma{self.n_max}"]
        if self.tail and abs(top) > 1 - margin:
            return "the tail reaches the free fermion's spacing (g = ∞), and the branch goes no further"
        if not self.tail and margin > 0 and abs(top) > 1.5:
            return (
                "the top operator runs into the next double zero of the hard truncation (a tail goes further)"
            )
        return None
