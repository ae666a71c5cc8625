"""The functional of a bound as data: as a combination of the rules, or at chosen Δ."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from pydantic import model_validator

from polyakov.base import fields
from polyakov.base.errors import InputError
from polyakov.base.rows import Json, Row
from polyakov.output.rule_values import rule_values
from polyakov.theories.identical.rules import Field, IdenticalRules


class Request(fields.Section):
    coefficients: bool = False
    delta: fields.Deltas | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.coefficients and self.delta:
            raise InputError("ask for the functional's coefficients or for its values, not for both at once")
        return self

    @classmethod
    def taken_from(cls, settings: Json) -> tuple[Self, Json]:
        """The request among a command's settings, and the others."""
        own = fields.given({key: settings[key] for key in cls.model_fields})
        if isinstance(own.get("delta"), tuple) and not own["delta"]:  # the flag was left out
            del own["delta"]
        return cls.parse(own), {key: x for key, x in settings.items() if key not in cls.model_fields}

    def __bool__(self) -> bool:
        return self.coefficients or self.delta is not None

    def rows(
        self, field: Field, delta_phi: float, n_max: int, weights: Sequence[float] | np.ndarray
    ) -> list[Row]:
        if self.delta is None:
            rules = [field.rule(*place) for place in field.places(n_max)]
            return [
                {"functional": rule.functional, "n": rule.n, "coefficient": float(weight)}
                for rule, weight in zip(rules, weights, strict=True)
            ]
        rows: list[Row] = []
        for channel, name in enumerate(field.symmetry.channels):
            rule_set = IdenticalRules("own", (delta_phi,), 2 * n_max, (field, channel))
            values, slopes = ((part @ weights).tolist() for part in rule_values(rule_set, self.delta))
            for delta, value, slope in zip(self.delta, values, slopes, strict=True):
                rows.append({"channel": name, "delta": delta, "value": value, "derivative": slope})
        return rows
