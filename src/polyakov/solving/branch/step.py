"""A step: the outcome at one point of a path, and its file."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from polyakov.base.storage import PathLike, load_record, save_record
from polyakov.solving.model import Row
from polyakov.solving.problem import Problem
from polyakov.solving.solvers.result import Result, Status


def _finite(row: Mapping[str, Any]) -> Row:
    return {key: None if isinstance(x, float) and not math.isfinite(x) else x for key, x in row.items()}


@dataclass(frozen=True)
class Step:
    name: str
    value: float | None  # of the tuned input
    status: str
    operators: list[Row]
    residual: float | None = None  # the largest scaled rule
    iterations: int = 0
    checks: Row = field(default_factory=dict)
    note: str = ""
    root: dict[str, float] | None = None  # where the next step starts; None once the branch has ended
    orientation: int = 0  # of an arclength step

    @classmethod
    def of(cls, name: str, value: float | None, problem: Problem, result: Result, **more: Any) -> "Step":
        with np.errstate(all="ignore"):
            values = problem.values(result.x)
            operators, crossing = problem.model.spectrum(values), problem.model.crossing(values)
        checks: Row = {"unitary": None, "interpolation_error": problem.model.interpolation_error} | crossing
        if result.status == Status.CONVERGED:
            checks["unitary"] = all(
                row["coefficient"] >= -1e-14 and row["dimension"] > 0 for row in operators
            )
        residual = result.residual if math.isfinite(result.residual) else None
        rows = [_finite(row) for row in operators]
        return cls(
            name, value, str(result.status), rows, residual, result.iterations, _finite(checks), **more
        )

    def rows(self, tune: str | None = None) -> list[Row]:
        """One row per operator: what identifies it, how well it is solved, then the rest."""
        first = {} if tune is None else {tune: self.value}
        shared = {"iterations": self.iterations} | self.checks | {"note": self.note}
        return [
            first
            | {key: row[key] for key in ("family", "n", "dimension", "coefficient")}
            | {"residual": self.residual, "status": self.status}
            | row
            | shared
            for row in self.operators
        ]


def save_steps(path: PathLike, made_from: Mapping[str, Any], steps: Sequence[Step]) -> None:
    save_record(path, "step", made_from, [vars(step) for step in steps])


def load_steps(path: PathLike) -> list[Step]:
    return [Step(**fields) for fields in load_record(path, "step")]
