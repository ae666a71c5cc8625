"""The settings of a boundary. docs/boundary.md explains each key."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, model_validator

from polyakov.base.errors import InputError
from polyakov.base.fields import Coefficient, Section, SettingError, between, listed, nearest, whole
from polyakov.base.numerals import MINUS_SIGNS, parse_number
from polyakov.base.rows import Json
from polyakov.solving.study import Outputs, Study
from polyakov.theories.boundary.ansatz import HIGHEST, LOWEST

D_RANGE, DELTA_PHI_RANGE = (2, 6), (-0.5, 10)
_BRACKETS = re.compile(
    r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)) *\(([0-9]{1,9}(?:\.[0-9]+)?)\)([eE][+-]?[0-9]{1,3})?"
)


class Measured(Section):
    value: Coefficient
    error: Annotated[float, BeforeValidator(between(0, 1))] = 0.0

    @classmethod
    def expand(cls, data: Json) -> Json:
        """Also a number, or 3.82968(23) with the error in its last digits."""
        if isinstance(data, Mapping):
            return data
        text = str(data).strip().translate(MINUS_SIGNS)
        if (match := _BRACKETS.fullmatch(text)) is None:
            if re.search(r"[()±]|\+/?-", text):
                raise InputError(f"a number with an error is written as 3.82968(23), not {text[:60]!r}")
            return {"value": parse_number(data)}
        digits, error, power = match.groups("")
        places = 0 if "." in error else len(digits.partition(".")[2])  # 12.3(1.5) is 12.3 ± 1.5
        if (size := parse_number(f"{Decimal(error).scaleb(-places):f}{power}")) > 1:
            raise InputError(f"the error of {text[:60]} is {size:g}, and can be at most 1")
        return {"value": parse_number(digits + power), "error": size}


def _delta_phi(value: Json) -> Json:
    if str(value).strip().lower() == "free":
        return "free"
    between(*DELTA_PHI_RANGE)((measured := Measured.parse(value)).value)
    return measured


def _rising(operators: list[Measured]) -> list[Measured]:
    for operator in operators:
        between(LOWEST, HIGHEST)(operator.value)
    return sorted(operators, key=lambda operator: operator.value)


def _at_most(most: int) -> BeforeValidator:
    def convert(value: Json) -> list[Json]:
        if len(values := listed(value)) > most:
            raise InputError(f"at most {most} operators are supported, not {len(values)}")
        return values

    return BeforeValidator(convert)


_Guess = Annotated[float, BeforeValidator(between(LOWEST, HIGHEST))]
_UNUSED = {
    **dict.fromkeys(("fix", "hold", "solve_for"), "a boundary's inputs are set by `bulk` and `known` alone"),
    "ensemble": "a boundary has no ensemble; the spreads say how far its numbers can move",
}


class BoundaryStudy(Study):
    tune: str = "d"
    solver: Literal["gradient_descent", "adam", "newton"] = "newton"
    figures: Outputs = ["exponent"]
    d: Annotated[float, BeforeValidator(between(*D_RANGE))] = 3.0
    delta_phi: Annotated[Measured | Literal["free"], BeforeValidator(_delta_phi)]  # free: d/2 − 1
    condition: Literal["dirichlet", "neumann"] = "dirichlet"
    bulk: Annotated[list[Measured], _at_most(24), AfterValidator(_rising)]
    known: Annotated[list[Measured], _at_most(12), AfterValidator(_rising)] = []
    guess: Annotated[list[_Guess], _at_most(6), AfterValidator(sorted)] = []
    contacts: Annotated[int, whole(0, 4)] = 1

    @classmethod
    def expand(cls, data: Json) -> Json:
        """A path in Δφ needs no other value of it."""
        is_tuned = isinstance(data, Mapping) and data.get("tune") == "delta_phi" and data.get("path")
        return {"delta_phi": "free", **data} if is_tuned else data

    @model_validator(mode="after")
    def _supported(self) -> Self:
        if not self.bulk:
            raise SettingError(("bulk",), "give the dimension of at least one bulk scalar")
        names = [
            "d",
            "delta_phi",
            *(f"{key}{n}" for key in ("bulk", "known") for n in range(len(getattr(self, key)))),
        ]
        if self.tune not in names:
            raise SettingError(("tune",), f"{self.tune!r} is not an input. {nearest(self.tune, names)}")
        for key, cause in _UNUSED.items():
            if getattr(self, key):
                raise SettingError((key,), cause)
        if any(segment.arclength is not None for segment in self.path):
            cause = "a boundary takes no arclength steps; past a fold, reach the other root with a `guess`"
            raise SettingError(("path",), cause)
        return self
