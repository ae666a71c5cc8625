"""A study's steps as a figure sees them, and how a point's status is drawn."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from polyakov.output.figures.style import ACCENT
from polyakov.output.symbols import symbol
from polyakov.solving.branch.step import Step
from polyakov.solving.solvers.result import Status
from polyakov.solving.study import Study

Quantity = Callable[[pd.DataFrame], Any]
_FAILURES = {
    Status.MINIMUM: ("+", "minimum, not a root"),
    Status.NO_ROOT: ("x", "no root"),
    Status.NOT_CONVERGED: ("1", "not converged"),
}


class Scan:
    """`rows` has the columns of spectrum.csv, and `x` for the horizontal axis."""

    def __init__(self, name: str, study: Study, steps: Sequence[Step]) -> None:
        self.name, self.study, self.steps = name, study, steps
        self.is_flow = study.system == "single" and study.tune == "gamma0"
        rows = pd.DataFrame([row for step in steps for row in step.rows("x")])
        rows = rows.astype(dict.fromkeys(("x", "dimension", "coefficient"), float))
        rows["delta_phi"] = rows["x"] if study.tune == "delta_phi" else getattr(study, "delta_phi", np.nan)
        rows["x"] += 2 * rows["delta_phi"] if self.is_flow else 0
        # Branches that leave from one point are joined by sorting; a curve with a fold keeps its order.
        self.rows = rows if any(step.orientation for step in steps) else rows.sort_values("x", kind="stable")
        self.x_label = r"$\Delta_0$" if self.is_flow else f"${symbol(study.tune)}$"
        if (
            study.tune == "extra0_coefficient"
            and (settings := study.model_dump())["extra"][0]["dimension"] == settings["delta_phi"]
        ):
            self.x_label = r"$a_\phi$"  # φ in its own OPE
        self.tower = "operator" if study.system == "custom" else "double"

    @property
    def label(self) -> str:
        settings = self.study.model_dump()
        if self.study.system != "single" or self.study.tune == "n_max":
            return self.name
        if settings["n_max"] == "inf":
            return r"$n_\mathrm{max} = \infty$"
        return rf"$n_\mathrm{{max}} = {settings['n_max']}$" + (", tail" if settings["tail"] else "")

    def operator(self, n: int, family: str | None = None) -> pd.DataFrame:
        return self.rows[(self.rows["family"] == (family or self.tower)) & (self.rows["n"] == n)]


def roots(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["status"] == Status.CONVERGED]


def draw(axes: Axes, rows: pd.DataFrame, quantity: Quantity, label: str | None = None, **style: Any) -> None:
    """One operator. Only roots are joined by a line; non-unitary ones are open, and failures are crosses."""
    solved = roots(rows)
    style = {"marker": "o", "markersize": 2.2 if len(solved) > 12 else 3} | style
    line: dict[str, Any] = style | {"marker": ""}
    for _, one in rows.groupby("start") if "start" in rows else [(None, rows)]:
        axes.plot(one["x"], quantity(one).where(one["status"] == Status.CONVERGED), **line)
    if len(solved) > 200:  # markers would merge into a band
        solved = solved.iloc[:: len(solved) // 100]
    unitary = solved["unitary"].astype(bool)
    axes.plot([], [], label=label, **style)
    for part, face in ((solved[unitary], style["color"]), (solved[~unitary], "white")):
        axes.plot(part["x"], quantity(part), **style)[0].set(linestyle="", markerfacecolor=face)
    if not unitary.all():
        axes.plot([], [], "o", color="black", markerfacecolor="white", label="non-unitary")
    for status, (marker, text) in _FAILURES.items():
        failed = rows[rows["status"] == status].dropna(subset=["x", "dimension"])
        if status == Status.NO_ROOT and len(solved):  # past a pole, the failed point would flatten the rest
            low, high = quantity(solved).min(), quantity(solved).max()
            failed = failed[abs(quantity(failed) - (low + high) / 2) <= 2 + 3 * (high - low)]
        if len(failed):
            axes.plot(failed["x"], quantity(failed), marker, color=ACCENT, markersize=5, label=text, zorder=5)
