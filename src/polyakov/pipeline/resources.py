"""Memory and time to ask a scheduler for: a few times what docs/performance.md measures."""

import math

from polyakov.pipeline.plan import Plan
from polyakov.theories import table_named


def table_memory(name: str) -> int:
    spec = table_named(name)
    stored = spec.reach * spec.nodes_per_unit * len(spec.rule_set.rules)
    return math.ceil(300 + 0.03 * spec.rule_set.k_max**2 + 5e-4 * stored)


def table_minutes(name: str) -> int:
    rules = table_named(name).rule_set
    return math.ceil(1 + (rules.k_max / (48 if rules.equal_externals else 12)) ** 2)


def step_minutes(plan: Plan, study: str, step: str) -> int:
    theory = plan.theories[study]
    size = theory.truncation.n_max if not theory.infinite else 32
    seconds = 1 if theory.study.solver == "newton" and not theory.infinite else 10 * max(1, size / 16) ** 2
    tabulates = theory.study.tune in theory.externals or len(theory.externals) > 1
    return math.ceil((10 + 120 * tabulates + seconds * len(plan.jobs(study)[step].moves)) / 60)


def ensemble_minutes(plan: Plan, study: str, n_max: str) -> int:
    ensemble = plan.theories[study].study.ensemble
    assert ensemble is not None
    size = 8 if n_max == "own" else max(8, int(n_max))
    return math.ceil(1 + len(ensemble.seeds) * ensemble.budget * size**2 * 1e-8)
