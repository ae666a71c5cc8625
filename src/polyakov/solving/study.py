"""The settings of one study. docs/config.md explains each key."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from polyakov.base.errors import InputError
from polyakov.base.fields import (
    MOST_MIXED_LEVEL,
    MOST_N,
    MOST_SEEDS,
    MOST_STEPS,
    Coefficient,
    DeltaPhi,
    Dimension,
    FRef,
    Listed,
    NMax,
    Number,
    Positive,
    Section,
    SettingError,
    between,
    listed,
    nearest,
    whole,
)
from polyakov.solving.path import Segment

Names = Annotated[list[str], Listed]
Budget = Annotated[int, whole(1, 10**8)]
Level = Annotated[int, whole(0, MOST_N)]
MixedLevel = Annotated[int, whole(0, MOST_MIXED_LEVEL // 2)]


class Operator(Section):
    dimension: Dimension
    coefficient: Coefficient = 0.0

    @classmethod
    def expand(cls, data: Any) -> Any:
        """Also `dimension:coefficient`, or a pair."""
        parts = data.split(":") if isinstance(data, str) else listed(data)
        if len(parts) == 2:
            return {"dimension": parts[0], "coefficient": parts[1]}
        if not isinstance(data, Mapping):
            raise InputError(f"an operator is written dimension:coefficient, not {str(data)[:60]!r}")
        return data


def _seeds(value: Any) -> Any:
    if isinstance(value, list | tuple | range):
        return list(value)
    return list(range(between(2, MOST_SEEDS, whole=True)(value)))


class Ensemble(Section):
    start: Number = Field(alias="from")
    at: Number
    f_ref: Annotated[list[FRef], Listed, Field(min_length=1, max_length=100)] = [0.4]
    n_max: Annotated[list[Level], Listed, Field(max_length=100)] = []
    seeds: Annotated[
        list[Annotated[int, whole(0, 2**32)]],
        BeforeValidator(_seeds),
        Field(min_length=2, max_length=MOST_SEEDS),
    ] = list(range(16))
    spread: Positive = 0.004
    redraw_from: Level | None = None
    redraw_size: Positive = 0.1
    budget: Annotated[int, whole(0, 10**8)] = 10_000
    learning_rate: Positive = 1e-3


class Study(Section):
    system: str
    tune: str
    path: Annotated[list[Segment], Listed] = []
    fix: dict[str, Coefficient] = {}
    hold: Names = []
    solve_for: Names = []
    solver: Literal["gradient_descent", "adam", "newton"] = "gradient_descent"
    warm_start: Literal["predictor", "paper", "previous"] = "predictor"
    f_ref: FRef | None = None
    budget: Budget | None = None
    interpolation: Literal["high_order", "hermite"] = "high_order"
    # What follows does not change any step's numbers.
    steps_per_job: Annotated[int, whole(1, MOST_STEPS)] = 1
    figures: Names = ["spectrum"]
    tables: Names = []
    overlay: Names = []
    ensemble: Ensemble | None = None

    def matches(self, systems: tuple[str, ...], tune: str | None) -> bool:
        """Whether this is one of `systems`, and tunes `tune` if that is given."""
        return self.system in systems and tune in (None, self.tune)

    def numerical(self) -> dict[str, Any]:
        """The settings that a step depends on, besides its own move."""
        settings = self.model_dump(
            exclude={"path", "steps_per_job", "figures", "tables", "overlay", "ensemble"}
        )
        return {key: dict(sorted(x.items())) if isinstance(x, dict) else x for key, x in settings.items()}


class ComputedStudy(Study):
    tune: str = "gamma0"
    delta_phi: DeltaPhi = 1.0
    gamma0: Number = 0.0
    n_max: NMax = 8
    nodes_per_unit: Annotated[int, whole(2, 1024)] | None = None


class SingleStudy(ComputedStudy):
    system: Literal["single"] = "single"
    extra: Annotated[list[Operator], Listed, Field(max_length=1000)] = []
    tail: bool = False


class MixedStudy(ComputedStudy):
    system: Literal["mixed"] = "mixed"
    n_max: NMax = 4
    gamma0_triple: Number | None = None
    gamma0_quartic: Number | None = None
    m_max: MixedLevel | None = None
    k_max: Annotated[int, whole(1, MOST_MIXED_LEVEL)] | None = None
    p_max: MixedLevel | None = None
    q_max: MixedLevel | None = None
    starts: Annotated[list[Literal["free", "single"]], Listed] = []


class CustomStudy(Study):
    system: Literal["custom"] = "custom"
    table: Annotated[str, BeforeValidator(lambda path: str(path) if isinstance(path, PurePath) else path)]
    columns: Names = []
    tolerance: Positive = 1e-4
    identity: dict[str, Coefficient]
    start: Annotated[list[Operator], Listed, Field(min_length=1, max_length=1000)]


def parse_study(data: Any) -> Study:
    kinds: dict[str, type[Study]] = {"single": SingleStudy, "mixed": MixedStudy, "custom": CustomStudy}
    default = "custom" if isinstance(data, Mapping) and "table" in data else "single"
    system = str(data.get("system", default)) if isinstance(data, Mapping) else default
    if system not in kinds:
        raise SettingError(("system",), f"unknown system {system!r}. {nearest(system, kinds)}")
    return kinds[system].parse(data)
