"""The questions about identical fields that the public functions and commands ask."""

from typing import Annotated

from polyakov.analysis.scan import root_rows
from polyakov.base import fields
from polyakov.base.rows import Json, Row
from polyakov.output.rule_values import rule_rows
from polyakov.tables.cache import cached
from polyakov.tables.spec import TableSpec
from polyakov.theories import checked_theory
from polyakov.theories.identical.rules import boson_rules


class _Table(fields.Section):
    delta_phi: fields.DeltaPhi
    n_max: Annotated[int, fields.whole(0, fields.MOST_N)]


class _Rules(_Table):
    delta: fields.Deltas


def functionals(settings: Json) -> list[Row]:
    asked = _Rules.parse(fields.given(settings))
    return rule_rows(boson_rules(asked.delta_phi, asked.n_max), asked.delta)


def solve(settings: Json) -> list[Row]:
    return root_rows(checked_theory({"solver": "newton"} | fields.given(settings)))


def table(settings: Json) -> list[Row]:
    """Δ, a column for each rule, and a primed column for each derivative, at the nodes of our own table."""
    asked = _Table.parse(settings)
    rule_set = boson_rules(asked.delta_phi, asked.n_max)
    interpolant, names = cached(TableSpec.covering(rule_set)), [str(rule) for rule in rule_set.rules]
    deltas = interpolant.origin + interpolant.pieces.centres
    deltas = deltas[(deltas >= 0) & (deltas <= 2 * asked.delta_phi + 2 * asked.n_max + 4)]
    values, slopes = (part[:, interpolant.indices(names)].tolist() for part in interpolant(deltas))
    columns = ["delta", *names, *(f"{name}'" for name in names)]
    return [
        dict(zip(columns, [delta, *value, *slope], strict=True))
        for delta, value, slope in zip(deltas.tolist(), values, slopes, strict=True)
    ]
