"""The questions about identical fields that the public functions and commands ask."""

from typing import Annotated

from polyakov.analysis.scan import only_root
from polyakov.base import fields
from polyakov.base.errors import InputError, NoBoundError
from polyakov.base.fields import SettingError
from polyakov.base.rows import Json, Row
from polyakov.output.rule_values import rule_rows, rule_values
from polyakov.solving.theory import Theory
from polyakov.tables.cache import cached
from polyakov.tables.spec import TableSpec
from polyakov.theories import checked_theory
from polyakov.theories.identical.rules import IdenticalRules, boson_rules
from polyakov.theories.identical.settings import Channel, FieldSettings, Order
from polyakov.theories.identical.theory import Identical


class _Table(fields.Section):
    delta_phi: fields.DeltaPhi
    n_max: Annotated[int, fields.whole(0, fields.MOST_N)]


class _Rules(_Table, FieldSettings):
    channel: Channel | None = None
    delta: fields.Deltas


def functionals(settings: Json) -> list[Row]:
    asked = _Rules.parse(fields.given(settings))
    asked.check_size(asked.n_max)
    own = asked.field(), asked.channel_index(asked.channel, "channel")
    return rule_rows(IdenticalRules("own", (asked.delta_phi,), 2 * asked.n_max, own), asked.delta)


def point(settings: Json) -> Theory:
    """The study of one spectrum."""
    return checked_theory({"solver": "newton"} | fields.given(settings))


class _Functional(fields.Section):
    channel: Channel | None = None
    coefficients: bool = False
    delta: fields.Deltas | None = None


def bound(settings: Json) -> list[Row]:
    """The bound; or its functional, as coefficients or at chosen Δ, whether or not it is positive."""
    from polyakov.analysis.bounds import find_bound

    settings = fields.given(settings)
    asked = _Functional.parse({key: settings.pop(key) for key in _Functional.model_fields if key in settings})
    if asked.coefficients and asked.delta:
        raise InputError("ask for the functional's coefficients or for its values, not for both at once")
    try:
        theory = checked_theory(settings | {"solver": "newton", "bound": asked.channel or True})
    except SettingError as error:
        raise SettingError(("channel",), error.cause) if error.location == ("bound",) else error from None
    chosen, root = theory.bounded(), only_root(theory).root
    assert isinstance(theory, Identical) and chosen and root
    found, field, n_max = find_bound(theory, root, chosen), theory.field(root), theory.truncation.n_max
    note: Row = {"note": f"no bound: {found.obstacle}"} if found.obstacle else {}
    if asked.coefficients:
        rules = [field.rule(*place) for place in field.places(n_max)]
        return [
            {"functional": r.functional, "n": r.n, "coefficient": found.rules[str(r)], **note} for r in rules
        ]
    if asked.delta:
        rows: list[Row] = []
        for channel, name in enumerate(field.symmetry.channels):
            rule_set = IdenticalRules("own", (root["delta_phi"],), 2 * n_max, (field, channel))
            values, slopes = (
                part @ list(found.rules.values()) for part in rule_values(rule_set, asked.delta)
            )
            for delta, value, slope in zip(asked.delta, values.tolist(), slopes.tolist(), strict=True):
                rows.append({"channel": name, "delta": delta, "value": value, "derivative": slope, **note})
        return rows
    if found.obstacle:
        raise NoBoundError(found.obstacle)
    return [
        {"channel": name, "positive_from": x, "bound": found.value} for name, x in found.positive_from.items()
    ]


class _Series(FieldSettings):
    delta_phi: fields.DeltaPhi
    order: Order


def series(settings: Json) -> list[Row]:
    from polyakov.theories.identical.series import find_series

    asked = _Series.parse(fields.given(settings))
    asked.check_size(0)
    return find_series(asked.field(), asked.delta_phi, asked.order).rows()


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
