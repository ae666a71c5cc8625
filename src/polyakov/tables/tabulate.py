"""Compute the table that a TableSpec names."""

import math

import numpy as np

from polyakov.base.complex_step import STEP
from polyakov.base.guest import flint_alone
from polyakov.diagrams.factored import FactoredRules, farthest, sample
from polyakov.diagrams.sum_rules import precisions
from polyakov.tables.spec import LOWEST_DIMENSION, TableSpec
from polyakov.tables.table import Samples, Table

_CHECKS = 24
_AGREEMENT = 3e-13


def _grid(spec: TableSpec) -> np.ndarray:
    """Binary fractions from the first double twist, finer at low Δ where the rules vary fastest."""
    rules = spec.rule_set
    origin, top = float(rules.towers[0]), float(max(rules.towers))
    pole, lowest = -0.5, -0.05  # rules that are regular at Δ = 0 reach the identity, with a margin
    if rules.has_pole_at_zero:
        pole, lowest = 0.0, LOWEST_DIMENSION if rules.equal_externals else min(rules.dimensions) / 2
    nodes = [math.floor((lowest - origin) * 256) / 256]
    while (delta := origin + nodes[-1]) < spec.reach + 0.5:
        wanted = max(
            spec.nodes_per_unit, 24 / (delta - pole), 32 if delta < top + 1 else 16 if delta < top + 4 else 0
        )
        step = 2.0 ** -math.ceil(math.log2(wanted))
        while nodes[-1] % step:
            step /= 2
        nodes.append(nodes[-1] + step)
    return np.array(nodes)


def _far_grid(spec: TableSpec) -> np.ndarray:
    """Geometric in t through the rules' own scales, then even down to t = 0 (Δ = 10¹²)."""
    lowest = float(spec.rule_set.towers[0])
    corner, top = 1 / (2 * (lowest + spec.rule_set.k_max + 4)), 1 / (lowest + 2)
    above = np.geomspace(2, 1 / corner - 1 / top + 2, math.ceil(14 * math.log(1 / corner)))
    rising = 1 / (above[::-1] - 2 + 1 / top)
    return np.concatenate([np.linspace(2.0**-40, rising[0], 16, endpoint=False), rising])


def _samples(nodes: np.ndarray, stepped: np.ndarray) -> Samples:
    return Samples(nodes, stepped.real.copy(), stepped.imag / STEP)


@flint_alone()
def tabulate(spec: TableSpec) -> Table:
    """The precision is raised until a finer computation confirms the values between the nodes."""
    nodes = _grid(spec)
    picked = np.linspace(4, len(nodes) - 5, _CHECKS).astype(int)
    between = nodes[picked] + 0.4937 * np.diff(nodes)[picked]
    for rules, independent in precisions(spec.rule_set, 62, farthest(spec.rule_set, spec.reach + 1)):
        factored = FactoredRules(rules, float(spec.rule_set.towers[0]) + nodes[0], spec.reach + 1)
        checks = Samples(between, sample(independent, between))
        ours, stepped = np.split(factored(np.concatenate([between, nodes])), [_CHECKS])
        if np.all(abs(ours.real - checks.values) <= _AGREEMENT * (abs(ours.real) + abs(ours.imag) / STEP)):
            break
    far = _samples(t := _far_grid(spec), factored.far(t)) if spec.rule_set.equal_externals else None
    names = tuple(map(str, spec.rule_set.rules))
    made_from = {"table": spec.name, "bits": rules.bits}
    return Table(made_from, names, float(factored.origin), _samples(nodes, stepped), checks, far)
