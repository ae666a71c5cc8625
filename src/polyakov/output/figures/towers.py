"""The lowest members of a tower, side by side."""

from collections.abc import Sequence
from functools import cache
from operator import itemgetter

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from polyakov.output.figures.scans import Scan, draw, roots
from polyakov.output.figures.style import INK, legend, panels, series
from polyakov.solving.model import Kind


def dimensions(scan: Scan, others: Sequence[Scan]) -> Figure:
    figure, grid = panels(3.1, 2, 2)
    for n, axes in enumerate(grid, 1):
        draw(axes, scan.operator(n), itemgetter("dimension"), color=INK)
        axes.set(ylabel=rf"$\Delta_{n}$", xlabel=scan.x_label if n > 2 else None)
    legend(figure)
    return figure


def coefficients(scan: Scan, others: Sequence[Scan]) -> Figure:
    theory = scan.theory

    @cache
    def free_values(value: float) -> dict[int, float]:
        """The free coefficients of the main tower. Where a level has several variables, the first counts."""
        variables = theory.at(value).variables(theory.given(value))
        return {
            v.level: v.free ** (2 if v.alias and v.alias.squared else 1)
            for v in reversed(variables)
            if (v.family, v.kind) == (scan.tower, Kind.COEFFICIENT)
        }

    def correction(rows: pd.DataFrame) -> pd.Series:
        places = zip(rows["value"], rows["n"], strict=True)
        return rows["coefficient"] / [np.nan if np.isnan(x) else free_values(x)[n] for x, n in places] - 1

    figure, (axes,) = panels(3.0)
    for n in range(6):
        if len(rows := scan.operator(n)):
            draw(axes, rows, correction, f"$n = {n}$", **series(n))
    axes.set(xlabel=scan.x_label, ylabel=rf"$\delta_n / a_n^{{{theory.free_mark}}}$")
    legend(figure, 4)
    return figure


def convergence(scan: Scan, others: Sequence[Scan]) -> Figure:
    towers: dict[str, list[int]] = {}
    for variable in scan.theory.variables(scan.theory.inputs()):
        if variable.kind == Kind.ANOMALOUS:
            towers.setdefault(variable.family, []).append(variable.level)
    operators = [(family, n) for family in towers for n in towers[family][: max(1, 6 // len(towers))]]
    figure, grid = panels(4.3, 2)
    top = roots(scan.rows)["x"].max()
    for index, (family, n) in enumerate(operators):
        rows = roots(scan.operator(n, family))
        for axes, column in zip(grid, ("dimension", "coefficient"), strict=True):
            if len(rows) and (best := rows[column].iloc[-1]):
                gap = abs(rows[column] - best) / (abs(best) if column == "coefficient" else 1)
                label = f"${scan.theory.families[family]}_{{{n}}}$"
                axes.plot(rows["x"][gap > 0], gap[gap > 0], label=label, **series(index))
    grid[0].set(ylabel=rf"$|\Delta - \Delta({top:g})|$")
    grid[1].set(ylabel=rf"$|a / a({top:g}) - 1|$", xlabel=scan.x_label)
    for axes in grid:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        if any(len(line.get_xydata()) for line in axes.lines):  # type: ignore[arg-type]
            axes.set_yscale("log")
    legend(figure, 6)
    return figure
