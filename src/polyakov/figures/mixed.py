"""Figures of the mixed correlators."""

from collections.abc import Sequence
from operator import itemgetter

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from polyakov.figures.scans import Scan, draw
from polyakov.figures.style import ACCENT, GREY, INK, legend, panels, series
from polyakov.reports.symbols import symbol
from polyakov.solvers.result import Status

_FAMILIES = {"double": {"color": INK, "marker": "s"}, "quartic": {"color": ACCENT, "marker": "^"}}


def _both_starts(axes: Axes, rows: pd.DataFrame, column: str, label: str, family: str) -> None:
    """The first start as usual, and a ring for each other: around the point if the starts agree."""
    first = rows[rows["start"] == rows["start"].iloc[0]] if "start" in rows and len(rows) else rows
    style = _FAMILIES[family]
    if "starts_agree" not in rows:
        draw(axes, first, itemgetter(column), label, **style)
        return
    draw(axes, first, itemgetter(column), label, linestyle="", **style)
    for start, other in rows.drop(first.index).groupby("start"):
        ring = {"color": style["color"], "fillstyle": "none", "markersize": 6.5}
        axes.plot(other["x"], other[column], "o", **ring)
        axes.plot([], [], "o", label=f"from the {start} start", **ring | {"color": "black"})
        failed = other[other["status"] != Status.CONVERGED]
        axes.plot(failed["x"], failed[column], "x", color=ACCENT, markersize=4.5)


def _verdicts(axes: Axes, scan: Scan) -> None:
    """Above each value of the input: roots or minima, and whether the starts agree."""
    if "starts_agree" in scan.rows and scan.rows["x"].nunique() <= 7:
        verdicts = {
            x: "/".join(
                dict.fromkeys(
                    "root" if status == Status.CONVERGED else "min." if status == Status.MINIMUM else "failed"
                    for status in rows["status"]
                )
            )
            + ("\nagree" if rows["starts_agree"].all() else "\ndiffer")
            for x, rows in scan.rows.groupby("x")
        }
        top = axes.secondary_xaxis("top")
        top.set_xticks(list(verdicts), list(verdicts.values()), fontsize=7.5)


def even_spectrum(scan: Scan) -> Figure:
    figure, (axes,) = panels(3.9)
    for family, label in (("double", "$O_n$"), ("quartic", "$O'_m$")):
        for n in scan.rows.loc[scan.rows["family"] == family, "n"].unique():
            _both_starts(axes, scan.operator(n, family), "dimension", label, family)
    axes.set(xlabel=scan.x_label, ylabel=r"$\Delta$ in $\phi \times \phi$")
    _verdicts(axes, scan)
    legend(figure)
    return figure


def near_four(scan: Scan, others: Sequence[Scan]) -> Figure:
    """The two operators differ too much in size to share an axis, so each has its own panels."""
    figure, grid = panels(5.6, 4)
    settings = scan.study.model_dump(include={"delta_phi", "gamma0"})
    alone = [
        row
        for other in others
        for step in other.steps
        if other.study.system == "single"
        and step.status == Status.CONVERGED
        and settings.items() <= (step.root or {}).items()
        for row in step.operators
        if (row["family"], row["n"]) == ("double", 1)
    ]
    layout = [
        (column, *operator)
        for column in ("dimension", "coefficient")
        for operator in (("quartic", 0, "O'_0"), ("double", 1, "O_1"))
    ]
    for axes, (column, family, n, name) in zip(grid, layout, strict=True):
        _both_starts(axes, scan.operator(n, family), column, f"${name}$", family)
        if family == "double" and alone:
            axes.axhline(alone[0][column], linestyle="--", color=GREY, label="single correlator")
        axes.set(ylabel=rf"$\Delta({name})$" if column == "dimension" else f"$a^{{11,11}}({name})$")
        axes.margins(y=0.15)
    grid[-1].set(xlabel=scan.x_label)
    _verdicts(grid[0], scan)
    figure.align_ylabels()
    legend(figure)
    return figure


def quartic_coefficient(scan: Scan, others: Sequence[Scan]) -> Figure:
    """Overlaid studies are drawn too; one that fixes this coefficient is drawn as a level."""
    name = "a_2222_quartic0"
    figure, (axes,) = panels(3.0)
    curves = [one for one in (scan, *others) if one.study.system == "mixed" and one.x_label == scan.x_label]
    for index, one in enumerate(curves):
        triple = one.study.model_dump()["gamma0_triple"]
        label = one.label if triple is None else rf"$\gamma''_0 = {triple:g}$"
        draw(
            axes,
            one.operator(0, "quartic"),
            lambda rows: rows["lambda_22"].astype(float) ** 2,
            label,
            **series(index),
        )
    for level in {other.study.fix[name] for other in others if name in other.study.fix}:
        axes.axhline(level, linestyle="--", color=GREY, label=f"input {level:g}")
    axes.set(xlabel=scan.x_label, ylabel=f"${symbol(name)}$")
    legend(figure)
    return figure
