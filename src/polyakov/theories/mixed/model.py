"""⟨φφφφ⟩, ⟨φφφ²φ²⟩ and ⟨φ²φ²φ²φ²⟩ together, with Φ1 = φ and Φ2 = O_0."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from polyakov.base.numerals import exact
from polyakov.diagrams import free
from polyakov.diagrams.rule_set import Rule, RuleSet
from polyakov.solving.model import ZERO, Model, Operator, OperatorSum, Row, Variable
from polyakov.tables.interpolant import Interpolant
from polyakov.theories.identical.rules import boson_rules
from polyakov.theories.mixed.crossing import mixed_crossing
from polyakov.theories.mixed.rules import CHANNELS, MixedRules


class Truncation(NamedTuple):
    n_max: int  # double twists, and the rules of ⟨1111⟩
    m_max: int  # quartic twists, and the rules of ⟨2222⟩
    k_max: int  # triple twists, alpha_12 and beta_12
    p_max: int  # alpha_11
    q_max: int  # alpha_22


def second_dimension(delta_phi: float, gamma0: float) -> float:
    return float(2 * exact(delta_phi) + exact(gamma0))


def rule_sets(delta_phi: float, gamma0: float, size: Truncation) -> dict[str, RuleSet]:
    delta_2, k_max = second_dimension(delta_phi, gamma0), max(size.k_max, 2 * size.p_max, 2 * size.q_max)
    return {
        "1111": boson_rules(delta_phi, size.n_max),
        "2222": boson_rules(delta_2, size.m_max),
        **{channel: MixedRules(channel, (delta_phi, delta_2), k_max) for channel in CHANNELS},
    }


def mixed_variables(delta_phi: float, size: Truncation) -> list[Variable]:
    """Only λ11 and λ22 are variables, so (a^{11,22})² = a^{11,11} a^{22,22} holds by construction."""
    log2, variables = math.log(2), []
    for n, a in enumerate(np.sqrt(free.boson_coefficients(delta_phi, size.n_max + 1))):
        gamma = f"gamma{n}"
        variables += [
            Variable(gamma),
            Variable(f"lambda_11_double{n}", a, a, gamma, log2),
            Variable(f"lambda_22_double{n}", 2 * a, 2 * a, gamma, log2),
        ]
    for m, a in enumerate(np.sqrt(free.quartic_coefficients(delta_phi, size.m_max + 1))):
        gamma = f"gamma{m}_quartic"
        variables += [
            Variable(gamma),
            Variable(f"lambda_11_quartic{m}", 0, _quartic_scale(delta_phi, m), gamma, log2),
            Variable(f"lambda_22_quartic{m}", a, a, gamma, log2),
        ]
    scales = free.pair_coefficients(delta_phi, 2 * delta_phi, size.k_max + 1)
    for k, a in enumerate(free.triple_coefficients(delta_phi, size.k_max + 1)):
        gamma = "gamma0" if k == 1 else f"gamma{k}_triple"  # O''_1 stays at Δ1 + Δ2 + 1
        variables += [Variable(gamma)] * (k != 1) + [
            Variable(f"a_1221_triple{k}", a, scales[k], gamma, 2 * log2)
        ]
    return variables


def _quartic_scale(delta_phi: float, m: int) -> float:
    """The size of λ11 for a double twist as heavy as O'_m."""
    return math.sqrt(free.free_coefficient(delta_phi, max(4 * delta_phi + 2 * m, 2 * delta_phi + 1)))


