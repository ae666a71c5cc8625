"""The questions that the command line and the Python functions both ask, answered as rows."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from polyakov.analysis.scan import scan
from polyakov.base import fields
from polyakov.base.errors import NoRootError
from polyakov.diagrams.rule_set import RuleSet
from polyakov.solving.model import Row
from polyakov.solving.solvers.result import Status
from polyakov.solving.study import MixedStudy, SingleStudy, Study
from polyakov.tables.cache import cached
from polyakov.tables.spec import TableSpec
from polyakov.theories import make_system
from polyakov.theories.identical.rules import boson_rules
from polyakov.theories.mixed.rules import MixedRules

_Deltas = Annotated[
    list[Annotated[float, BeforeValidator(fields.between(0, fields.LARGEST_DIMENSION))]],
    fields.Listed,
    Field(min_length=1, max_length=10_000),
]


class _SingleRules(fields.Section):
    delta_phi: fields.DeltaPhi
    n_max: Annotated[int, fields.whole(0, fields.MOST_N)]
    delta: _Deltas


class _MixedRules(fields.Section):
    delta_1: fields.DeltaPhi
    delta_2: fields.DeltaPhi
    channel: Literal["even", "odd+", "odd-"]
    k_max: Annotated[int, fields.whole(0, fields.MOST_MIXED_LEVEL)]
    delta: _Deltas


def given(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if value is not None}


def _rule_rows(rule_set: RuleSet, deltas: list[float]) -> list[Row]:
    from polyakov.diagrams.values import evaluate  # imports flint

    values, slopes = (part.tolist() for part in evaluate(rule_set, deltas))
    return [
        {
            "delta": delta,
            "functional": rule.functional,
            "n": rule.n,
            "value": values[i][j],
            "derivative": slopes[i][j],
        }
        for i, delta in enumerate(deltas)
        for j, rule in enumerate(rule_set.rules)
    ]


def functionals(settings: Mapping[str, Any]) -> list[Row]:
    single = _SingleRules.parse(given(settings))
    return _rule_rows(boson_rules(single.delta_phi, single.n_max), single.delta)


def mixed_functionals(settings: Mapping[str, Any]) -> list[Row]:
    mixed = _MixedRules.parse(given(settings))
    if mixed.channel != "even" and min(mixed.delta) == 0:
        raise fields.SettingError(("delta",), "the odd channels have a pole at Δ = 0")
    return _rule_rows(MixedRules(mixed.channel, (mixed.delta_1, mixed.delta_2), mixed.k_max), mixed.delta)


def _root(study: Study, first: Iterable[str]) -> list[Row]:
    """The one point of a study with no path, with the columns `first` first."""
    system = make_system(study)
    system.check()
    (step,) = scan(system, system.moves)
    if step.status != Status.CONVERGED:
        raise NoRootError(step.note or f"no root was found ({step.status})")
    leading = ["family", "n", "dimension", *first]
    leading += [f"{key}_error" for key in leading[2:] if system.infinite]
    return [{key: row[key] for key in leading} | row for row in step.rows()]


def solve(settings: Mapping[str, Any]) -> list[Row]:
    return _root(SingleStudy.parse({"solver": "newton"} | given(settings)), ["coefficient"])


def solve_mixed(settings: Mapping[str, Any]) -> list[Row]:
    return _root(
        MixedStudy.parse({"solver": "newton"} | given(settings)), ["lambda_11", "lambda_22", "a_1221"]
    )


def table(settings: Mapping[str, Any]) -> list[Row]:
    """Δ, a column for each rule, and a primed column for each derivative, at the nodes of our own table."""
    rules = _SingleRules.parse({**settings, "delta": 0})
    rule_set = boson_rules(rules.delta_phi, rules.n_max)
    interpolant, names = cached(TableSpec.covering(rule_set)), [str(rule) for rule in rule_set.rules]
    deltas = interpolant.origin + interpolant.pieces.centres
    deltas = deltas[(deltas >= 0) & (deltas <= 2 * rules.delta_phi + 2 * rules.n_max + 4)]
    values, slopes = (part[:, interpolant.indices(names)].tolist() for part in interpolant(deltas))
    columns = ["delta", *names, *(f"{name}'" for name in names)]
    return [
        dict(zip(columns, [delta, *value, *slope], strict=True))
        for delta, value, slope in zip(deltas.tolist(), values, slopes, strict=True)
    ]