class MixedCorrelators(Model):
    def __init__(
        self, tables: Mapping[str, Interpolant], delta_phi: float, gamma0: float, size: Truncation
    ) -> None:
        self.delta_phi, self.size = delta_phi, size
        self.delta_2 = second_dimension(delta_phi, gamma0)
        self.variables = mixed_variables(delta_phi, size)
        self.interpolation_error = max(table.error for table in tables.values())
        at = {name: index for index, name in enumerate(self.names)}
        # Each operator: its free dimension, and the places of its variables.
        even = [
            (
                start + 2 * n,
                at[f"gamma{n}{suffix}"],
                at[f"lambda_11_{family}{n}"],
                at[f"lambda_22_{family}{n}"],
            )
            for family, suffix, start, top in self._even_families()
            for n in range(top + 1)
        ]
        triples = [
            Operator(
                3 * delta_phi + k, at["gamma0" if k == 1 else f"gamma{k}_triple"], at[f"a_1221_triple{k}"]
            )
            for k in range(size.k_max + 1)
        ]
        phi = Operator(
            delta_phi, ZERO, at["lambda_11_double0"], at["lambda_11_double0"]
        )  # λ(φ φ² φ) is λ11(O_0)
        operators = {
            "1111": [Operator(base, gamma, one, one) for base, gamma, one, _ in even],
            "2222": [Operator(base, gamma, two, two) for base, gamma, _, two in even],
            "even": [Operator(*operator) for operator in even],
            "odd+": [phi, *triples[0::2]],
            "odd-": triples[1::2],
        }
        groups = self._rules()
        rules = [entry for group in groups for entry in group]
        self.levels = np.array([rule.n / (2 if rule.functional.endswith("12") else 1) for rule, _ in rules])
        self.rule_scales = np.array([scale for _, scale in rules])
        self.identity = np.array([-float(rule.functional in ("alpha", "alpha_12")) for rule, _ in rules])
        ends = np.cumsum([0, *map(len, groups)])
        self.terms = []
        for name, group in zip(operators, (0, 1, 2, 2, 2), strict=True):
            table, rows = tables[name], slice(ends[group], ends[group + 1])
            pieces = table.pieces.columns(
                table.indices([str(rule) for rule, _ in rules[rows]]), self.rule_scales[rows]
            )
            placed = [operator._replace(base=operator.base - table.origin) for operator in operators[name]]
            self.terms.append(OperatorSum(pieces, placed, rows, len(rules)))

    def _even_families(self) -> list[tuple[str, str, float, int]]:
        return [
            ("double", "", 2 * self.delta_phi, self.size.n_max),
            ("quartic", "_quartic", 4 * self.delta_phi, self.size.m_max),
        ]

    def _rules(self) -> list[list[tuple[Rule, float]]]:
        """The rules of ⟨1111⟩, ⟨2222⟩ and ⟨1122⟩, each with the free size of what it determines."""
        size, delta_1 = self.size, self.delta_phi
        groups = [
            [
                (rule, free.boson_coefficients(delta, top + 1)[rule.n])
                for rule in boson_rules(delta, top).rules
            ]
            for delta, top in ((delta_1, size.n_max), (self.delta_2, size.m_max))
        ]
        pairs = free.pair_coefficients(delta_1, self.delta_2, size.k_max + 1)
        quartics = np.sqrt(free.quartic_coefficients(delta_1, size.q_max + 1))
        mixed = [
            (Rule("alpha_11", n), 2 * a)
            for n, a in enumerate(free.boson_coefficients(delta_1, size.p_max + 1))
        ]
        mixed += [(Rule("alpha_22", m), a * _quartic_scale(delta_1, m)) for m, a in enumerate(quartics)]
        mixed += [(Rule("alpha_12", k), c) for k, c in enumerate(pairs)]
        mixed += [(Rule("beta_12", k), c) for k, c in enumerate(pairs) if k >= 2]
        return [*groups, mixed]

    def spectrum(self, values: dict[str, float]) -> list[Row]:
        """`coefficient` is λ11² for an even operator and a_1221 for an odd one."""
        rows: list[tuple] = []
        for family, suffix, start, top in self._even_families():
            for n in range(top + 1):
                one, two = values[f"lambda_11_{family}{n}"], values[f"lambda_22_{family}{n}"]
                rows.append((family, n, start + 2 * n + values[f"gamma{n}{suffix}"], one**2, one, two, None))
        for k in range(self.size.k_max + 1):
            gamma, a = values["gamma0" if k == 1 else f"gamma{k}_triple"], values[f"a_1221_triple{k}"]
            rows.append(("triple", k, 3 * self.delta_phi + k + gamma, a, None, None, a))
        columns = ("family", "n", "dimension", "coefficient", "lambda_11", "lambda_22", "a_1221")
        return [dict(zip(columns, row, strict=True)) for row in rows]

    def truncation_powers(self, values: dict[str, float]) -> list[float]:
        """The towers are cut at different heights, so every power from the leading one on appears."""
        return [min(6, 2 + 4 * self.delta_phi) + shift for shift in range(4)]

    def crossing(self, values: dict[str, float]) -> dict[str, float]:
        return mixed_crossing(self.spectrum(values), self.delta_phi, self.delta_2)
